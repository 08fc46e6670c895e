/** From the index expression of a request to the names, indices and rules that it comes to for one user. */
import {
  changedNames,
  checkName,
  matching,
  readExpansion,
  resolveExpression,
} from '../catalog/expression.ts';
import type { IndexInfo, Resource, Snapshot } from '../catalog/model.ts';
import { indicesOf, unborn } from '../catalog/snapshot.ts';
import { commaList } from '../common/comma-list.ts';
import { asFlag } from '../common/json.ts';
import { malformed, NoSuchIndex, unsupported } from '../common/refusal.ts';
import { inSlices } from '../common/slices.ts';
import { encodeNames, MAX_NAMES_BYTES } from '../engine/names.ts';
import type { Decision, Share, View } from '../policy/decision.ts';
import { resolveDateMath } from '../rewrite/languages/date-math.ts';
import type { Call } from './call.ts';
import { denial } from './denial.ts';
import type { Judged } from './model.ts';
import { mayChange } from './route.ts';
import { rememberedTarget } from './target-cache.ts';
import { take } from './url.ts';

/** The URL parameters that steer how an expression is resolved. */
export const INDEX_OPTIONS = [
  'expand_wildcards',
  'ignore_unavailable',
  'allow_no_indices',
  'ignore_throttled',
];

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
  readonly resources: readonly Resource[];
  /** Every concrete index behind them. */
  readonly indices: readonly IndexInfo[];
  /** The rules on each of those. */
  readonly shares: ReadonlyMap<IndexInfo, Share>;
  /**
   * What to send: concrete names, which nothing can redirect, but an alias with a filter or a routing by
   * its own name.
   */
  readonly names: readonly string[];
  /** `names` encoded for a path. Undefined when they do not fit a request line. */
  readonly path: string | undefined;
  /** Whether `names` could reach an index outside `shares`, now or after a change. */
  readonly isLoose: boolean;
  readonly judged: readonly Judged[];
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
export async function resolveTarget(call: Call, wanted: Wanted): Promise<Target> {
  // OpenSearch takes an exclusion with date math for a name.
  const isLiteral = (part: string): boolean =>
    part.startsWith('-') && wanted.isChange === true && call.services.engine.product === 'opensearch';
  const expression = wanted.expression.map((part) => (isLiteral(part) ? part : withDateMath(part)));
  // An alias that was moved a moment ago must not lead a change to its old index.
  const snapshot = wanted.isChange
    ? await call.services.catalog.check()
    : await snapshotFor(call, expression, isOnData(wanted.action));
  const { action, expandWildcards, ignoreUnavailable, allowNoIndices, kinds, isChange } = wanted;
  const options = [action, expandWildcards, ignoreUnavailable, allowNoIndices, kinds, isChange];
  const key = `${options.join(' ')} ${expression.join('\n')}`;
  const target = await rememberedTarget(snapshot, call.view, key, () =>
    decide(call, snapshot, { ...wanted, expression }),
  );
  call.trace.judged.push(target.judged);
  return target;
}

/**
 * One name without wildcards, granted for each action. A name that does not exist is judged as `kind`;
 * `written` judges it as whatever a first write would make of it. `isScope` says that no other name is judged.
 */
export async function resolveName(
  call: Call,
  actions: readonly string[],
  typed: string,
  kind: Resource['kind'] | 'written' = 'index',
  isScope = actions.length > 0 && actions.every(isOnData),
): Promise<{ resource: Resource; exists: boolean }> {
  const name = checkName(withDateMath(typed));
  if (name.includes('*')) throw malformed(`Invalid index name [${typed}]`, 'invalid_index_name_exception');
  const snapshot = await snapshotFor(call, [name], isScope);
  const known = snapshot.names.get(name);
  const newKind = (): Resource['kind'] =>
    kind !== 'written' ? kind : snapshot.becomesStream(name) ? 'data_stream' : 'index';
  const resource = known ?? unborn(name, newKind());
  for (const action of actions) requireName(call, action, resource, typed);
  return { resource, exists: known !== undefined };
}

