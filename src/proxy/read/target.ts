import { hash } from 'node:crypto';
import type { IndexInfo, Snapshot } from '../../catalog/model.ts';
import type { RequestNames } from '../../catalog/scope.ts';
import { SEARCH } from '../../common/actions.ts';
import { Refusal } from '../../common/refusal.ts';
import type { Caller, EngineCall } from '../../pipeline/call.ts';
import { type Allowed, type AllowedName, isAllowed, requireName } from '../../pipeline/names/allowed.ts';
import type { Target, Wanted } from '../../pipeline/names/target.ts';
import { accessByShares, accessTo, resolveTarget } from '../../pipeline/names/target.ts';
import { type AllowedList, shortPathOf } from '../../pipeline/outgoing.ts';
import type { Share } from '../../policy/decision.ts';
import type { Access } from '../../rewrite/access.ts';
import type { Step } from '../../rewrite/search/aggregation-steps.ts';
import type { SourceUse } from '../../rewrite/source-form.ts';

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

/** What the sealed id of a scroll, point in time or async search holds, so that any replica can go on with it. */
export interface StartedSearch {
  readonly indices: readonly string[];
  /** `Access.mayReachOthers`, under the key that ids in use have. */
  readonly isLoose: boolean;
  /** A hash of the permissions that it began under. Absent for a PIT, which is judged afresh at each use. */
  readonly digest?: string;
  readonly steps?: readonly Step[];
  readonly source?: SourceUse;
}

export function startedOn(
  call: Caller,
  { indices, access }: ReadTarget,
  steps?: readonly Step[],
): StartedSearch {
  const names = indices.map(({ name }) => name);
  const isLoose = access.mayReachOthers || names.length === 0;
  if (steps === undefined) return { indices: names, isLoose };
  const shares = indices.map((index) => call.view.shareOf(SEARCH, index));
  return { indices: names, isLoose, steps, digest: digestOf(call, shares) };
}

function digestOf({ view }: Caller, shares: readonly Share[]): string {
  return hash('sha256', JSON.stringify([view.fingerprint, shares.map(({ key }) => key)]), 'base64url');
}

export function gone(why: string): Refusal {
  return new Refusal(404, 'search_context_missing_exception', `No search context found: ${why}`);
}

/** Resolves the indices of a search that has begun, under the user's present permissions. */
export function resolverOfStarted(call: EngineCall, started: StartedSearch, pit?: string): Resolver {
  const { catalog } = call;
  return async () => {
    let snapshot = await catalog.current(started.indices);
    if (started.indices.some((name) => !snapshot.names.has(name))) snapshot = await catalog.check();
    const found = started.indices
      .map((name) => snapshot.names.get(name))
      .filter((index): index is IndexInfo => index?.kind === 'index');
    if (found.length < started.indices.length) throw gone('one of its indices has been deleted');
    if (started.digest === undefined)
      for (const index of found) requireName(call, SEARCH, index, 'the point in time');
    const shares = new Map(found.map((index) => [index, call.view.shareOf(SEARCH, index)]));
    // A scroll or an async search has the filter of its start baked in.
    if (started.digest !== undefined && started.digest !== digestOf(call, [...shares.values()])) {
      throw gone('your permissions have changed since the search began');
    }
    return {
      snapshot,
      indices: found.filter((index) => isAllowed(index, call.view.onName(SEARCH, index))),
      names: [],
      path: undefined,
      pit,
      access: await accessByShares(call, snapshot, shares, started.isLoose),
    };
  };
}
