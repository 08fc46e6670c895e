import type { IndexInfo, Mapping } from '../catalog/model.ts';
import { type JsonOut, RawJson, stringify } from '../common/json.ts';
import { memoizeWeakly } from '../common/memo.ts';
import type { Share } from '../policy/decision.ts';
import { type FieldView, fieldViewOf } from './field-view.ts';

/** One index of a request. */
export interface Part {
  readonly index: IndexInfo;
  readonly share: Share;
  readonly mapping: Mapping;
}

/** Indices whose fields a user sees alike. */
export interface FieldGroup {
  readonly view: FieldView;
  readonly indices: readonly string[];
}

/** What one user sees of the indices in one request. It is worked out once and cached with the target. */
export interface Access {
  /** Selects the visible documents. Absent when the request can reach no others. */
  readonly filter: RawJson | undefined;
  readonly hidesDocuments: boolean;
  readonly hidesFields: boolean;
  /** The request may reach indices that we did not judge, which the filter keeps out. */
  readonly mayReachOthers: boolean;
  readonly groups: readonly FieldGroup[];
  readonly views: ReadonlyMap<string, FieldView>;
  /** The time limit on a search, with the indices that it binds. */
  readonly window?: NonNullable<Share['window']> & { readonly indices: readonly string[] };
}

export function accessOf(
  parts: readonly Part[],
  mayReachOthers: boolean,
  readsInFull: (index: string) => boolean,
): Access {
  const viewOf = onceForAlike(({ fields }, mapping) => fieldViewOf(fields, mapping, readsInFull));
  const views = new Map(parts.map((part) => [part.index.name, viewOf(part)]));
  const groups = [...Map.groupBy(views, ([, view]) => view)].map(([view, members]) => ({
    view,
    indices: members.map(([name]) => name),
  }));
  const timed = parts.filter(({ share }) => share.window);
  const window = timed[0]?.share.window;
  return {
    filter: filterOf(parts, mayReachOthers),
    hidesDocuments: parts.some(({ share }) => share.documents !== true || share.window),
    hidesFields: groups.some(({ view }) => view.restricts),
    mayReachOthers,
    groups,
    views,
    window: window && { ...window, indices: timed.map(({ index }) => index.name) },
  };
}

export function inIndices(names: readonly string[]): JsonOut {
  return { terms: { _index: names } };
}

/** A `should` without clauses matches everything, so "none" is spelled out. */
export function anyOf(queries: readonly JsonOut[]): JsonOut {
  if (queries.length <= 1) return queries[0] ?? { match_none: {} };
  return { bool: { should: queries, minimum_should_match: 1 } };
}

/** Under `filter`, the second query adds nothing to the score. */
export function narrowed(query: JsonOut | undefined, filter: JsonOut): JsonOut {
  return { bool: { must: query ?? { match_all: {} }, filter } };
}

/** The engine highlights the terms of a whole query, filter and all, but not those under a double negation. */
export function unhighlighted(filter: JsonOut): JsonOut {
  return { bool: { must_not: { bool: { must_not: filter } } } };
}

/** Computes once for each pair of a share and a mapping. Thousands of indices have only a few such pairs. */
function onceForAlike<Value>(compute: (share: Share, mapping: Mapping) => Value): (part: Part) => Value {
  const known = memoizeWeakly((share: Share) => memoizeWeakly((mapping: Mapping) => compute(share, mapping)));
  return ({ share, mapping }) => known(share)(mapping);
}

/** One branch for each distinct filter. An index that no branch names matches nothing. */
function filterOf(parts: readonly Part[], mayReachOthers: boolean): RawJson | undefined {
  const textOf = onceForAlike(({ documents }, mapping) =>
    typeof documents === 'boolean' ? String(documents) : stringify(documents.toQuery(mapping)),
  );
  const groups = Map.groupBy(parts, textOf);
  const needsNames = mayReachOthers || groups.size > 1;
  if (!needsNames && (groups.size === 0 || groups.has('true'))) return undefined;
  groups.delete('false');
  const branches = [...groups].map(([text, members]) => {
    if (!needsNames) return new RawJson(text);
    const guard = inIndices(members.map(({ index }) => index.name));
    return text === 'true' ? guard : { bool: { filter: [guard, new RawJson(text)] } };
  });
  return new RawJson(stringify(anyOf(branches)));
}
