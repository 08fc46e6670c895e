/** What a handler may have the engine do. A path that can reach an index is made only here, from allowed names. */
import { matching, readExpansion } from '../catalog/expression.ts';
import { indicesOf } from '../catalog/model.ts';
import { type JsonOut, stringify } from '../common/json.ts';
import { unsupported } from '../common/refusal.ts';
import type { EngineRequest, Headers } from '../engine/model.ts';
import { batchesOf, encodeNames, MAX_NAMES_BYTES, NO_INDEX } from '../engine/names.ts';
import type { AllowedAs, AllowedName, Decided } from './names/allowed.ts';
import type { Target } from './names/target.ts';
import { segmentsOf, variableName } from './router.ts';

/** Allowed names, encoded for a path. */
export type AllowedList = AllowedAs<'list'>;
export type AllowedPath = AllowedAs<'path'>;

/** No index name starts with `_`, so the user's text cannot take the place of one here. */
type Endpoint = `/_${string}` | AllowedPath;
/** Paths of the engine's configuration, which hold no document and describe no existing index. */
type SetupPath =
  `/_${'template' | 'index_template' | 'component_template' | 'ingest/pipeline' | 'scripts' | 'ilm/policy' | 'plugins/_ism/policies'}${string}`;
/** These name no index, or only through a sealed id. */
type ClusterPath =
  '/_analyze' | '/_render/template' | '/_search/scroll' | '/_cluster/settings' | '/_nodes/_all/http';

/** Headers, cancellation and timing are added to it. */
export interface Outgoing {
  readonly method: string;
  /** Encoded, without a query string. */
  readonly path: AllowedPath | SetupPath | ClusterPath;
  readonly parameters?: Iterable<readonly [string, string]>;
  readonly body?: EngineRequest['body'];
  readonly ndjson?: boolean;
  readonly headers?: Headers;
}

/** An empty list matches no index. */
export function encodeAllowed(names: readonly AllowedName[]): AllowedList {
  return encodeNames(names) as AllowedList;
}

export const NO_NAMES = encodeAllowed([]);

/** Lists that each fit a request line. There is always one. */
export function encodeInBatches(names: readonly AllowedName[]): AllowedList[] {
  return names.length === 0 ? [NO_NAMES] : batchesOf(names).map(encodeAllowed);
}

/** The names, and then `rest`. `before` is for the few routes that do not start with their names. */
export function pathTo(
  names: AllowedList | readonly AllowedName[],
  rest: Endpoint | '',
  before: Endpoint | '' = '',
): AllowedPath {
  return `${before}/${typeof names === 'string' ? names : encodeNames(names)}${rest}` as AllowedPath;
}

/** For a request whose names lie in its body, or are cut from its reply. `_decided` is the check on them. */
export function pathAfterCheck(_decided: Decided | readonly Decided[], path: Endpoint): AllowedPath {
  return path as AllowedPath;
}

/** The exception: for our own reads, made in order to decide and never passed on. Other uses say why they are safe. */
export function uncheckedPath(path: string): AllowedPath {
  return path as AllowedPath;
}

/** A route's path with its variables filled in. The names that the user typed are never among them. */
export function routePath(
  template: string,
  encoded: Readonly<Record<string, string | undefined> & { index?: AllowedList }>,
  typed: (name: string) => string,
): AllowedPath {
  const fill = (name: string): string => {
    if (name === 'index' && encoded.index === undefined) throw new Error(`${template} needs allowed names`);
    return encoded[name] ?? encodeURIComponent(typed(name));
  };
  const parts = segmentsOf(template).map((part) => (part.startsWith('{') ? fill(variableName(part)) : part));
  return `/${parts.join('/')}` as AllowedPath;
}

export interface SearchItem {
  /** Absent for a search of a point in time, whose id fixes the indices. */
  readonly names: readonly AllowedName[] | undefined;
  readonly options?: Iterable<readonly [string, JsonOut | undefined]>;
  readonly body: string;
}

export function multiSearchOf(items: readonly SearchItem[], parameters?: Outgoing['parameters']): Outgoing {
  const lines = items.map(({ names, options = [], body }) => {
    const header = names ? stringify(new Map([...options, ['index', names.join() || NO_INDEX]])) : '{}';
    return `${header}\n${body}\n`;
  });
  return { method: 'POST', path: '/_msearch' as AllowedPath, parameters, body: lines.join(''), ndjson: true };
}

export function multiGetOf(
  docs: readonly (Record<string, JsonOut | undefined> & { _index: AllowedName })[],
  parameters: Outgoing['parameters'],
): Outgoing {
  return { method: 'POST', path: '/_mget' as AllowedPath, parameters, body: stringify({ docs }) };
}

/** The expression itself, for a route that matches names without following them. Its reply must be cut. */
export function expressionOf({ wanted }: Target): AllowedList {
  return (wanted.expression.map(encodeURIComponent).join() || '*') as AllowedList;
}

/**
 * For requests that cannot take a long list of names in their body. When `mayReachOthers`, the path may also reach
 * indices that the user may not read, and the request must be guarded by `_index`.
 */
export function shortPathOf(target: Target): { path: AllowedList; mayReachOthers: boolean } {
  if (target.path !== undefined) return { path: target.path, mayReachOthers: target.mayReachOthers };
  const { expression, expandWildcards = 'open' } = target.wanted;
  const parts = expression.length > 0 ? expression.map((part) => (part === '_all' ? '*' : part)) : ['*'];
  let path: string = encodeNames(
    parts.filter((part) => part.includes('*') || target.snapshot.names.has(part.replace(/^-/, ''))),
  );
  if (path.length > MAX_NAMES_BYTES)
    throw unsupported('so long a list of names', 'use a pattern or an alias');
  const others = parts
    .flatMap((part) =>
      part.includes('*') ? matching(part, target.snapshot, readExpansion(expandWildcards)) : [],
    )
    .flatMap(indicesOf)
    .filter((index) => !target.shares.has(index));
  for (const { name } of new Set(others)) {
    const exclusion = `,-${encodeURIComponent(name)}`;
    if (path.length + exclusion.length <= MAX_NAMES_BYTES) path += exclusion;
  }
  return { path: path as AllowedList, mayReachOthers: true };
}
