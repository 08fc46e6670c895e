// A real OpenID provider, oidc-provider, and the requests of its clients.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { basicLogin } from '../support/client.ts';

const REDIRECT = 'https://client.invalid/signed-in';
const SECRET = randomBytes(16).toString('hex');

export async function newSigningKey(kid, alg) {
  const { privateKey } = await generateKeyPair(alg, { extractable: true });
  return { ...(await exportJWK(privateKey)), kid, alg, use: 'sig' };
}

/** The first key signs. `claims` are by account, and by client for those who sign in as themselves. */
function configurationOf(keys, claims) {
  const [{ alg }] = keys;
  const shared = { client_secret: SECRET, id_token_signed_response_alg: alg };
  return {
    jwks: { keys },
    clients: [
      { ...shared, client_id: 'search', redirect_uris: [REDIRECT] },
      { ...shared, client_id: 'robot', grant_types: ['client_credentials'], response_types: [] },
    ],
    claims: { openid: ['sub', 'groups', 'team'] },
    conformIdTokenClaims: false,
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...claims[sub] }) }),
    extraTokenClaims: (_, { clientId }) => claims[clientId],
    cookies: { keys: [SECRET] },
    ttl: Object.fromEntries(
      ['AccessToken', 'ClientCredentials', 'Grant', 'IdToken', 'Interaction', 'Session'].map((kind) => [
        kind,
        600,
      ]),
    ),
    features: {
      clientCredentials: { enabled: true },
      resourceIndicators: {
        getResourceServerInfo: (_, resource) => ({
          scope: '',
          audience: resource.replace('urn:', ''),
          accessTokenFormat: 'jwt',
          jwt: { sign: { alg } },
        }),
      },
    },
  };
}

export async function startOpenIdProvider(keys, claims) {
  let handle;
  const server = createServer((request, response) => handle(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const publish = (published) =>
    void (handle = new Provider(url, configurationOf(published, claims)).callback());
  publish(keys);

  async function tokens(client, parameters) {
    const headers = { authorization: basicLogin(client, SECRET) };
    const reply = await fetch(`${url}/token`, {
      method: 'POST',
      headers,
      body: new URLSearchParams(parameters),
    });
    if (!reply.ok) throw new Error(await reply.text());
    return reply.json();
  }

  /** The authorization code flow, as a browser would walk it through the provider's own forms. */
  async function signIn(login) {
    const verifier = randomBytes(32).toString('base64url');
    const asked = new URLSearchParams({
      client_id: 'search',
      response_type: 'code',
      scope: 'openid',
      redirect_uri: REDIRECT,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
    const forms = [{ prompt: 'login', login, password: 'any' }, { prompt: 'consent' }];
    const cookies = new Map();
    let next = new URL(`/auth?${asked}`, url);
    while (next.origin === url) {
      const form = next.pathname.startsWith('/interaction') && {
        method: 'POST',
        body: new URLSearchParams(forms.shift()),
      };
      const reply = await fetch(next, {
        redirect: 'manual',
        headers: { cookie: [...cookies.values()].join('; ') },
        ...form,
      });
      if (reply.status !== 303) throw new Error(await reply.text());
      for (const cookie of reply.headers.getSetCookie())
        cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
      next = new URL(reply.headers.get('location'), url);
    }
    const code = next.searchParams.get('code');
    return tokens('search', {
      grant_type: 'authorization_code',
      code,
      redirect_uri: REDIRECT,
      code_verifier: verifier,
    });
  }

  return {
    url,
    publish,
    signIn,
    robotToken: async (audience) =>
      (await tokens('robot', { grant_type: 'client_credentials', resource: `urn:${audience}` })).access_token,
    stop: () => server.close().closeAllConnections(),
  };
}
