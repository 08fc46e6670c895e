import { hasFieldRules } from './fields.ts';
import type { Grant } from './model.ts';
import { hasDocumentRules } from './shares.ts';
import type { UserRule, UserRules } from './user-rules.ts';
import { NAME_KINDS } from './verdicts.ts';

function isEverything({ patterns }: { readonly patterns: readonly string[] }): boolean {
  return patterns.includes('*') && !patterns.some((pattern) => pattern.startsWith('-'));
}

function hasRules(grant: Grant): boolean {
  return hasDocumentRules(grant) || hasFieldRules(grant);
}

/**
 * Whether the roles, as written, grant everything with no rule, deny or limit. A wrong "no" is safe: the user's
 * requests are then checked like anyone's, and their wildcards do not reach system indices.
 */
export function isAdministrator({ roles, grants, denies, requires, masks, limits }: UserRules): boolean {
  const quotas = [limits, ...roles.map((role) => role.sharedLimits)];
  const isLimited = quotas.some((quota) => Object.values({ ...quota }).some(Boolean));
  if (isLimited || denies.length > 0 || requires.length > 0) return false;

  const hasRulesToLift = masks.length > 0 || grants.some(({ rule }) => hasRules(rule));
  const opensAll = ({ role, rule }: UserRule<Grant>): boolean =>
    isEverything(rule.names) &&
    !hasRules(rule) &&
    !role.masks?.length &&
    !(rule.liftsNothing && hasRulesToLift);
  const unlimited = grants.filter(({ rule }) => isEverything(rule.actions));
  return (
    unlimited.some(({ rule }) => rule.levels.includes('cluster')) &&
    NAME_KINDS.every((kind) => unlimited.some((entry) => entry.rule.levels.includes(kind) && opensAll(entry)))
  );
}
