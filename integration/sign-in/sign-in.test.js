import { expect } from 'chai';
import { Agent, request } from 'undici';
import { newKey, startProvider } from '../../test/identity/provider.js';
import { authenticatorFor, basic, bearer, domains, outcome } from '../../test/identity/support.js';
import { createAuthority } from './certificates.js';
import { GROUPS, PEOPLE, SERVICE, startSlapd } from './slapd.js';
import {
  anyEngine,
  eventually,
  needsTool,
  PASSWORD,
  startSidecar,
  uniquePrefix,
  usersFile,
} from '../support/index.ts';

anyEngine('from sign-in to a filtered search', (engine) => {
  const [slapd, openssl] = ['slapd', 'openssl'].map(needsTool);
  const index = `${uniquePrefix('sign-in')}tickets`;
  let authority, directory, provider, key, sidecar;

  /** The teams of the tickets found, or the status of a refusal. */
  async function search(headers, { cert, key } = {}, query = '') {
    const dispatcher = new Agent({ connect: { ca: authority.cert, cert, key } });
    const url = `${sidecar.url.replace('http:', 'https:')}/${index}/_search${query}`;
    const { statusCode, body } = await request(url, { headers, dispatcher });
    const reply = await body.json().finally(() => dispatcher.destroy());
    return statusCode === 200 ? reply.hits.hits.map((hit) => hit._source.team).sort() : statusCode;
  }
  const token = (signer, teams) => signer.sign({ sub: 'kim', aud: 'search', roles: ['staff'], teams });
  const searchByUrl = async (signer, teams) => search({}, {}, `?token=${await token(signer, teams)}`);

  before(async () => {
    authority = createAuthority(openssl);
    const own = authority.issue('/CN=server');
    key = await newKey('first');
    [directory, provider] = await Promise.all([startSlapd(slapd, authority), startProvider([key], own)]);
    const tickets = ['dev', 'hr', 'ops'].flatMap((team) => [{ index: {} }, { team }]);
    await engine.must('POST', `/${index}/_bulk?refresh`, tickets);

    const tls = { trusted_cas: '#{file:ca.pem}' };
    const auth_domains = [
      {
        type: 'clientcert',
        'accept.client_certs': 'CN=*,O=Example\\, Inc.',
        'user_mapping.user_name.from': 'clientcert.subject.cn',
        'user_mapping.roles.static': 'staff',
        'user_mapping.attrs.from.teams': 'clientcert.subject.ou',
      },
      {
        type: 'jwt',
        'jwt.signing.jwks_endpoint': { url: `${provider.url}/keys`, tls, timeout: '30s' },
        'jwt.required_audience': 'search',
        'jwt.url_parameter': 'token',
        'user_mapping.roles.from': 'jwt.roles',
        'user_mapping.attrs.from.teams': 'jwt.teams',
      },
      {
        type: 'basic/ldap',
        'ldap.idp': {
          hosts: directory.secureUrl,
          ...SERVICE,
          tls,
          connect_timeout: '30s',
          response_timeout: '30s',
        },
        'ldap.user_search': { base_dn: PEOPLE, 'filter.by_attribute': 'uid' },
        'ldap.group_search': { base_dn: GROUPS, role_name_attribute: 'cn', 'recursive.enabled': true },
        'user_mapping.attrs.from.teams': 'ldap_user_entry.departmentNumber',
      },
      { type: 'basic/internal_users_db' },
    ];
    const dls = '{"terms": {"team": ${user.attrs.teams|toList|toJson}}}';
    const files = {
      'ca.pem': authority.cert,
      'sg_authc.yml': { auth_domains },
      'sg_roles.yml': {
        own_team: { index_permissions: [{ index_patterns: [index], allowed_actions: ['SGS_READ'], dls }] },
      },
      'sg_roles_mapping.yml': { own_team: { backend_roles: ['staff'] } },
      'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'] }),
      'searchwarden.yml': { impersonation: { admin: ['ada'] } },
    };
    const flags = [
      '--tls-cert',
      own.certFile,
      '--tls-key',
      own.keyFile,
      '--tls-client-ca',
      authority.certFile,
    ];
    sidecar = await startSidecar({
      upstream: engine,
      files,
      flags: [...flags, '--audit-log', '-'],
      until: 'listening',
    });
    await eventually(async () => (await search(basic('admin', PASSWORD))).length === 3);
  });
  afterEach('logs no secret', () => expect(sidecar.output()).not.to.match(/-pw|wrong-guess|eyJ/));
  after(() => Promise.all([sidecar?.stop(), directory?.stop(), provider?.stop()]));

  it("filters by a directory user's attribute, with a role from a nested group", async () => {
    expect(await search(basic('ada', 'ada-pw'))).to.deep.equal(['ops']);
    expect(await search(basic('ada', 'wrong-guess'))).to.equal(401);
    expect(await search({ ...basic('admin', PASSWORD), sg_impersonate_as: 'ada' })).to.deep.equal(['ops']);
  });

  it("filters by each token's own claims, and follows a new key", async () => {
    expect(await searchByUrl(key, ['dev', 'hr'])).to.deep.equal(['dev', 'hr']);
    expect(await search(bearer(await token(key, 'ops')))).to.deep.equal(['ops']);
    const next = await newKey('second');
    provider.keys = [next];
    expect(await searchByUrl(next, 'hr')).to.deep.equal(['hr']);
    expect(await searchByUrl(key, 'dev')).to.equal(401);
  });

  it('is never led from https to http for keys', async () => {
    const signer = await newKey('moved');
    const [plain, secure] = await Promise.all([
      startProvider([signer]),
      startProvider([signer], authority.issue('/CN=server')),
    ]);
    const signIn = async (url) => {
      const server = { url, timeout: '30s', 'tls.trusted_cas': authority.cert };
      const authenticator = authenticatorFor(
        domains({ type: 'jwt', 'jwt.signing.jwks_from_openid_configuration': server }),
      );
      return outcome(authenticator, bearer(await signer.sign({ sub: 'kim' })));
    };
    try {
      plain.redirects = { '/up': secure.url, '/round': `${secure.url}/down` };
      secure.redirects = { '/down': plain.url };
      expect(await signIn(`${plain.url}/up`)).to.equal('kim');
      expect(await signIn(`${secure.url}/down`)).to.equal(503);
      expect(await signIn(`${plain.url}/round`)).to.equal(503);
      secure.configuration = { jwks_uri: `${plain.url}/keys` };
      expect(await signIn(`${plain.url}/up`)).to.equal(503);
      expect(plain.fetches).to.equal(0);
    } finally {
      for (const each of [plain, secure]) each.stop();
    }
  });

  it("filters by a certificate's subject, if the right authority signed it", async () => {
    const subject = '/O=Example, Inc./OU=dev/OU=ops/CN=shipper';
    expect(await search({}, authority.issue(subject))).to.deep.equal(['dev', 'ops']);
    expect(await search({}, authority.issue('/O=Other/OU=dev/CN=shipper'))).to.equal(401);
    expect(await search({}, createAuthority(openssl).issue(subject))).to.equal(401);
    expect(await search({})).to.equal(401);
  });

  it('gives 503 to directory users alone while the directory is down, and logs no secret', async () => {
    expect(await search(basic('ada', 'wrong-guess'))).to.equal(401);
    await directory.stop();
    try {
      expect(await search(basic('twin', 'twin-pw'))).to.equal(503);
      expect(await search({}, authority.issue('/O=Example, Inc./OU=hr/CN=clerk'))).to.deep.equal(['hr']);
    } finally {
      await directory.start();
    }
    await eventually(() =>
      ['FAILED_LOGIN', 'a directory server failed'].every((text) => sidecar.output().includes(text)),
    );
  });
});
