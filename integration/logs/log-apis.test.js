import { expect } from 'chai';
import { documented } from '../../test/api/openapi.js';
import { forgetStored } from '../management/support.js';
import { openTail, put } from './support.js';
import {
  anyEngine,
  eventually,
  onlyOn,
  PASSWORD,
  startSidecar,
  uniquePrefix,
  usersFile,
  withModules,
} from '../support/index.ts';

const LOGS = '/_searchwarden/logs';

const CONF = `
[role_reader]
search = enabled
srchIndexesAllowed = main
[role_delegate]
edit_user = enabled
edit_roles_grantable = enabled
grantableRoles = reader
[role_recent]
importRoles = power
srchTimeWin = 60
[role_rough]
importRoles = user
srchFilter = NOT message=zzz*
`;

/** Inside a `describe`: two log indexes, and a sidecar with a user for each role. */
function useWorld(engine) {
  const prefix = uniquePrefix('apis');
  const [main, other] = [`${prefix}main`, `${prefix}other`];
  const holding = (...all) => ({
    permissions: all.map((each) => (each.name ? each : { name: `logs_${each}` })),
  });
  const datadog = {
    indexes: holding('modify_indexes'),
    excluder: holding({ name: 'logs_write_exclusion_filters', scope: { indexes: ['main'] } }),
    pipelines: holding('write_pipelines'),
    processors: holding({ name: 'logs_write_processors', scope: { pipelines: [`${prefix}tag`] } }),
    archives: holding('write_archives'),
    historian: holding(
      { name: 'logs_read_archives', scope: { archives: [`${prefix}cold`] } },
      'write_historical_views',
      'read_index_data',
    ),
    amnesiac: holding('write_historical_views'),
    configurer: holding('public_config_api', 'modify_indexes', 'write_pipelines'),
    viewer: holding('read_index_data'),
    restricted: {
      ...holding('read_data', 'read_index_data', 'write_exclusion_filters'),
      restrictionQuery: 'service:cart',
    },
    metrics: holding('generate_metrics', 'read_index_data'),
  };
  const world = {};
  const as = (user) => documented(world.sidecar).as(user);
  const seen = async (user, index = `${prefix}*`) => {
    const { json, status } = await as(user).post(`/${index}/_search`, {});
    return json.hits?.hits.map(({ _id }) => _id).sort() ?? status;
  };

  before(async () => {
    await put(engine, main, { a: { service: 'cart', message: 'key tkn_1' }, b: { service: 'bank' } });
    await put(engine, other, { c: { service: 'cart' } });
    const own = [...Object.keys(datadog), 'delegate', 'recent', 'rough', 'support', 'shipper', 'tokens_auth'];
    const users = { ...Object.fromEntries(own.map((name) => [name, [name]])), dora: [] };
    const shipper = {
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
      index_permissions: [{ index_patterns: [`${prefix}*`], allowed_actions: ['SGS_WRITE'] }],
    };
    const files = {
      'logs.yml': { index_prefix: prefix },
      'datadog_roles.yml': datadog,
      'authorize.conf': CONF,
      'guance_rules.yml': {
        roles: { support: { logQuery: true } },
        rules: [{ name: 'filed', indexes: ['main'], roles: ['Standard'] }],
      },
      'sg_roles.yml': { shipper },
      'searchwarden.yml': { impersonation: { helpdesk: ['*'] } },
      'sg_roles_mapping.yml': { SGS_ALL_ACCESS: { users: ['future_admin'] } },
      'sg_internal_users.yml': usersFile({ ...users, root: ['SGS_ALL_ACCESS'], chief: ['Datadog Admin'] }),
    };
    world.sidecar = await startSidecar({ upstream: engine, files });
  });
  after(async () => {
    await world.sidecar?.stop();
    await forgetStored(engine);
    await engine.delete(`/${[main, other, `${main}-rehydrated-jan`]}?ignore_unavailable=true`);
    for (const id of ['searchwarden-router', `searchwarden-exclusions-${main}`, `${prefix}*`])
      await engine.delete(`/_ingest/pipeline/${id}`);
    await engine.delete(`/_snapshot/${prefix}cold`);
  });
  return Object.assign(world, { prefix, main, other, datadog, as, seen });
}

