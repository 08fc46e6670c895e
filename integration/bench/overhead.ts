// What the sidecar itself costs, and how that grows. The engine is scripted, so it never sets the pace.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { client, eventually, freePort, startProcess, untilReady } from '../support/index.ts';
import type { Sidecar } from '../support/sidecar.ts';
import { permissionFiles, serveBuilt } from './built.ts';
import { times } from './data.ts';
import { median, printTable, show, WAITS_HEAD, waitsRow } from './figures.ts';
import { manyRoles, replyFiltering, roleLoading } from './in-process.ts';
import { pace, saturate } from './load.ts';
import { megabytesOf } from './rig.ts';
import type { Lap } from './stopwatch.ts';
import { WORKLOADS } from './workloads.ts';

const [FEW, MANY] = [10, 10_000];
const { search } = WORKLOADS;

export const PARTS = {
  roles: () => roleLoading(MANY),
  filtering: replyFiltering,
  search: () => withSidecar(FEW, true, (few) => withSidecar(MANY, true, (many) => scaling(few, many))),
  following: () => withSidecar(MANY, false, following),
  bulk: () => withSidecar(FEW, true, bulkCost),
  memory: async () => {
    for (const size of [FEW, MANY]) await withSidecar(size, false, (sidecar) => memory(sidecar, size));
  },
};

/** With `size` indices, roles and users, of which three each are the workloads' own. */
async function withSidecar(
  size: number,
  isTimed: boolean,
  measure: (sidecar: Sidecar, engineUrl: string) => Promise<void>,
): Promise<void> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const script = join(import.meta.dirname, 'scripted-engine.ts');
  const engine = await startProcess(process.execPath, [script, String(port), String(size)]);
  await untilReady('the scripted engine', engine, async () => !!(await client(url).get('/')), 30_000);
  const users = Object.fromEntries(times(size - 3, (at) => [`user-${at}`, [`role-${at}`]] as const));
  const sidecar = await serveBuilt(url, permissionFiles(manyRoles(size - 3), users), isTimed);
  await measure(sidecar, url);
  await Promise.all([sidecar.stop(), engine.stop()]);
}

async function timed(sidecar: Sidecar, work: () => Promise<unknown>): Promise<Lap> {
  async function lap(): Promise<Lap> {
    const from = sidecar.output().length;
    process.kill(sidecar.pid, 'SIGUSR2');
    return eventually(() => JSON.parse(/^lap (.*)/m.exec(sidecar.output().slice(from))?.[1] ?? '') as Lap);
  }
  await lap();
  await work();
  return lap();
}

async function scaling(few: Sidecar, many: Sidecar): Promise<void> {
  for (const sidecar of [few, many]) {
    const { text } = await sidecar.as(search.user).post(search.path, search.body);
    assert(text.includes('"email"') && !text.includes('"card"'), text);
    await saturate(sidecar.url, search, 3);
  }
  const half = (await saturate(few.url, search, 3)) / 2;
  await pace(few.url, search, half, 1);

  const lapOf = (sidecar: Sidecar): Promise<Lap> => timed(sidecar, () => pace(sidecar.url, search, half, 2));
  const [small, large]: [Lap[], Lap[]] = [[], []];
  for (let round = 0; round < 5; round++) {
    small.push(await lapOf(few));
    large.push(await lapOf(many));
  }
  const row = (label: string, figure: keyof Lap): (string | number)[] => {
    const [from = NaN, to = NaN] = [small, large].map((laps) => median(laps.map((lap) => lap[figure])));
    return [label, from, to, `${Math.round(100 * (to / from - 1))}%`];
  };
  printTable(
    `A small search, ${show(half)} times a second (half of saturation)`,
    ['Milliseconds', `${FEW} indices, roles and users`, `${show(MANY)} of each`, 'Growth'],
    [
      row('Own time, median', 'median'),
      row('Own time, 99th percentile', 'p99'),
      row('Processor time', 'cpu'),
    ],
  );
}

async function following(sidecar: Sidecar, engineUrl: string): Promise<void> {
  const wide = WORKLOADS['many-indices'];
  await saturate(sidecar.url, search, 3);
  await pace(sidecar.url, wide, 2, 2);
  async function row(label: string, isWide: boolean): Promise<(string | number)[]> {
    const [waits] = await Promise.all([
      pace(sidecar.url, search, 200, 10),
      isWide && pace(sidecar.url, wide, 1, 10),
    ]);
    return waitsRow(label, waits);
  }
  const steady = await row('Steady', false);
  await client(engineUrl).must('POST', '/_churn');
  printTable(`Following ${show(MANY)} indices`, WAITS_HEAD, [
    steady,
    await row('Changed at every poll', false),
    await row('and searched whole once a second', true),
  ]);
}

/** Short members, so that it has as many quotes as a log line. */
function sourceOf(bytes: number): string {
  return `{${times(bytes / 20, (at) => `"k${String(at).padStart(3, '0')}":"some words"`).join()}}`;
}

async function bulkCost(sidecar: Sidecar): Promise<void> {
  const shapes = [
    [100, 100],
    [1000, 100],
    [10_000, 100],
    [100_000, 100],
    [1000, 1000],
    [1000, 10_000],
  ] as const;
  const rows = [];
  for (const [lines, bytes] of shapes) {
    const source = sourceOf(bytes);
    const body = Buffer.from(times(lines, (at) => `{"index":{"_id":"${at}"}}\n${source}\n`).join(''));
    const sendFor = async (milliseconds: number): Promise<void> => {
      for (const end = performance.now() + milliseconds; performance.now() < end;)
        await sidecar.as('shipper').must('POST', '/sink/_bulk', body);
    };
    await sendFor(500);
    const { median: own, cpu } = await timed(sidecar, () => sendFor(1000));
    rows.push([lines, bytes, own, cpu, (1000 * cpu) / lines]);
  }
  const head = [
    'Action lines',
    'Bytes a source',
    'Own time, ms',
    'Processor time, ms',
    'The same a line, µs',
  ];
  printTable('A bulk', head, rows);
}

async function memory({ pid, url }: Sidecar, size: number): Promise<void> {
  await sleep(2000);
  const rows = [['Idle', megabytesOf(pid, 'VmRSS')]];
  for (const name of ['search', 'masked-page', 'bulk'] as const) {
    await saturate(url, WORKLOADS[name], 3);
    rows.push([`Peak, after \`${name}\``, megabytesOf(pid, 'VmHWM')]);
  }
  printTable(
    `A worker's resident memory, with ${show(size)} indices, roles and users`,
    ['State', 'MB'],
    rows,
  );
}
