import { generateKeyPairSync } from 'node:crypto';
import { expect } from 'chai';
import { domains, load } from '../../identity/support.js';

const jwt = { type: 'jwt', 'jwt.signing.jwks.keys': [{ kty: 'oct', k: 'a'.repeat(43) }] };
const ldap = { type: 'basic/ldap', 'ldap.idp.hosts': 'ldaps://ldap.example.com' };
const proxy = { type: 'trusted_origin', 'user_mapping.user_name.from': 'request.headers.user' };
const behind = (trusted_proxies, domain) => ({
  'sg_authc.yml': { network: { trusted_proxies }, auth_domains: [domain] },
});
const older = (dynamic) => ({ 'config.yml': { config: { dynamic } } });
const olderDomain = (type, backend, more, config) =>
  older({
    authc: {
      one: { http_authenticator: { type, config }, authentication_backend: { type: backend }, ...more },
    },
  });
const publicKey = (type, options) =>
  generateKeyPairSync(type, options).publicKey.export({ type: 'spki', format: 'pem' });
const shortKey = publicKey('rsa', { modulusLength: 1024 });
const filtered = (filter) => domains({ ...ldap, 'ldap.user_search.filter.raw': filter });
const block = (entry) => ({
  'sg_blocks.yml': { one: { type: 'ip', value: '10.0.0.1', verdict: 'disallow', ...entry } },
});

