import { NO_MAPPING } from '../../catalog/mapping.ts';
import { type IndexInfo, indicesOf, type Snapshot } from '../../catalog/model.ts';
import { SEARCH } from '../../common/actions.ts';
import type { Share, View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { type Access, accessOf } from '../../rewrite/access.ts';
import type { EngineCall } from '../call.ts';
import type { Target } from './target.ts';

const exactAccess = new WeakMap<Target, Promise<Access>>();
const guardedAccess = new WeakMap<Target, Promise<Access>>();

/** The target's rules laid over its mappings. Pass `mayReachOthers` when a pattern is sent in place of its names. */
export function accessTo(
  call: EngineCall,
  target: Target,
  mayReachOthers = target.mayReachOthers,
): Promise<Access> {
  const cache = mayReachOthers ? guardedAccess : exactAccess;
  let access = cache.get(target);
  if (!access) {
    cache.set(target, (access = accessByShares(call, target.snapshot, target.shares, mayReachOthers)));
    access.catch(() => cache.delete(target));
  }
  return access;
}

export async function accessByShares(
  { catalog, view }: EngineCall,
  snapshot: Snapshot,
  shares: ReadonlyMap<IndexInfo, Share>,
  mayReachOthers: boolean,
): Promise<Access> {
  const mappings = await catalog.mappingsOf([...shares.keys()]);
  const parts = [...shares].map(([index, share]) => ({
    index,
    share,
    mapping: mappings.get(index) ?? NO_MAPPING,
  }));
  return accessOf(parts, mayReachOthers, (name) => readsInFull(view, snapshot, name));
}

/** Whether the user may search this name, and sees every document and field behind it. */
export function readsInFull(view: View, snapshot: Snapshot, name: string): boolean {
  const resource = snapshot.names.get(name);
  if (!resource || view.onName(SEARCH, resource).kind === 'deny') return false;
  return indicesOf(resource).every((index) => !isRestricted(view.shareOf(SEARCH, index)));
}