anyEngine("the log platforms' routes", (engine) => {
  const world = useWorld(engine);
  const { main, other, as, seen } = world;

  it('lets Datadog Admin and tokens_auth make API keys of their own, and no lesser role', async () => {
    const make = async (user) => (await as(user).post('/_security/api_key', { name: 'k' })).status;
    const users = ['chief', 'tokens_auth', 'indexes', 'recent'];
    expect(await Promise.all(users.map(make))).to.deep.equal([200, 200, 403, 403]);
  });

  it("says what to use for the parts of Datadog's API that are not offered", async () => {
    const requests = [
      ['PUT', 'indexes/main', { filter: { query: '*' }, exclusion_filters: [] }, 'no inclusion filter'],
      ['GET', 'indexes', undefined, "the engine's own routes"],
      ['POST', 'pipelines', { name: 'p' }, '/_ingest/pipeline/'],
    ];
    for (const [method, tail, body, words] of requests) {
      const { status, json } = await as('configurer').request(method, `/api/v1/logs/config/${tail}`, body);
      expect([status, json.errors[0].includes(words)], json.errors[0]).to.deep.equal([400, true]);
    }
  });

  describe('Guance', () => {
    const RULES = '/_searchwarden/guance/rules';
    const rule = {
      name: 'cart',
      indexes: ['main'],
      roleUUIDs: ['support'],
      conditions: "`service` IN ['cart']",
    };

    it('adds, changes, disables and deletes a rule, and says which roles that opens', async () => {
      const root = as('root');
      const { content } = (await root.post('/api/v1/logging_query_rule/add', rule)).json;
      expect(content).to.deep.include({ roleCount: 1, memberCount: 1, opensRoles: ['support'], status: 0 });
      expect(await seen('support')).to.deep.equal(['a']);
      const change = async (verb, body) =>
        (await root.post(`${RULES}/${content.uuid}/${verb}`, body)).json.content;
      await change('modify', { reExprs: [{ reExpr: 'tkn_\\w+' }] });
      expect((await as('support').get(`/${main}/_doc/a`)).json._source.message).to.equal('key ***');
      expect(await change('set_disable', { isDisable: true })).to.deep.include({ status: 2, opensRoles: [] });
      expect(await seen('support')).to.deep.equal(['a', 'b', 'c']);
      await change('set_disable', { isDisable: false });
      expect((await root.get(`${RULES}/list`)).json.content.data).to.have.length(2);
      expect(await change('delete')).to.deep.equal({ openedRoles: ['support'] });
      expect((await root.get(`${RULES}/${content.uuid}/get`)).json).to.include({ code: 404, success: false });
    });

    it('refuses a faulty rule, a rule of the file, and a user who does not manage', async () => {
      for (const fault of [
        { conditions: '`a` IN [' },
        { roleUUIDs: ['nobody'] },
        { indexes: [] },
        { condition: 'x' },
      ])
        expect((await as('root').post(`${RULES}/add`, { ...rule, ...fault })).status).to.equal(400);
      const [filed] = (await as('root').get(`${RULES}/list`)).json.content.data;
      expect((await as('root').post(`${RULES}/${filed.uuid}/delete`)).status).to.equal(403);
      expect((await as('support').post(`${RULES}/add`, rule)).status).to.equal(403);
    });
  });

  describe('Splunk', () => {
    const SPLUNK = '/_searchwarden/splunk';
    const user = (...roles) => ({ password: PASSWORD, roles });

    it('lets a delegate define and assign within grantableRoles', async () => {
      const settings = { importRoles: 'reader', srchFilter: 'service=bank' };
      expect((await as('delegate').put(`${SPLUNK}/roles/bankers`, settings)).status).to.equal(201);
      expect((await as('delegate').put(`${SPLUNK}/users/ben`, user('bankers'))).status).to.equal(201);
      expect(await seen('ben')).to.deep.equal(['b']);
      const { roles } = (await as('delegate').get(`${SPLUNK}/roles`)).json;
      expect(roles.map(({ name }) => name))
        .to.include('bankers')
        .and.not.include('admin');
      expect((await as('delegate').delete(`${SPLUNK}/users/ben`)).status).to.equal(200);
    });

    const refusals = [
      ['a capability beyond them', 403, 'roles/x', { rtsearch: 'enabled' }],
      ['an imported one', 403, 'roles/x', { importRoles: 'power' }],
      ['an index beyond them', 403, 'roles/x', { importRoles: 'reader', srchIndexesAllowed: '*' }],
      ['a role that could grant more', 403, 'roles/x', { grantableRoles: 'admin' }],
      ['a predefined role', 403, 'roles/user', {}],
      ['a second stanza in a value', 400, 'roles/x', { srchFilter: 'a\n[role_y]\nimportRoles = admin' }],
      ['a stronger role for a user', 403, 'users/eve', user('admin')],
      ['a role of another format', 400, 'users/eve', user('SGS_ALL_ACCESS')],
      ['a name that is mapped to one', 403, 'users/future_admin', user('reader')],
      ['a name that may impersonate', 403, 'users/helpdesk', user('reader')],
      ["a stronger user's password", 403, 'users/root', user('reader')],
    ];
    for (const [what, status, path, body] of refusals) {
      it(`refuses a delegate ${what}`, async () => {
        expect((await as('delegate').put(`${SPLUNK}/${path}`, body)).status).to.equal(status);
      });
    }

    it('keeps a delegate from the management API, and others from these routes', async () => {
      expect(
        (await as('delegate').put('/_searchguard/api/internalusers/eve', { password: PASSWORD })).status,
      ).to.equal(403);
      expect((await as('recent').put(`${SPLUNK}/users/eve`, user())).status).to.equal(403);
    });

    it('does not bind a tail by the span of a search', async () => {
      const tail = await openTail(world.sidecar, 'recent', { index: other });
      await put(engine, other, { c: { service: 'cart', '@timestamp': '2001-01-01T00:00:00Z' } });
      await tail.until(1);
      tail.close();
      expect([tail.ids(), await seen('recent', other)]).to.deep.equal([['c'], []]);
    });

    it('logs a filter that a mapping cannot answer exactly, once', async () => {
      for (const index of [main, `${main}*`]) await seen('rough', index);
      await eventually(() => world.sidecar.output().includes('may hide more'));
      expect(world.sidecar.output().match(/may hide more/g)).to.have.length(1);
    });
  });

  describe('Datadog roles', () => {
    const QUERIES = '/api/v2/logs/config/restriction_queries';
    const permission = (id) => ({ data: { type: 'permissions', id } });
    let role;
    const scoped = (user, name, scope) => as(user).post(`/api/v1/role/${role}/permission/${name}`, { scope });

    beforeEach(async () => {
      const body = { data: { type: 'roles', attributes: { name: 'Cart Team' } } };
      role = (await world.sidecar.as('chief').must('POST', '/api/v2/roles', body)).data.id;
      await world.sidecar
        .as('chief')
        .must('POST', `/api/v2/roles/${role}/users`, { data: { type: 'users', id: 'dora' } });
    });
    afterEach(() => world.sidecar.as('chief').delete(`/api/v2/roles/${role}`));

    it('gives a role its permissions and its restriction query', async () => {
      const chief = world.sidecar.as('chief');
      expect((await scoped('indexes', 'logs_read_index_data', { indexes: ['main'] })).status).to.equal(200);
      expect(await seen('dora')).to.deep.equal([]);
      const query = (text) => ({ data: { attributes: { restriction_query: text } } });
      const { id } = (await chief.must('POST', QUERIES, query('service:cart'))).data;
      await chief.must('POST', `${QUERIES}/${id}/roles`, { data: { type: 'roles', id: role } });
      expect(await seen('dora')).to.deep.equal(['a']);
      await chief.must('PATCH', `${QUERIES}/${id}`, query('service:bank'));
      expect((await chief.patch(`${QUERIES}/${id}`, query('service:('))).status).to.equal(400);
      expect(await seen('dora')).to.deep.equal(['b']);
      await chief.must('DELETE', `${QUERIES}/${id}`);
      expect(await seen('dora')).to.deep.equal([]);
      await chief.must('POST', `/api/v2/roles/${role}/permissions`, permission('logs_read_data'));
      expect(await seen('dora')).to.deep.equal(['a', 'b']);
      expect((await chief.must('GET', '/api/v2/roles?filter=cart')).data[0].attributes.user_count).to.equal(
        1,
      );
    });

    describe('that read an index', () => {
      beforeEach(async () => {
        expect((await scoped('indexes', 'logs_read_index_data', { indexes: ['main'] })).status).to.equal(200);
        await world.sidecar
          .as('chief')
          .must('POST', `/api/v2/roles/${role}/permissions`, permission('logs_read_data'));
      });

      const delegations = [
        ['indexes', 'logs_write_exclusion_filters', { indexes: ['main'] }, 200],
        ['indexes', 'logs_read_index_data', {}, 403],
        ['indexes', 'logs_read_index_data', { indexes: ['*'] }, 403],
        ['indexes', 'logs_live_tail', {}, 403],
        ['indexes', 'logs_write_processors', { pipelines: ['p'] }, 403],
        ['pipelines', 'logs_write_processors', { pipelines: ['p'] }, 200],
        ['archives', 'logs_read_archives', { archives: ['cold'] }, 200],
        ['viewer', 'logs_read_index_data', { indexes: ['main'] }, 403],
      ];
      for (const [user, name, scope, status] of delegations) {
        it(`answers ${status} when "${user}" gives ${name} on ${JSON.stringify(scope)}`, async () => {
          expect((await scoped(user, name, scope)).status).to.equal(status);
        });
      }

      it('lets a delegate revoke, and only a manager delete or assign', async () => {
        const path = `/api/v2/roles/${role}`;
        expect(
          (await as('indexes').delete(`${path}/permissions`, permission('logs_read_data'))).status,
        ).to.equal(403);
        expect(
          (await as('indexes').delete(`${path}/permissions`, permission('logs_read_index_data'))).status,
        ).to.equal(200);
        expect(await seen('dora')).to.deep.equal([]);
        expect((await as('indexes').post(`${path}/users`, { data: { id: 'indexes' } })).status).to.equal(403);
        expect((await as('indexes').delete(path)).status).to.equal(403);
        expect((await as('chief').delete(path)).status).to.equal(204);
        expect((await as('chief').delete('/api/v2/roles/viewer')).status).to.equal(403);
      });
    });
  });
});

