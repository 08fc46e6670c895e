import { setImmediate as yieldToRequests } from 'node:timers/promises';

/**
 * Shares one run of `work` among concurrent callers. A caller never joins a run that began before the
 * call, so the result is at least as new as the question.
 */
export function coalesce<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let running: Promise<Result> | undefined;
  let queued: Promise<Result> | undefined;
  const start = (): Promise<Result> => {
    queued = undefined;
    running = work().finally(() => (running = undefined));
    return running;
  };
  return () => queued ?? (running ? (queued = running.then(start, start)) : start());
}

/** Stops waiting for `work`, which itself goes on. */
export function within<T>(milliseconds: number, work: Promise<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), milliseconds);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

const SLICE_MILLISECONDS = 1;
const ITEMS_BETWEEN_CHECKS = 32;

/** For work on each of thousands of names: requests get a turn between slices of it. */
export async function inSlices<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  let count = 0;
  let start = performance.now();
  for (const item of items) {
    const visiting = visit(item);
    if (visiting instanceof Promise) await visiting;
    if (++count % ITEMS_BETWEEN_CHECKS !== 0 || performance.now() - start < SLICE_MILLISECONDS) continue;
    await yieldToRequests();
    start = performance.now();
  }
}
