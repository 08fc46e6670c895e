/** Digests of content. They leave out files and lines, so that moving a role changes nothing. */
import { hash } from 'node:crypto';
import { bindFilter } from './documents.ts';
import { maskKeys } from './fields.ts';
import type { Filter, Names, Scope } from './model.ts';
import type { PolicyContext } from './shares.ts';
import type { UserRules } from './user-rules.ts';

/** Unlike plain JSON it takes 64-bit integers, and tells apart all values that differ. */
export function digestOf(content: unknown): string {
  const text = JSON.stringify(
    content,
    (_key, value: object | string | number | bigint | boolean | undefined) =>
      typeof value === 'object' ? value : `${typeof value} ${String(value)}`,
  );
  return hash('sha256', text, 'base64url');
}

export function fingerprintOf(
  { logs, membersGrantName }: PolicyContext,
  { holder, roles }: UserRules,
): string {
  // Attributes count only where a rule reads them, so a renewed token keeps its scrolls.
  const written = (text: string): unknown => (/\$\{[^}]*attr/.test(text) ? [text, holder.attributes] : text);
  const names = (list: Names | undefined): unknown => list?.patterns.map(written);
  const scope = (rule: Scope): unknown => [rule.levels, rule.actions.patterns, names(rule.names)];
  const filter = (rule: Filter): unknown => {
    const bound = bindFilter(rule, holder, '');
    return typeof bound === 'object' && 'key' in bound ? [rule.text, bound.key] : written(rule.text);
  };
  const content = roles.map((role) => [
    role.grants
      .filter((grant) => !grant.showsNothing)
      .map((grant) => [
        scope(grant),
        grant.filter && filter(grant.filter),
        [grant.pools, grant.needs, grant.fls, maskKeys(grant.masks), grant.merge],
        // `withinAlias` adds nothing when unset: a change to this list would invalidate the sealed ids in use.
        [grant.liftsNothing, grant.ownNameOnly, ...(grant.withinAlias ? [true] : [])],
      ]),
    role.denies?.map(scope),
    role.selects?.map((select) => [select.pool, names(select.indices), filter(select.filter)]),
    role.requires?.map((required) => [names(required.indices), filter(required.filter)]),
    [role.capabilities, maskKeys(role.masks), role.limits, names(role.defaultIndices), role.mayGrant],
  ]);
  const who = [holder.name, holder.backendRoles.toSorted(), holder.roles];
  return digestOf([who, content, logs?.timeField, membersGrantName]);
}
