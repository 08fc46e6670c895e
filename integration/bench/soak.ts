// node integration/bench/soak.ts [minutes]: steady traffic and a reload every minute, with memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { startSidecar, uniquePrefix, writeFiles } from '../support/index.ts';
import { benchEngine, megabytesOf } from './rig.ts';
import { documentOf, rolesFile, Traffic, USERS } from './traffic.ts';

const INDEX = `${uniquePrefix('soak')}events`;
const minutes = Number(process.argv[2] ?? 10);

const engine = await benchEngine();
await engine.must('PUT', `/${INDEX}/_doc/first?refresh`, documentOf(-2));
const sidecar = await startSidecar({
  upstream: engine,
  files: { ...USERS, ...rolesFile(INDEX) },
  flags: ['--metrics-listen', '127.0.0.1:0', '--audit-log', '/dev/null', '--audit-granted'],
});
console.log(`idle: ${megabytesOf(sidecar.pid, 'VmRSS')} MB`);

const traffic = new Traffic(INDEX);
for (let i = 0; i < 4; i++) traffic.read(sidecar, 50);
for (let i = 0; i < 2; i++) traffic.write(sidecar, 200);
for (let minute = 1; minute <= minutes; minute++) {
  await sleep(60_000);
  const replies = JSON.stringify(Object.fromEntries(traffic.statuses));
  console.log(`minute ${minute}: ${megabytesOf(sidecar.pid, 'VmRSS')} MB, replies by status ${replies}`);
  writeFiles(rolesFile(INDEX, [`unused-${minute}`]), sidecar.folder);
}
await traffic.stop();

await engine.must('POST', `/${INDEX}/_refresh`);
const { count } = (await engine.must('GET', `/${INDEX}/_count?q=serial:>=0`)) as { count: number };
console.log(`peak: ${megabytesOf(sidecar.pid, 'VmHWM')} MB`);
console.log(
  `${traffic.acknowledged.length} writes acknowledged, ${count} stored, ${traffic.leaks.length} leaks`,
);
await engine.delete(`/${INDEX}`);
process.exit(count === traffic.acknowledged.length && traffic.leaks.length === 0 ? 0 : 1);
