import { NO_MAPPING } from '../../catalog/mapping.ts';
import type { IndexInfo, Snapshot } from '../../catalog/model.ts';
import { indicesOf } from '../../catalog/snapshot.ts';
import { SEARCH } from '../../common/actions.ts';
import type { Share, View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { type Sight, sightOf } from '../../rewrite/sight.ts';
import type { EngineCall } from '../engine-call.ts';
import type { Target } from './target.ts';

const exactSights = new WeakMap<Target, Promise<Sight>>();
const looseSights = new WeakMap<Target, Promise<Sight>>();

/** The target's rules laid over its mappings. Pass `isLoose` when a pattern is sent in place of its names. */
export function sightFor(call: EngineCall, target: Target, isLoose = target.isLoose): Promise<Sight> {
  const cache = isLoose ? looseSights : exactSights;
  let sight = cache.get(target);
  if (!sight) {
    cache.set(target, (sight = sightOfShares(call, target.snapshot, target.shares, isLoose)));
    sight.catch(() => cache.delete(target));
  }
  return sight;
}

export async function sightOfShares(
  { catalog, view }: EngineCall,
  snapshot: Snapshot,
  shares: ReadonlyMap<IndexInfo, Share>,
  isLoose: boolean,
): Promise<Sight> {
  const mappings = await catalog.mappingsOf([...shares.keys()]);
  const parts = [...shares].map(([index, share]) => ({
    index,
    share,
    mapping: mappings.get(index) ?? NO_MAPPING,
  }));
  return sightOf(parts, isLoose, (name) => readsWhole(view, snapshot, name));
}

/** Whether the user may search this name, and sees every document and field behind it. */
export function readsWhole(view: View, snapshot: Snapshot, name: string): boolean {
  const resource = snapshot.names.get(name);
  if (!resource || view.onName(SEARCH, resource).kind === 'deny') return false;
  return indicesOf(resource).every((index) => !isRestricted(view.shareOf(SEARCH, index)));
}
