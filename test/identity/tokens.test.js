import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { expect } from 'chai';
import { CompactSign, exportSPKI, SignJWT, UnsecuredJWT } from 'jose';
import { newKey, startProvider } from './provider.js';
import {
  attempt,
  authenticatorFor,
  basic,
  bearer,
  domains,
  hashOf,
  later,
  outcome,
  request,
} from './support.js';
import { useFastClock } from '../support/clock.js';

const secret = Buffer.alloc(32, 7);
const secretKey = { kty: 'oct', k: secret.toString('base64url') };
const signed = (claims, key = secret, typ) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'HS256', typ }).sign(key);
const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
const withSecret = (more) =>
  authenticatorFor(domains({ type: 'jwt', 'jwt.signing.jwks.keys': [secretKey], ...more }));

const LOGOUT = 'http://schemas.openid.net/event/backchannel-logout';
const olderFile = (more) => {
  const config = { signing_key: secret.toString('base64'), ...more };
  const tokens = { http_authenticator: { type: 'jwt', config }, authentication_backend: { type: 'noop' } };
  return authenticatorFor({ 'config.yml': { config: { dynamic: { authc: { tokens } } } } });
};

describe('tokens', () => {
  const valid = { sub: 'ada', aud: 'search', iss: 'idp' };
  const cases = [
    ['a valid token', () => signed(valid), 'ada'],
    ['one audience among several', () => signed({ ...valid, aud: ['mail', 'search'] }), 'ada'],
    ['a start within the allowed skew', () => signed({ ...valid, nbf: inSeconds(5) }), 'ada'],
    ['a start in the future', () => signed({ ...valid, nbf: inSeconds(3600) }), /\[nbf\]/],
    ['an end just past', () => signed({ ...valid, exp: inSeconds(-1) }), /has expired/],
    ['an end that is no number', () => signed({ ...valid, exp: 'never' }), /\[exp\]|expired/],
    ['another audience', () => signed({ ...valid, aud: 'mail' }), /\[aud\]/],
    ['no issuer', () => signed({ ...valid, iss: undefined }), /\[iss\]/],
    ['no subject', () => signed({ ...valid, sub: undefined }), /one user name/],
    ['a line end in the subject', () => signed({ ...valid, sub: 'a\nb' }), /one user name/],
    ['another key', () => signed(valid, Buffer.alloc(32, 8)), /not signed/],
    ['no signature', () => new UnsecuredJWT(valid).encode(), /not signed/],
    ['an access token', () => signed(valid, secret, 'application/AT+JWT'), 'ada'],
    ['a token typed as any', () => signed(valid, secret, 'JWT'), 'ada'],
    ['a logout token', () => signed(valid, secret, 'logout+jwt'), /type/],
    ['a logout token without its type', () => signed({ ...valid, events: { [LOGOUT]: {} } }), /type/],
    ['a security event', () => signed(valid, secret, 'application/secevent+jwt'), /type/],
    [
      'a header of objects',
      () =>
        `${btoa('{"alg":{"toString":1},"typ":{"toString":1}}').replace(/=+$/, '')}.${new UnsecuredJWT(valid).encode().split('.')[1]}.`,
      /not signed/,
    ],
    ['text that is no token', () => 'a.b', /malformed/],
  ];
  for (const [name, token, expected] of cases) {
    it(`${name} ${expected === 'ada' ? 'signs in' : 'is refused, with the reason'}`, async () => {
      const authenticator = withSecret({ 'jwt.required_audience': 'search', 'jwt.required_issuer': 'idp' });
      const result = await attempt(authenticator, bearer(await token()));
      if (expected === 'ada') return expect(result.name).to.equal('ada');
      expect(result.status).to.equal(401);
      expect(result.message).to.match(expected);
    });
  }

  for (const [type, alg] of [
    ['rsa', 'RS256'],
    ['rsa', 'PS256'],
    ['ec', 'ES384'],
  ]) {
    it(`verifies ${alg} with a PEM key, and never takes that key for a secret`, async () => {
      const key = await newKey('k', alg);
      const pem = await exportSPKI(key.publicKey);
      const authenticator = authenticatorFor(
        domains({ type: 'jwt', [`jwt.signing.${type}.public_key`]: pem }),
      );
      expect(await outcome(authenticator, bearer(await key.sign(valid)))).to.equal('ada');
      expect(await outcome(authenticator, bearer(await signed(valid, Buffer.from(pem))))).to.equal(401);
    });
  }

  it('gives two tokens of one subject their own users', async () => {
    const authenticator = withSecret({ 'user_mapping.attrs.from.team': 'jwt.team' });
    for (const team of ['red', ['blue']]) {
      const user = await attempt(authenticator, bearer(await signed({ sub: 'ada', team })));
      expect(user.attributes).to.deep.equal({ team, 'attr.jwt.team': team, 'attr.jwt.sub': 'ada' });
      expect(user.canBeLookedUp).to.equal(false);
    }
  });

  it('keeps every digit of a 64-bit claim', async () => {
    const payload = Buffer.from('{"sub":"ada","tenant":9007199254740993}');
    const token = await new CompactSign(payload).setProtectedHeader({ alg: 'HS256' }).sign(secret);
    const { attributes } = await attempt(withSecret(), bearer(token));
    expect(String(attributes['attr.jwt.tenant'])).to.equal('9007199254740993');
  });

  it('does not serve a cached token past its end', async () => {
    const authenticator = withSecret();
    const headers = bearer(await signed({ sub: 'ada', exp: inSeconds(60) }));
    expect(await outcome(authenticator, headers)).to.equal('ada');
    expect(await later(61_000, () => outcome(authenticator, headers))).to.equal(401);
  });

  it("gives the end of a token the older files' tolerance, and no more once it is cached", async () => {
    const authenticator = olderFile({ jwt_clock_skew_tolerance_seconds: 600 });
    const headers = bearer(await signed({ sub: 'ada', exp: inSeconds(-540) }));
    expect(await outcome(authenticator, headers)).to.equal('ada');
    expect(await later(61_000, () => outcome(authenticator, headers))).to.equal(401);
  });

  it('takes an item of a list for one group, in every format', async () => {
    const groups = ['CN=Audit,OU=Groups', 'friends, admins'];
    for (const authenticator of [
      olderFile({ roles_key: 'groups' }),
      olderFile({ roles_path: '$.groups[*]' }),
      withSecret({ 'user_mapping.roles.from_comma_separated_string': 'jwt.groups' }),
    ]) {
      const user = await attempt(authenticator, bearer(await signed({ sub: 'ada', groups })));
      expect(user.backendRoles).to.deep.equal(groups);
    }
  });

  it('passes over a bad key in a set', async () => {
    const authenticator = withSecret({ 'jwt.signing.jwks.keys': [{ kid: 'typeless' }, secretKey] });
    expect(await outcome(authenticator, bearer(await signed(valid)))).to.equal('ada');
  });

  it('reads another header or a URL parameter, and names that parameter as secret', async () => {
    const authenticator = withSecret({ 'jwt.header': 'X-Token', 'jwt.url_parameter': 'token' });
    const token = await signed(valid);
    expect(await outcome(authenticator, { 'x-token': token })).to.equal('ada');
    expect(await outcome(authenticator, bearer(token))).to.equal(401);
    const signedIn = await authenticator.authenticate(request({}, { url: `/_search?q=a&token=${token}` }));
    expect(signedIn.secretParameters).to.deep.equal(['token']);
  });

  it("reads the older file's keys, roles and claims", async () => {
    const config = {
      signing_key: secret.toString('base64'),
      jwt_url_parameter: null,
      subject_key: 'mail',
      roles_key: 'https://example.com/roles',
      map_claims_to_user_attrs: { team: 'org.team' },
    };
    const authc = {
      tokens: { http_authenticator: { type: 'jwt', config }, authentication_backend: { type: 'noop' } },
    };
    const authenticator = authenticatorFor({ 'sg_config.yml': { sg_config: { dynamic: { authc } } } });
    const token = await signed({ mail: 'a@x', 'https://example.com/roles': 'a, b', org: { team: 7 } });
    const user = await attempt(authenticator, bearer(token));
    expect(user).to.deep.include({ name: 'a@x', domain: 'tokens', backendRoles: ['a', 'b'] });
    expect(user.attributes.team).to.equal(7);
  });
});

