/** Targets are kept for as long as their snapshot, and requests that come together share one decision. */
import { LRUCache } from 'lru-cache';
import type { Snapshot } from '../../catalog/model.ts';
import type { View } from '../../policy/decision.ts';
import type { Target } from './target.ts';

/** The size of one snapshot's cache, counted roughly in indices. */
const MAX_SIZE = 200_000;

const caches = new WeakMap<Snapshot, LRUCache<string, Promise<Target>>>();
const viewIds = new WeakMap<View, number>();
let viewsSeen = 0;

export function rememberedTarget(
  snapshot: Snapshot,
  view: View,
  wanted: string,
  decide: () => Promise<Target>,
): Promise<Target> {
  const cache = caches.get(snapshot) ?? new LRUCache({ maxSize: MAX_SIZE });
  caches.set(snapshot, cache);
  if (!viewIds.has(view)) viewIds.set(view, ++viewsSeen);
  const key = `${viewIds.get(view)} ${wanted}`;
  const known = cache.get(key);
  // A refusal is recorded in the trace of the request that decided, so after one, each decides for itself.
  if (known) return known.catch(decide);

  const size = 10 + (key.length >> 6);
  const deciding = decide();
  cache.set(key, deciding, { size });
  deciding.then(
    (target) => cache.set(key, Promise.resolve(target), { size: size + target.shares.size }),
    () => cache.delete(key),
  );
  return deciding;
}
