import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

export async function newKey(kid, alg = 'ES256') {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  return {
    publicKey,
    jwk: { ...(await exportJWK(publicKey)), kid },
    sign: (claims) => new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(privateKey),
  };
}

/** An identity provider's discovery and key set endpoints. Its members can be changed while it runs. */
export async function startProvider(keys, tls) {
  const provider = { keys, isUp: true, fetches: 0, configuration: {}, redirects: {} };
  const answer = (request, response) => {
    if (!provider.isUp) return response.writeHead(502).end();
    if (!request.headers['user-agent'] || !request.headers.accept) return response.writeHead(403).end();
    const location = provider.redirects[request.url];
    if (location) return response.writeHead(302, { location }).end();
    if (request.url !== '/keys')
      return response.end(JSON.stringify({ jwks_uri: `${provider.url}/keys`, ...provider.configuration }));
    provider.fetches++;
    response.end(JSON.stringify({ keys: provider.keys.map(({ jwk }) => jwk) }));
  };
  const server = tls ? createSecureServer(tls, answer) : createServer(answer);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  provider.url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  provider.stop = () => server.close();
  return provider;
}
