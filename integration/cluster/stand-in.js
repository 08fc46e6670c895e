// The engines that run without Docker lack lifecycle management and transforms. This answers for those
// routes, with the body that it was sent, and passes all else to the engine.
import { once } from 'node:events';
import { createServer, request } from 'node:http';

const LACKING = /^\/(_ilm\/policy|_transform|_plugins\/_(ism\/policies|transform))\/([^?]*)/;

/** `policies` holds the reply to a GET for each name. */
export async function startStandIn(engine, policies) {
  const server = createServer((incoming, response) => {
    const { method, url, headers } = incoming;
    const name = LACKING.exec(url)?.[3];
    if (name === undefined) {
      const relay = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      incoming.pipe(
        request(engine.url, { method, path: url, headers, agent: false }, relay).on('error', () =>
          response.destroy(),
        ),
      );
      return;
    }
    response.writeHead(method === 'GET' && !policies[name] ? 404 : 200, {
      'content-type': 'application/json',
    });
    if (method === 'GET') response.end(JSON.stringify(policies[name] ?? {}));
    else incoming.pipe(response);
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
