// Kibana's login mode, after the replay has registered its privileges and made its index.
import { expect } from 'chai';
import { eventually, PASSWORD, writeFiles } from '../support/index.ts';
import { filesFor, UNSEEN } from './world.js';

const APP = 'kibana-.kibana';
const SPACES = [
  'space:default',
  'space:human_resources',
  'space:finance-team',
  'space:sales',
  'space:x--',
  '*',
];

/** For each of SPACES: w for write, r for read, - for nothing. */
async function rightsOf(client) {
  const privileges = ['login:', 'saved_object:dashboard/create'];
  const { application } = await client.must('POST', '/_security/user/_has_privileges', {
    application: [{ application: APP, resources: SPACES, privileges }],
  });
  return SPACES.map((space) => '-rw'[Object.values(application[APP][space]).filter(Boolean).length]).join('');
}

export function login(world) {
  const as = (user, password) => world.sidecar.as(user, password);
  let replica;
  before(async () => {
    await as('server').must('PUT', '/.kibana/_doc/space:secret?refresh=true', { type: 'space' });
    replica = await world.start();
  });
  after(() => replica?.stop());

  describe('spaces', () => {
    const cases = [
      ['an attribute picks the tenant', 'alice', 'wwr---'],
      ['another attribute picks another', 'bob', 'w-rw--'],
      ['an administrator has them all', 'admin', 'wwwwww'],
      ['reading every index gives none', 'reader', '------'],
      ['a log role reads the default space', 'logger', 'r-----'],
      ['a role without tenants that names .kibana writes the default space', 'legacy', 'w-----'],
      ['two tenants that make one id get neither', 'twin', '------'],
    ];
    for (const [name, user, rights] of cases)
      it(name, async () => expect(await rightsOf(as(user))).to.equal(rights));

    it('are the same on another replica', async () => {
      expect(await rightsOf(replica.as('alice'))).to.equal('wwr---');
    });
  });

  describe('privileges', () => {
    it('come back as they were put, and can be removed', async () => {
      const privilege = (name) => ({ application: 'other', name, actions: ['login:'], metadata: {} });
      const both = { other: { space_read: privilege('space_read'), read: privilege('read') } };
      await as('server').must('PUT', '/_security/privilege', both);
      expect(await replica.as('server').must('GET', '/_security/privilege/other')).to.eql(both);
      expect(await as('server').must('DELETE', '/_security/privilege/other/read%2Cnone')).to.eql({
        other: { read: { found: true }, none: { found: false } },
      });
      expect((await as('server').must('GET', '/_security/privilege/other')).other).to.have.keys('space_read');
    });

    it("are the server user's alone to change, whatever headers say", async () => {
      const body = { [APP]: { space_read: { actions: ['*'] } } };
      const reply = await as('wide').put('/_security/privilege', body, {
        'x-elastic-product-origin': 'kibana',
      });
      expect(reply.status).to.equal(403);
    });

    it('refuses a malformed question', async () => {
      const reply = await as('alice').post('/_security/user/_has_privileges', { application: [{}] });
      expect([reply.status, reply.json.error.reason]).to.satisfy(
        ([s, why]) => s === 400 && /resources/.test(why),
      );
    });
  });

  describe('profiles', () => {
    const activate = (client, password = PASSWORD) =>
      client.post('/_security/profile/_activate', { grant_type: 'password', username: 'bob', password });

    it('keep their id and merged data across sign-ins and replicas', async () => {
      const { uid } = (await activate(as('server'))).json;
      for (const kibana of [{ avatar: { initials: 'B' } }, { avatar: { color: 'red' }, darkMode: 'dark' }])
        await as('server').must('PUT', `/_security/profile/${uid}/_data`, { data: { kibana } });
      expect((await activate(replica.as('server'))).json.uid).to.equal(uid);
      const { profiles } = await replica
        .as('server')
        .must('GET', `/_security/profile/${uid},u_x?data=kibana.avatar`);
      expect(profiles.map(({ data }) => data)).to.eql([
        { kibana: { avatar: { initials: 'B', color: 'red' } } },
      ]);
    });

    it('need the password, and the server user', async () => {
      expect((await activate(as('server'), 'wrong')).status).to.equal(401);
      expect((await activate(as('alice'))).status).to.equal(403);
    });
  });

  describe('saved objects', () => {
    for (const user of ['alice', 'reader', 'wide', 'legacy']) {
      it(`are out of the reach of ${user}`, async () => {
        for (const name of ['.kibana', '.kibana_8.17.0', '.kibana_8.17.0_001']) {
          expect((await as(user).get(`/${name}/_search`)).status, name).to.equal(403);
          expect((await as(user).put(`/${name}/_doc/1`, { type: 'space' })).status, name).to.equal(403);
        }
        const { hits } = await as(user).must('GET', '/.kib*/_search?expand_wildcards=all');
        expect(hits.hits).to.eql([]);
      });
    }

    it('cannot be reached through an alias of another name', async () => {
      await as('admin').must('PUT', `/.kibana_8.17.0_001/_alias/${world.prefix}door`);
      expect((await as('reader').get(`/${world.prefix}door/_search`)).status).to.equal(403);
    });

    it('are migrated by the server user', async () => {
      const server = as('server');
      const [old, temp, next] = ['.kibana_8.17.0_001', '.kibana_8.18.0_reindex_temp', '.kibana_8.18.0_001'];
      await server.must('PUT', `/${old}/_block/write`);
      await server.must('PUT', `/${temp}?wait_for_active_shards=all`, {
        aliases: { [`${temp}_alias`]: {} },
        settings: { number_of_replicas: 0 },
      });
      await server.must('GET', `/_cluster/health/${temp}?wait_for_status=green&timeout=300s`);
      const { id } = await server.must('POST', `/${old}/_pit?keep_alive=10m`);
      const { hits } = await server.must('POST', '/_search?allow_partial_search_results=false', {
        pit: { id, keep_alive: '10m' },
        sort: '_shard_doc',
        seq_no_primary_term: true,
      });
      await server.must('DELETE', '/_pit', { id });
      const items = hits.hits.flatMap(({ _id, _source }) => [{ index: { _id } }, _source]);
      await server.must(
        'POST',
        `/${temp}_alias/_bulk?require_alias=true&wait_for_active_shards=all&refresh=false`,
        items,
      );
      await server.must('PUT', `/${temp}/_block/write`);
      await server.must('PUT', `/${temp}/_clone/${next}`, { settings: { index: { 'blocks.write': false } } });
      await server.must(
        'GET',
        `/_cluster/health/${next}?wait_for_status=yellow&wait_for_active_shards=1&timeout=300s`,
      );
      await server.must('POST', `/${next}/_refresh`);
      await server.must('PUT', `/${next}/_mapping?timeout=300s`, {
        properties: { originId: { type: 'keyword' } },
      });
      await server.must('POST', '/_aliases', {
        actions: [
          { remove: { index: old, alias: '.kibana', must_exist: true } },
          { add: { index: next, alias: '.kibana' } },
          { remove_index: { index: temp } },
        ],
      });
      expect(await server.must('GET', '/.kibana/_doc/space:secret')).to.include({
        _index: next,
        found: true,
      });
    });
  });

  it("lets the server user install what Kibana's plugins need", async () => {
    const server = as('server');
    const [component, template] = [
      '/_component_template/.alerts-framework-mappings',
      '/_index_template/.kibana-event-log-template',
    ];
    await server.must('PUT', '/_ilm/policy/kibana-reporting', {
      policy: { phases: { hot: { actions: {} } } },
    });
    await server.must('PUT', component, { template: { mappings: { dynamic: 'strict' } } });
    await server.must('PUT', template, {
      index_patterns: ['.kibana-event-log-ds'],
      data_stream: { hidden: true },
      priority: 50,
    });
    for (const path of [component, template]) await server.must('DELETE', path);
    const settings = { number_of_shards: 1, auto_expand_replicas: '0-1', priority: 1000, hidden: true };
    await server.must('PUT', '/.kibana_security_session_1', {
      settings,
      aliases: { '.kibana_security_session': { is_write_index: true } },
    });
    await server.must('PUT', '/.kibana_security_session/_create/sid?refresh=false&require_alias=true', {
      usernameHash: 'x',
    });
    expect((await server.must('GET', '/.kibana_security_session/_doc/sid')).found).to.equal(true);
    expect((await as('reader').get('/.kibana_security_session/_doc/sid')).status).to.equal(403);
  });

  it('gives 401 for bad credentials only', async () => {
    expect((await as('alice', 'wrong').get('/_security/_authenticate')).status).to.equal(401);
    for (const path of ['/_security/role', '/_xpack', '/_cluster/health', '/other/_search'])
      expect((await as('alice').get(path)).status, path).to.equal(403);
  });

  it("answers Kibana's probe for API keys as a cluster that has them", async () => {
    const reply = await as('server').must('DELETE', '/_security/api_key', {
      ids: ['kibana-api-key-service-test'],
    });
    expect(reply.invalidated_api_keys).to.eql([]);
  });

  it("gives an alert's key the spaces of its owner", async () => {
    const grant = { grant_type: 'password', username: 'alice', password: PASSWORD };
    const api_key = { name: 'Alerting: rule', role_descriptors: {}, metadata: { managed: true } };
    const { encoded } = await as('server').must('POST', '/_security/api_key/grant', { ...grant, api_key });
    const headers = { authorization: `ApiKey ${encoded}` };
    const { json } = await world.sidecar.get('/_security/_authenticate', undefined, headers);
    expect(json).to.include({ username: 'alice', authentication_type: 'api_key' });
    const asked = {
      application: [{ application: APP, resources: ['space:human_resources'], privileges: ['login:'] }],
    };
    const answer = await world.sidecar.post('/_security/user/_has_privileges', asked, headers);
    expect(answer.json.has_all_requested).to.equal(true);
  });

  describe('async searches', () => {
    const submit = (user) =>
      as(user).post(`/${world.logs}/_async_search?wait_for_completion_timeout=0ms`, {});
    let id;
    beforeEach(async () => ({ id } = (await submit('alice')).json));

    it('have one sealed id, in the body and the header', async () => {
      const { json, headers, text } = await submit('alice');
      expect(headers).to.include({
        'x-elasticsearch-async-id': json.id,
        'x-elasticsearch-async-is-running': '?1',
      });
      expect(text).not.to.include('engine-id');
    });

    it('are filtered by whichever replica is asked', async () => {
      const { json, text, headers } = await replica.as('alice').get(`/_async_search/${id}`);
      expect([json.id, headers['x-elasticsearch-async-id']]).to.eql([id, id]);
      expect(json.response.hits.hits.map(({ _id }) => _id)).to.eql(['a', 'b', 'c']);
      expect(text).not.to.match(UNSEEN);
    });

    it('are closed to other users, and to raw ids', async () => {
      for (const path of [id, `status/${id}`, 'engine-id-1%3D'])
        expect((await as('bob').get(`/_async_search/${path}`)).status, path).to.equal(403);
      expect((await as('bob').delete(`/_async_search/${id}`)).status).to.equal(403);
      expect((await as('server').get(`/_async_search/${id}`)).status).to.equal(403);
    });

    it('tell their status to their user and to the server user', async () => {
      const ofAdministrator = encodeURIComponent((await submit('admin')).json.id);
      for (const [user, asked] of [
        ['alice', id],
        ['server', id],
        ['server', ofAdministrator],
      ]) {
        const status = await as(user).must('GET', `/_async_search/status/${asked}`);
        expect(status).to.include({
          id: decodeURIComponent(asked),
          is_running: false,
          completion_status: 200,
        });
      }
    });

    it('end when their user gets other permissions', () =>
      world.withOwnSidecar(async (own) => {
        await own.as('alice').must('GET', `/_async_search/${id}`);
        writeFiles({ 'sg_roles.yml': filesFor(world.prefix, 'nobody')['sg_roles.yml'] }, own.folder);
        await eventually(async () => (await own.as('alice').get(`/_async_search/${id}`)).status === 404);
      }));

    it('are deleted by their user', async () => {
      expect(await as('alice').must('DELETE', `/_async_search/${id}`)).to.eql({ acknowledged: true });
      const { status, text } = await as('alice').get(`/_async_search/${id}`);
      expect(status).to.equal(404);
      expect(text).not.to.include('engine-id');
    });
  });

  it('leaves saved objects to index permissions when login mode is off', () =>
    world.withOwnSidecar(async (own) => {
      writeFiles({ 'searchwarden.yml': { kibana: { login: false } } }, own.folder);
      await eventually(
        async () => !(await own.as('server').must('GET', '/_xpack')).features.security.enabled,
      );
      await own
        .as('legacy')
        .must('PUT', '/.kibana/_create/config:1?refresh=wait_for&require_alias=true', { type: 'config' });
      const { hits } = await own.as('legacy').must('GET', '/.kibana/_search?q=type:config');
      expect(hits.hits.map(({ _id }) => _id)).to.eql(['config:1']);
      expect((await own.as('alice').get('/.kibana/_search')).status).to.equal(403);
    }));
}
