// node scripted-engine.ts PORT INDICES: a stand-in with a large cluster state and canned replies, which
// come at once. After POST /_churn, every look at the state finds one index replaced by a new one.
import { createServer } from 'node:http';
import { MAPPINGS, searchReply, times } from './data.ts';

const [port, count = 0] = process.argv.slice(2).map(Number);
const names = ['logs', 'sink', ...times(count - 3, (at) => `day-${at}`)];
const stateOf = (uuid: string): object => ({
  state: 'open',
  mapping_version: 1,
  settings_version: 1,
  aliases_version: 1,
  aliases: [],
  settings: { index: { uuid: uuid.padEnd(22, '_'), number_of_shards: '1' } },
});

/** The fixed part is written once, so that a stall is never this server's. */
function listing(describe: (name: string) => object): (open: string, close: string) => (string | Buffer)[] {
  const member = (name: string): string => `"${name}":${JSON.stringify(describe(name))}`;
  const fixed = Buffer.from(names.map(member).join());
  return (open, close) => [open, fixed, `,${member(`new-${version}`)}${close}`];
}
const [state, aliases] = [listing(stateOf), listing(() => ({ aliases: {} }))];
const [small, page] = [searchReply('logs', 0, 10), searchReply('logs', 0, 500)];
const daily = searchReply('day-0', 0, 10).subarray(0, -1);
const [known, mappings] = [new Set(names), JSON.stringify({ mappings: MAPPINGS })];
let version = 1;
let step = 0;

function answer(path: string, body: string): (string | Buffer)[] | undefined {
  if (path === '/logs/_search') return [body.includes('"size":500') ? page : small];
  if (path === '/_msearch') return ['{"took":1,"responses":[', daily, ',"status":200}]}'];
  if (path === '/sink/_bulk') return ['{"took":1,"errors":false,"items":[]}'];
  if (path.startsWith('/_cluster/state/version')) return [`{"state_uuid":"${(version += step)}"}`];
  if (path === '/_cluster/state/metadata') return state('{"metadata":{"indices":{', '}}}');
  if (path === '/_alias') return aliases('{', '}');
  if (path === '/_churn') return [`{"step":${(step = 1)}}`];
  const asked = path.slice(1).split(',');
  return asked.every((name) => known.has(name))
    ? [`{${asked.map((name) => `"${name}":${mappings}`).join()}}`]
    : undefined;
}

createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const [path = ''] = (request.url ?? '').split('?');
  let body = '';
  request.on('data', (chunk: Buffer) => (body ||= chunk.toString('utf8', 0, 1000)));
  request.on('end', () => {
    const found = answer(path, body);
    const parts = found ?? ['{"error":{"type":"index_not_found_exception","reason":"no such index"}}'];
    const length = parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
    response.writeHead(found ? 200 : 404, { 'content-type': 'application/json', 'content-length': length });
    for (const part of parts) response.write(part);
    response.end();
  });
}).listen(port, '127.0.0.1');
