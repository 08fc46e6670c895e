// The sidecar on a plain engine, beside that engine's own security and the engine alone.
import assert from 'node:assert/strict';
import type { Client } from '../support/client.ts';
import { type Engine, type EngineName, type EngineOptions, VERSIONS } from '../support/engine.ts';
import { eventually, startEngine } from '../support/index.ts';
import { serveBuilt } from './built.ts';
import { logLine, MAPPINGS, times } from './data.ts';
import { median, printTable, show } from './figures.ts';
import { saturate } from './load.ts';
import { OWN_SECURITY } from './peers.ts';
import { BARE_WORKLOADS, type WorkloadName, WORKLOADS } from './workloads.ts';

export interface CompareOptions {
  readonly seconds: number;
  readonly rounds: number;
  readonly only?: readonly string[];
}

interface Contestant {
  readonly server: Client & { url: string };
  readonly workloads: typeof WORKLOADS;
}

const [LINES, BATCH, DAYS, LINES_A_DAY] = [100_000, 5000, 300, 40];

export async function compare(engine: EngineName, { seconds, rounds, only }: CompareOptions): Promise<void> {
  const names = (Object.keys(WORKLOADS) as WorkloadName[])
    .filter((name) => only?.includes(name) ?? true)
    // Elasticsearch's own security has no masks.
    .filter((name) => name !== 'masked-page' || engine === 'opensearch');
  if (names.length === 0) return console.error(`No chosen workload runs on ${engine}`);

  // An empty `prepare` keeps the plain engine out of Docker, so that both are the same build.
  const [plain, secured] = await Promise.all([
    startLoaded(engine, () => {}),
    startLoaded(engine, OWN_SECURITY[engine]),
  ]);
  const sidecar = await serveBuilt(plain.url);
  const contestants: Contestant[] = [
    { server: plain, workloads: BARE_WORKLOADS },
    { server: secured, workloads: WORKLOADS },
    { server: sidecar, workloads: WORKLOADS },
  ];

  const results = [];
  for (const name of names) {
    await checkReplies(name, contestants);
    const rates = contestants.map((): number[] => []);
    // A JVM takes half a minute of load to reach its speed.
    const warmUp: number = seconds * (results.length === 0 ? 8 : 2);
    for (let round = 0; round <= rounds; round++) {
      for (const [at, { server, workloads }] of contestants.entries()) {
        const rate = await saturate(server.url, workloads[name], round === 0 ? warmUp : seconds);
        if (round > 0) rates[at]?.push(rate);
      }
    }
    const [bare = NaN, own = NaN, ours = NaN] = rates.map(median);
    results.push({ name, bare, own, ours, ratio: ours / own });
    console.error(`${name}: ${rates.map((each) => each.map(show).join(' ')).join(' | ')}`);
  }
  await Promise.all([sidecar.stop(), plain.stop(), secured.stop()]);

  const mean = results.reduce((product, { ratio }) => product * ratio, 1) ** (1 / results.length);
  const worst = results.reduce((a, b) => (b.ratio < a.ratio ? b : a));
  printTable(
    `Requests a second on ${engine} ${VERSIONS[engine]}`,
    ['Workload', 'Bare', 'Own security', 'Searchwarden', 'Ratio'],
    [
      ...results.map(({ name, bare, own, ours, ratio }) => [
        `\`${name}\``,
        bare,
        own,
        ours,
        ratio.toFixed(2),
      ]),
      ['Geometric mean', '', '', '', mean.toFixed(2)],
      [`Worst: \`${worst.name}\``, '', '', '', worst.ratio.toFixed(2)],
    ],
  );
}

async function startLoaded(name: EngineName, prepare: EngineOptions['prepare']): Promise<Engine> {
  const engine = await startEngine(name, { heap: '3g', jvmFlags: [], prepare, progress: console.error });
  const { must } = engine.as('admin');
  await eventually(() => must('GET', '/_cluster/health?wait_for_status=yellow'), 120_000);
  const definition = { settings: { number_of_replicas: 0 }, mappings: MAPPINGS };
  // Creations that wait together share one change of the cluster state.
  for (const waiting = ['logs', 'sink', ...times(DAYS, (day) => `day-${day}`)]; waiting.length > 0;)
    await Promise.all(
      waiting.splice(0, 20).map((index) => must('PUT', `/${index}?master_timeout=5m`, definition)),
    );
  await must('GET', '/_cluster/health/logs,sink,day-*?wait_for_status=green&timeout=5m');
  const store = (first: number, count: number, indexOf: (serial: number) => string): Promise<unknown> => {
    const serials = times(count, (at) => first + at);
    const lines = serials.flatMap((n) => [{ index: { _index: indexOf(n), _id: String(n) } }, logLine(n)]);
    return must('POST', '/_bulk', lines);
  };
  for (let first = 0; first < LINES; first += BATCH) await store(first, BATCH, () => 'logs');
  await store(0, DAYS * LINES_A_DAY, (serial) => `day-${Math.floor(serial / LINES_A_DAY)}`);
  await must('POST', '/logs/_forcemerge?max_num_segments=1');
  await must('POST', '/logs,day-*/_refresh');
  return engine;
}

/** All must find the same documents and buckets, and all but the bare engine must hide and mask. */
async function checkReplies(name: WorkloadName, contestants: readonly Contestant[]): Promise<void> {
  let expected: string[] | undefined;
  for (const { server, workloads } of contestants) {
    const { user, path, body } = workloads[name];
    const text = JSON.stringify(await server.as(user).must('POST', path, body));
    const fault = (what: string): string => `${name} on ${server.url} ${what}: ${text.slice(0, 500)}`;
    const found = text.match(/"trace":"\w+"|"doc_count":\d+|"status":201/g) ?? [];
    assert(found.length >= 10 && !/"error":|"failures":/.test(text), fault('failed'));
    assert.deepEqual(found, (expected ??= found), fault('differs from the bare engine'));
    if (workloads === BARE_WORKLOADS) continue;
    assert(!/"(card|session|phone)"/.test(text), fault('shows a hidden field'));
    assert(user !== 'masker' || !/@example\.test|"client":"10\./.test(text), fault('shows a masked value'));
  }
}
