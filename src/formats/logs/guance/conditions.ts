/** The filter that a rule's conditions make. */
import type { Filter } from '../../../policy/model.ts';
import type { Location } from '../../validate.ts';
import { filterOf, NOTHING, readFilter } from '../filter/filter.ts';
import { literalOf, testsOf, type Tree } from '../filter/tree.ts';
import type { LogSettings } from '../settings.ts';
import { conditionsTree, type GuanceCondition, guanceGrammar } from './grammar.ts';
import type { GuanceRule } from './schema.ts';

export function ruleFilter(
  { conditions, logic, where: rule }: GuanceRule,
  settings: LogSettings,
): Filter | undefined {
  const where = rule.at('conditions');
  if (where.lostNegation) return NOTHING;
  if (conditions.length === 0) return undefined;
  if (typeof conditions === 'string') {
    const review = (tree: Tree): void => reviewContradictions(tree, where);
    return readFilter(conditions, guanceGrammar(settings), where, settings, { review });
  }
  const read = conditions.map((condition, at) => withJoinedValues(condition, where.at(at, 'values')));
  const tree = conditionsTree(read, logic, settings);
  reviewContradictions(tree, where);
  const parts = conditions.map(({ key, op, values }) => `${key} ${op} ${values.join(', ')}`.trim());
  return filterOf(parts.join(` ${logic} `), tree, settings);
}

/** A negated value such as `a, b` may be meant as a list, so `a` and `b` are left out too. */
function withJoinedValues(condition: GuanceCondition, where: Location): GuanceCondition {
  if (!condition.op.startsWith('not_')) return condition;
  const values = condition.values.flatMap((value, at) => {
    const parts = value
      .trim()
      .split(/\s*[,，]\s*/)
      .filter((part) => part !== '' && part !== value);
    if (parts.length > 0) {
      const message = `"${value}" also leaves out "${parts.join('" and "')}"`;
      const hint = 'make the values a list; give one that holds a comma in the text form of "conditions"';
      where.at(at).warn('ambiguous_name', message, hint);
    }
    return [value, ...parts];
  });
  return { ...condition, values };
}

/** Warns where one key must equal a value from each of two lists that share none. */
function reviewContradictions(tree: Tree, where: Location): void {
  if (typeof tree === 'boolean' || !('parts' in tree)) return;
  for (const part of tree.parts) reviewContradictions(part, where);
  if (tree.kind === 'or') return;
  const possible = new Map<string, Set<string>>();
  for (const part of tree.parts.filter(isListOfValues)) {
    const tests = testsOf(part).filter((test) => test.kind === 'value');
    const [key = '', ...otherKeys] = new Set(tests.map(({ field }) => field.path));
    if (otherKeys.length > 0) continue;
    const values = new Set(tests.map(({ pattern }) => pattern));
    const left = possible.get(key)?.intersection(values) ?? values;
    possible.set(key, left);
    if (left.size > 0) continue;
    const message = `two conditions on "${key}" must both hold, which no log with a single value of it can do`;
    where.warn('no_effect', message, 'put the values in one condition, or join the two with "or"');
  }
}

function isListOfValues(tree: Tree): boolean {
  if (typeof tree === 'boolean') return false;
  if (tree.kind === 'or') return tree.parts.every(isListOfValues);
  return tree.kind === 'value' && literalOf(tree.pattern) !== undefined;
}
