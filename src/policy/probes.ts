/**
 * For comparing two sets of roles: a finite list of questions whose answers cover all that the roles allow, on
 * existing and future names.
 */
import type { IndexInfo, Resource } from '../catalog/model.ts';
import { SEARCH } from '../common/actions.ts';
import { memoize, memoizeWeakly } from '../common/memo.ts';
import { compileWildcard, isRegex } from '../common/pattern.ts';
import { Refusal } from '../common/refusal.ts';
import type { Decision, Share, View } from './decision.ts';
import type { Level, Names, PolicySource, Role, Scope, Subject } from './model.ts';
import { compilePolicy } from './policy.ts';
import { OTHER, samplesOf } from './samples.ts';
import { intersectShares, logicalName, NOTHING, shareWith } from './shares.ts';
import { needsNaming } from './system-indices.ts';
import { lineageOf } from './user-rules.ts';

/** Someone's roles under one policy. */
export interface Entitlement {
  readonly source: PolicySource;
  readonly subject: Subject;
  readonly roles: readonly Role[];
}

export interface DelegationContext {
  /** The roles that every user has. */
  readonly common: readonly string[];
  /** The indices that an alias or a stream passes its grants and denies to. */
  readonly members: readonly IndexInfo[];
  /** Whether some rule may bind the user, on any index. */
  readonly hasRules: (view: View) => boolean;
  /** Whether a filter on the user's writes keeps them from managing the index with this action. */
  readonly isBlockedByWriteFilter: (view: View, action: string, index: IndexInfo) => boolean;
  /** The wildcard patterns to sample for one written pattern, such as its forms with the prefix of log indices. */
  readonly spellingsOf: (pattern: string) => readonly string[];
}

export interface Question {
  readonly level: Level;
  readonly ask: (view: View, action: string) => Share;
}

export interface Probes {
  readonly actions: readonly string[];
  readonly questions: readonly Question[];
  /**
   * A list with a regex or an unknown variable may or may not match a name. Each of these builds the view under one
   * combination of such assumptions.
   */
  readonly readings: readonly ((access: Entitlement) => View)[];
}

/** Someone whose name and attributes could be anything. */
export const ANY_USER: Subject = { name: '', backendRoles: [], directRoles: [], attributes: {} };

const PUT_PIPELINE = 'cluster:admin/ingest/pipeline/put';
const MAX_UNSAMPLED = 5;
const WHOLE = shareWith(true);

const policyOf = memoizeWeakly(compilePolicy);
const samplesFor = memoize((patterns) => samplesOf(JSON.parse(patterns) as string[]));

/** Undefined when the patterns are too intricate. */
export function probesFor(all: readonly Entitlement[], around: DelegationContext): Probes | undefined {
  const lists = all.flatMap((access) => scopesOf(access).map(({ names }) => patternsOf(names, access)));
  const unsampled = [...new Set(lists.filter((list) => typeof list === 'string'))];
  const patterns = [
    ...lists.filter((list) => typeof list !== 'string').flat(),
    ...all.flatMap(filteredIndices),
  ];
  const spellings = [...new Set([...new Set(patterns)].flatMap(around.spellingsOf))];
  const names = sample(spellings);
  const scopes = [...new Set(all.flatMap(scopesOf))];
  const actions = sample(scopes.flatMap(actionsOf));
  if (!names || !actions || unsampled.length > MAX_UNSAMPLED) return undefined;
  const cases = unsampled.reduce<string[][]>(
    (sets, key) => sets.flatMap((set) => [set, [...set, key]]),
    [[]],
  );
  // Actions fare alike if the same entries match them, and members if the same patterns and aliases treat them alike.
  const kinds = oneOfEach(actions, (action) => scopes.map((scope) => scope.actions.matches(action)));
  const matchers = spellings.map(compileWildcard);
  const members = oneOfEach(around.members, (index) => [
    needsNaming(index),
    ...lineageOf(index).flatMap<string | boolean>((over) => {
      if (over.kind === 'index') return matchers.map((matches) => matches(over.name));
      if (over.kind !== 'alias') return over.name;
      return [over.name, over.shows?.get(logicalName(index)) ?? '', over.writeIndex === index];
    }),
  ]);
  return {
    actions: [...kinds, PUT_PIPELINE],
    questions: [
      { level: 'cluster', ask: (view, action) => ifAllowed(view.onCluster(action)) },
      ...names.flatMap((name) => questionsOn(name, around)),
      ...members.flatMap((index) => questionsOf(index, index, around)),
    ],
    readings: cases.map((matching) => (access) => viewOf(access, matching)),
  };
}

function oneOfEach<T>(items: readonly T[], traitsOf: (item: T) => (string | boolean)[]): T[] {
  return [...Map.groupBy(items, (item) => traitsOf(item).join()).values()].flatMap((group) =>
    group.slice(0, 1),
  );
}

function sample(patterns: readonly string[]): string[] | undefined {
  return patterns.some(isRegex) ? undefined : samplesFor(JSON.stringify([...new Set(patterns)].sort()));
}

function scopesOf({ roles }: Entitlement): Scope[] {
  return roles.flatMap(({ grants, denies = [] }) => [...grants, ...denies]);
}

