// The test builds have no plugins, so these make ordinary indices under the plugins' names.
import { expect } from 'chai';
import { startStandIn } from '../cluster/stand-in.js';
import { eachEngine, onlyOn, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

eachEngine('system indices', (engine) => {
  const p = uniquePrefix('system');
  const [jobs, queries, missing] = [
    `.opendistro-ism-${p}jobs`,
    `top_queries-${p}1`,
    `.opendistro-ism-${p}new`,
  ];
  const [own, door, repository] = [`${p}own`, `${p}door`, `/_snapshot/${p}repository`];
  const CLUSTER = ['SGS_CLUSTER_ALL', 'SGS_CLUSTER_COMPOSITE_OPS', 'SGS_CLUSTER_MANAGE_INDEX_TEMPLATES'];
  let sidecar, standIn;

  function role(patterns, allowed_actions = ['SGS_INDICES_ALL']) {
    const entries = ['index', 'alias', 'data_stream'].map((kind) => [
      `${kind}_permissions`,
      [{ [`${kind}_patterns`]: patterns, allowed_actions }],
    ]);
    return { cluster_permissions: CLUSTER, ...Object.fromEntries(entries) };
  }
  const ask = (user, line, body) => sidecar.as(user).request(...line.split(' '), body);

  before(async () => {
    const settings = { number_of_replicas: 0 };
    await engine.must('PUT', `/${jobs}`, { settings, aliases: { [door]: {} } });
    await engine.must('PUT', `/${own}`, { settings, aliases: { [`${p}rolling`]: {} } });
    await engine.must('PUT', `/${queries}`, { settings });
    for (const index of [jobs, queries])
      await engine.must('PUT', `/${index}/_doc/1?refresh`, { a: 'kept-secret' });
    await engine.must('PUT', repository, { type: 'fs', settings: { location: p } });
    await engine.must('PUT', `${repository}/one?wait_for_completion=true`, { indices: [jobs, own] });
    standIn = await startStandIn(engine, {});
    const roles = {
      wide: role(['*']),
      named: role(['*', '.opendistro-ism-*']),
      restorer: role(['*'], ['indices:admin/create', 'indices:data/write/index']),
    };
    const users = Object.fromEntries(Object.keys(roles).map((name) => [name, [name]]));
    await engine.put(`/_ingest/pipeline/${p}routing`, { processors: [] });
    sidecar = await startSidecar({
      upstream: standIn,
      files: {
        'sg_roles.yml': roles,
        'sg_internal_users.yml': usersFile({ ...users, admin: ['SGS_ALL_ACCESS'] }),
        'searchwarden.yml': { approved_pipelines: { [`${p}routing`]: ['.q*'] } },
      },
    });
  });
  after(async () => {
    await sidecar?.stop();
    standIn?.stop();
    for (const path of [repository, `/_ingest/pipeline/${p}routing`, `/_index_template/${p}t`])
      await engine.delete(path);
    const made = await engine.must('GET', `/_cat/indices/*${p}*?format=json&expand_wildcards=all`);
    await engine.must('DELETE', `/${made.map(({ index }) => index).join()}`);
  });

  const restore = `POST ${repository}/one/_restore?wait_for_completion=true`;
  const renamed = (indices, to) => ({
    indices,
    include_aliases: false,
    rename_pattern: '.+',
    rename_replacement: to,
  });
  const transform = (index) =>
    engine.name === 'elasticsearch'
      ? ['PUT /_transform/t', { source: { index }, dest: { index: own }, pivot: {} }]
      : ['PUT /_plugins/_transform/t', { transform: { source_index: index, target_index: own } }];
  const lookup = { query: { terms: { a: { index: jobs, id: '1', path: 'a' } } } };
  const refused = {
    'a search': [`GET /${jobs}/_search`],
    'a get': [`GET /${queries}/_doc/1`],
    'a search through an alias': [`GET /${door}/_search`],
    'date math': [`GET /${encodeURIComponent(`<${jobs}>`)}/_search`],
    'a lookup': [`POST /${own}/_search`, lookup],
    'a write': [`PUT /${jobs}/_doc/2`, {}],
    'a write through an alias': [`PUT /${door}/_doc/2`, {}],
    'a first write': [`PUT /${missing}/_doc/1`, {}],
    'a new index': [`PUT /${missing}`],
    'an alias over one': [`PUT /${jobs}/_alias/${p}second`],
    'an alias with such a name': [`PUT /${own}/_alias/${missing}`],
    'a clone of one': [`POST /${jobs}/_clone/${p}clone`],
    'a clone to such a name': [`POST /${own}/_clone/${missing}`],
    'a rollover to such a name': [`POST /${p}rolling/_rollover/${missing}`],
    'a restore to such a name': [restore, renamed(own, missing)],
    'a transform': transform(jobs),
    'a transform by date math': transform(`<${jobs}>`),
    'a transform through an alias': transform(door),
    'a reindex from one': ['POST /_reindex', { source: { index: jobs }, dest: { index: own } }],
    'a reindex into one': ['POST /_reindex', { source: { index: own }, dest: { index: missing } }],
  };
  for (const [title, request] of Object.entries(refused)) {
    it(`refuses ${title} to the pattern *, and says why`, async () => {
      const { status, text } = await ask('wide', ...request);
      expect([status, text.includes("the engine's own indices")], text).to.eql([403, true]);
    });
  }

  it('restores one under no other name', async () => {
    expect((await ask('restorer', restore, renamed(jobs, `${p}copy`))).status).to.equal(403);
  });

  it('refuses a template or a pipeline that could reach one', async () => {
    const put = (user, pattern) => ask(user, `PUT /_index_template/${p}t`, { index_patterns: [pattern] });
    for (const pattern of [`.open*${p}`, `.opendistro-ism-${p}*`, `top*${p}`])
      expect((await put('wide', pattern)).status, pattern).to.equal(403);
    expect((await put('named', `.opendistro-ism-${p}*`)).status).to.equal(200);
    expect((await ask('wide', `POST /${own}/_doc?pipeline=${p}routing`, {})).status).to.equal(403);
  });

  it('keeps them out of the patterns of a job', async () => {
    const { status, text } = await ask('wide', ...transform(`${own},top*${p}1`));
    expect([status, text.includes('top')], text).to.eql([200, false]);
  });

  onlyOn(engine, 'elasticsearch', () => {
    it('keeps them out of the input of a watch', async () => {
      for (const indices of [jobs, '.secrets*', `*${p}1`, `${own}::failures`]) {
        const input = { search: { request: { indices: [indices] } } };
        expect((await ask('wide', 'PUT /_watcher/watch/w', { input })).status, indices).to.equal(403);
      }
    });
  });

  it('fails their items alone', async () => {
    const items = [own, missing].flatMap((_index) => [{ index: { _index } }, {}]);
    const { json } = await ask('wide', 'POST /_bulk', items);
    expect(json.items.map(({ index }) => index.status)).to.eql([201, 403]);
  });

  it('leaves them out of wildcards and listings', async () => {
    const all = `*${p}*`;
    const paths = [
      `${all}/_search`,
      `${all}/_mapping`,
      `${all}/_alias`,
      `_resolve/index/${all}`,
      `_cat/indices/${all}`,
    ];
    for (const path of paths) {
      const { text } = await ask('wide', `GET /${path}?expand_wildcards=all`);
      expect(text, path).not.to.match(/opendistro|top_queries|kept-secret|door|"error"/);
    }
  });

  it('opens one to a role that names it, and to an administrator', async () => {
    const index = [{ names: [jobs], privileges: ['read'] }];
    for (const [user, isOpen] of Object.entries({ wide: false, named: true, admin: true })) {
      expect((await ask(user, `GET /${jobs}/_search`)).text.includes('kept-secret')).to.equal(isOpen);
      const { json } = await ask(user, 'POST /_security/user/_has_privileges', { index });
      expect(json.has_all_requested).to.equal(isOpen);
    }
  });
});
