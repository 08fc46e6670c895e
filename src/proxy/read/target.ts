import type { IndexInfo, Snapshot } from '../../catalog/model.ts';
import type { RequestNames } from '../../catalog/scope.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { accessTo } from '../../pipeline/names/access.ts';
import type { Allowed, AllowedName } from '../../pipeline/names/allowed.ts';
import { resolveTarget, type Target, type Wanted } from '../../pipeline/names/target.ts';
import { type AllowedList, shortPathOf } from '../../pipeline/outgoing.ts';
import type { Access } from '../../rewrite/access.ts';

/** The indices that a read runs on, and what the user sees of them. */
export interface ReadTarget {
  readonly snapshot: Snapshot;
  readonly access: Access;
  readonly indices: readonly Allowed<IndexInfo>[];
  readonly names: readonly AllowedName[];
  /** The expression that the indices came from, where that is shorter than a list of them. */
  readonly scope?: RequestNames;
  /** Undefined when the names must go in a body, and for a search that has already started. */
  readonly path: AllowedList | undefined;
  /** The engine's id of the point in time, which takes the place of names. */
  readonly pit?: string;
  /** Closed indices among the names are skipped. */
  readonly ignoreUnavailable?: boolean;
}

export type Resolver = () => Promise<ReadTarget>;

/** `inPath` is for requests that can name their indices nowhere else. */
export function resolverOf(call: EngineCall, wanted: Wanted, inPath = false): Resolver {
  return async () => readTargetOf(call, await resolveTarget(call, wanted), inPath);
}

export async function readTargetOf(call: EngineCall, target: Target, inPath: boolean): Promise<ReadTarget> {
  const { path, mayReachOthers } = inPath ? shortPathOf(target) : target;
  const { snapshot, indices, names, wanted } = target;
  return {
    snapshot,
    indices,
    names,
    path,
    ignoreUnavailable: wanted.ignoreUnavailable,
    scope: wanted.expression,
    access: await accessTo(call, target, mayReachOthers),
  };
}