/** The action patterns of a scope, without the `-` and the brackets with which subtractions are written. */
function actionsOf({ actions }: Scope): string[] {
  return actions.patterns.flatMap((text) => text.split(', ')).map((text) => text.replace(/^[-(]+|\)+$/g, ''));
}

/** The patterns that say where a filter applies, or that it tests. */
function filteredIndices({ roles }: Entitlement): string[] {
  const rules = roles.flatMap(({ selects = [], requires = [] }) => [...selects, ...requires]);
  return [
    ...rules.flatMap(({ indices }) => indices.patterns.map(unsigned)),
    ...[...rules, ...roles.flatMap(({ grants }) => grants)].flatMap(({ filter }) => filter?.indices ?? []),
  ];
}

const unsigned = (pattern: string): string => pattern.replace(/^-/, '');

/** A list's wildcards. One with a regex or an unknown value gives a key instead, equal for equal lists. */
function patternsOf(names: Names, { subject, roles }: Entitlement): string[] | string {
  const holder = { ...subject, roles: roles.map(({ name }) => name) };
  const written = (subject === ANY_USER ? undefined : names.patternsFor?.(holder)) ?? names.patterns;
  if (written.some((pattern) => pattern.includes('${'))) return JSON.stringify([written, subject.name]);
  return written.map(unsigned).some(isRegex) ? JSON.stringify(written) : written.map(unsigned);
}

/** Of the lists that cannot be sampled, those in `matching` match every name, and the others none. */
function viewOf(access: Entitlement, matching: readonly string[]): View {
  const assumed = <T extends Scope>(scope: T): T => {
    const key = patternsOf(scope.names, access);
    if (typeof key !== 'string') return scope;
    const bind = () => (): boolean => matching.includes(key);
    return { ...scope, names: { patterns: [key], bind, bindStarting: bind } };
  };
  const roles = access.roles.map((role) => ({
    ...role,
    grants: role.grants.map(assumed),
    denies: role.denies?.map(assumed),
  }));
  return policyOf(access.source).viewWith(access.subject, roles);
}

/** An alias or a stream is asked about through an index that it could have. */
function questionsOn(name: string, around: DelegationContext): Question[] {
  const hypothetical = { name, hidden: false, closed: false, aliases: [], members: [], indices: [] };
  const index = { ...hypothetical, kind: 'index' } as const;
  const alias = { ...hypothetical, kind: 'alias' } as const;
  const stream = { ...hypothetical, kind: 'data_stream' } as const;
  return [
    ...questionsOf(index, index, around),
    ...questionsOf(stream, { ...index, name: OTHER, stream }, around),
    ...questionsOf(alias, { ...index, name: OTHER, aliases: [alias] }, around),
    { level: 'tenant', ask: (view, action) => ifAllowed(view.onTenant(action, name)) },
    // Someone under a rule cannot change a pipeline, whatever they are granted.
    {
      level: 'pipeline',
      ask: (view, action) =>
        ifAllowed(view.onPipeline(action, name), () =>
          action === PUT_PIPELINE && around.hasRules(view) ? part('under a rule') : WHOLE,
        ),
    },
  ];
}

/** The rules for reading and writing an index also bind changes to it, so a second question counts them in. */
function questionsOf(
  resource: Resource,
  index: IndexInfo,
  { isBlockedByWriteFilter }: DelegationContext,
): Question[] {
  const ask = (view: View, action: string): Share =>
    ifAllowed(view.onName(action, resource), () => shareOf(view, action, index));
  const underReadRules = (view: View, action: string): Share =>
    action.includes(':data/read/')
      ? NOTHING
      : ifAllowed(view.onName(action, resource), () => {
          const reading = view.onName(SEARCH, resource);
          if (reading.kind === 'allow')
            return intersectShares(shareOf(view, action, index), shareOf(view, SEARCH, index));
          const readsNothing = reading.reason.code === 'excluded' || 'isFiltered' in reading.reason;
          return readsNothing ? part('under a rule that hides all') : shareOf(view, action, index);
        });
  const underRules = (view: View, action: string): Share => {
    const share = underReadRules(view, action);
    try {
      if (share === NOTHING || !isBlockedByWriteFilter(view, action, index)) return share;
    } catch (error) {
      // There is a filter, which needs an attribute.
      if (!(error instanceof Refusal)) throw error;
    }
    return intersectShares(share, part('under a write filter'));
  };
  return [ask, underRules].map((each) => ({ level: resource.kind, ask: each }));
}

function shareOf(view: View, action: string, index: IndexInfo): Share {
  try {
    const share = view.shareOf(action, index);
    return share === NOTHING ? part('the name alone') : share;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // The filter needs an attribute. `ANY_USER` stands for any user, and so may have it.
    return view.holder.name === ANY_USER.name ? part(error.message) : NOTHING;
  }
}

function ifAllowed({ kind }: Decision, share = (): Share => WHOLE): Share {
  return kind === 'allow' ? share() : NOTHING;
}

/** A share that is less than `WHOLE`, and equal only to one with the same key. */
const part = memoize((key) => shareWith({ key, toQuery: () => null }));