describe('sign-in files', () => {
  const cases = [
    ['Basic without a backend', domains({ type: 'basic' }), 'error unchecked_password'],
    [
      'the same for every address',
      domains({ type: 'basic', 'accept.ips': '0.0.0.0/0' }),
      'error unchecked_password',
    ],
    ['the same for trusted peers', behind('10.0.0.1', { type: 'basic', 'accept.trusted_ips': true })],
    ['the same in an older file', olderDomain('basic', 'noop'), 'error unchecked_password'],
    [
      'roles from a header that anyone can set',
      domains({ ...jwt, 'user_mapping.roles.from': 'request.headers.r' }),
      'error untrusted_header',
    ],
    ['proxy headers without proxies', domains(proxy), 'error no_trusted_proxies'],
    ['proxy headers from everyone', behind('0.0.0.0/0', proxy), 'warning trusts_everyone'],
    ['proxy headers without a name', behind('10.0.0.1', { type: 'trusted_origin' }), 'error missing_key'],
    ['an address with a part missing', behind('10.1/16', proxy), 'error invalid_value'],
    ['a misspelt rule', domains({ ...jwt, 'accept.user': 'ada' }), 'error unknown_key'],
    ['a rule without a value', domains({ ...jwt, 'accept.users': null }), 'error missing_value'],
    ['a list of domains that was cut off', { 'sg_authc.yml': 'auth_domains:' }, 'error missing_value'],
    ['an empty file', { 'sg_authc.yml': '' }, 'warning no_domains'],
    ['settings under "default"', { 'sg_authc.yml': { default: { auth_domains: [jwt] } } }],
    ['a misspelt type', domains({ type: 'basic/internal_user_db' }), 'error unsupported_domain'],
    ['Kerberos', domains({ type: 'kerberos' }), 'error unsupported_domain'],
    ['Kerberos, disabled', domains({ type: 'kerberos', enabled: false }), 'warning disabled_domain'],
    ['SAML in an older file', olderDomain('saml', 'noop'), 'error unsupported_domain'],
    [
      'a disabled domain with a placeholder key',
      olderDomain('jwt', 'noop', { http_enabled: false }, { signing_key: 'your key' }),
      'warning disabled_domain',
    ],
    [
      'that domain enabled',
      olderDomain('jwt', 'noop', {}, { signing_key: 'your key' }),
      'error invalid_value',
    ],
    [
      'a public key that was cut off',
      olderDomain('jwt', 'noop', {}, { signing_key: 'MIIBIjANBgkqhkiG9w0B' }),
      'error invalid_value',
    ],
    ['a misspelt section of an older file', older({ autc: {} }), 'error unknown_key', 'warning no_domains'],
    ['one id twice', domains({ ...jwt, id: 'a' }, { ...ldap, id: 'a' }), 'error duplicate_domain'],
    ['tokens without keys', domains({ type: 'jwt' }), 'error missing_key'],
    [
      'a short secret',
      domains({ ...jwt, 'jwt.signing.jwks.keys': [{ kty: 'oct', k: 'abcd' }] }),
      'warning weak_key',
    ],
    ['a short RSA key', domains({ ...jwt, 'jwt.signing.rsa.public_key': shortKey }), 'warning unusable_key'],
    [
      'the same in an older file',
      olderDomain('jwt', 'noop', {}, { signing_key: shortKey }),
      'warning unusable_key',
    ],
    [
      'a key on a rare curve',
      domains({ ...jwt, 'jwt.signing.ec.public_key': publicKey('ec', { namedCurve: 'secp256k1' }) }),
      'warning unusable_key',
    ],
    [
      'one bad key in a set',
      domains({ ...jwt, 'jwt.signing.jwks.keys': [{}, ...jwt['jwt.signing.jwks.keys']] }),
      'warning unusable_key',
    ],
    ['only bad keys in a set', domains({ ...jwt, 'jwt.signing.jwks.keys': [{}] }), 'error invalid_value'],
    [
      'a filter of every kind of part',
      filtered('(& (|(a=${user.name})(b>=1)(c~=\\2a*))\n (!(d:dn:1.2:=2)) (:rule:=e))'),
    ],
    [
      'a filter with a bad escape',
      filtered('(&(uid=${user.name})(manager=cn=Doe\\, J))'),
      'warning invalid_filter',
    ],
    ['a filter without its operator', filtered('(uid=${user.name})(ou=a)'), 'warning invalid_filter'],
    [
      'tokens for any audience',
      domains({ type: 'jwt', 'jwt.signing.jwks_endpoint.url': 'https://example.com' }),
      'warning any_audience',
    ],
    [
      'a script in a path',
      domains({ ...jwt, 'user_mapping.roles.from': 'jwt.a[?(@.b)]' }),
      'error invalid_value',
    ],
    [
      'directory settings that the type does not use',
      domains({ ...ldap, type: 'basic/internal_users_db' }),
      'error unknown_key',
    ],
    [
      'a directory without TLS',
      domains({ ...ldap, 'ldap.idp.hosts': 'ldap.example.com' }),
      'warning insecure_connection',
    ],
    [
      'a service account without a password',
      domains({ ...ldap, 'ldap.idp.bind_dn': 'cn=a' }),
      'error missing_key',
    ],
    [
      'a user filter without the name',
      domains({ ...ldap, 'ldap.user_search.filter.raw': '(uid=*)' }),
      'error invalid_value',
    ],
    [
      'a group filter without the member',
      domains({ ...ldap, 'ldap.group_search': { base_dn: 'o=a', 'filter.raw': '(cn=*)' } }),
      'error invalid_value',
    ],
    ['two files with domains', { ...domains(jwt), ...older({}) }, 'warning unused_setting'],
    ['a block on what is no address', block({ value: '10.0.0.256' }), 'error invalid_value'],
    ['a block without a verdict', block({ verdict: undefined }), 'error missing_key'],
  ];
  for (const [name, files, ...expected] of cases) {
    it(`${name}: ${expected[0] ?? 'loads'}`, () => {
      expect(load(files).problems.map(({ severity, code }) => `${severity} ${code}`)).to.deep.equal(expected);
    });
  }

  it('points at the line, and suggests the key', () => {
    const text =
      'auth_domains:\n- type: basic/ldap\n  ldap.idp.hosts: ldaps://a\n  ldap.user_search.bse_dn: o=a\n';
    const [problem] = load({ 'sg_authc.yml': text }).problems;
    expect(problem.at).to.include({ file: 'sg_authc.yml', line: 4 });
    expect(problem.hint).to.include('"base_dn"');
  });

  it('tells domains of one type apart, and sorts older ones by their order', () => {
    const ids = (files) => load(files).config.signIn.domains.map(({ id }) => id);
    expect(ids(domains(jwt, jwt))).to.deep.equal(['jwt', 'jwt#2']);
    const at = (order) => ({ order, http_authenticator: { type: 'basic' } });
    expect(ids(older({ authc: { late: at(10), early: at(2) } }))).to.deep.equal(['early', 'late']);
  });
});
