/** Guance's conditions: as a list of keys, operators and values, or as the text that its API holds. */
import { z } from 'zod';
import { listOf, text } from '../../validate.ts';
import type { Grammar, Parser, Vocabulary } from '../filter/parser.ts';
import { type FieldName, join, not, patternOf, type Tree, valueTest } from '../filter/tree.ts';

export const guanceCondition = z
  .strictObject({
    key: text.pipe(z.string().trim().min(1)),
    op: z.enum(['in', 'not_in', 'wildcard', 'not_wildcard', 'exists', 'not_exists']),
    values: listOf(text).default([]),
  })
  .refine(({ op, values }) => op.endsWith('exists') === (values.length === 0), {
    message: '"exists" and "not_exists" take no values, and the other operators at least one',
  });

export type GuanceCondition = z.infer<typeof guanceCondition>;

export function conditionsTree(
  conditions: readonly GuanceCondition[],
  logic: 'and' | 'or',
  vocabulary: Vocabulary,
): Tree {
  const trees = conditions.map(({ key, op, values }) => {
    const patterns = op.endsWith('exists')
      ? ['*']
      : values.map((value) => patternOf(value, op.endsWith('wildcard') ? '*?' : ''));
    const tests = patterns.map((pattern) => valueTest(fieldOf(key, vocabulary), pattern, false));
    return op.startsWith('not_') ? not(join('or', tests)) : join('or', tests);
  });
  return trees.length === 0 || join(logic, trees);
}

/** Such as `` `env` IN ['a', 'b'] and `host` != wildcard('db*') ``. */
export function guanceGrammar(vocabulary: Vocabulary): Grammar {
  return {
    and: /and\b/iy,
    or: /or\b/iy,
    not: /not\b/iy,
    bindsFirst: 'and',
    atom(parser) {
      const field = fieldOf(parser.quoted('`') || parser.expect(/[\w.@-]+/y, 'a key'), vocabulary);
      const operator = parser.expect(/(not\s+)?in\s*\[|!?=/iy, '"IN [", "NOT IN [", "=" or "!="');
      const item = (): Tree => value(parser, field);
      const tree = operator.endsWith('[') ? parser.list(item, /\]/y, ']') : item();
      return /^(not|!)/i.test(operator) ? not(tree) : tree;
    },
  };
}

function value(parser: Parser, field: FieldName): Tree {
  if (parser.take(/(nil|null)\b/iy)) return not({ kind: 'exists', field });
  const isPattern = parser.take(/wildcard\(/iy) !== undefined;
  const text = parser.quoted("'") ?? parser.quoted() ?? parser.expect(/-?\d+(\.\d+)?/y, 'a quoted value');
  if (isPattern) parser.expect(/\)/y, '")"');
  return valueTest(field, patternOf(text, isPattern ? '*?' : ''), false);
}

export function fieldOf(key: string, { fields, messageField }: Vocabulary): FieldName {
  return { path: fields.get(key) ?? (key === 'message' ? messageField : key) };
}
