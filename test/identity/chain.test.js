import { expect } from 'chai';
import { attempt, authenticatorFor, basic, domains, hashOf, outcome, request } from './support.js';

const hash = hashOf('pw');
const users = {
  'sg_internal_users.yml': { ada: { hash }, bob: { hash, backend_roles: ['staff'] }, root: { hash } },
};
const internal = { type: 'basic/internal_users_db' };
const ada = basic('ada', 'pw');
const via = (hops) => ({ ...ada, 'x-forwarded-for': hops });

function withNetwork(network, ...list) {
  const authc = { network: { trusted_proxies: ['10.0.0.0/24'], ...network }, auth_domains: list };
  return authenticatorFor({ ...users, 'sg_authc.yml': authc });
}

describe("the client's address", () => {
  const cases = [
    ['is the peer without a header', '10.0.0.1', undefined, '10.0.0.1'],
    ['is the peer when that is not trusted', '10.9.0.1', '192.0.2.1', '10.9.0.1'],
    ['is the last hop that is not trusted', '10.0.0.1', '192.0.2.1, 192.0.2.2, 10.0.0.7', '192.0.2.2'],
    ['is the first hop when all are trusted', '10.0.0.1', '10.0.0.8,10.0.0.7', '10.0.0.8'],
    ['ignores what the client wrote before it', '10.0.0.1', 'junk, 192.0.2.2', '192.0.2.2'],
    ['drops a port', '10.0.0.1', '192.0.2.2:4711', '192.0.2.2'],
    ['has one spelling in IPv6', '10.0.0.1', '[2001:DB8:0::1]:80', '2001:db8::1'],
    ['is IPv4 where IPv6 only wraps it', '::ffff:10.0.0.1', '::ffff:c000:202', '192.0.2.2'],
  ];
  for (const [name, address, hops, expected] of cases) {
    it(name, async () => {
      const signedIn = await withNetwork({}, internal).authenticate(request(via(hops), { address }));
      expect(signedIn.address).to.equal(expected);
    });
  }

  it('must be an address', async () => {
    const refusal = await attempt(withNetwork({}, internal), via('unknown'));
    expect(refusal).to.include({ status: 400, category: 'BAD_HEADERS' });
  });
});

describe('rules on a request from 192.0.2.2 through the proxy 10.0.0.1', () => {
  const cases = [
    [{ accept: { ips: '10.0.0.1' } }, {}, 'ada'],
    [{ accept: { ips: '192.0.2.2' } }, {}, 403],
    [{ deny: { originating_ips: '192.0.2.0/24' } }, {}, 403],
    [{}, { 'accept.originating_ips': '192.0.2.2', 'accept.trusted_ips': true }, 'ada'],
    [{}, { 'accept.originating_ips': '192.0.2.2', 'accept.users': 'b*' }, 401],
    [{}, { 'accept.ips': [] }, 401],
    [{}, { 'accept.client_certs': '*' }, 401],
    [{}, { 'skip.client_certs': '*' }, 'ada'],
    [{}, { 'skip.ips': '10.0.0.0/8' }, 401],
    [{}, { 'skip.users': '/a.a/' }, 401],
  ];
  for (const [network, rules, expected] of cases) {
    it(`${JSON.stringify({ ...network, ...rules })} gives ${expected}`, async () => {
      expect(await outcome(withNetwork(network, { ...internal, ...rules }), via('192.0.2.2'))).to.equal(
        expected,
      );
    });
  }
});

describe('proxy headers', () => {
  const proxy = {
    type: 'trusted_origin',
    'trusted_origin.attr_header_prefix': 'x-ext-',
    'user_mapping.user_name.from': '$.request.headers["X-User"]',
    'user_mapping.roles.from_comma_separated_string': 'request.headers.x-roles',
    additional_user_information: [{ type: 'internal_users_db' }],
  };

  it('count only from a trusted peer, also once cached', async () => {
    const authenticator = withNetwork({}, proxy, internal);
    expect(await outcome(authenticator, { 'x-user': 'eve' })).to.equal('eve');
    const outside = { address: '10.9.0.1' };
    expect(
      await outcome(authenticator, { 'x-user': 'eve', 'x-forwarded-for': '10.0.0.1' }, outside),
    ).to.equal(401);
    expect(await outcome(authenticator, ada)).to.equal('ada');
  });

  it('add nothing to a refusal when they are absent', async () => {
    const authenticator = withNetwork({}, proxy, internal);
    const reasonFor = async (headers) => (await attempt(authenticator, headers)).message;
    expect(await reasonFor(basic('ada', 'wrong'))).not.to.include('user name');
    expect(await reasonFor({ ...basic('ada', 'wrong'), 'x-roles': 'a' })).to.include('exactly one user name');
  });

  it('give each request its own roles and attributes, with those of other stores', async () => {
    const authenticator = withNetwork({}, proxy);
    for (const [role, city] of [
      ['a', 'Köln'],
      ['b', 'Köln'],
      ['b', 'Oslo'],
    ]) {
      const headers = {
        'x-user': 'bob',
        'x-roles': `${role}, c`,
        'x-ext-city': Buffer.from(city).toString('latin1'),
      };
      const user = await attempt(authenticator, headers);
      expect(user).to.deep.include({
        backendRoles: ['staff', role, 'c'],
        attributes: { 'attr.proxy.city': city },
      });
    }
  });

  it("load from OpenSearch's file, which also names its anonymous user", async () => {
    const config = { user_header: 'x-user', roles_header: 'x-roles', roles_separator: ';' };
    const dynamic = {
      http: { anonymous_auth_enabled: true, xff: { enabled: true, internalProxies: '10\\.0\\.0\\.1' } },
      authc: {
        proxy: { http_authenticator: { type: 'proxy', config }, authentication_backend: { type: 'noop' } },
      },
    };
    const authenticator = authenticatorFor({ 'config.yml': { config: { dynamic } } });
    const headers = { 'x-user': 'eve', 'x-roles': 'a;b' };
    expect(await attempt(authenticator, headers)).to.deep.include({ name: 'eve', backendRoles: ['a', 'b'] });
    expect(await attempt(authenticator, headers, { address: '10.0.0.11' })).to.deep.include({
      name: 'opendistro_security_anonymous',
      backendRoles: ['opendistro_security_anonymous_backendrole'],
    });
  });
});

