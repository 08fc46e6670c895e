import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect } from 'chai';
import {
  attempt,
  authenticatorFor,
  basic,
  domains,
  hashOf,
  outcome,
  request,
} from '../../test/identity/support.js';
import { createAuthority } from './certificates.js';
import { startPagingDirectory } from './paging-directory.js';
import { ELSEWHERE, GROUPS, PEOPLE, SERVICE, startSlapd } from './slapd.js';
import { eventually, freePort, needsTool } from '../support/index.ts';

describe('sign-in against slapd', () => {
  const [slapd, openssl] = ['slapd', 'openssl'].map(needsTool);
  const ada = basic('ada', 'ada-pw');
  const local = { 'sg_internal_users.yml': { bob: { hash: hashOf('pw') }, ada: { hash: hashOf('local') } } };
  let authority, server;

  const settings = (idp, groups) => ({
    idp: { hosts: server.url, ...SERVICE, connect_timeout: '30s', response_timeout: '30s', ...idp },
    user_search: { base_dn: PEOPLE, 'filter.by_attribute': 'uid' },
    group_search: { base_dn: GROUPS, role_name_attribute: 'cn', ...groups },
  });
  const domain = (idp, groups) => ({ type: 'basic/ldap', ldap: settings(idp, groups) });
  const directory = (idp, groups) => authenticatorFor(domains(domain(idp, groups)));
  const searching = (filter) => ({ ...settings(), user_search: { base_dn: PEOPLE, 'filter.raw': filter } });
  const domainBy = (filter) => ({ type: 'basic/ldap', ldap: searching(filter) });

  before(async () => {
    authority = createAuthority(openssl);
    server = await startSlapd(slapd, authority);
  });
  after(() => server?.stop());

  const names = [
    ['the right password', 'ada', 'ada-pw', 'ada'],
    ['another spelling, as the directory has it', ' ADA ', 'ada-pw', 'ada'],
    ['the symbols of a filter in a real name', 'josé(*)', 'josé(*)-pw', 'josé(*)'],
    ['a wrong password', 'ada', 'no', 401],
    ['an empty password', 'ada', '', 401],
    ['an unknown name', 'eve', 'ada-pw', 401],
    ['a wildcard', 'ad*', 'ada-pw', 401],
    ['an escape', '\\61da', 'ada-pw', 401],
    ['a second clause', 'ada)(uid=ada', 'ada-pw', 401],
    ['a name that two entries have', 'twin', 'twin-pw', 401],
  ];
  for (const [title, name, password, expected] of names) {
    it(`${title} gives ${expected}`, async () => {
      expect(await outcome(directory(), basic(name, password))).to.equal(expected);
    });
  }

  const nesting = [
    ['direct groups', undefined, ['oncall']],
    ['nested groups, through a cycle', { enabled: true }, ['oncall', 'engineers', 'staff']],
    ['nested groups to a depth', { enabled: true, max_depth: 1 }, ['oncall', 'engineers']],
    ['the parents of chosen groups', { enabled: true, enabled_for: 'cn=on*' }, ['oncall', 'engineers']],
  ];
  for (const [title, recursive, expected] of nesting) {
    it(`finds ${title}`, async () => {
      expect((await attempt(directory({}, { recursive }), ada)).backendRoles).to.deep.equal(expected);
    });
  }

  it('finds the groups of an entry whose DN has escapes', async () => {
    const user = await attempt(directory(), basic('josé(*)', 'josé(*)-pw'));
    expect(user.backendRoles).to.deep.equal(['auditors']);
  });

  it('maps attributes, keeps passwords out of them, and finds the same user again', async () => {
    const mapping = { 'user_mapping.attrs.from.teams': 'ldap_user_entry.departmentNumber' };
    const authenticator = authenticatorFor(domains({ ...domain(), ...mapping }));
    const user = await attempt(authenticator, ada);
    expect(user.attributes).to.deep.include({ teams: ['ops'], 'attr.ldap.departmentNumber': 'ops' });
    expect(JSON.stringify(user)).not.to.include('ada-pw');
    expect(await authenticator.lookUp('ada', user.domain)).to.deep.equal(user);
  });

  it('applies a raw filter to sign-ins and look-ups alike', async () => {
    const user_search = {
      base_dn: PEOPLE,
      'filter.raw': '(&(uid=${user.name})(!(departmentNumber:2.5.13.2:=OPS)))',
    };
    const authenticator = authenticatorFor(
      domains({ type: 'basic/ldap', ldap: { ...settings(), user_search } }),
    );
    expect(await outcome(authenticator, basic('josé(*)', 'josé(*)-pw'))).to.equal('josé(*)');
    expect(await outcome(authenticator, ada)).to.equal(401);
    expect(await authenticator.lookUp('ada')).to.equal(undefined);
  });

  const filters = [
    [
      'spaces and line ends',
      ' (& \n\t(objectClass=person) ( ! (sn=x) )\r\n (uid = ${user.name}) )\n',
      'josé(*)',
    ],
    ['spaces in a value', '(&(cn=Ruiz, José \\28\\2a\\29)(uid=${user.name}))', 'josé(*)'],
    ['escaped UTF-8', '(&(sn=jos\\c3\\a9\\28\\2a\\29)(uid=${user.name}))', 'josé(*)'],
    ['escaped UTF-8 in a negated substring', '(&(!(cn=*Jos\\C3\\A9*))(uid=${user.name}))', 401],
    [
      'escaped UTF-8 in a matching rule',
      '(&(sn:2.5.13.2:=JOS\\c3\\89\\28*\\29)(uid=${user.name}))',
      'josé(*)',
    ],
  ];
  for (const [title, filter, expected] of filters) {
    it(`reads a filter with ${title}`, async () => {
      const authenticator = authenticatorFor(domains(domainBy(filter)));
      expect(await outcome(authenticator, basic('josé(*)', 'josé(*)-pw'))).to.equal(expected);
    });
  }

  it('says so when a whole search is referred to another server', async () => {
    const refusal = await attempt(directory({}, { base_dn: ELSEWHERE }), ada);
    expect(refusal.status).to.equal(503);
    expect(refusal.message).to.include('referrals are not followed');
  });

  it('goes on after an empty page', async () => {
    const paging = await startPagingDirectory([[], ['temps'], [], [], ['staff']]);
    const authenticator = directory({ hosts: paging.url });
    const user = await attempt(authenticator, ada).finally(() => authenticator.close().then(paging.stop));
    expect(user.backendRoles).to.deep.equal(['temps', 'staff']);
  });

  const [byUid, byMail] = ['(uid=${user.name})', '(mail=${user.name})'];
  const byEither = `(|${byUid}${byMail})`;
  const mail = 'Lovelace@example.com';
  const blocks = [
    ['her uid, when she gives her address', [byEither], 'disallow', 'ada', mail, 401],
    ['her address in lower case', [byEither], 'disallow', mail.toLowerCase(), 'ada', 401],
    ['her uid in another case', [byEither], 'disallow', 'ADA', mail, 401],
    ['the name that another domain takes', [byUid, byMail], 'disallow', 'ada', mail, 401],
    [
      'the part of her address that she could give',
      [`(|${byUid}(mail=\${user.name}@example.com))`],
      'disallow',
      'lovelace',
      'ada',
      401,
    ],
    ['an address that is no name here', [byUid], 'disallow', '*@*', 'ada', 'ada'],
    ['all but her uid, when she gives it', [byEither], 'allow', 'ada', 'ada', 'ada'],
    ['all but addresses, when she gives her uid', [byEither], 'allow', '*@*', 'ada', 401],
  ];
  for (const [title, userFilters, verdict, value, typed, expected] of blocks) {
    it(`a block on ${title} gives ${expected}`, async () => {
      const files = {
        ...domains(...userFilters.map(domainBy)),
        'sg_blocks.yml': { one: { type: 'name', value, verdict } },
      };
      expect(await outcome(authenticatorFor(files), basic(typed, 'ada-pw'))).to.equal(expected);
    });
  }

  const behindProxy = { type: 'trusted_origin', 'user_mapping.user_name.from': 'request.headers.user' };
  const renamed = (path) => ({ 'user_mapping.user_name.from_backend': `ldap_user_entry.${path}` });
  const owners = [
    ['named by their DN', (ldap) => ({ type: 'basic/ldap', ldap, ...renamed('dn') })],
    ['named by a proxy', (ldap) => ({ ...behindProxy, type: 'trusted_origin/ldap', ldap })],
    [
      'who has only groups from it',
      (ldap) => ({ ...behindProxy, additional_user_information: [{ type: 'ldap', ldap }] }),
    ],
  ];
  owners.forEach(([title, domainWith], at) => {
    it(`follows a directory user ${title} into a block and out of the directory`, async () => {
      const uid = `leaver${at}`;
      const remove = await server.addPerson(uid);
      const authc = {
        network: { trusted_proxies: '10.0.0.1' },
        auth_domains: [domainWith(searching(byEither))],
      };
      const reloaded = (more) => authenticatorFor({ 'sg_authc.yml': authc, ...more });
      const user = await attempt(reloaded(), { ...basic(uid, `${uid}-pw`), user: uid });
      const stored = JSON.parse(JSON.stringify({ ...user, aliases: undefined, canBeLookedUp: false }));
      expect(await reloaded().refresh(stored)).to.deep.equal(user);

      const blocking = reloaded({
        'sg_blocks.yml': { one: { type: 'name', value: '*@*', verdict: 'disallow' } },
      });
      const now = await blocking.refresh(stored);
      expect(() => blocking.admit(now, request()))
        .to.throw()
        .with.property('category', 'BLOCKED_USER');
      await remove();
      expect(await reloaded().refresh(stored)).to.equal(undefined);
    });
  });

  it('holds a skipped name in every spelling', async () => {
    const authenticator = authenticatorFor(domains({ ...domain(), 'skip.users': 'ada' }));
    expect(await outcome(authenticator, basic('ADA', 'ada-pw'))).to.equal(401);
  });

  it('adds groups to the users of another domain', async () => {
    const additional_user_information = [{ type: 'ldap', ldap: settings() }];
    const authenticator = authenticatorFor({
      ...local,
      ...domains({ type: 'basic/internal_users_db', additional_user_information }),
    });
    expect((await attempt(authenticator, basic('ada', 'local'))).backendRoles).to.deep.equal(['oncall']);
    expect((await attempt(authenticator, basic('bob', 'pw'))).backendRoles).to.deep.equal([]);
  });

  it("reads the older files' authc and authz sections", async () => {
    const hosts = server.secureUrl.replace('ldaps://', '');
    const tls = {
      enable_ssl: true,
      pemtrustedcas_content: authority.cert,
      connect_timeout: 30_000,
      response_timeout: 30_000,
    };
    const users = { hosts, ...SERVICE, ...tls, userbase: PEOPLE, usersearch: '(uid={0})' };
    const groups = {
      rolebase: GROUPS,
      rolename: 'cn',
      userrolename: 'seeAlso',
      resolve_nested_roles: true,
      exclude_roles: 'st*',
    };
    const config = { ...users, map_ldap_attrs_to_user_attrs: { team: 'departmentNumber' } };
    const dynamic = {
      authc: {
        ldap: { http_authenticator: { type: 'basic' }, authentication_backend: { type: 'ldap', config } },
      },
      authz: { groups: { authorization_backend: { type: 'ldap', config: { ...users, ...groups } } } },
    };
    const user = await attempt(authenticatorFor({ 'sg_config.yml': { sg_config: { dynamic } } }), ada);
    expect(user).to.deep.include({
      name: `cn=Ada,${PEOPLE}`,
      backendRoles: ['oncall', 'auditors', 'engineers'],
    });
    expect(user.attributes.team).to.deep.equal(['ops']);
  });

  for (const start_tls of [false, true]) {
    it(`verifies the server under ${start_tls ? 'StartTLS' : 'TLS'}`, async () => {
      const hosts = start_tls ? server.url : server.secureUrl;
      const byName = hosts.replace('127.0.0.1', 'localhost');
      const trusting = { start_tls, trusted_cas: authority.cert };
      expect(await outcome(directory({ hosts, tls: trusting }), ada)).to.equal('ada');
      expect(await outcome(directory({ hosts, tls: { start_tls } }), ada)).to.equal(503);
      expect(await outcome(directory({ hosts: byName, tls: trusting }), ada)).to.equal(503);
      const lax = { ...trusting, verify_hostnames: false };
      expect(await outcome(directory({ hosts: byName, tls: lax }), ada)).to.equal('ada');
    });
  }

  it('shares a pool among sign-ins, over a reload too, and binds for unknown names', async () => {
    const files = domains(domain({ 'connection_pool.max_size': 2 }));
    const previous = authenticatorFor(files);
    for (const authenticator of [previous, authenticatorFor(files, { previous })]) {
      await Promise.all([...'abcd'].map((name) => outcome(authenticator, basic(`pool-${name}`, 'no'))));
    }
    const searchThenBind = /(conn=\d+) .*uid=pool-(?=[^]*?\1 .*BIND dn="cn=[\da-f-]{36},)/g;
    const connections = await eventually(() => {
      const found = [...server.output().matchAll(searchThenBind)].map(([, connection]) => connection);
      return found.length === 8 && found;
    });
    expect(new Set(connections).size).to.equal(2);
  });

  it('fails over to the next server', async () => {
    const hosts = [`ldap://127.0.0.1:${await freePort()}`, server.url];
    expect(await outcome(directory({ hosts, connection_strategy: 'failover' }), ada)).to.equal('ada');
  });

  it('gives 503 for a server that never answers, or a wrong service password', async () => {
    const silent = createServer((socket) => socket.resume().on('error', () => {}));
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const hosts = `ldap://127.0.0.1:${silent.address().port}`;
    expect(await outcome(directory({ hosts, response_timeout: '100ms' }), ada)).to.equal(503);
    silent.close();
    expect(await outcome(directory({ password: 'wrong' }), ada)).to.equal(503);
  });

  it('keeps other domains working through an outage, and comes back under StartTLS', async () => {
    const secure = domain({ tls: { start_tls: true, trusted_cas: authority.cert } });
    const authenticator = authenticatorFor({
      ...local,
      ...domains(secure, { type: 'basic/internal_users_db' }),
    });
    const jose = basic('josé(*)', 'josé(*)-pw');
    await outcome(authenticator, ada);
    await server.stop();
    await server.start();
    expect(await outcome(authenticator, basic('Ada', 'ada-pw'))).to.equal('ada');
    await eventually(() => /BIND dn="cn=Ada.* ssf=[1-9]/.test(server.output()));

    await server.stop();
    expect(await outcome(authenticator, jose)).to.equal(503);
    expect(await outcome(authenticator, basic('bob', 'pw'))).to.equal('bob');
    expect(await outcome(authenticator, ada)).to.equal('ada');
    await server.start();
    expect(await outcome(authenticator, jose)).to.equal('josé(*)');
  });
});
