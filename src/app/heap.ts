/**
 * V8 sizes its heap by the machine, and on a large one lets some 150 MB of garbage gather. A sidecar shares
 * that machine with an engine. The sizes themselves are fixed at launch, but the rates of growth are not.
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
 * Bodies lie outside the heap and do not fill its young part. Left alone, their garbage piles up until V8
 * collects the whole heap, which costs ten times as much as a sweep of the young part.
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
