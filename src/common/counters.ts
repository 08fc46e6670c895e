interface CacheCounts {
  hits: number;
  misses: number;
}

const caches = new Map<string, CacheCounts>();

/** Every cache that reports to the metrics, by name. */
export const cacheCounts: ReadonlyMap<string, Readonly<CacheCounts>> = caches;

/** The counts of a cache, for its owner to increment. They outlive a cache that a reload replaces. */
export function countCache(name: string): CacheCounts {
  const counts = caches.get(name) ?? { hits: 0, misses: 0 };
  caches.set(name, counts);
  return counts;
}
