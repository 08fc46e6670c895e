/**
 * Nobody hands out more than they hold.
 * - A change to roles or users lasts, so it is refused unless `excessOf` finds nothing.
 * - On each request, an API key is `limitedBy` its owner's rights, and a shared snapshot's viewer to the sharer's.
 * - Impersonation is given by a file, not by the caller, so `mayImpersonate` holds it to the names there.
 */
import { compilePatterns } from '../common/pattern.ts';
import type { Share, View } from './decision.ts';
import { anyOf, implies } from './documents.ts';
import type { Level, Limits } from './model.ts';
import { type DelegationContext, type Entitlement, type Probes, probesFor } from './probes.ts';
import { OTHER } from './samples.ts';

/** One person's access on each side of a change. */
export interface Change {
  readonly before: Entitlement;
  readonly after: Entitlement;
}

const LISTS = { capabilities: 'the capability', mayGrant: 'the right to hand out' } as const;
const QUOTAS = { searches: 'searches', tails: 'tails', diskMegabytes: 'disk space' } as const;

/**
 * Whether a user, who may have `others` as further names, may be impersonated. A `-pattern` applies wherever it
 * stands in the list, and to each of those names, unless the list names the user exactly.
 */
export function mayImpersonate(patterns: readonly string[]): (name: string, others?: string[]) => boolean {
  const isListed = compilePatterns(patterns).matches;
  const remains = compilePatterns(['*', ...patterns.filter((pattern) => pattern.startsWith('-'))]).matches;
  return (name, others = []) =>
    isListed(name) &&
    (patterns.includes(name) ||
      [name, ...others].every((each) => remains(each) && remains(each.toLowerCase())));
}

/**
 * Describes a right that the person gains and that the delegate, who makes the change, cannot be shown to hold.
 * Undefined if there is none. The text names no index, since the delegate may not know of it.
 */
export function excessOf(
  { before, after }: Change,
  delegate: Entitlement,
  around: DelegationContext,
): string | undefined {
  const held = withGrantable(delegate);
  const [, ...passedOn] = withGrantable(after);
  return (
    excessOver([after], [before, ...held], around) ??
    (passedOn.length > 0 ? excessOver(passedOn, [...withGrantable(before), ...held], around) : undefined)
  );
}

/**
 * The entitlement itself, then with each role that it may hand out added, then with all of them. The roles are
 * added, not judged alone, so that the holder's own denies and filters apply to them.
 */
function withGrantable(access: Entitlement): Entitlement[] {
  const { source, roles } = access;
  const named = roles.flatMap(({ format, mayGrant = [] }) => mayGrant.map((name) => `${format}:${name}`));
  const grantable = [...new Set(named)].flatMap((name) => source.roles.get(name) ?? []);
  const choices = [[], ...grantable.map((role) => [role]), ...(grantable.length > 1 ? [grantable] : [])];
  return choices.map((more) => ({ ...access, roles: [...new Set([...roles, ...more])] }));
}

function excessOver(
  given: readonly Entitlement[],
  held: readonly Entitlement[],
  around: DelegationContext,
): string | undefined {
  for (const key of ['capabilities', 'mayGrant'] as const) {
    const listed = (all: readonly Entitlement[]): Set<string> =>
      new Set(all.flatMap(({ roles }) => roles.flatMap((role) => role[key] ?? [])));
    const [extra] = listed(given).difference(listed(held));
    if (extra !== undefined) return `${LISTS[key]} [${extra}]`;
  }
  const probes = probesFor([...given, ...held], around);
  if (!probes) return 'rights whose patterns are too intricate to compare with yours';
  for (const read of probes.readings) {
    const bounds = held.map(read);
    for (const view of given.map(read)) {
      const excess = excessOfRights(view, bounds, probes) ?? excessOfQuota(view, bounds, around);
      if (excess) return excess;
    }
  }
  return undefined;
}

function excessOfRights(
  view: View,
  bounds: readonly View[],
  { actions, questions }: Probes,
): string | undefined {
  const onNames = view.roles.flatMap(({ grants }) =>
    grants.filter(({ levels }) => !levels.includes('cluster')),
  );
  const ofCluster = questions.filter(({ level }) => level === 'cluster' || level === 'pipeline');
  for (const action of actions) {
    const isOnNames = onNames.some((grant) => grant.actions.matches(action));
    for (const { level, ask } of isOnNames ? questions : ofCluster) {
      const share = ask(view, action);
      if (share.documents === false || bounds.some((bound) => ask(bound, action).key === share.key)) continue;
      const theirs = bounds.map((bound) => ask(bound, action));
      const excess = excessOfShare(share, theirs);
      if (excess) return `${wordsFor(action, level)}, ${excess}`;
    }
  }
  return undefined;
}

function wordsFor(action: string, level: Level): string {
  const pattern = action.replaceAll(OTHER, '*').replace(/\/$/, '/*');
  return `[${pattern}] on ${level === 'cluster' ? 'the' : 'some'} ${level.replace('_', ' ')}`;
}

function excessOfShare({ documents, fields, window }: Share, bounds: readonly Share[]): string | undefined {
  const allowing = bounds.filter((bound) => bound.documents !== false);
  if (allowing.length === 0) return 'where you do not have it';
  const showing = allowing.filter((bound) => !bound.fields || bound.fields.key === fields?.key);
  if (showing.length === 0) return 'without the rules that hide or mask fields from you';
  const span = window?.seconds ?? Infinity;
  const spanning = showing.filter((bound) => span <= (bound.window?.seconds ?? Infinity));
  if (spanning.length === 0) return 'over a longer span of time than you may search';
  if (implies(documents, anyOf(spanning.map((bound) => bound.documents)))) return undefined;
  return 'for documents that your filter or age limit may hide from you; repeat these, and add to them';
}

function excessOfQuota(
  view: View,
  bounds: readonly View[],
  { common }: DelegationContext,
): string | undefined {
  const quotaOf = ({ roles, limits }: View, kind: keyof typeof QUOTAS): number => {
    // Someone with only the roles that every user has counts as having no quota, not an unlimited one.
    if (roles.every(({ name }) => common.includes(name))) return 0;
    const shared = roles.map((role): Limits => role.sharedLimits ?? {}).flatMap((each) => each[kind] ?? []);
    const pooled = shared.reduce((sum, limit) => sum + (limit || Infinity), 0);
    return Math.min(limits[kind] || Infinity, pooled || Infinity);
  };
  const kinds = Object.keys(QUOTAS) as (keyof typeof QUOTAS)[];
  const kind = kinds.find((each) => bounds.every((bound) => quotaOf(view, each) > quotaOf(bound, each)));
  return kind && `a larger quota of ${QUOTAS[kind]} than yours`;
}
