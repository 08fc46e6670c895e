// The test build of Elasticsearch lacks the routes below. This answers them in their documented shapes, in
// front of the real engine, and relays all else. An async search is a real search whose result is kept.
import { text } from 'node:stream/consumers';
import { startRelay } from '../support/index.ts';

const LICENSE = { uid: 'stand-in', type: 'basic', mode: 'basic', status: 'active' };
const ASYNC_ONLY = ['wait_for_completion_timeout', 'keep_on_completion', 'keep_alive'];

const missing = (what) => ({
  status: 404,
  json: { error: { type: 'resource_not_found_exception', reason: what }, status: 404 },
});

export function startStandIn(engine) {
  const searches = new Map();
  const policies = new Map();
  let submitted = 0;

  function asyncReply(id, isRunning, more) {
    const headers = { 'x-elasticsearch-async-is-running': isRunning ? '?1' : '?0' };
    if (id) headers['x-elasticsearch-async-id'] = id;
    const times = { start_time_in_millis: 1, expiration_time_in_millis: 60_001 };
    return { headers, json: { id, is_partial: isRunning, is_running: isRunning, ...times, ...more } };
  }

  async function submit([index = ''], parameters, body) {
    const keeps = parameters.get('keep_on_completion') === 'true';
    const isRunning = parameters.get('wait_for_completion_timeout') === '0ms';
    for (const name of ASYNC_ONLY) parameters.delete(name);
    const { status, json } = await engine.post(`${index}/_search?${parameters}`, body || '{}');
    if (status !== 200) return { status, json };
    const id = keeps || isRunning ? `engine-id-${++submitted}=` : undefined;
    searches.set(id, json);
    return asyncReply(id, isRunning, { response: isRunning ? { ...json, hits: { hits: [] } } : json });
  }

  const withSearch =
    (answer) =>
    ([encoded]) => {
      const id = decodeURIComponent(encoded);
      return searches.has(id) ? answer(id, searches.get(id)) : missing(id);
    };

  async function streams([names]) {
    const { data_streams } = await engine.must('GET', `/_resolve/index/${names}?ignore_unavailable=true`);
    const entryOf = ({ name, backing_indices }) => ({
      name,
      indices: backing_indices.map((index_name) => ({ index_name })),
    });
    return { json: { data_streams: data_streams.map(entryOf) } };
  }

  const acknowledged = { json: { acknowledged: true } };
  const routes = [
    [/^(?:GET|HEAD) \/$/, () => ({ json: { version: { number: '8.19.0', build_flavor: 'default' } } })],
    [/^GET \/_license$/, () => ({ json: { license: LICENSE } })],
    [
      /^GET \/_xpack$/,
      () => ({ json: { license: LICENSE, features: { security: { available: true, enabled: false } } } }),
    ],
    [/^POST (\/[^/]+)?\/_async_search$/, submit],
    [
      /^GET \/_async_search\/status\/(.+)$/,
      withSearch((id, { _shards }) => asyncReply(id, false, { _shards, completion_status: 200 })),
    ],
    [/^GET \/_async_search\/(.+)$/, withSearch((id, response) => asyncReply(id, false, { response }))],
    [/^DELETE \/_async_search\/(.+)$/, withSearch((id) => searches.delete(id) && acknowledged)],
    [/^GET \/_data_stream\/([^/]+)$/, streams],
    // The engine makes the stream at its first write.
    [/^PUT \/_data_stream\/[^/]+$/, () => acknowledged],
    [
      /^GET \/_ilm\/policy\/(.+)$/,
      ([name]) => (policies.has(name) ? { json: { [name]: policies.get(name) } } : missing(name)),
    ],
    [/^PUT \/_ilm\/policy\/(.+)$/, ([name], _, body) => policies.set(name, JSON.parse(body)) && acknowledged],
  ];

  return startRelay(engine, async (incoming, response, pass) => {
    const { method, url } = incoming;
    const [path, query] = url.split('?');
    for (const [pattern, answer] of routes) {
      const found = pattern.exec(`${method} ${path}`);
      if (!found) continue;
      const reply = await answer(found.slice(1), new URLSearchParams(query), await text(incoming));
      const shared = { 'content-type': 'application/json', 'x-elastic-product': 'Elasticsearch' };
      return response
        .writeHead(reply.status ?? 200, { ...shared, ...reply.headers })
        .end(JSON.stringify(reply.json));
    }
    pass();
  });
}
