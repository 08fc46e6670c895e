/** What can be proved about every name that fits a pattern, from the way that roles are written. */
import { READ_ACTIONS } from '../../common/actions.ts';
import { endsAgree, glob } from '../../common/glob.ts';
import { isRegex } from '../../common/pattern.ts';
import { RESERVED_PREFIX, SYSTEM_PATTERNS } from '../../common/system-names.ts';
import type { NameKind, Names, Role, Scope } from '../../policy/model.ts';

/** No role spells out this character, so only a `*` can match it. */
export const ANYTHING = '\uffff';

/** A wildcard that matches this name matches every name that the pattern does. */
export function sampleNameOf(pattern: string): string {
  return pattern.replaceAll('*', ANYTHING);
}

/** Whether some name fits both. */
export function overlaps(a: string, b: string): boolean {
  if (!a.includes('*')) return glob(b)(a);
  if (!b.includes('*')) return glob(a)(b);
  return endsAgree(a, b, /\*/);
}

export function mayBeReserved(pattern: string): boolean {
  return overlaps(pattern, `${RESERVED_PREFIX}*`);
}

/** The patterns of the system indices that this one could match, though its own text is not such a name. */
export function systemPatternsUnder(pattern: string): string[] {
  return SYSTEM_PATTERNS.filter((system) => overlaps(pattern, system) && !glob(system)(pattern));
}

/** Errs towards yes: a regex, a variable and a `?` are each taken for a `*`. */
function mayMatch(written: string, pattern: string): boolean {
  const widest = isRegex(written) ? '*' : written.replace(/\$\{.*\}|\?/gs, '*');
  return overlaps(widest.toLowerCase(), pattern.toLowerCase());
}

/** Whether a list that matches `sampleNameOf(pattern)` is sure to match every name that fits the pattern. */
export function provesAll({ patterns }: Pick<Names, 'patterns'>, pattern: string): boolean {
  if (!pattern.includes('*')) return true;
  if (patterns.some((each) => each.startsWith('-') && mayMatch(each.slice(1), pattern))) return false;
  const isWildcard = (each: string): boolean =>
    !isRegex(each) && !each.replace(/\$\{[^}]*\}/g, '').includes('?') && !each.includes(ANYTHING);
  const adding = patterns.filter((each) => !each.startsWith('-'));
  return (
    adding.every(isWildcard) || adding.some((each) => isWildcard(each) && glob(each)(sampleNameOf(pattern)))
  );
}

function touches({ patterns }: Names, pattern: string): boolean {
  return patterns.some((each) => !each.startsWith('-') && mayMatch(each, pattern));
}

function isOn({ levels, actions, names }: Scope, anyOf: readonly string[], pattern: string): boolean {
  const kinds: NameKind[] = ['index', 'data_stream', 'alias'];
  return (
    kinds.some((kind) => levels.includes(kind)) && anyOf.some(actions.matches) && touches(names, pattern)
  );
}

export function mayDeny(roles: readonly Role[], actions: readonly string[], pattern: string): boolean {
  return roles.some(({ denies }) => denies?.some((deny) => isOn(deny, actions, pattern)));
}

/** Whether these roles could hide or mask a field under some name that fits. */
export function mayHideFields(roles: readonly Role[], pattern: string): boolean {
  return roles.some(
    ({ grants, masks = [] }) =>
      masks.length > 0 ||
      grants.some(
        (grant) => Boolean(grant.fls?.length || grant.masks?.length) && isOn(grant, READ_ACTIONS, pattern),
      ),
  );
}

export function mayFilter(roles: readonly Role[], actions: readonly string[], pattern: string): boolean {
  return roles.some(({ grants }) => grants.some((grant) => grant.filter && isOn(grant, actions, pattern)));
}

/** Whether these roles could hide a document or a field under some name that fits. */
export function mayRestrict(roles: readonly Role[], pattern: string): boolean {
  const selectsSome = ({ selects = [], requires = [] }: Role): boolean =>
    [...selects, ...requires].some(
      ({ filter, indices }) => !/^\*?$/.test(filter.text) && touches(indices, pattern),
    );
  return (
    roles.some(selectsSome) ||
    mayFilter(roles, READ_ACTIONS, pattern) ||
    mayHideFields(roles, pattern) ||
    mayDeny(roles, READ_ACTIONS, pattern)
  );
}
