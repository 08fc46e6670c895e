/** The engine knows some source paths by a second name. A rule on either name holds for the value. */
import type { Mapping } from '../catalog/model.ts';
import { stricter } from '../common/field-paths.ts';
import type { FieldRules } from '../policy/decision.ts';

/** `pay..iban` and `pay.iban.` both reach `pay.iban`. */
function withoutEmptySteps(path: string): string {
  return /^\.|\.\.|\.$/.test(path) ? path.split('.').filter(Boolean).join('.') : path;
}

/** The rules, extended to paths with empty steps and to the short names of `passthrough` children. */
export function rulesIn(mapping: Mapping, rules: FieldRules): FieldRules {
  const { restrictions } = rules;
  const roots = [...mapping.fields.values()]
    .map((field) => field.shadowed ?? field)
    .filter(({ type }) => type === 'passthrough' && restrictions.length > 0)
    .map(({ path }) => `${path}.`);

  /** Users call a child of a `passthrough` object by its short name, unless another field has that. */
  const shortNames = (path: string): string[] =>
    roots
      .filter((root) => path.startsWith(root))
      .map((root) => path.slice(root.length))
      .filter((name) => {
        const owner = mapping.fields.get(name);
        return !owner || owner.row.feeds === 'object' || owner.target === path || owner.isRuntime;
      });

  return {
    ...rules,
    key: roots.length === 0 ? rules.key : JSON.stringify([rules.key, roots]),
    showsRest: rules.showsRest && roots.length === 0,
    verdict(given) {
      const path = withoutEmptySteps(given);
      // An allow-list need not list the short name too.
      const restricted = shortNames(path).filter((name) => restrictions.some((rule) => rule.covers(name)));
      return [given, path, ...restricted].map((name) => rules.verdict(name)).reduce(stricter);
    },
    isUniformBelow(given) {
      const path = withoutEmptySteps(given);
      if (!rules.isUniformBelow(given) || !rules.isUniformBelow(path)) return false;
      if (rules.verdict(path) === 'hidden') return true;
      return (
        !roots.some((root) => root.startsWith(`${path}.`)) &&
        !shortNames(path).some((name) => restrictions.some((rule) => rule.reachesBelow(name)))
      );
    },
  };
}