export function requireName(call: Call, action: string, resource: Resource, typed = resource.name): void {
  const judged = { action, resource, typed, decision: call.view.onName(action, resource) };
  call.trace.judged.push([judged]);
  if (judged.decision.kind === 'deny') throw denial(call.user, judged);
}

/**
 * For requests that cannot take a long list of names in their body. When `isLoose`, the path may also reach
 * indices that the user may not read, and the request must be guarded by `_index`.
 */
export function shortPathOf(target: Target): { path: string; isLoose: boolean } {
  if (target.path !== undefined) return { path: target.path, isLoose: target.isLoose };
  const { expression, expandWildcards = 'open' } = target.wanted;
  const parts = expression.length > 0 ? expression.map((part) => (part === '_all' ? '*' : part)) : ['*'];
  let path = encodeNames(
    parts.filter((part) => part.includes('*') || target.snapshot.names.has(part.replace(/^-/, ''))),
  );
  if (path.length > MAX_NAMES_BYTES)
    throw unsupported('so long a list of names', 'use a pattern or an alias');
  const strangers = parts
    .flatMap((part) =>
      part.includes('*') ? matching(part, target.snapshot, readExpansion(expandWildcards)) : [],
    )
    .flatMap(indicesOf)
    .filter((index) => !target.shares.has(index));
  for (const { name } of new Set(strangers)) {
    const exclusion = `,-${encodeURIComponent(name)}`;
    if (path.length + exclusion.length <= MAX_NAMES_BYTES) path += exclusion;
  }
  return { path, isLoose: true };
}

export function withDateMath(part: string): string {
  if (part.startsWith('-<')) return `-${withDateMath(part.slice(1))}`;
  return part.startsWith('<') ? resolveDateMath(part, new Date()) : part;
}

function isPlainName(part: string): boolean {
  return !part.includes('*') && !part.startsWith('-') && part !== '_all';
}

/** Other actions also judge names outside their expression, such as all members of an index's aliases. */
function isOnData(action: string): boolean {
  return action.startsWith('indices:data/');
}

async function snapshotFor(
  { services: { catalog } }: Call,
  expression: readonly string[],
  isScope: boolean,
): Promise<Snapshot> {
  const snapshot = await catalog.current(isScope ? expression : undefined);
  // A name that the catalog lacks may have been made a moment ago, so the engine is asked first.
  return expression.every((part) => snapshot.names.has(part) || !isPlainName(part))
    ? snapshot
    : catalog.check();
}