anyEngine("Datadog's configuration", (engine) => {
  withModules(engine, ['ingest-common', 'lang-painless'], () => {
    const world = useWorld(engine);
    const { prefix, main, other, datadog, as, seen } = world;
    const archive = `${prefix}cold`;
    const define = (name, set) =>
      engine.must('PUT', `/_ingest/pipeline/${prefix}${name}`, { processors: [{ set }] });

    before(async () => {
      await engine.must('PUT', `/_snapshot/${archive}`, { type: 'fs', settings: { location: archive } });
      for (const snapshot of ['s1', 'spare'])
        await engine.must('PUT', `/_snapshot/${archive}/${snapshot}?wait_for_completion`, {
          indices: main,
          include_global_state: false,
        });
      await world.sidecar.as('pipelines').must('PUT', `${LOGS}/routing`, { pipelines: [] });
    });
    beforeEach(() => define('tag', { field: 'tagged', value: true }));

    const ship = async (documents, query = '') => {
      const lines = Object.entries(documents).flatMap(([_id, source]) => [{ index: { _id } }, source]);
      await world.sidecar.as('shipper').must('POST', `/${main}/_bulk?refresh${query}`, lines);
      const { hits } = await engine.must('POST', `/${main}/_search`, {
        size: 50,
        query: { ids: { values: Object.keys(documents) } },
      });
      return Object.fromEntries(hits.hits.map(({ _id, _source }) => [_id, _source]));
    };

    it('drops by the first enabled exclusion filter that matches', async () => {
      const filter = (query, sample_rate, is_enabled) => ({
        name: query,
        is_enabled,
        filter: { query, sample_rate },
      });
      const exclusion_filters = [
        filter('service:vip', 0),
        filter('*', 1, false),
        filter('status:DEB* OR "health check" OR @http.ms:[10 TO 20] OR @note:"it\'s \\\\ a*"', 1),
      ];
      const reply = await as('excluder').put(`${LOGS}/exclusion_filters/${main}`, { exclusion_filters });
      expect(reply.status, reply.text).to.equal(200);
      const kept = {
        vip: { service: 'vip', status: 'debug' },
        plain: {},
        words: { message: 'health checks' },
        slow: { http: { ms: 21 } },
        star: { note: "it's \\ ab" },
      };
      const dropped = {
        debug: { status: ['x', 'debug'] },
        ping: { message: 'A Health-check.' },
        nested: { http: { ms: 10 } },
        dotted: { 'http.ms': '20' },
        note: { note: "it's \\ a*" },
      };
      expect(await ship({ ...kept, ...dropped })).to.have.all.keys(Object.keys(kept));
      const { json } = await as('configurer').get('/api/v1/logs/config/indexes/main');
      expect(json.exclusion_filters.map(({ is_enabled }) => is_enabled)).to.deep.equal([true, false, true]);
    });

    it('routes logs into pipelines, but not into one that moves them', async () => {
      await define('move', { field: '_index', value: other });
      const route = (name) =>
        as('pipelines').put(`${LOGS}/routing`, {
          pipelines: [{ id: prefix + name, filter: { query: 'source:nginx' } }],
        });
      expect([
        (await route('move')).status,
        (await route('none')).status,
        (await route('tag')).status,
      ]).to.deep.equal([403, 400, 200]);
      const stored = await ship(
        { in: { source: 'nginx' }, out: { source: 'java' } },
        '&pipeline=searchwarden-router',
      );
      expect([stored.in.tagged, stored.out.tagged]).to.deep.equal([true, undefined]);
    });

    it('rehydrates a log index from a readable archive', async () => {
      const rehydrate = async (user, more) =>
        (
          await as(user).post(`${LOGS}/rehydrate`, {
            archive,
            snapshot: 's1',
            index: main,
            name: 'jan',
            ...more,
          })
        ).status;
      expect(await rehydrate('amnesiac')).to.equal(403);
      expect(await rehydrate('historian', { archive: 'another' })).to.equal(403);
      for (const index of ['.searchwarden', 'payroll', `${prefix}*`])
        expect(await rehydrate('historian', { index })).to.equal(400);
      expect(await rehydrate('historian')).to.equal(202);
      await eventually(async () => expect(await seen('historian', `${main}-rehydrated-jan`)).to.include('a'));
      expect(await rehydrate('historian')).to.equal(409);
    });

    onlyOn(engine, 'opensearch', () => {
      it('lets only those who generate metrics start a transform', async () => {
        const start = (user) => as(user).post('/_plugins/_transform/errors/_start');
        expect((await start('viewer')).status).to.equal(403);
        // The test build has no transforms, and says so itself.
        expect((await start('metrics')).text).to.include('no handler found');
      });
    });

    const none = { exclusion_filters: [] };
    const routes = [
      ['PUT', `${LOGS}/exclusion_filters/${main}`, none, ['indexes', 'excluder', 'configurer']],
      ['GET', `${LOGS}/exclusion_filters/${other}`, undefined, ['indexes', 'configurer', 'restricted']],
      ['PUT', '/api/v1/logs/config/indexes/main', none, ['configurer']],
      ['PUT', `${LOGS}/routing`, { pipelines: [] }, ['pipelines', 'configurer']],
      ['GET', '/api/v1/logs/config/pipelines', undefined, ['configurer']],
      [
        'GET',
        `/${other}/_count`,
        undefined,
        ['indexes', 'historian', 'configurer', 'viewer', 'metrics', 'restricted'],
      ],
      ['PUT', `/${other}/_settings`, { number_of_replicas: 0 }, ['indexes', 'configurer']],
      ['DELETE', `/${other}`, undefined, []],
      [
        'PUT',
        `/_ingest/pipeline/${prefix}tag`,
        { processors: [] },
        ['pipelines', 'processors', 'configurer'],
      ],
      ['PUT', `/_ingest/pipeline/${prefix}new`, { processors: [] }, ['pipelines', 'configurer']],
      ['PUT', '/_ingest/pipeline/searchwarden-router', { processors: [] }, []],
      ['PUT', `/${main}/_settings`, { default_pipeline: 'searchwarden-router' }, ['indexes', 'configurer']],
      ['GET', `/_snapshot/${prefix}cold`, undefined, Object.keys(datadog)],
      ['POST', `/_snapshot/${prefix}cold/_verify`, undefined, ['archives']],
      ['POST', `/_snapshot/${prefix}cold/s1/_restore`, { indices: main }, []],
      ['DELETE', `/_snapshot/${prefix}cold/spare`, undefined, ['archives']],
    ];
    for (const [method, path, body, allowed] of routes) {
      it(`opens ${method} ${path.replaceAll(prefix, '')} to ${allowed.join(', ') || 'none of them'}`, async () => {
        for (const user of Object.keys(datadog)) {
          const { status, text } = await as(user).request(method, path, body);
          expect(status, `${user}: ${text}`).to.equal(allowed.includes(user) ? 200 : 403);
        }
      });
    }
  });
});
