import { expect } from 'chai';
import { documented } from '../../test/api/openapi.js';
import { idsIn, loadStaff, reader } from './support.js';
import { anyEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

anyEngine('explanations and previews', (engine) => {
  const prefix = uniquePrefix('explain');
  const [index, alias, other] = ['staff', 'team', 'vault'].map((name) => prefix + name);
  const rules = {
    dls: '{"term":{"region":${user.attrs.region|toJson}}}',
    fls: ['~salary'],
    masked_fields: ['email'],
  };
  const files = {
    'sg_internal_users.yml': usersFile({
      admin: ['SGS_ALL_ACCESS'],
      ann: { search_guard_roles: ['regional'], attributes: { region: 'north' } },
      steward: ['steward'],
    }),
    'sg_roles.yml': {
      regional: {
        cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
        alias_permissions: [{ alias_patterns: [alias], allowed_actions: ['SGS_CRUD'], ...rules }],
      },
      steward: reader(index, { dls: '{"ids":{"values":["a","b"]}}', fls: ['~salary'] }, [
        'searchwarden:admin/manage',
      ]),
    },
  };
  let sidecar;
  const as = (user) => documented(sidecar).as(user);
  const explain = async (asker, question) => (await as(asker).post('/_searchwarden/explain', question)).json;
  const preview = (asker, more) => as(asker).post('/_searchwarden/preview', { index, ...more });

  before(async () => {
    await Promise.all([loadStaff(engine, index, { [alias]: {} }), loadStaff(engine, other)]);
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(() => Promise.all([sidecar?.stop(), engine.delete(`/${index},${other}`)]));

  it('shows the grant, the rules, and a request that finds what the user does', async () => {
    const {
      allowed,
      indices,
      engine_request: sent,
    } = await explain('admin', { user: 'ann', path: `/${prefix}*/_search` });
    expect([allowed, indices.length]).to.deep.equal([true, 1]);
    expect(indices[0]).to.deep.include({
      name: index,
      filter: '{"term":{"region":"north"}}',
      hidden_fields: ['salary'],
      masked_fields: ['email'],
    });
    expect(indices[0].granted_by[0]).to.deep.include({
      role: 'regional',
      file: 'sg_roles.yml',
      line: 5,
      through: { kind: 'alias', name: alias },
    });
    expect(idsIn(await engine.request(sent.method, sent.path, sent.body))).to.deep.equal(['a', 'c']);
  });

  it('takes a user who is only described', async () => {
    const user = { name: 'new', roles: ['regional'] };
    const path = `/${alias}/_search`;
    expect((await explain('admin', { user, path })).refusals[0].reason).to.include('region');
    expect(
      (await explain('admin', { user: { ...user, attributes: { region: 'south' } }, path })).indices[0]
        .filter,
    ).to.include('south');
    expect((await explain('admin', { user: 'nobody', path })).status).to.equal(404);
  });

  const batches = [
    ['/_bulk', [{ index: { _index: other } }, {}, { delete: { _index: index, _id: 'a' } }]],
    ['/_msearch', [{ index: other }, {}, { index }, {}]],
    ['/_mget', { docs: [other, index].map((_index) => ({ _index, _id: 'a' })) }],
  ];
  for (const [path, body] of batches) {
    it(`names the refused item of ${path}`, async () => {
      const { allowed, refusals } = await explain('ann', { method: 'POST', path, body });
      expect([allowed, refusals.map(({ item, missing }) => [item, missing.name])]).to.deep.equal([
        false,
        [[true, other]],
      ]);
    });
  }

  it('changes nothing', async () => {
    const questions = [
      { user: 'ann', method: 'DELETE', path: `/${index}/_doc/a` },
      { method: 'DELETE', path: `/${index}` },
      { method: 'PUT', path: '/_searchguard/api/roles/ghost', body: {} },
      { method: 'POST', path: '/_security/api_key', body: { name: 'ghost' } },
    ];
    for (const question of questions)
      expect((await explain('admin', question)).allowed, question.path).to.equal(true);
    expect((await engine.get(`/${index}/_doc/a`)).json.found).to.equal(true);
    expect((await as('admin').get('/_searchguard/api/roles/ghost')).status).to.equal(404);
    expect((await as('admin').get('/_security/api_key?name=ghost')).json.api_keys).to.deep.equal([]);
  });

  it('tells a user only what their own 403 would', async () => {
    const path = `/${other}/_search`;
    const { reason } = (await as('ann').get(path)).json.error;
    const missing = { action: 'indices:data/read/search', name: other };
    expect(await explain('ann', { path })).to.deep.equal({
      allowed: false,
      refusals: [{ status: 403, reason, item: false, missing }],
    });
    expect(await explain('ann', { path: `/${prefix}*/_search` })).to.deep.equal({
      allowed: true,
      refusals: [],
    });
    for (const user of ['admin', 'nobody', { name: 'ann', roles: ['SGS_ALL_ACCESS'] }])
      expect((await explain('ann', { user, path })).status).to.equal(403);
  });

  it('does not tell a hidden document from a missing one', async () => {
    for (const method of ['GET', 'DELETE']) {
      const on = (id) => explain('ann', { method, path: `/${index}/_doc/${id}` });
      expect(await on('b'), method).to.deep.equal(await on('missing'));
    }
  });

  it("keeps what another user's lookup finds from a restricted manager", async () => {
    const body = { query: { terms: { region: { index, id: 'c', path: 'region' } } } };
    const explanation = await explain('steward', {
      user: 'ann',
      method: 'POST',
      path: `/${index}/_search`,
      body,
    });
    expect(explanation).to.include.keys('checks').and.not.include.keys('engine_request');
  });

  it('previews exactly what a user sees', async () => {
    expect((await preview('admin', { user: 'ann' })).json.hits).to.deep.equal(
      (await as('ann').get(`/${index}/_search`)).json.hits,
    );
    expect((await preview('ann', { user: 'admin' })).status).to.equal(403);
  });

  it('previews a draft role without saving it', async () => {
    const richer = reader(index, { dls: '{"range":{"salary":{"gt":15}}}' });
    expect(idsIn(await preview('admin', { role: richer }))).to.deep.equal(['b', 'c']);
    expect(
      idsIn(await preview('steward', { role: richer })),
      'by a field hidden from the manager',
    ).to.deep.equal([]);
    expect((await preview('admin', { role: reader(index, { dsl: '' }) })).text).to.include('dsl');
    expect((await as('admin').get('/_searchwarden/roles')).text).to.not.include('draft');
  });

  it('never previews more than the caller may see', async () => {
    const reply = await preview('steward', { user: 'admin', index: `${prefix}*` });
    expect([idsIn(reply), reply.text.includes('salary')]).to.deep.equal([['a', 'b'], false]);
    expect(idsIn(await preview('steward', { user: 'ann' }))).to.deep.equal(['a']);
  });

  it('says who can read an index, or a field', async () => {
    const readers = async (query) => {
      const { roles, users } = (await as('admin').get(`/_searchwarden/readers?index=${index}${query}`)).json;
      const own = roles.filter(({ name }) => !name.startsWith('SGS_'));
      return [...own, ...users].map(({ name, access, field }) => `${name} ${field ?? access}`).join(', ');
    };
    expect(await readers('')).to.equal(
      'regional filtered, steward filtered, admin full, ann filtered, steward filtered',
    );
    expect(await readers('&field=email')).to.equal(
      'regional masked, steward clear, admin clear, ann masked, steward clear',
    );
    expect(await readers('&field=salary')).to.equal('admin clear');
  });

  it('maps access, with what is reached by projection', async () => {
    const { json } = await as('admin').get(
      `/_searchwarden/access_map?by=users&names=${prefix}*&from=1&size=1`,
    );
    expect([json.names.map(({ name }) => name), json.total_rows]).to.deep.equal([[index, alias, other], 3]);
    const cells = [{ access: 'filtered', through: [alias] }, { access: 'filtered' }, { access: 'none' }];
    expect(json.rows).to.deep.equal([{ name: 'ann', cells }]);
  });

  it("shows users their own access, and nobody else's", async () => {
    const { json } = await as('ann').get('/_searchwarden/access');
    expect([json.may_manage, json.names.map(({ name }) => name)]).to.deep.equal([false, [index, alias]]);
    expect((await as('ann').get('/_searchwarden/access?user=admin')).status).to.equal(403);
  });
});
