import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashSync } from '@node-rs/bcrypt';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { documented } from '../../test/api/openapi.js';
import { forgetStored, idsIn, loadStaff, reader, run } from './support.js';
import { PASSWORD } from '../support/client.ts';
import {
  anyEngine,
  eventually,
  startSidecar,
  tempFolder,
  uniquePrefix,
  usersFile,
  writeFiles,
} from '../support/index.ts';

const SG = '/_searchguard/api';
const OS = '/_plugins/_security/api';
const hash = hashSync(PASSWORD, 4);
const patch = (...operations) => JSON.stringify(operations);

anyEngine('the management API, on two replicas', (engine) => {
  const index = `${uniquePrefix('manage')}staff`;
  const auditLog = join(tempFolder(), 'audit.log');
  const files = {
    'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'], ann: ['from_file'], ops: ['ops'] }),
    'sg_roles.yml': {
      from_file: reader(index),
      ops: { cluster_permissions: ['SGS_CLUSTER_ALL'] },
      secret: { hidden: true },
    },
    'sg_action_groups.yml': { RISKY: { allowed_actions: ['cluster:monitor/health'] } },
  };
  let one, two, admin;
  const statusOf = async (pending) => (await pending).status;
  const finds = async (sidecar, user, name = index) => idsIn(await sidecar.as(user).get(`/${name}/_search`));

  const northern = reader(index, { dls: '{"term":{"region":"north"}}' });

  async function start() {
    await forgetStored(engine);
    [one, two] = await Promise.all([
      startSidecar({ upstream: engine, files, flags: ['--audit-log', auditLog] }),
      startSidecar({ upstream: engine, files }),
    ]);
    admin = documented(one).as('admin');
  }
  const stop = () => Promise.all([one?.stop(), two?.stop()]);

  before(() => loadStaff(engine, index, { [`${index}-alias`]: {} }));
  after(() => Promise.all([forgetStored(engine), engine.delete(`/${index}`)]));

  describe('with a role and a user stored', () => {
    before(async () => {
      await start();
      await admin.must('PUT', `${SG}/roles/north`, northern);
      await admin.must('PUT', `${SG}/internalusers/bo`, { hash, search_guard_roles: ['north'] });
      await admin.must('PUT', `${SG}/rolesmapping/north`, { users: ['gil', 'hal'] });
    });
    after(stop);

    it('needs its own action', async () => {
      for (const path of [
        `${SG}/roles`,
        `${OS}/internalusers`,
        '/_searchwarden/export',
        '/_searchwarden/roles',
      ]) {
        const { status, text } = await documented(one).as('ops').get(path);
        expect([status, text.includes('searchwarden:admin/manage')], path).to.deep.equal([403, true]);
      }
      expect(await statusOf(one.as('ops').put(`${SG}/roles/mine`, {}))).to.equal(403);
    });

    it('applies a change at once where it was made, and then on the other replica', async () => {
      const created = await admin.put(`${SG}/roles/nordic`, northern);
      expect([created.status, created.json]).to.deep.equal([
        201,
        { status: 'CREATED', message: "'nordic' created." },
      ]);
      await admin.must('PUT', `${SG}/internalusers/di`, { hash, backend_roles: ['n'] });
      await admin.must('PUT', `${SG}/rolesmapping/nordic`, { backend_roles: ['n'] });
      expect(await finds(one, 'di')).to.deep.equal(['a', 'c']);
      await eventually(async () =>
        expect(
          (await two.as('admin').post('/_searchwarden/explain', { user: 'di', path: `/${index}/_search` }))
            .json.allowed,
        ).to.equal(true),
      );
      expect(await finds(two, 'di')).to.deep.equal(['a', 'c']);

      await two.as('admin').must('DELETE', `${SG}/rolesmapping/nordic`);
      expect(await finds(two, 'di')).to.include('no permissions');
      await eventually(async () => expect(await finds(one, 'di')).to.include('no permissions'));
    });

    it('audits each change with its author, and no content', async () => {
      await admin.must('PUT', `${SG}/roles/audited`, {});
      await admin.must('PUT', `${SG}/internalusers/audited`, { hash });
      await admin.must('PUT', `${SG}/rolesmapping/audited`, {});
      const changes = () =>
        readFileSync(auditLog, 'utf8')
          .trim()
          .split('\n')
          .map(JSON.parse)
          .filter((line) => line.audit_compliance_operation && line.audit_trace_doc_id === 'audited');
      await eventually(() => changes().length === 3);
      expect(changes()[1]).to.deep.include({
        audit_request_effective_user: 'admin',
        audit_compliance_operation: 'CREATE',
        audit_trace_doc_types: ['internalusers'],
        audit_trace_doc_id: 'audited',
      });
      expect(readFileSync(auditLog, 'utf8')).to.not.include('$2');
    });

    it('keeps its indices from administrators', async () => {
      expect(await statusOf(admin.get('/.searchwarden/_doc/policy'))).to.equal(403);
      expect((await admin.get('/.search*/_search?expand_wildcards=all')).text).to.not.include('$2');
    });

    const refusals = [
      ['an entry of a file', 'PUT', 'roles/from_file', {}, 403, 'sg_roles.yml'],
      ['deleting a user of a file', 'DELETE', 'internalusers/ann', undefined, 403, 'read-only'],
      [
        'a block that shuts out its author',
        'PUT',
        'blocks/x',
        { type: 'name', value: 'bo', verdict: 'allow' },
        400,
        'block you',
      ],
      ['a built-in', 'PUT', 'roles/SGS_ALL_ACCESS', {}, 403, 'built in'],
      ['a hidden entry', 'GET', 'roles/secret', undefined, 404, 'NOT_FOUND'],
      ['a missing entry', 'DELETE', 'tenants/nothing', undefined, 404, 'NOT_FOUND'],
      ['unknown keys', 'PUT', 'roles/x', { a: 1, b: 2 }, 400, '"invalid_keys":{"keys":"a,b"}'],
      ['a filter without a value', 'PUT', 'roles/x', reader(index, { dls: null }), 400, 'dls'],
      ['a filter that is no query', 'PUT', 'roles/x', reader(index, { dls: '{"trem":{}}' }), 400, 'trem'],
      ['a reserved entry', 'PUT', 'roles/x', { reserved: true }, 400, 'cannot be reserved'],
      ['a body that is no object', 'PUT', 'roles/x', '[]', 400, 'must be an object'],
      ['no body', 'PUT', 'roles/x', undefined, 400, 'needs a body'],
      ['a new user without a password', 'PUT', 'internalusers/x', {}, 400, 'needs a [password]'],
      [
        'a password that bcrypt would cut',
        'PUT',
        'internalusers/x',
        { password: 'x'.repeat(73) },
        400,
        '72 bytes',
      ],
      [
        'a bad block',
        'PUT',
        'blocks/x',
        { type: 'ip', value: 'no address', verdict: 'disallow' },
        400,
        'value',
      ],
      [
        'a header for a name',
        'PATCH',
        'roles',
        patch({ op: 'add', path: '/_meta', value: {} }),
        400,
        'valid name',
      ],
      [
        'a patch on a prototype',
        'PATCH',
        'roles/north',
        patch({ op: 'add', path: '/constructor/keys', value: 1 }),
        400,
        'PUT',
      ],
      [
        'a test of the hash',
        'PATCH',
        'internalusers/bo',
        patch({ op: 'test', path: '/hash', value: hash }),
        400,
        'failed',
      ],
    ];
    for (const [what, method, path, body, status, says] of refusals) {
      it(`refuses ${what}`, async () => {
        const reply = await admin.request(method, `${SG}/${path}`, body);
        expect(reply.text).to.include(says);
        expect(reply.status).to.equal(status);
      });
    }

    it('never gives a hash back, and keeps it when a user is written again', async () => {
      await admin.must('PUT', `${SG}/internalusers/flo`, { hash });
      await admin.must(
        'PATCH',
        `${SG}/internalusers/flo`,
        patch({ op: 'copy', from: '/hash', path: '/description' }),
      );
      for (const path of [`${SG}/internalusers`, `${OS}/internalusers/flo`, '/_searchwarden/export'])
        expect((await admin.get(path)).text, path)
          .to.include('flo')
          .and.not.include('$2');
      const { flo } = (await admin.get(`${OS}/internalusers/flo`)).json;
      const written = await admin.put(`${OS}/internalusers/flo`, {
        ...flo,
        hash: '',
        opendistro_security_roles: ['north'],
      });
      expect(written.json.message).to.equal("'flo' updated.");
      expect(await finds(one, 'flo')).to.deep.equal(['a', 'c']);
      expect((await admin.get(`${SG}/internalusers/flo`)).json.flo.search_guard_roles).to.deep.equal([
        'north',
      ]);
      await admin.must('DELETE', `${SG}/internalusers/flo`);
    });

    it("gives OpenSearch's meaning to what is made under its prefix", async () => {
      const role = { index_permissions: [{ index_patterns: [`${index}-alias`], allowed_actions: ['read'] }] };
      await admin.must('PUT', `${OS}/roles/theirs`, role);
      await admin.must('PUT', `${OS}/internalusers/constructor`, {
        hash,
        opendistro_security_roles: ['theirs'],
      });
      await admin.must('PUT', `${SG}/roles/theirs`, (await admin.get(`${SG}/roles/theirs`)).json.theirs);
      expect(await finds(one, 'constructor', `${index}-alias`)).to.deep.equal(['a', 'b', 'c']);
      expect(await statusOf(admin.put(`${OS}/roles/all_access`, {}))).to.equal(403);
    });

    it('patches several entries, all or none', async () => {
      const stored = async () =>
        Object.keys((await admin.get(`${SG}/tenants`)).json).filter((name) => /^t\d/.test(name));
      const add = (name, value) => ({ op: 'add', path: `/${name}`, value });
      expect(
        await statusOf(admin.patch(`${SG}/tenants`, patch(add('t1', {}), add('t2', { oops: 1 })))),
      ).to.equal(400);
      expect(await stored()).to.deep.equal([]);
      expect(await statusOf(admin.patch(`${SG}/tenants`, patch(add('t1', {}), add('t2', {}))))).to.equal(200);
      await admin.must('PATCH', `${SG}/tenants`, patch({ op: 'move', from: '/t1', path: '/t3' }));
      expect(await stored()).to.have.members(['t2', 't3']);
    });

    it('lets one of two editors win, and tells the other', async () => {
      await admin.must('PUT', `${SG}/tenants/edited`, {});
      const { etag } = (await admin.get(`${SG}/tenants/edited`)).headers;
      const edit = (sidecar) =>
        documented(sidecar)
          .as('admin')
          .put(`${SG}/tenants/edited`, { description: sidecar.url }, { 'if-match': etag });
      const replies = await Promise.all([edit(one), edit(two)]);
      expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, 412]);
      expect((await admin.get(`${SG}/tenants/edited`)).headers.etag).to.equal(
        replies.find(({ status }) => status === 200).headers.etag,
      );
      expect(await statusOf(admin.put(`${SG}/tenants/edited`, {}, { 'if-none-match': '*' }))).to.equal(412);
    });

    it('loses none of many concurrent changes', async () => {
      await admin.must('PUT', `${SG}/rolesmapping/ops`, {});
      const names = Array.from({ length: 12 }, (_, at) => `user${at}`);
      const add = (value, at) =>
        [one, two][at % 2]
          .as('admin')
          .must('PATCH', `${SG}/rolesmapping/ops`, patch({ op: 'add', path: '/users/-', value }));
      await Promise.all(names.map(add));
      expect((await admin.get(`${SG}/rolesmapping/ops`)).json.ops.users).to.have.members(names);
    });

    it('refuses one of two changes that are valid only apart', async () => {
      await admin.must('PUT', `${SG}/roles/parent`, {});
      const replies = await Promise.all([
        admin.delete(`${SG}/roles/parent`),
        two.as('admin').put(`${SG}/roles/child`, { inherits: ['parent'] }),
      ]);
      expect(replies.filter(({ status }) => status === 400)).to.have.length(1);
    });

    it('lets a stored user change their own password', async () => {
      await admin.must('PUT', `${SG}/internalusers/cy`, { hash });
      const change = (user, current_password) =>
        documented(one).as(user).put(`${OS}/account`, { current_password, password: 'new öne' });
      expect((await change('cy', 'wrong')).json.reason).to.include('current password');
      expect(await statusOf(change('ann', PASSWORD))).to.equal(403);
      expect(await statusOf(change('cy', PASSWORD))).to.equal(200);
      expect(await statusOf(one.as('cy').get(`${SG}/account`))).to.equal(401);
      const account = await documented(one).as('cy', 'new öne').get(`${OS}/account`);
      expect(account.json).to.include({ user_name: 'cy', is_internal_user: true, is_reserved: false });
    });

    it('describes roles, actions and drafts for a form', async () => {
      const { roles } = (await admin.get('/_searchwarden/roles')).json;
      expect(roles.find(({ name }) => name === 'north')).to.include({ source: 'api', members: 3 });
      expect(roles.find(({ name }) => name === 'from_file')).to.include({ source: 'file', members: 1 });
      expect(load((await admin.get('/_searchwarden/roles/from_file')).json.yaml)).to.deep.equal({
        from_file: reader(index),
      });
      const actions = (await admin.get('/_searchwarden/actions')).json;
      expect([...actions.index, ...actions.groups.map(({ name }) => name)]).to.include.members([
        'indices:data/read/search',
        'RISKY',
      ]);
      const { json } = await admin.post('/_searchwarden/validate', {
        type: 'roles',
        name: 'd',
        entry: reader(index, { fsl: [] }),
      });
      expect([json.valid, json.problems[0].path]).to.deep.equal([
        false,
        ['d', 'index_permissions', 0, 'fsl'],
      ]);
    });

    it('exports a folder that serves the same access', async () => {
      const dir = tempFolder();
      expect((await run('export', dir, '--upstream', engine.url)).code).to.equal(0);
      expect(load(readFileSync(join(dir, 'sg_internal_users.yml'), 'utf8')).bo.hash).to.equal(hash);
      const { output } = await run('explain', '--permissions', dir, '--user', 'bo', `/${index}/_search`);
      expect(output).to.include('Allowed').and.include('{"term":{"region":"north"}}');
    });

    it("never reads a stored entry's text as a variable", async () => {
      await admin.must('PUT', `${SG}/tenants/quoted`, { description: '#{env:SEARCHWARDEN_SECRET}' });
      expect((await admin.get(`${SG}/tenants/quoted`)).json.quoted.description).to.equal(
        '#{env:SEARCHWARDEN_SECRET}',
      );
      expect(await statusOf(admin.get('/_searchwarden/export'))).to.equal(409);
      await admin.must('DELETE', `${SG}/tenants/quoted`);
    });
  });

  describe('from an empty store', () => {
    beforeEach(start);
    afterEach(stop);

    it('creates no index until something is stored', async () => {
      expect((await admin.get(`${SG}/roles`)).json).to.include.keys('from_file', 'SGS_ALL_ACCESS');
      expect(await statusOf(engine.head('/.searchwarden'))).to.equal(404);
    });

    it('keeps every acknowledged change, and no half of one, when a replica is killed', async () => {
      const acknowledged = [];
      const pair = (at) =>
        patch(...['a', 'b'].map((half) => ({ op: 'add', path: `/kill${at}${half}`, value: {} })));
      const change = async (at) => {
        await two.as('admin').must('PATCH', `${SG}/tenants`, pair(at));
        if (acknowledged.push(at) === 3) await two.stop('SIGKILL');
      };
      await Promise.allSettled(Array.from({ length: 30 }, (_, at) => change(at)));
      // A write makes this replica read what the other stored.
      await admin.must('PUT', `${SG}/tenants/later`, {});
      const stored = Object.keys((await admin.get(`${SG}/tenants`)).json).filter((name) =>
        name.startsWith('kill'),
      );
      expect(stored).to.include.members(acknowledged.map((at) => `kill${at}a`));
      expect(stored.map((name) => name.replace(/.$/, (half) => (half === 'a' ? 'b' : 'a')))).to.have.members(
        stored,
      );
    });

    it('serves nothing while the stored entries do not fit the files, and then honours them', async () => {
      await admin.must('PUT', `${SG}/roles/careful`, { exclude_cluster_permissions: ['RISKY'] });
      await admin.must('PUT', `${SG}/internalusers/bo`, { hash, search_guard_roles: ['from_file'] });
      await admin.must('PUT', `${SG}/blocks/bo`, { type: 'name', value: ['bo'], verdict: 'disallow' });
      await two.stop();
      two = await startSidecar({
        upstream: engine,
        files: { ...files, 'sg_action_groups.yml': {} },
        until: 'listening',
      });
      await eventually(() => two.output().includes('there is no action group'));
      expect(await statusOf(two.as('bo').get(`/${index}/_search`))).to.equal(503);
      expect(await statusOf(two.as('admin').get('/_cluster/health'))).to.equal(200);
      writeFiles(files, two.folder);
      await eventually(async () => (await statusOf(two.get('/_searchguard/health'))) === 200);
      expect(await statusOf(two.as('bo').get(`/${index}/_search`))).to.equal(401);
    });

    it('neither serves by nor overwrites a newer format', async () => {
      await admin.must('PUT', `${SG}/tenants/early`, {});
      await engine.must('POST', '/.searchwarden/_update/policy', { doc: { format: 2 } });
      expect(await statusOf(admin.put(`${SG}/tenants/late`, {}))).to.equal(503);
      await eventually(async () => (await statusOf(two.get('/_searchguard/health'))) === 503);
      expect((await engine.get('/.searchwarden/_doc/policy')).json._source.format).to.equal(2);
    });
  });
});
