// An index for each tenant, after the replay has installed Dashboards' template.
import { expect } from 'chai';
import { client, eventually, writeFiles } from '../support/index.ts';

const HR = '.kibana_1592542611_humanresources';
const object = (title) => ({ type: 'dashboard', dashboard: { title } });
const titles = ({ hits }) => hits.hits.map(({ _source }) => _source.dashboard.title);

export function tenants(world) {
  const as = (user, tenant, sidecar = world.sidecar) =>
    client(sidecar.url, tenant === undefined ? {} : { securitytenant: tenant }).as(user);
  const save = (user, tenant, title) => as(user, tenant).put('/.kibana/_doc/d?refresh=true', object(title));

  before(async () => {
    const mappings = { properties: { type: { type: 'keyword' } } };
    await world.engine.must('PUT', '/.kibana_1', { aliases: { '.kibana': {} }, mappings });
    const saved = [
      ['alice', '', 'global'],
      ['alice', 'human_resources', 'hr'],
      ['alice', '__user__', 'of alice'],
      ['bob', 'sales', 'sales'],
      ['admin', 'Finance Team', 'finance'],
    ];
    for (const entry of saved) expect((await save(...entry)).status, entry.join()).to.equal(201);
  });

  const cases = [
    ['no header is the global tenant', 'bob', undefined, ['global']],
    ['a named tenant', 'alice', 'human_resources', ['hr']],
    ['a read-only tenant', 'alice', 'Finance Team', ['finance']],
    ['the private tenant', 'alice', '__user__', ['of alice']],
    ["the private tenant by the user's name", 'alice', 'alice', ['of alice']],
    ['an administrator selects tenants too', 'admin', 'sales', ['sales']],
    ['a log role reads the global tenant', 'logger', '', ['global']],
    ['a role that names .kibana has the global tenant', 'legacy', '', ['global']],
    ['a tenant that is not granted', 'bob', 'human_resources', 403],
    ["another user's private tenant", 'bob', 'alice', 403],
    ["another user's private tenant, for an administrator", 'admin', 'alice', 403],
    ['a tenant that is not declared', 'twin', 'xyz', 403],
    ['tenants whose names collide', 'twin', 'x.@', 403],
    ['the private tenant of a user named like a tenant', 'sales', '__user__', 403],
    ['the tenant that a user is named like', 'sales', 'sales', 403],
    ['the global tenant, with a right on every index', 'wide', undefined, 403],
  ];
  for (const [name, user, tenant, expected] of cases) {
    it(`${expected === 403 ? 'refuses' : 'serves'}: ${name}`, async () => {
      const { status, json } = await as(user, tenant).get('/.kibana/_search');
      expect(status === 200 ? titles(json) : status).to.eql(expected);
    });
  }

  it('refuses writes to a read-only tenant', async () => {
    expect((await save('alice', 'Finance Team', 'mine')).status).to.equal(403);
    expect((await save('logger', '', 'mine')).status).to.equal(403);
    const { json } = await as('alice', 'Finance Team').post('/_bulk', [
      { delete: { _index: '.kibana', _id: 'd' } },
    ]);
    expect(json.items[0].delete.status).to.equal(403);
  });

  it('gives a log role a private tenant to write', async () => {
    expect((await save('logger', '__user__', 'mine')).status).to.equal(201);
  });

  it('keeps a private index for the first of two users whose names collide', async () => {
    expect((await save('y.@', '__user__', 'first')).status).to.equal(201);
    expect((await as('y/!', '__user__').get('/.kibana/_doc/d')).json.error.reason).to.include('renamed');
    expect((await save('y/!', '__user__', 'second')).status).to.equal(403);
  });

  it('leads the items of a bulk to the tenant, and judges the others as ever', async () => {
    const { json } = await as('alice', 'human_resources').post('/_bulk?refresh=true', [
      { create: { _index: '.kibana', _id: 'e' } },
      object('.kibana'),
      { delete: { _index: '.kibana', _id: 'e' } },
      { delete: { _index: '.kibana_1', _id: 'd' } },
      { delete: { _index: world.logs, _id: 'a' } },
    ]);
    const items = json.items.map((item) => Object.values(item)[0]);
    expect(items.map(({ status }) => status)).to.eql([201, 200, 403, 403]);
    expect(items[0]._index).to.equal(`${HR}_1`);
  });

  it('makes one index of first writes that arrive together', async () => {
    const ids = ['1', '2', '3', '4'];
    const replies = await Promise.all(
      ids.map((id) => as('bob', '__user__').put(`/.kibana/_doc/${id}`, object(id))),
    );
    expect(replies.map(({ status, json }) => [status, json._index])).to.eql(
      ids.map(() => [201, '.kibana_97717_bob_1']),
    );
  });

  it("leaves the server user's and an administrator's own names alone", async () => {
    for (const user of ['server', 'admin'])
      expect(titles(await as(user).must('GET', `/${HR}/_search`))).to.eql(['hr']);
  });

  it('leads the items of an mget, an msearch and an mtermvectors to the tenant', async () => {
    const bob = as('bob', 'sales');
    const docs = ['.kibana', HR, '.kibana_1'].map((_index) => ({ _index, _id: 'd' }));
    const got = await bob.must('POST', '/_mget', { docs });
    expect(got.docs.map((doc) => doc.error?.type ?? doc._source.dashboard.title)).to.eql([
      'sales',
      'security_exception',
      'security_exception',
    ]);
    const vectors = await bob.must('POST', '/_mtermvectors', { docs });
    expect(vectors.docs.map((doc) => doc.error?.type ?? doc.found)).to.eql([
      true,
      'security_exception',
      'security_exception',
    ]);
    const headers = [{ index: '.kibana' }, { index: ['.kibana'] }, {}, { index: HR }, { index: '.kibana*' }];
    const { responses } = await bob.must(
      'POST',
      '/.kibana/_msearch',
      headers.flatMap((header) => [header, {}]),
    );
    expect(responses.map((each) => (each.error ? each.status : titles(each)))).to.eql([
      ['sales'],
      ['sales'],
      ['sales'],
      403,
      ['sales'],
    ]);
  });

  it('opens the selected tenant by its own names, and no other', async () => {
    for (const name of [HR, `${HR}_1`]) {
      expect(titles(await as('alice', 'human_resources').must('GET', `/${name}/_search`))).to.eql(['hr']);
      for (const user of ['alice', 'reader', 'wide'])
        expect((await as(user, '__user__').get(`/${name}/_search`)).status, user).to.equal(403);
    }
  });

  it('leaves every tenant out of wildcards and lookups', async () => {
    for (const user of ['reader', 'wide'])
      expect(titles(await as(user).must('GET', '/.kib*/_search?expand_wildcards=all'))).to.eql([]);
    const query = { terms: { type: { index: HR, id: 'd', path: 'type' } } };
    expect((await as('wide', '__user__').post(`/${world.logs}/_search`, { query })).status).to.equal(403);
  });

  it("gives no way to point a tenant's name at other data", async () => {
    const actions = [{ add: { index: world.logs, alias: HR } }];
    expect((await as('wide').post('/_aliases', { actions })).status).to.equal(403);
    expect((await as('alice', 'human_resources').put('/.kibana/_alias/mine')).status).to.equal(403);
  });

  it('lets the server user list and migrate the tenants', async () => {
    const server = as('server');
    const info = await server.must('GET', '/_plugins/_security/tenantinfo');
    expect(info).to.include({ [HR]: 'human_resources', '.kibana_92903040_alice': '__private__' });
    expect((await as('alice').get('/_plugins/_security/tenantinfo')).status).to.equal(403);

    const name = Object.keys(info).find((each) => each.endsWith('_financeteam'));
    expect(await server.must('GET', `/${name}`)).to.have.keys(`${name}_1`);
    expect((await server.must('POST', `/${name}/_count`)).count).to.equal(1);
    await server.must('GET', '/_cat/templates/opensearch_dashboards_index_template*?format=json');
    await server.must('GET', '/_cat/plugins?format=JSON');
    await server.must('PUT', `/${name}_2`, {
      settings: { number_of_shards: 1, auto_expand_replicas: '0-1' },
    });
    const page = await server.must('POST', `/${name}_1/_search?scroll=15m`, { size: 100 });
    await server.must('DELETE', '/_search/scroll', { scroll_id: page._scroll_id });
    const items = page.hits.hits.flatMap(({ _id, _source }) => [
      { index: { _index: `${name}_2`, _id } },
      _source,
    ]);
    await server.must('POST', '/_bulk', items);
    const actions = [
      { remove: { index: `${name}_1`, alias: name } },
      { add: { index: `${name}_2`, alias: name } },
    ];
    await server.must('POST', '/_aliases', { actions });
    await server.must('POST', `/${name}_2/_refresh`);
    expect((await as('alice', 'Finance Team').must('GET', '/.kibana/_doc/d'))._index).to.equal(`${name}_2`);
  });

  it("runs the server user's scripts and tasks, as migrations and the task manager do", async () => {
    const server = as('server');
    const tasks = '.kibana_task_manager';
    const script = {
      source: 'ctx._source.status = params.status',
      lang: 'painless',
      params: { status: 'claiming' },
    };
    await server.must('PUT', `/${tasks}/_doc/1?refresh=true`, { status: 'idle' });
    const options = 'conflicts=proceed&refresh=true&wait_for_completion=false&allow_no_indices=false';
    const finish = async (path, body) => {
      const { task } = await server.must('POST', path, body);
      const done = await server.must(
        'GET',
        `/_tasks/${encodeURIComponent(task)}?wait_for_completion=true&timeout=300s`,
      );
      return done.response.total;
    };
    expect(await finish(`/${tasks}/_update_by_query?${options}`, { script, max_docs: 10 })).to.equal(1);
    const copy = {
      source: { index: tasks },
      dest: { index: `${tasks}_2`, op_type: 'create' },
      script: { source: 'ctx._id = "task:" + ctx._id' },
    };
    expect(await finish('/_reindex?refresh=true&wait_for_completion=false', copy)).to.equal(1);
    expect(await finish(`/${tasks}/_delete_by_query?${options}`, { query: { match_all: {} } })).to.equal(1);
    expect((await server.must('GET', `/${tasks}_2/_doc/task:1`))._source).to.eql({ status: 'claiming' });
  });

  it('describes the account, and hides the administration pages', async () => {
    const { tenants: usable } = await as('logger').must('GET', '/_plugins/_security/api/account');
    expect(usable).to.eql({ global_tenant: false, logger: true });
    const info = await as('admin').must('GET', '/_plugins/_security/api/permissionsinfo');
    expect(info).to.deep.include({ user_name: 'admin', has_api_access: false, disabled_endpoints: {} });
  });

  it('has a setting for private tenants, and one for all', () =>
    world.withOwnSidecar(async (own) => {
      const set = (kibana) => writeFiles({ 'searchwarden.yml': { kibana } }, own.folder);
      const info = () => own.as('alice').must('GET', '/_plugins/_security/dashboardsinfo');
      set({ private_tenant: false });
      await eventually(async () => !(await info()).private_tenant_enabled);
      expect((await as('alice', '__user__', own).get('/.kibana/_search')).status).to.equal(403);
      set({ index_per_tenant: false });
      await eventually(async () => !(await info()).multitenancy_enabled);
      expect(titles(await as('legacy', 'sales', own).must('GET', '/.kibana/_search'))).to.eql(['global']);
    }));
}
