/** The rules of all of one user's roles, with that user's values in their patterns. */
import type { Resource } from '../catalog/model.ts';
import type { Matcher } from '../common/pattern.ts';
import type { Granted } from './decision.ts';
import type { Grant, Holder, Level, Limits, MaskRule, Requirement, Role, Scope, Select } from './model.ts';
import { reachesMember } from './within-alias.ts';

/** One rule of one role. `matches` tests a name against the rule's patterns. */
export interface UserRule<T> {
  readonly role: Role;
  readonly rule: T;
  readonly matches: Matcher;
}

export interface UserRules {
  readonly holder: Holder;
  readonly roles: readonly Role[];
  readonly limits: Limits;
  readonly grants: readonly UserRule<Grant>[];
  /** Grants that do not apply, since the user lacks a capability that they need. */
  readonly lackingCapability: readonly (UserRule<Grant> & { readonly capability: string })[];
  readonly denies: readonly UserRule<Scope>[];
  readonly selects: readonly UserRule<Select>[];
  readonly requires: readonly UserRule<Requirement>[];
  readonly masks: readonly MaskRule[];
  readonly defaultIndices: Matcher | undefined;
}

/** A name at one level. Every Resource is one. */
export interface Named {
  readonly kind: Level;
  readonly name: string;
}

export function userRulesOf(holder: Holder, roles: readonly Role[]): UserRules {
  const bind = <T extends Scope | Requirement>(
    pick: (role: Role) => readonly T[] | undefined,
  ): UserRule<T>[] =>
    roles.flatMap((role) =>
      (pick(role) ?? []).map((rule) => {
        const names = 'names' in rule ? rule.names : rule.indices;
        return { role, rule, matches: names.bind(holder) };
      }),
    );
  const capabilities = new Set(roles.flatMap((role) => role.capabilities ?? []));
  const grants: UserRule<Grant>[] = [];
  const lackingCapability: UserRules['lackingCapability'][number][] = [];
  for (const entry of bind((role) => role.grants)) {
    const capability = entry.rule.needs?.find((needed) => !capabilities.has(needed));
    if (capability === undefined) grants.push(entry);
    else lackingCapability.push({ ...entry, capability });
  }
  const defaults = roles.flatMap((role) => role.defaultIndices?.bind(holder) ?? []);
  return {
    holder,
    roles,
    limits: mergeLimits(
      roles.map((role) => role.limits ?? {}),
      (a, b) => (a === 0 || b === 0 ? 0 : Math.max(a, b)),
    ),
    grants,
    lackingCapability,
    denies: bind((role) => role.denies),
    selects: bind((role) => role.selects),
    requires: bind((role) => role.requires),
    masks: roles.flatMap((role) => role.masks ?? []),
    defaultIndices: defaults.length > 0 ? (name) => defaults.some((matches) => matches(name)) : undefined,
  };
}

export function mergeLimits(all: readonly Limits[], choose: (a: number, b: number) => number): Limits {
  const merged: Record<string, number> = {};
  for (const [name, value] of all.flatMap((limits) => Object.entries<number | undefined>({ ...limits }))) {
    if (value !== undefined) merged[name] = choose(merged[name] ?? value, value);
  }
  return merged;
}

/** The resource, and then every stream and alias whose grants, denies and rules pass down to it. */
export function lineageOf(resource: Resource): Resource[] {
  if (resource.kind === 'alias') return [resource];
  const stream = resource.kind === 'index' ? resource.stream : undefined;
  return [resource, ...(stream ? [stream, ...stream.aliases] : []), ...resource.aliases];
}

export function covers({ rule, matches }: UserRule<Scope>, { kind, name }: Named): boolean {
  return rule.levels.includes(kind) && (kind === 'cluster' || matches(name));
}

/** The grants that reach the first resource of a lineage, by a name in it that `counts` for them. */
export function grantedOn(
  grants: readonly UserRule<Grant>[],
  lineage: readonly Resource[],
  action: string,
  counts: (grant: Grant, over: Resource) => boolean = () => true,
): Granted[] {
  const [own] = lineage;
  return grants.flatMap((entry) => {
    const { role, rule: grant } = entry;
    const reach = grant.ownNameOnly ? lineage.slice(0, 1) : lineage;
    const covered = reach.filter((over) => covers(entry, over) && counts(grant, over));
    // Under `withinAlias` each alias brings its own filter, so every one is listed. Otherwise one name is enough.
    const ways = grant.withinAlias
      ? covered.filter((over) => over === own || (over.kind === 'alias' && reachesMember(over, own!, action)))
      : covered.slice(0, 1);
    return ways.map((through) => ({ role, grant, ...(through === own ? {} : { through }) }));
  });
}
