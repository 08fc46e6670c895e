/** Guance's roles and data access rules, and what they mean for each other. */
import { z } from 'zod';
import { didYouMean, type Location, validate } from '../../validate.ts';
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

export function readGuance(locations: readonly Location[]): Guance {
  const written: GuanceRole[] = [];
  const rules: GuanceRule[] = [];
  for (const where of locations) {
    if (isListing(where)) {
      rules.push(...readListing(where));
      continue;
    }
    // Without its rules every role sees everything, so a file that was cut before them must not load.
    const needsRules = !where.document.stored && !locations.some(isListing);
    const schema = needsRules ? fileSchema : fileSchema.partial();
    const file = validate<Partial<z.infer<typeof fileSchema>>>(schema, where.document.value ?? {}, where);
    written.push(...readMap(roleSchema, file?.roles, where.at('roles')));
    file?.rules?.forEach((value, at) => {
      const rule = validate(ruleSchema, value, where.at('rules', at));
      if (rule !== undefined) rules.push({ ...rule, where: where.at('rules', at) });
    });
  }
  const roles = byName(written, PREDEFINED, fileAmong(locations));
  addListedRoles(roles, rules);
  const guance = { roles, rules };
  check(guance, written);
  return guance;
}

/** A listing does not say whether a role may query logs, so it may only while a rule limits it. */
function addListedRoles(roles: Map<string, GuanceRole>, rules: readonly GuanceRule[]): void {
  const listed = rules.filter(({ where }) => isListing(where));
  for (const { roles: names, where } of listed) {
    for (const name of names.filter((name) => name !== 'All' && !roles.has(name))) {
      roles.set(name, { name, where, logQuery: listed.some((rule) => rule.enabled && binds(rule, name)) });
    }
  }
}

function check({ roles, rules }: Guance, written: readonly GuanceRole[]): void {
  for (const { name, roles: names, where } of rules) {
    names.forEach((role, at) => {
      if (role === 'Owner') {
        where.at('roles', at).error('fixed_role', 'no rule can bind "Owner"', 'remove it from the rule');
      } else if (role !== 'All' && !roles.has(role)) {
        // The role that was meant would be left without its rule.
        const hint = didYouMean(role, roles.keys(), 'add it under "roles"');
        where
          .at('roles', at)
          .error('unknown_role', `rule "${name}" binds "${role}", which is not defined`, hint);
      }
    });
  }
  for (const { name, logQuery, where } of written) {
    if (name === 'All') {
      where.error('invalid_value', '"All" stands for every role in a rule', 'give this role another name');
    } else if (logQuery && !Object.hasOwn(PREDEFINED, name) && rulesOf(name, rules).length === 0) {
      where.warn('open_role', `no enabled rule binds "${name}", so it sees every log`, 'add it to a rule');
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