describe('anonymous sign-in', () => {
  it('takes a request without credentials, but not one with wrong ones', async () => {
    const authenticator = authenticatorFor({ ...users, ...domains(internal, { type: 'anonymous' }) });
    expect(await outcome(authenticator, {})).to.equal('anonymous');
    expect(await outcome(authenticator, ada)).to.equal('ada');
    expect(await outcome(authenticator, basic('ada', 'no'))).to.equal(401);
  });
});

describe('blocks on ada at 10.0.0.1', () => {
  const block = (verdict, type, ...value) => ({ verdict, type, value });
  const cases = [
    ['a pattern of names', [block('disallow', 'name', 'a*')], 'BLOCKED_USER'],
    ['an allowed name shuts out the others', [block('allow', 'name', 'bob')], 'BLOCKED_USER'],
    ['allowed names add up', [block('allow', 'name', 'bob'), block('allow', 'name', 'ada')], undefined],
    ['disallow wins', [block('allow', 'name', '*'), block('disallow', 'name', 'ada')], 'BLOCKED_USER'],
    ['an address', [block('disallow', 'ip', '10.0.0.1')], 'BLOCKED_IP'],
    ['another address', [block('disallow', 'ip', '10.0.0.2')], undefined],
    ['an allowed network shuts out the others', [block('allow', 'net_mask', '10.1.0.0/16')], 'BLOCKED_IP'],
  ];
  for (const [name, [inFile, stored], category] of cases) {
    it(name, async () => {
      const blocks = { 'sg_blocks.yml': { inFile }, 'stored:sg_blocks.yml': { stored } };
      const authenticator = authenticatorFor({ ...users, ...blocks });
      expect(await attempt(authenticator, ada)).to.include(
        category ? { status: 401, category } : { name: 'ada' },
      );
      const admit = () => authenticator.admit({ name: 'ada' }, request());
      if (category) expect(admit).to.throw().with.property('category', category);
      else expect(admit().address).to.equal('10.0.0.1');
    });
  }

  it('hold under the name that was typed when a mapping gives another', async () => {
    const renaming = { ...internal, 'user_mapping.user_name.from_backend': 'user_entry.backend_roles' };
    const blocks = { 'sg_blocks.yml': { one: block('disallow', 'name', 'bob') } };
    const authenticator = authenticatorFor({ ...users, ...blocks, ...domains(renaming) });
    expect(await attempt(authenticator, basic('bob', 'pw'))).to.include({
      category: 'BLOCKED_USER',
      attemptedUser: 'staff',
    });
  });
});

describe('impersonation', () => {
  const files = { ...users, 'searchwarden.yml': { impersonation: { ada: ['b*'] } } };
  const cases = [
    ['a granted name', { ...ada, sg_impersonate_as: 'bob' }, 'bob'],
    ["OpenSearch's header", { ...ada, opendistro_security_impersonate_as: 'bob' }, 'bob'],
    ['a name that is not granted', { ...ada, sg_impersonate_as: 'root' }, 403],
    ['a name that nobody has', { ...ada, sg_impersonate_as: 'ben' }, 403],
    ['a caller without the grant', { ...basic('root', 'pw'), sg_impersonate_as: 'bob' }, 403],
    ['a wrong password', { ...basic('ada', 'no'), sg_impersonate_as: 'bob' }, 401],
    [
      'two headers that differ',
      { ...ada, sg_impersonate_as: 'bob', opendistro_security_impersonate_as: 'ben' },
      400,
    ],
  ];
  for (const [name, headers, expected] of cases) {
    it(`${name} gives ${expected}`, async () => {
      expect(await outcome(authenticatorFor(files), headers)).to.equal(expected);
    });
  }

  it("gives the other user's roles for that request alone, and names the caller", async () => {
    const authenticator = authenticatorFor(files);
    const user = await attempt(authenticator, { ...ada, sg_impersonate_as: 'bob' });
    expect(user).to.deep.include({ backendRoles: ['staff'], impersonator: 'ada' });
    expect(await outcome(authenticator, ada)).to.equal('ada');
  });

  it('does not reach a blocked user, and is refused to keys and sessions', async () => {
    const blocks = { 'sg_blocks.yml': { one: { type: 'name', value: 'bob', verdict: 'disallow' } } };
    const authenticator = authenticatorFor({ ...files, ...blocks });
    expect(await outcome(authenticator, { ...ada, sg_impersonate_as: 'bob' })).to.equal(401);
    const admit = () => authenticator.admit({ name: 'ada' }, request({ sg_impersonate_as: 'bob' }));
    expect(admit).to.throw().with.property('status', 403);
  });
});
