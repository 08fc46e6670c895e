import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createSecureServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';

/** Answers a request itself, or calls `pass`, which may add headers to the upstream's reply. */
type Handler = (
  incoming: IncomingMessage,
  response: ServerResponse,
  pass: (added?: Record<string, string>) => void,
) => unknown;

/** A server in front of `upstream`, for routes, delays or TLS that the test engines lack. */
export async function startRelay(
  upstream: { readonly url: string },
  handle: Handler = (_incoming, _response, pass) => pass(),
  tls?: ServerOptions,
): Promise<{ url: string; stop: () => void }> {
  const server = tls ? createSecureServer(tls) : createServer();
  server.on('request', (incoming: IncomingMessage, response: ServerResponse) => {
    handle(incoming, response, (added) => {
      const { method, url: path, headers } = incoming;
      const onward = request(upstream.url, { method, path, headers, agent: false }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode ?? 502, { ...reply.headers, ...added })),
      );
      incoming.pipe(onward.on('error', () => response.destroy()));
    });
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
