// The test builds of both engines lack SQL, PPL, EQL and ES|QL. This stands in for those routes in front of a
// real engine: it searches the statement's first source with the request's `filter`, and relays all else.
import { text } from 'node:stream/consumers';
import { startRelay } from '../support/index.ts';

export const RAW_ID = 'engine-id';
const STATEMENT_ROUTE = /\/_(sql|ppl|eql|query)\b/;

export async function startStatementEngine(engine) {
  const received = [];

  async function answer({ method, url }, body) {
    const { pathname, searchParams } = new URL(url, engine.url);
    received.push({ method, path: decodeURIComponent(pathname), body });
    if (body?.query === undefined) return { json: { id: RAW_ID, rows: [] } };
    if (body.query.includes('fail'))
      return { status: 400, json: { error: { type: 'script_exception', reason: 'value [secret]' } } };
    const source =
      /^\/([^_][^/]*)/.exec(pathname)?.[1] ?? /(?:from |source=)["`]?([\w*,-]+)/i.exec(body.query)?.[1];
    const found =
      source && (await engine.must('POST', `/${source}/_search`, { query: body.filter, sort: 'n' }));
    const rows = found?.hits.hits.map(({ _source }) => _source.n) ?? [];
    if (searchParams.get('format') === 'csv')
      return { headers: { 'content-type': 'text/csv', cursor: RAW_ID }, text: rows.join() };
    const isAsync = 'wait_for_completion_timeout' in body;
    return {
      headers: isAsync ? { 'x-elasticsearch-async-id': RAW_ID } : {},
      json: { id: isAsync ? RAW_ID : undefined, rows, cursor: body.fetch_size && RAW_ID },
    };
  }

  const relay = await startRelay(engine, async (incoming, response, pass) => {
    if (!STATEMENT_ROUTE.test(incoming.url)) return pass();
    const sent = await text(incoming);
    const reply = await answer(incoming, sent ? JSON.parse(sent) : undefined);
    response.writeHead(reply.status ?? 200, { 'content-type': 'application/json', ...reply.headers });
    response.end(reply.text ?? JSON.stringify(reply.json));
  });
  return { ...relay, received };
}
