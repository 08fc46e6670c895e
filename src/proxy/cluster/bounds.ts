/** Where a user's grants end and their read rules begin, for names that exist and for those to come. */
import { matching, readExpansion } from '../../catalog/expression.ts';
import type { IndexInfo, Resource, Snapshot } from '../../catalog/model.ts';
import { hypothetical, indicesOf } from '../../catalog/model.ts';
import { READ_ACTIONS, SEARCH } from '../../common/actions.ts';
import { forbidden, unsupported } from '../../common/refusal.ts';
import type { Caller, EngineCall } from '../../pipeline/call.ts';
import type { View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { needsNaming } from '../../policy/system-indices.ts';
import {
  ANYTHING,
  mayBeReserved,
  mayDeny,
  mayFilter,
  mayHideFields,
  mayRestrict,
  provesAll,
  sampleNameOf,
  systemPatternsUnder,
} from '../../rewrite/cluster/patterns.ts';
import { CHANGING, CREATE_NAME, hasWriteFilter, readShareOf, type Right } from '../write/rights.ts';

export const CREATE = 'indices:admin/create';
export const ALIASES = 'indices:admin/aliases';
export const CREATE_STREAM = 'indices:admin/data_stream/create';
/** Whoever may create a name may also write the templates and policies that will apply to it. */
const CREATING: Right = [CREATE, ...CREATE_NAME, CREATE_STREAM];

export const DESTROYING: readonly Right[] = [
  ...CHANGING,
  ['indices:admin/delete'],
  ['indices:admin/data_stream/delete'],
];

/** False for an API key with roles of its own: two sets of roles bind it, and a view lists only one. */
function listsAllRoles(call: Caller): boolean {
  const owner = call.ownerView;
  return owner.isAdministrator || owner.fingerprint === call.view.fingerprint;
}

function requireAllRoles(call: Caller, what: string): void {
  if (!listsAllRoles(call))
    throw unsupported(
      what,
      "an API key's own roles cannot be judged for names to come, so use a key without any",
    );
}

/**
 * Whether one of the actions is sure to be granted on every name of this kind that fits. A pattern that starts
 * with `*` stands for ordinary names only.
 */
export function holdsAll(call: Caller, right: Right, kind: Resource['kind'], pattern: string): boolean {
  const { view } = call;
  const isProvable = (): boolean => listsAllRoles(call) && !JSON.stringify(view.holder).includes(ANYTHING);
  if (pattern.includes('*') && !isProvable()) return false;
  const system = pattern.startsWith('*') ? [] : systemPatternsUnder(pattern);
  if (!system.every((each) => holdsAll(call, right, kind, each))) return false;
  return right.some((action) => {
    const decision = view.onName(action, hypothetical(sampleNameOf(pattern), kind));
    return (
      decision.kind === 'allow' &&
      decision.grantedBy.some(({ grant }) => provesAll(grant.names, pattern)) &&
      !(pattern.includes('*') && mayDeny(view.roles, [action], pattern))
    );
  });
}

export function mayBeUnderRule({ roles, limits }: View, pattern: string): boolean {
  return (
    Boolean(limits.ageSeconds || limits.windowSeconds) ||
    mayRestrict(roles, pattern) ||
    mayFilter(roles, CHANGING.flat(), pattern)
  );
}

function mayHaveRules(call: Caller, pattern: string): boolean {
  return [call.view, call.ownerView].some((view) => mayBeUnderRule(view, pattern));
}

/** Whether a rule keeps some of the index from the user, or all of it. Merely lacking a grant is no rule. */
export function isUnderRule(call: Caller, index: IndexInfo): boolean {
  const hides = (view: View, action: string): boolean => {
    const decision = view.onName(action, index);
    if (decision.kind === 'allow') return isRestricted(view.shareOf(action, index));
    return decision.reason.code === 'excluded' || mayRestrict(view.roles, (index.stream ?? index).name);
  };
  return [call.view, call.ownerView].some((view) => {
    if (hasWriteFilter(view, index, DESTROYING)) return true;
    const held = READ_ACTIONS.filter((action) => view.onName(action, index).kind === 'allow');
    return (held.length > 0 ? held : READ_ACTIONS).some((action) => hides(view, action));
  });
}

export function requireNoRule(call: Caller, indices: readonly IndexInfo[], what: string): void {
  if (indices.some((index) => isUnderRule(call, index)))
    throw unsupported(what, 'your roles restrict its documents or fields, so ask an administrator');
}

export function hasNoRulesAtAll(call: Caller): boolean {
  return listsAllRoles(call) && !mayHaveRules(call, '*');
}

/** For things that can act on any index. */
export function requireNoRulesAtAll(call: Caller, what: string): void {
  requireAllRoles(call, what);
  if (mayHaveRules(call, '*'))
    throw unsupported(
      what,
      'it could reach documents or fields that your roles hide, so ask an administrator',
    );
}

export function readsEverything(call: Caller): boolean {
  return holdsAll(call, [SEARCH], 'index', '*') && !mayHaveRules(call, '*');
}

export function requireReadsEverything(call: Caller, what: string): void {
  if (!readsEverything(call))
    throw unsupported(
      what,
      'it searches inside the engine, so it is only for those who read every index in full',
    );
}

/** A copy falls under the grants on its own name, so making one hands the data to whoever holds those. */
export function requireMayCopy(call: Caller, source: Resource, what: string): void {
  requireNoRule(call, indicesOf(source), what);
  if (call.view.onName(SEARCH, source).kind === 'deny')
    throw unsupported(what, 'others could read the copy, and you may not search the original');
}

/** Whether the user's roles could hide or mask a field of some index that fits, today or to come. */
export function hidesFieldsOf(call: Caller, snapshot: Snapshot, patterns: readonly string[]): boolean {
  const mayHide = (pattern: string): boolean =>
    [call.view, call.ownerView].some(({ roles }) => mayHideFields(roles, pattern));
  if (!mayHide('*')) return false;
  // An index also gets the rules of its aliases.
  const present = patterns.flatMap((pattern) => matching(pattern, snapshot, readExpansion('all')));
  return (
    patterns.some(mayHide) || present.flatMap(indicesOf).some((index) => readShareOf(call, index)?.fields)
  );
}

export function mayCreateAll(call: Caller, pattern: string): boolean {
  return holdsAll(call, CREATING, 'index', pattern) || holdsAll(call, CREATING, 'data_stream', pattern);
}

/** Every name that fits must be the user's to create, and free of their rules. `what` holds the patterns. */
export async function requireWithin(
  call: EngineCall,
  patterns: readonly string[],
  what: string,
): Promise<void> {
  const snapshot = await call.catalog.check();
  for (const pattern of patterns) {
    requireAllRoles(call, what);
    if (mayBeReserved(pattern))
      throw forbidden(
        `${what} could match a name that is reserved for Searchwarden; start it with other text`,
      );
    if (!mayCreateAll(call, pattern)) {
      const isSystem = systemPatternsUnder(pattern).length > 0 || needsNaming(hypothetical(pattern));
      const why = isSystem ? "; it could match one of the engine's own indices" : '';
      throw forbidden(`no permissions for [${CREATE}] on all of ${what} for user [${call.user.name}]${why}`);
    }
    // A rollover carries the rules of an alias to the next index.
    const present = matching(pattern, snapshot, readExpansion('all')).flatMap(indicesOf);
    if (mayHaveRules(call, pattern) || present.some((index) => isUnderRule(call, index)))
      throw unsupported(what, 'your roles restrict documents or fields there, so ask an administrator');
  }
}
