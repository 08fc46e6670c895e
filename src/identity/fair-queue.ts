import { tooMany } from './model.ts';

/** The most jobs that may wait. Each waiting client gets an equal part of it. */
const MAX_WAITING = 256;

/** Runs a few jobs at a time. Clients take turns, so one that floods delays only itself. */
export class FairQueue {
  #free: number;
  readonly #lanes = new Map<string, (() => void)[]>();

  constructor(concurrency: number) {
    this.#free = concurrency;
  }

  async run<T>(client: string, job: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await this.#wait(client);
    try {
      return await job();
    } finally {
      this.#next();
    }
  }

  #wait(client: string): Promise<void> {
    const lane = this.#lanes.get(client) ?? [];
    if (lane.length * this.#lanes.size >= MAX_WAITING || this.#lanes.size >= MAX_WAITING) {
      throw tooMany('too many sign-ins are waiting; try again shortly', 1);
    }
    this.#lanes.set(client, lane);
    return new Promise((resolve) => lane.push(resolve));
  }

  #next(): void {
    const [first] = this.#lanes;
    if (first === undefined) return void this.#free++;
    const [client, lane] = first;
    this.#lanes.delete(client);
    lane.shift()?.();
    if (lane.length > 0) this.#lanes.set(client, lane);
  }
}
