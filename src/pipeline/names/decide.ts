/** Expands an expression over the names that the user is granted, and finds their rules on each index. */
import { matching, readExpansion, resolveExpression } from '../../catalog/expression.ts';
import type { IndexInfo, Resource, Snapshot } from '../../catalog/model.ts';
import { hypothetical, indicesOf } from '../../catalog/model.ts';
import { inSlices } from '../../common/async.ts';
import { NoSuchIndex } from '../../common/refusal.ts';
import { MAX_NAMES_BYTES } from '../../engine/names.ts';
import type { Traits } from '../../engine/traits.ts';
import type { Decision, Share, View } from '../../policy/decision.ts';
import type { Caller } from '../call.ts';
import { encodeAllowed } from '../outgoing.ts';
import type { Check } from '../trace.ts';
import { type Allowed, type AllowedName, isAllowed } from './allowed.ts';
import { denial } from './denial.ts';
import type { Target, Wanted } from './target.ts';

export async function decide(
  call: Caller,
  traits: Traits,
  snapshot: Snapshot,
  wanted: Wanted,
): Promise<Target> {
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
  const absent: AllowedName[] = [];

  /** The engine fails a change if one part matches nothing, such as a misspelt exclusion. So do we. */
  function requireFit(name: string, excludes: boolean): void {
    const isPattern = name.includes('*');
    if (isPattern && !expansion.open && !expansion.closed && !ignoreUnavailable) missing ??= name;
    const mustFit = isPattern
      ? wanted.allowNoIndices === false
      : traits.takesExclusionsLiterally && !ignoreUnavailable;
    // Excluding a name that is not granted is never an error. A backing index is judged as its stream.
    const granted = asGrantedKind(view, action, /^\.ds-(.+)-\d+$/.exec(name)?.[1] ?? name);
    const isTheirs = !excludes || decisionOn(granted).kind === 'allow';
    if (!mustFit || !isTheirs) return;
    const counts = (resource: Resource): boolean =>
      traits.countsSkippedNames ||
      indicesOf(resource).some(({ closed }) => expansion[closed ? 'closed' : 'open']);
    const fitting = matching(name, snapshot, {
      ...expansion,
      hidden: expansion.hidden || traits.countsSkippedNames,
    });
    if (!fitting.some((resource) => admits(resource) && counts(resource))) missing ??= name;
  }

  const found = await resolveExpression(expression.length > 0 ? expression : ['*'], snapshot, expansion, {
    admits,
    // A read does not exclude an alias that is not granted, as that would reveal its members. A change must.
    excludes: wanted.isChange ? isOfKind : admits,
    requireFit: wanted.isChange ? requireFit : undefined,
    named: (name) => {
      const known = snapshot.names.get(name);
      const resource = known ?? asGrantedKind(view, action, name);
      const decision = decisionOn(resource);
      if (decision.kind === 'deny' && !ignoreUnavailable) refuse(call, { action, resource, decision });
      if (!known && !ignoreUnavailable) missing ??= name;
      if (!known && isAllowed(resource, decision)) absent.push(resource.name);
      return decision.kind === 'allow' ? known : undefined;
    },
  });
  if (missing !== undefined) throw new NoSuchIndex(missing);
  if (found.indices.length === 0 && wanted.allowNoIndices === false)
    throw new NoSuchIndex(expression.join() || '_all');

  const indices: Allowed<IndexInfo>[] = [];
  const shares = new Map<IndexInfo, Share>();
  await inSlices(found.indices, (index) => {
    // A member that the user is denied stays out of reach through its alias too.
    if (!isAllowed(index, decisionOn(index))) return;
    indices.push(index);
    shares.set(index, view.shareOf(action, index));
  });
  const resources = found.resources.filter((resource) => isAllowed(resource, decisionOn(resource)));
  const checks: Check[] = [];
  await inSlices(resources, (resource) => {
    const own = new Map<string, Share>();
    for (const index of indicesOf(resource)) {
      const share = shares.get(index);
      if (share) own.set(index.name, share);
    }
    checks.push({ action, resource, decision: decisionOn(resource), shares: own });
  });
  const { names, mayReachOthers } = namesToSend(resources, indices, shares);
  const path = encodeAllowed(names);
  return {
    snapshot,
    wanted,
    resources,
    indices,
    shares,
    names,
    path: path.length <= MAX_NAMES_BYTES ? path : undefined,
    absent,
    mayReachOthers,
    checks,
  };
}

/** A user who may read a stream or alias that is not there yet is told so with a 404, not a 403. */
function asGrantedKind(view: View, action: string, name: string): Resource {
  const others = [hypothetical(name, 'data_stream'), hypothetical(name, 'alias')];
  return others.find((resource) => view.onName(action, resource).kind === 'allow') ?? hypothetical(name);
}

function refuse(call: Caller, check: Check): never {
  call.trace.checks.push([check]);
  throw denial(call.user, check);
}

function namesToSend(
  resources: readonly Allowed[],
  indices: readonly Allowed<IndexInfo>[],
  shares: ReadonlyMap<IndexInfo, Share>,
): Pick<Target, 'names' | 'mayReachOthers'> {
  const narrows = (resource: Resource): boolean => resource.kind === 'alias' && resource.narrows === true;
  const direct = new Set(resources.filter((resource) => !narrows(resource)).flatMap(indicesOf));
  const aliases = resources.filter(
    (alias) => narrows(alias) && indicesOf(alias).some((index) => shares.has(index) && !direct.has(index)),
  );
  const narrowed = new Set(aliases.flatMap(indicesOf));
  const concrete = indices.filter((index) => direct.has(index) || !narrowed.has(index));
  return { names: [...concrete, ...aliases].map(({ name }) => name), mayReachOthers: aliases.length > 0 };
}
