// Following a real engine of 10,000 indices, beside what the same changes cost a client of the bare engine.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Engine, type EngineName, startEngine, VERSIONS } from '../support/engine.ts';
import { serveBuilt } from './built.ts';
import { logLine, MAPPINGS, times } from './data.ts';
import { printTable, waitsRow, WAITS_HEAD } from './figures.ts';
import { pace, saturate } from './load.ts';
import { BARE_WORKLOADS, WORKLOADS } from './workloads.ts';

const [SEEDS, COPIES] = [100, 100];
const [RATE, SECONDS] = [50, 20];

export async function largeCluster(name: EngineName): Promise<void> {
  const settings = { 'cluster.max_shards_per_node': 30_000 };
  const engine = await startEngine(name, { heap: '4g', jvmFlags: [], settings, progress: console.error });
  await fill(engine);
  const sidecar = await serveBuilt(engine.url);
  await saturate(sidecar.url, WORKLOADS.search, 15);

  let fields = 0;
  async function waits(url: string, seconds: number, changing?: string): Promise<number[]> {
    const load = pace(url, (url === engine.url ? BARE_WORKLOADS : WORKLOADS).search, RATE, seconds);
    for (const end = performance.now() + 1000 * seconds; changing && performance.now() < end;) {
      const properties = { [`field${fields++}`]: { type: 'keyword' } };
      await Promise.all([engine.must('PUT', `/${changing}/_mapping`, { properties }), sleep(1000)]);
    }
    return load;
  }
  const steady = await waits(sidecar.url, SECONDS);
  await waits(sidecar.url, SECONDS, 'seed-0');
  // Long enough to take in the listing that follows a rest.
  const other = await waits(sidecar.url, 6 * SECONDS, 'seed-0');
  const own = await waits(sidecar.url, SECONDS, 'logs');
  await sidecar.stop();
  const bare = await waits(engine.url, SECONDS, 'logs');
  const askedAt = performance.now();
  await engine.must('GET', '/_cluster/state/metadata?filter_path=metadata.indices.*.state');
  const listing = Math.round(performance.now() - askedAt);
  await engine.stop();
  printTable(`10,000 indices on ${name} ${VERSIONS[name]}, which lists them in ${listing} ms`, WAITS_HEAD, [
    waitsRow('Steady', steady),
    waitsRow('Another index changes', other),
    waitsRow('The searched index changes', own),
    waitsRow('The same without Searchwarden', bare),
  ]);
}

/** One restore makes many indices in one change of state. Their shards stay unassigned, or they would not fit. */
async function fill({ must }: Engine): Promise<void> {
  const definition = { settings: { number_of_replicas: 0 }, mappings: MAPPINGS };
  await Promise.all(
    ['logs', ...times(SEEDS, (at) => `seed-${at}`)].map((index) =>
      must('PUT', `/${index}?master_timeout=5m`, definition),
    ),
  );
  await must('GET', '/_cluster/health?wait_for_status=green&timeout=5m');
  await must('POST', '/logs/_bulk?refresh', times(2000, (at) => [{ index: {} }, logLine(at)]).flat());
  await must('PUT', '/_snapshot/seeds', { type: 'fs', settings: { location: 'seeds' } });
  await must('PUT', '/_snapshot/seeds/all?wait_for_completion=true', { indices: 'seed-*' });
  await must('PUT', '/_cluster/settings', { persistent: { 'cluster.routing.allocation.enable': 'none' } });
  console.error('Making 10,000 indices');
  const restore = (copy: number): Promise<unknown> => {
    const renaming = { rename_pattern: 'seed-(.*)', rename_replacement: `day-${copy}-$1` };
    return must('POST', '/_snapshot/seeds/all/_restore?master_timeout=10m', renaming);
  };
  for (let first = 0; first < COPIES; first += 10) await Promise.all(times(10, (at) => restore(first + at)));
}