describe('published keys', () => {
  useFastClock();
  let provider, first, second, files, authenticator;
  const as = async (key, sub) => outcome(authenticator, bearer(await key.sign({ sub })));

  beforeEach(async () => {
    [first, second] = await Promise.all([newKey('first'), newKey('second')]);
    provider = await startProvider([first]);
    files = {
      ...domains(
        { type: 'jwt', 'jwt.signing.jwks_from_openid_configuration': { url: provider.url, timeout: '30s' } },
        { type: 'basic/internal_users_db' },
        { type: 'anonymous' },
      ),
      'sg_internal_users.yml': { bob: { hash: hashOf('pw') } },
    };
    authenticator = authenticatorFor(files);
  });
  afterEach(() => provider.stop());

  it('are fetched once for many tokens, and kept over a reload', async () => {
    expect(await Promise.all([as(first, 'a'), as(first, 'b')])).to.deep.equal(['a', 'b']);
    authenticator = authenticatorFor(files, { previous: authenticator });
    expect(await as(first, 'c')).to.equal('c');
    expect(provider.fetches).to.equal(1);
  });

  it('stop working within minutes of being withdrawn', async () => {
    await as(first, 'a');
    provider.keys = [second];
    expect(await later(6 * 60_000, () => as(first, 'a'))).to.equal(401);
  });

  it('give 503 only where they are needed while the provider is down', async () => {
    await as(first, 'a');
    provider.isUp = false;
    expect(await as(second, 'b')).to.equal(503);
    expect(await as(first, 'c')).to.equal('c');
    expect(await later(30 * 60_000, () => as(first, 'd'))).to.equal('d');
    expect(await later(61 * 60_000, () => as(first, 'e'))).to.equal(503);
    expect(await outcome(authenticator, basic('bob', 'pw'))).to.equal('bob');
  });

  it('are fetched through a proxy where one is named', async () => {
    const tunnels = [];
    const proxy = createServer().on('connect', ({ url }, socket) => {
      tunnels.push(url);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      pipeline(socket, connect(new URL(provider.url).port, '127.0.0.1'), socket, () => {});
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    const endpoint = {
      url: `${provider.url}/keys`,
      proxy: `http://127.0.0.1:${proxy.address().port}`,
      timeout: '30s',
    };
    authenticator = authenticatorFor(domains({ type: 'jwt', 'jwt.signing.jwks_endpoint': endpoint }));
    expect(await as(first, 'a').finally(() => proxy.close())).to.equal('a');
    expect(tunnels).to.deep.equal([new URL(provider.url).host]);
  });

  it('give 503 when the provider never answers', async () => {
    const silent = createServer(() => {});
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const endpoint = { url: `http://127.0.0.1:${silent.address().port}`, timeout: '100ms' };
    authenticator = authenticatorFor(domains({ type: 'jwt', 'jwt.signing.jwks_endpoint': endpoint }));
    expect(await as(first, 'a').finally(() => silent.close())).to.equal(503);
  });

  const own = { issuer: 'https://id.test' };
  const tenants = { issuer: 'https://id.test/{tenantid}/v2' };
  const issuers = [
    ['the discovered issuer', own, { iss: 'https://id.test' }, 'a'],
    ['another issuer', own, { iss: 'https://other.test' }, 401],
    ['no issuer', own, {}, 401],
    ['the issuer of access tokens', { ...own, access_token_issuer: 'trust' }, { iss: 'trust' }, 'a'],
    ["the issuer of the token's tenant", tenants, { iss: 'https://id.test/7/v2', tid: '7' }, 'a'],
    ["another tenant's issuer", tenants, { iss: 'https://id.test/8/v2', tid: '7' }, 401],
    ['the required issuer, which wins', own, { iss: 'old' }, 'a', 'old'],
  ];
  for (const [name, configuration, claims, expected, required] of issuers) {
    it(`give ${expected === 401 ? 401 : 'a user'} for ${name}`, async () => {
      provider.configuration = configuration;
      files['sg_authc.yml'].auth_domains[0]['jwt.required_issuer'] = required;
      const token = await first.sign({ sub: 'a', ...claims });
      expect(await outcome(authenticatorFor(files), bearer(token))).to.equal(expected);
    });
  }

  it('are found through redirects', async () => {
    provider.configuration = { jwks_uri: `${provider.url}/old` };
    provider.redirects = { '/': '/configuration', '/old': `${provider.url}/a/b`, '/a/b': '../keys' };
    expect(await as(first, 'a')).to.equal('a');
  });

  it('give 503 for redirects without end', async () => {
    provider.redirects = { '/keys': '/keys' };
    expect(await as(first, 'a')).to.equal(503);
  });

  it('serve beside bad ones, which are logged', async () => {
    const reasons = [];
    authenticator = authenticatorFor(files, { log: { warn: ({ reason }) => reasons.push(reason) } });
    const bad = [null, 'text', { kid: 'typeless' }, { kty: 'RSA', n: 'AQAB' }, { kty: 'EC', crv: 'P-256' }];
    provider.keys.unshift(...bad.map((jwk) => ({ jwk })));
    expect(await as(first, 'a')).to.equal('a');
    expect(reasons).to.deep.equal(['is not a JSON Web Key; is shorter than 2048 bits']);
  });

  it('never include a secret', async () => {
    provider.keys.push({ jwk: secretKey });
    await as(first, 'a');
    expect(await outcome(authenticator, bearer(await signed({ sub: 'b' })))).to.equal(401);
  });
});
