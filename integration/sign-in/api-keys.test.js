import { expect } from 'chai';
import { CompactSign, SignJWT } from 'jose';
import { documented } from '../../test/api/openapi.js';
import { forgetStored, idsIn, loadStaff, reader } from '../management/support.js';
import { PASSWORD } from '../support/client.ts';
import { client, eachEngine, eventually, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const KEYS = '/_security/api_key';
const SIGNING_KEY = Buffer.alloc(32, 7);
const DAY = 86_400_000;

eachEngine('API keys', (engine) => {
  const prefix = uniquePrefix('keys');
  const [index, other] = [`${prefix}staff`, `${prefix}other`];
  const rules = { dls: '{"term":{"region":"north"}}', fls: ['~salary'], allowed_actions: ['SGS_CRUD'] };
  const { ann, ...users } = usersFile({
    admin: ['SGS_ALL_ACCESS'],
    ann: ['north'],
    bo: ['north'],
    plain: [],
    kibana: ['SGS_KIBANA_SERVER'],
  });
  let sidecar;
  const as = (user) => documented(sidecar).as(user);
  const using = ({ encoded }) => documented(client(sidecar.url, { authorization: `ApiKey ${encoded}` }));
  const create = async (user, more) => (await as(user).post(KEYS, { name: 'key', ...more })).json;
  const narrowed = (entry, user = 'bo') =>
    create(user, {
      role_descriptors: { r: { indices: [{ names: ['*'], privileges: ['read'], ...entry }] } },
    });
  const search = (key, name = index) => using(key).get(`/${name}/_search`);
  const storeAnn = (entry) => as('admin').must('PUT', '/_searchguard/api/internalusers/ann', entry);

  before(async () => {
    await Promise.all([forgetStored(engine), loadStaff(engine, index), loadStaff(engine, other)]);
    const jwt = { 'signing.jwks.keys': [{ kty: 'oct', alg: 'HS256', k: SIGNING_KEY.toString('base64url') }] };
    const files = {
      'sg_internal_users.yml': users,
      'sg_roles.yml': {
        north: reader(index, rules, ['SGS_CREATE_MANAGE_OWN_AUTH_TOKEN']),
        own: reader(other, { dls: '{"term":{"account":${attr.jwt.org.account}}}' }, [
          'SGS_CREATE_MANAGE_OWN_AUTH_TOKEN',
        ]),
      },
      'sg_roles_mapping.yml': { north: { backend_roles: ['n'] }, own: { backend_roles: ['own'] } },
      'sg_authc.yml': {
        auth_domains: [
          {
            type: 'basic/internal_users_db',
            id: 'renaming',
            'accept.users': 'cy',
            'user_mapping.user_name.from_backend': 'user_entry.attributes.mail',
          },
          { type: 'basic/internal_users_db' },
          { type: 'jwt', jwt, 'user_mapping.roles.from': 'jwt.groups' },
        ],
      },
      'searchwarden.yml': { api_keys: { max_lifetime_days: 2 }, impersonation: { admin: ['bo'] } },
    };
    sidecar = await startSidecar({ upstream: engine, files });
    await storeAnn(ann);
  });
  after(async () => {
    await sidecar?.stop();
    await Promise.all([forgetStored(engine), engine.delete(`/${index},${other}`)]);
  });

  it('gives what its owner has now, and ends with them', async () => {
    const key = await create('ann');
    expect(idsIn(await search(key))).to.deep.equal(['a', 'c']);
    await storeAnn({ search_guard_roles: [] });
    expect((await search(key)).status).to.equal(403);
    await as('admin').must('DELETE', '/_searchguard/api/internalusers/ann');
    await storeAnn(ann);
    expect((await search(key)).status).to.equal(401);
  });

  it('follows, and ends with, an owner whom a mapping renames', async () => {
    const cy = (method, more) =>
      as('admin').must(
        method,
        '/_searchguard/api/internalusers/cy',
        more && { ...ann, attributes: { mail: 'cy@example.com' }, ...more },
      );
    await cy('PUT', { search_guard_roles: [], backend_roles: ['n'] });
    const key = await create('cy');
    expect(idsIn(await search(key))).to.deep.equal(['a', 'c']);
    await cy('PUT', { search_guard_roles: [], backend_roles: [] });
    expect((await search(key)).status).to.equal(403);
    await cy('DELETE');
    await cy('PUT', {});
    expect((await search(key)).text).to.include('has been revoked');
  });

  it('is stored hashed, and takes no other secret', async () => {
    const key = await create('bo');
    expect((await engine.get('/.searchwarden-records/_search?size=100')).text)
      .to.include(key.id)
      .and.not.include(key.api_key);
    for (const text of [`${key.id}:wrong`, `${key.id}:`, key.id, '../x:y', ''])
      expect((await search({ encoded: btoa(text) })).status, text).to.equal(401);
  });

  it('is narrowed by its roles, and never widened', async () => {
    const key = await narrowed({
      query: { terms: { _id: ['b', 'c'] } },
      field_security: { grant: ['email', 'salary'] },
    });
    expect((await search(key)).json.hits.hits.map((hit) => hit._source)).to.deep.equal([
      { email: 'c@example.com' },
    ]);
    expect((await search(key, other)).status).to.equal(403);
    expect((await using(key).delete(`/${index}/_doc/a`)).status).to.equal(403);
    expect((await using(await narrowed({}, 'admin')).get('/_searchguard/api/roles')).status).to.equal(403);
  });

  it('cannot probe a hidden field, or another index, through its filter', async () => {
    expect(idsIn(await search(await narrowed({ query: { range: { salary: { gt: 15 } } } })))).to.deep.equal(
      [],
    );
    const lookup = await narrowed({ query: { terms: { email: { index: other, id: 'a', path: 'email' } } } });
    expect((await search(lookup)).status).to.equal(403);
  });

  it("cannot write past its owner's filter by giving up reading", async () => {
    const writer = using(await narrowed({ privileges: ['write'] }));
    await writer.delete(`/${index}/_doc/b`);
    expect((await engine.get(`/${index}/_doc/b`)).json.found).to.equal(true);
    expect((await writer.put(`/${index}/_doc/a`, { region: 'north', salary: 1 })).status).to.equal(403);
    expect((await writer.delete(`/${index}/_doc/none`)).status).to.equal(404);
  });

  it('is made only in person, with the action, and from a sound request', async () => {
    expect((await create('plain')).status).to.equal(403);
    expect((await using(await create('bo')).post(KEYS, { name: 'child' })).status).to.equal(403);
    expect((await as('admin').post(KEYS, { name: 'k' }, { sg_impersonate_as: 'bo' })).status).to.equal(403);
    expect((await create('bo', { expiration: 'soon' })).status).to.equal(400);
    expect((await narrowed({ qeury: {} })).error.reason).to.include('qeury');
  });

  it('expires', async () => {
    const key = await create('bo', { expiration: '1ms' });
    await eventually(async () => (await search(key)).text.includes('has expired'));
    expect((await as('bo').get(`${KEYS}?id=${key.id}&active_only=true`)).json.api_keys).to.deep.equal([]);
  });

  it('is listed and revoked by its owner, and by no other user or key', async () => {
    const [key, sibling] = [await create('ann', { name: 'mine' }), await create('ann')];
    for (const stranger of [as('bo'), using(sibling)]) {
      expect((await stranger.get(`${KEYS}?name=mi*`)).json.api_keys).to.deep.equal([]);
      expect((await stranger.delete(KEYS, { ids: [key.id] })).json.invalidated_api_keys).to.deep.equal([]);
    }
    expect((await as('admin').get(`${KEYS}?name=mi*`)).json.api_keys[0]).to.include({
      id: key.id,
      username: 'ann',
    });
    expect((await as('ann').delete(KEYS, {})).status).to.equal(400);
    expect((await as('ann').delete(KEYS, { name: 'mine' })).json.invalidated_api_keys).to.deep.equal([
      key.id,
    ]);
    expect((await search(key)).text).to.include('has been revoked');
    expect((await as('ann').delete(KEYS, { id: key.id })).json.previously_invalidated_api_keys).to.deep.equal(
      [key.id],
    );
  });

  it('is granted and revoked by Kibana', async () => {
    const grant = (user, password) =>
      as(user).post(`${KEYS}/grant`, {
        grant_type: 'password',
        username: 'bo',
        password,
        api_key: { name: 'alert', role_descriptors: {} },
      });
    expect((await as('kibana').delete(KEYS, { ids: ['kibana-api-key-service-test'] })).status).to.equal(200);
    expect((await grant('ann', PASSWORD)).status).to.equal(403);
    expect((await grant('kibana', 'wrong')).status).to.equal(401);
    const key = (await grant('kibana', PASSWORD)).json;
    expect(idsIn(await search(key))).to.deep.equal(['a', 'c']);
    await as('kibana').delete(KEYS, { ids: [key.id] });
    expect((await search(key)).status).to.equal(401);
  });

  it("keeps a token's backend roles, for no longer than the cap", async () => {
    const token = new SignJWT({ sub: 'bo', groups: ['n'] })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h');
    const bearer = client(sidecar.url, { authorization: `Bearer ${await token.sign(SIGNING_KEY)}` });
    const key = await bearer.must('POST', KEYS, { name: 'long', expiration: '400d' });
    expect(idsIn(await search(key))).to.deep.equal(['a', 'c']);
    const { api_keys: keys } = await bearer.must('GET', KEYS);
    expect(keys.map(({ expiration, creation }) => expiration - creation)).to.deep.equal([2 * DAY]);
  });

  it("keeps every digit of a token's 64-bit claim", async () => {
    await engine.must('PUT', `/${other}/_doc/even?refresh`, '{"account":9007199254740992}');
    await engine.must('PUT', `/${other}/_doc/odd?refresh`, '{"account":9007199254740993}');
    const claims = Buffer.from('{"sub":"big","groups":["own"],"org":{"account":9007199254740993}}');
    const token = await new CompactSign(claims).setProtectedHeader({ alg: 'HS256' }).sign(SIGNING_KEY);
    const key = await client(sidecar.url, { authorization: `Bearer ${token}` }).must('POST', KEYS, {
      name: 'big',
    });
    expect(idsIn(await search(key, other))).to.deep.equal(['odd']);
  });
});
