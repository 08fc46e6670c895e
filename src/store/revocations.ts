import type { Notes } from './copy.ts';

const MAX_REVOCATIONS = 10_000;

type Revoked = NonNullable<Notes['revoked']>;

/** The records known to be revoked, so that an older backup cannot revive them. Only age removes one. */
export class Revocations {
  #times = new Map<string, number>();

  has(key: string): boolean {
    return this.#times.has(key);
  }

  add(revoked: Revoked): void {
    for (const [key, time] of revoked) this.#times.set(key, time);
  }

  /** Trims to the newest. Ties go by key, or replicas would keep overwriting each other's lists. */
  newest(): Revoked {
    if (this.#times.size > MAX_REVOCATIONS) {
      const sorted = [...this.#times].sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
      this.#times = new Map(sorted.slice(0, MAX_REVOCATIONS));
    }
    return [...this.#times];
  }

  areAllIn(saved: Revoked = []): boolean {
    const keys = new Set(saved.map(([key]) => key));
    return this.newest().every(([key]) => keys.has(key));
  }
}