async function decide(call: Call, snapshot: Snapshot, wanted: Wanted): Promise<Target> {
  const { view } = call;
  const { action, expression, ignoreUnavailable } = wanted;
  const defaults =
    expression.length === 0 && action.startsWith('indices:data/read/') ? view.defaultIndices : undefined;
  // The view's own memo is too small for a pattern that fits thousands of names.
  const decisions = new Map<Resource, Decision>();
  const decisionOn = (resource: Resource): Decision => {
    const decision = decisions.get(resource) ?? view.onName(action, resource);
    decisions.set(resource, decision);
    return decision;
  };
  const isOfKind = ({ kind }: Resource): boolean => wanted.kinds?.includes(kind) ?? true;
  const admits = (resource: Resource): boolean =>
    isOfKind(resource) && decisionOn(resource).kind === 'allow' && (defaults?.(resource.name) ?? true);
  const expansion = readExpansion(wanted.expandWildcards ?? 'open');
  let missing: string | undefined;

  /** Where the engine refuses a whole change for one part that fits nothing, such as a misspelt exclusion. */
  function requireFit(name: string, excludes: boolean): void {
    const isPattern = name.includes('*');
    if (isPattern && !expansion.open && !expansion.closed && !ignoreUnavailable) missing ??= name;
    const isOpenSearch = call.services.engine.product === 'opensearch';
    const mustFit = isPattern ? wanted.allowNoIndices === false : isOpenSearch && !ignoreUnavailable;
    // An exclusion outside their grants is no error, whether or not it exists. A backing index goes by its stream.
    const granted = grantedUnborn(view, action, /^\.ds-(.+)-\d+$/.exec(name)?.[1] ?? name);
    const isTheirs = !excludes || decisionOn(granted).kind === 'allow';
    if (!mustFit || !isTheirs) return;
    // OpenSearch counts the names that it then passes over as hidden, open or closed.
    const counts = (resource: Resource): boolean =>
      isOpenSearch || indicesOf(resource).some(({ closed }) => expansion[closed ? 'closed' : 'open']);
    const found = matching(name, snapshot, { ...expansion, hidden: expansion.hidden || isOpenSearch });
    if (!found.some((resource) => admits(resource) && counts(resource))) missing ??= name;
  }

  const { resources, indices } = await resolveExpression(
    expression.length > 0 ? expression : ['*'],
    snapshot,
    expansion,
    {
      admits,
      // A read must not tell what an alias covers that is not the user's. A change must spare all that it was told to.
      excludes: wanted.isChange ? isOfKind : admits,
      requireFit: wanted.isChange ? requireFit : undefined,
      named: (name) => {
        const known = snapshot.names.get(name);
        const resource = known ?? grantedUnborn(view, action, name);
        const decision = decisionOn(resource);
        if (decision.kind === 'deny' && !ignoreUnavailable) refuse(call, { action, resource, decision });
        if (!known && !ignoreUnavailable) missing ??= name;
        return decision.kind === 'allow' ? known : undefined;
      },
    },
  );
  if (missing !== undefined) throw new NoSuchIndex(missing);
  if (indices.length === 0 && wanted.allowNoIndices === false)
    throw new NoSuchIndex(expression.join() || '_all');

  const shares = new Map<IndexInfo, Share>();
  await inSlices(indices, (index) => {
    // A member that the user is denied stays out of reach through its alias too.
    if (decisionOn(index).kind === 'allow') shares.set(index, view.shareOf(action, index));
  });
  const judged: Judged[] = [];
  await inSlices(resources, (resource) => {
    const own = new Map<string, Share>();
    for (const index of indicesOf(resource)) {
      const share = shares.get(index);
      if (share) own.set(index.name, share);
    }
    judged.push({ action, resource, decision: decisionOn(resource), shares: own });
  });
  const { names, isLoose } = namesToSend(resources, shares);
  const path = encodeNames(names);
  const fitting = path.length <= MAX_NAMES_BYTES ? path : undefined;
  return {
    snapshot,
    wanted,
    resources,
    indices: [...shares.keys()],
    shares,
    names,
    path: fitting,
    isLoose,
    judged,
  };
}

/** A user who may read a stream or alias that is not there yet is told so with a 404, not a 403. */
function grantedUnborn(view: View, action: string, name: string): Resource {
  const others = [unborn(name, 'data_stream'), unborn(name, 'alias')];
  return others.find((resource) => view.onName(action, resource).kind === 'allow') ?? unborn(name);
}

function refuse(call: Call, judged: Judged): never {
  call.trace.judged.push([judged]);
  throw denial(call.user, judged);
}

function namesToSend(
  resources: readonly Resource[],
  shares: ReadonlyMap<IndexInfo, Share>,
): Pick<Target, 'names' | 'isLoose'> {
  const narrows = (resource: Resource): boolean => resource.kind === 'alias' && resource.narrows === true;
  const whole = new Set(resources.filter((resource) => !narrows(resource)).flatMap(indicesOf));
  const aliases = resources.filter(
    (alias) => narrows(alias) && indicesOf(alias).some((index) => shares.has(index) && !whole.has(index)),
  );
  const narrowed = new Set(aliases.flatMap(indicesOf));
  const concrete = [...shares.keys()].filter((index) => whole.has(index) || !narrowed.has(index));
  return { names: [...concrete, ...aliases].map(({ name }) => name), isLoose: aliases.length > 0 };
}
