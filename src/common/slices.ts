import { setImmediate as yieldToRequests } from 'node:timers/promises';

const SLICE_MILLISECONDS = 1;
const ITEMS_BETWEEN_LOOKS = 32;

/** For work on each of thousands of names: requests get a turn between slices of it. */
export async function inSlices<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  let count = 0;
  let start = performance.now();
  for (const item of items) {
    const visiting = visit(item);
    if (visiting instanceof Promise) await visiting;
    if (++count % ITEMS_BETWEEN_LOOKS !== 0 || performance.now() - start < SLICE_MILLISECONDS) continue;
    await yieldToRequests();
    start = performance.now();
  }
}
