import { setImmediate as breathe } from 'node:timers/promises';

const ITEMS_A_SLICE = 200;

/** For work on each of thousands of names: requests get a turn between slices of it. */
export async function inSlices<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_A_SLICE === 0) await breathe();
  }
}
