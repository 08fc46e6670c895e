// The test builds lack async search. This stands in for it in front of a real engine, and relays all else.
// It also keeps searches with `preference=hold` waiting, as a slow engine would.
import { once } from 'node:events';
import { createServer, request } from 'node:http';

export async function startAsyncEngine(engine) {
  const state = { isRunning: false, held: [], ids: 0 };
  const resultOf = (id) => ({
    id,
    is_running: state.isRunning,
    expiration_time_in_millis: Date.now() + 600_000,
    response: { hits: { hits: [{ _index: state.index, _id: 'a', _source: { text: 'x'.repeat(600_000) } }] } },
  });

  const server = createServer((incoming, response) => {
    const { method, url, headers } = incoming;
    const relay = () => {
      const relayed = request(engine.url, { method, path: url, headers, agent: false }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      );
      incoming.pipe(relayed.on('error', () => response.destroy()));
    };
    if (url.includes('preference=hold')) return state.held.push(relay);
    const [isAsync, id = `id${++state.ids}`] = /_async(?:hronous)?_search(?:\/(\w+))?/.exec(url) ?? [];
    if (!isAsync) return relay();
    incoming.resume();
    response.writeHead(200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(method === 'DELETE' ? { acknowledged: true } : resultOf(id)));
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(state, {
    url: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  });
}
