// The test builds lack async search. This stands in for it in front of a real engine, and relays all else.
// It also keeps searches with `preference=hold` waiting, as a slow engine would.
import { startRelay } from '../support/index.ts';

export async function startAsyncEngine(engine) {
  const state = { isRunning: false, held: [], ids: 0 };
  const resultOf = (id) => ({
    id,
    is_running: state.isRunning,
    expiration_time_in_millis: Date.now() + 600_000,
    response: { hits: { hits: [{ _index: state.index, _id: 'a', _source: { text: 'x'.repeat(600_000) } }] } },
  });

  const relay = await startRelay(engine, (incoming, response, pass) => {
    const { method, url } = incoming;
    if (url.includes('preference=hold')) return state.held.push(pass);
    const [isAsync, id = `id${++state.ids}`] = /_async(?:hronous)?_search(?:\/(\w+))?/.exec(url) ?? [];
    if (!isAsync) return pass();
    incoming.resume();
    response.writeHead(200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(method === 'DELETE' ? { acknowledged: true } : resultOf(id)));
  });
  return Object.assign(state, relay);
}
