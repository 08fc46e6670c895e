/** Guance's roles and data access rules, and what they mean for each other. */
import { z } from 'zod';
import { didYouMean, type Place, validate } from '../../validate.ts';
import { byName, fileAmong, isListing, readMap } from '../entries.ts';
import { readListing } from './listing.ts';
import { type GuanceRole, type GuanceRule, roleSchema, ruleSchema } from './schema.ts';

export interface Guance {
  readonly roles: ReadonlyMap<string, GuanceRole>;
  readonly rules: readonly GuanceRule[];
}

const reads = { logQuery: true };
export const PREDEFINED = { Owner: reads, Administrator: reads, Standard: reads, 'Read-only': reads };

const fileSchema = z.strictObject({ roles: z.unknown().optional(), rules: z.array(z.unknown()) });

export function readGuance(places: readonly Place[]): Guance {
  const written: GuanceRole[] = [];
  const rules: GuanceRule[] = [];
  for (const place of places) {
    if (isListing(place)) {
      rules.push(...readListing(place));
      continue;
    }
    // Without its rules every role sees everything, so a file that was cut before them must not load.
    const needsRules = !place.document.stored && !places.some(isListing);
    const schema = needsRules ? fileSchema : fileSchema.partial();
    const file = validate<Partial<z.infer<typeof fileSchema>>>(schema, place.document.value ?? {}, place);
    written.push(...readMap(roleSchema, file?.roles, place.at('roles')));
    file?.rules?.forEach((value, at) => {
      const rule = validate(ruleSchema, value, place.at('rules', at));
      if (rule !== undefined) rules.push({ ...rule, place: place.at('rules', at) });
    });
  }
  const roles = byName(written, PREDEFINED, fileAmong(places));
  addListedRoles(roles, rules);
  const guance = { roles, rules };
  check(guance, written);
  return guance;
}

/** A listing does not say whether a role may query logs, so it may only while a rule limits it. */
function addListedRoles(roles: Map<string, GuanceRole>, rules: readonly GuanceRule[]): void {
  const listed = rules.filter(({ place }) => isListing(place));
  for (const { roles: names, place } of listed) {
    for (const name of names.filter((name) => name !== 'All' && !roles.has(name))) {
      roles.set(name, { name, place, logQuery: listed.some((rule) => rule.enabled && binds(rule, name)) });
    }
  }
}

function check({ roles, rules }: Guance, written: readonly GuanceRole[]): void {
  for (const { name, roles: names, place } of rules) {
    names.forEach((role, at) => {
      if (role === 'Owner') {
        place.at('roles', at).error('fixed_role', 'no rule can bind "Owner"', 'remove it from the rule');
      } else if (role !== 'All' && !roles.has(role)) {
        // The role that was meant would be left without its rule.
        const hint = didYouMean(role, roles.keys(), 'add it under "roles"');
        place
          .at('roles', at)
          .error('unknown_role', `rule "${name}" binds "${role}", which is not defined`, hint);
      }
    });
  }
  for (const { name, logQuery, place } of written) {
    if (name === 'All') {
      place.error('invalid_value', '"All" stands for every role in a rule', 'give this role another name');
    } else if (logQuery && !Object.hasOwn(PREDEFINED, name) && rulesOf(name, rules).length === 0) {
      place.warn('open_role', `no enabled rule binds "${name}", so it sees every log`, 'add it to a rule');
    }
  }
}

export function binds({ roles }: GuanceRule, role: string): boolean {
  return role !== 'Owner' && (roles.includes(role) || roles.includes('All'));
}

export function rulesOf(role: string, rules: readonly GuanceRule[]): GuanceRule[] {
  return rules.filter((rule) => rule.enabled && binds(rule, role));
}

/** `members` holds the names of each member's roles. */
export function guanceCounts(
  rule: GuanceRule,
  { roles }: Guance,
  members: Iterable<readonly string[]>,
): { roles: number; members: number } {
  const bound = new Set([...roles.keys()].filter((name) => binds(rule, name)));
  const holders = [...members].filter((held) => held.some((name) => bound.has(name.replace(/^guance:/, ''))));
  return { roles: bound.size, members: holders.length };
}

/** The roles that would see every log if the rules became `after`, having lost their last one. */
export function guanceRolesOpened({ roles, rules }: Guance, after: readonly GuanceRule[]): string[] {
  const opens = ({ name, logQuery }: GuanceRole): boolean =>
    logQuery && rulesOf(name, rules).length > 0 && rulesOf(name, after).length === 0;
  return [...roles.values()].filter(opens).map(({ name }) => name);
}
