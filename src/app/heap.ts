/**
 * V8 sizes its heap by the machine, which a sidecar shares with an engine. The sizes are fixed at launch, but the
 * rates of growth are not. Measured under small searches: a worker peaks at 200 MB with this, and at 320 without.
 */
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Budget } from '../common/budget.ts';

/** For both semi-spaces of the young generation together. */
const MAX_YOUNG_BYTES = 24 * 1024 * 1024;
const CHECK_MILLISECONDS = 500;
const PRESSED_BYTES = 64 * 1024 * 1024;
const UNSWEPT_BYTES = 6 * 1024 * 1024;
const SWEEP_MILLISECONDS = 20;

function letYoungHeapGrow(mayGrow: boolean): void {
  setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
}

/** Stops the young heap growing during `start`, where V8 would take long-lived modules and roles for load. */
export async function withModestHeap<Started>(start: () => Promise<Started>): Promise<Started> {
  letYoungHeapGrow(false);
  const started = await start();
  letYoungHeapGrow(true);
  setFlagsFromString('--heap-growing-percent=100');
  setInterval(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    letYoungHeapGrow((young?.space_size ?? 0) < MAX_YOUNG_BYTES);
  }, CHECK_MILLISECONDS).unref();
  return started;
}

/**
 * Bodies lie outside the heap and do not fill its young part, so their garbage piles up until V8 collects the whole
 * heap. Measured: sweeping lowers the peak by 60 MB under 100 MB bulks, and by 45 MB under pages of 500 hits.
 */
export function sweepUnderPressure(budget: Budget): void {
  let collect: NodeJS.GCFunction | undefined;
  setInterval(() => {
    if (budget.used < PRESSED_BYTES && budget.unswept < UNSWEPT_BYTES) return;
    budget.unswept = 0;
    if (collect === undefined) setFlagsFromString('--expose-gc');
    collect ??= runInNewContext('gc') as NodeJS.GCFunction;
    collect({ type: 'minor' });
  }, SWEEP_MILLISECONDS).unref();
}
