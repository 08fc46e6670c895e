/** From the index expression of a request to the names, indices and rules that it comes to for one user. */
import { LRUCache } from 'lru-cache';
import { changedNames, checkName } from '../../catalog/expression.ts';
import { NO_MAPPING } from '../../catalog/mapping.ts';
import type { IndexInfo, Resource, Snapshot } from '../../catalog/model.ts';
import { hypothetical, indicesOf } from '../../catalog/model.ts';
import { SEARCH } from '../../common/actions.ts';
import { asFlag } from '../../common/json.ts';
import { commaList, words } from '../../common/lists.ts';
import { malformed } from '../../common/refusal.ts';
import type { WeekRule } from '../../engine/model.ts';
import type { Share, View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { type Access, accessOf } from '../../rewrite/access.ts';
import { printsWeeks, resolveDateMath } from '../../rewrite/languages/date-math.ts';
import type { Call, EngineCall } from '../call.ts';
import type { AllowedList } from '../outgoing.ts';
import { mayChange } from '../route.ts';
import type { Check } from '../trace.ts';
import { take } from '../url.ts';
import type { Allowed, AllowedName } from './allowed.ts';
import { decide } from './decide.ts';

/** The URL parameters that steer how an expression is resolved. */
export const INDEX_OPTIONS = words('expand_wildcards ignore_unavailable allow_no_indices ignore_throttled');

export interface Wanted {
  readonly action: string;
  /** Empty means everything. */
  readonly expression: readonly string[];
  readonly expandWildcards?: string;
  /** Names that are missing or forbidden are dropped. */
  readonly ignoreUnavailable?: boolean;
  readonly allowNoIndices?: boolean;
  /** The action takes only these. A wildcard passes over the others, as it does in the engine. */
  readonly kinds?: readonly Resource['kind'][];
  /** The request changes what it reaches. */
  readonly isChange?: boolean;
}

export interface Target {
  readonly snapshot: Snapshot;
  readonly wanted: Wanted;
  /** The indices, aliases and streams that the expression comes to, all of them granted. */
  readonly resources: readonly Allowed[];
  /** Every concrete index behind them. */
  readonly indices: readonly Allowed<IndexInfo>[];
  /** The rules on each of those. */
  readonly shares: ReadonlyMap<IndexInfo, Share>;
  /**
   * The names to send. Aliases are replaced by their indices, so that moving one cannot redirect the request,
   * unless they have a filter or a routing.
   */
  readonly names: readonly AllowedName[];
  /** `names` encoded for a path. Undefined when they do not fit a request line. */
  readonly path: AllowedList | undefined;
  /** Granted names that were typed and do not exist. */
  readonly absent: readonly AllowedName[];
  /** Whether `names` could reach an index outside `shares`, now or after a change. */
  readonly mayReachOthers: boolean;
  readonly checks: readonly Check[];
}

/** The expression in the path, with the options that it takes out of the URL's parameters. */
export function wantedBy(call: Call, defaults: Partial<Wanted> = {}): Wanted {
  const { parameters } = call;
  parameters.delete('ignore_throttled');
  const flag = (name: string, absent?: boolean): boolean => asFlag(take(parameters, name), name, absent);
  const names = call.variables.get('index') ?? take(parameters, 'index');
  const action = defaults.action ?? call.route.action ?? '';
  const isChange = mayChange(call.request.method, call.route) && !action.startsWith('indices:data/read/');
  return {
    action,
    expression: isChange && names !== undefined ? changedNames(names) : commaList(names),
    kinds: defaults.kinds,
    isChange,
    expandWildcards: take(parameters, 'expand_wildcards') ?? defaults.expandWildcards,
    ignoreUnavailable: flag('ignore_unavailable', defaults.ignoreUnavailable),
    allowNoIndices: flag('allow_no_indices', defaults.allowNoIndices ?? true),
  };
}

/** Wildcards narrow to what is granted. A forbidden name throws a 403, and a missing one a 404. */
export async function resolveTarget(call: EngineCall, wanted: Wanted): Promise<Target> {
  const { traits } = call.engine;
  const isLiteral = (part: string): boolean =>
    part.startsWith('-') && wanted.isChange === true && traits.takesExclusionsLiterally;
  const weeks = await weeksFor(call, wanted.expression);
  const expression = wanted.expression.map((part) => (isLiteral(part) ? part : withDateMath(part, weeks)));
  // An alias that was moved a moment ago must not lead a change to its old index.
  const snapshot = wanted.isChange
    ? await call.catalog.check()
    : await snapshotFor(call, expression, isOnData(wanted.action));
  const { action, expandWildcards, ignoreUnavailable, allowNoIndices, kinds, isChange } = wanted;
  const options = [action, expandWildcards, ignoreUnavailable, allowNoIndices, kinds, isChange];
  const key = `${options.join(' ')} ${expression.join('\n')}`;
  const target = await rememberedTarget(snapshot, call.view, key, () =>
    decide(call, traits, snapshot, { ...wanted, expression }),
  );
  call.trace.checks.push(target.checks);
  return target;
}

interface LookUpOptions {
  /** What a name that does not exist is taken for. `written` is whatever a first write would make of it. */
  readonly ifMissing?: Resource['kind'] | 'written';
  /** No other name will be judged, so the catalog need be current for this one alone. */
  readonly isAlone?: boolean;
}

/** One name without wildcards. It is not allowed yet: `requireName` decides that. */
export async function lookUpName(
  call: EngineCall,
  typed: string,
  { ifMissing = 'index', isAlone = false }: LookUpOptions = {},
): Promise<{ resource: Resource; exists: boolean }> {
  const name = checkName(withDateMath(typed, await weeksFor(call, [typed])));
  if (name.includes('*')) throw malformed(`Invalid index name [${typed}]`, 'invalid_index_name_exception');
  const snapshot = await snapshotFor(call, [name], isAlone);
  const known = snapshot.names.get(name);
  if (known) return { resource: known, exists: true };
  const kind = ifMissing !== 'written' ? ifMissing : snapshot.becomesStream(name) ? 'data_stream' : 'index';
  return { resource: hypothetical(name, kind), exists: false };
}

/** The engine is asked only if one of these names needs it. */
export async function weeksFor(
  { engine }: EngineCall,
  names: readonly string[],
): Promise<WeekRule | undefined> {
  return names.some(printsWeeks) ? engine.weekRule() : undefined;
}

export function withDateMath(part: string, weeks?: WeekRule): string {
  if (part.startsWith('-<')) return `-${withDateMath(part.slice(1), weeks)}`;
  return part.startsWith('<') ? resolveDateMath(part, new Date(), weeks) : part;
}

function isPlainName(part: string): boolean {
  return !part.includes('*') && !part.startsWith('-') && part !== '_all';
}

/** A data action judges only its expression. Others also judge names such as the members of an alias. */
function isOnData(action: string): boolean {
  return action.startsWith('indices:data/');
}

async function snapshotFor(
  { catalog }: EngineCall,
  expression: readonly string[],
  isScoped: boolean,
): Promise<Snapshot> {
  const snapshot = await catalog.current(isScoped ? expression : undefined);
  // A name that the catalog lacks may have been made a moment ago, so the engine is asked first.
  return expression.every((part) => snapshot.names.has(part) || !isPlainName(part))
    ? snapshot
    : catalog.check();
}

/** The size of one snapshot's cache, counted roughly in indices. */
const MAX_SIZE = 200_000;

const caches = new WeakMap<Snapshot, LRUCache<string, Promise<Target>>>();
const viewIds = new WeakMap<View, number>();
let viewsSeen = 0;

/** Targets are kept for as long as their snapshot, and requests that come together share one decision. */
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
