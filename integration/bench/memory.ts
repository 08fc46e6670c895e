// node integration/bench/memory.ts: the peak memory of a sidecar during each very large request.
import { gzipSync } from 'node:zlib';
import type { Client, Reply } from '../support/client.ts';
import { startSidecar, uniquePrefix } from '../support/index.ts';
import { benchEngine, megabytesOf, resetPeak } from './rig.ts';
import { HIDDEN, rolesFile, USERS } from './traffic.ts';

const INDEX = `${uniquePrefix('memory')}large`;
const LIMIT_MEGABYTES = 512;
const MB = 2 ** 20;
const GZIP = { 'content-encoding': 'gzip' };

const engine = await benchEngine({ heap: '2500m' });
const mappings = { dynamic: false, properties: { public: { type: 'boolean' } } };
for (const index of [INDEX, `${INDEX}-sink`]) await engine.must('PUT', `/${index}`, { mappings });

function bulkOf(count: number, bytesEach: number): Buffer {
  const source = { public: true, secret: HIDDEN, text: 'x'.repeat(bytesEach - 57) };
  return Buffer.from(`{"index":{}}\n${JSON.stringify(source)}\n`.repeat(count));
}
for (let i = 0; i < 10; i++) await engine.must('POST', `/${INDEX}/_bulk?refresh`, bulkOf(1000, 21_000));
const bulk = bulkOf(100_000, 1000);
// Gzip members may follow one another.
const bomb = Buffer.concat(Array<Buffer>(100).fill(gzipSync(bulkOf(10_000, 1100))));

const cases: [string, string, number, (user: Client) => Promise<Reply>][] = [
  ['100 MB bulk', 'writer', 200, (user) => user.post(`/${INDEX}-sink/_bulk`, bulk)],
  ['100 MB bulk', 'root', 200, (user) => user.post(`/${INDEX}-sink/_bulk`, bulk)],
  ['200 MB reply', 'reader', 200, (user) => user.get(`/${INDEX}/_search?size=10000`)],
  ['200 MB reply', 'root', 200, (user) => user.get(`/${INDEX}/_search?size=10000`)],
  ['1 GB gzip search', 'reader', 413, (user) => user.post(`/${INDEX}/_search`, bomb, GZIP)],
  ['1 GB gzip bulk', 'writer', 413, (user) => user.post(`/${INDEX}-sink/_bulk`, bomb, GZIP)],
  ['1 GB gzip bulk', 'root', 413, (user) => user.post(`/${INDEX}-sink/_bulk`, bomb, GZIP)],
];

// One process takes them all, twice over, so that memory which is given back late counts too.
const sidecar = await startSidecar({ upstream: engine, files: { ...USERS, ...rolesFile(INDEX) } });
for (const [request, user, expected, send] of [...cases, ...cases]) {
  resetPeak(sidecar.pid);
  const { status, bytes } = await send(sidecar.as(user));
  const peak = megabytesOf(sidecar.pid, 'VmHWM');
  console.log(`${request} as ${user}: ${status} with ${Math.round(bytes.length / MB)} MB, peak ${peak} MB`);
  if (status !== expected || peak >= LIMIT_MEGABYTES) process.exitCode = 1;
}
await engine.delete(`/${INDEX}*`);
process.exit();
