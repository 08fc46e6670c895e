/** Datadog's log search. A restriction query may not use attributes or ranges. */
import type { Grammar, Parser, Vocabulary } from '../filter/parser.ts';
import { type Bound, BOUNDS, type Pattern, patternOf, type Tree, valueTest } from '../filter/tree.ts';

const OPERATORS = {
  and: /(AND|&&)(?![^\s(")])/y,
  or: /(OR|\|\|)(?![^\s(")])/y,
  not: /NOT(?![^\s(")])|[-!](?=\S)/y,
  bindsFirst: 'and',
} as const;
const KEY = /@?[\p{L}\p{N}_][\p{L}\p{N}_./@-]*:/uy;
const KEYWORD = /(\\[^]|[^\s\\()"|[\]{}<>=,:])+/y;
const VALUE = /(\\[^]|[^\s\\()"|[\]{}<>=,])+/y;
const NUMBER = /-?\d+(\.\d+)?(?![^\s)\]}])/y;

export function datadogGrammar(vocabulary: Vocabulary, isRestriction = false): Grammar {
  const keyword = (parser: Parser): Tree => {
    const start = parser.position();
    return parser.words(text(parser, KEYWORD, 'a condition'), false, vocabulary, start);
  };

  function atom(parser: Parser): Tree {
    const start = parser.position();
    const key = parser.take(KEY)?.slice(0, -1);
    if (key === undefined) return keyword(parser);
    if (isRestriction && key.startsWith('@')) parser.fail('a restriction query cannot use attributes', start);
    if (parser.position() > start + key.length + 1) parser.fail(`expected a value right after "${key}:"`);
    const inner = { ...OPERATORS, atom: key === 'message' ? keyword : () => value(parser, key) };
    return parser.sees(/\(/y) ? parser.operand(inner) : inner.atom(parser);
  }

  function value(parser: Parser, key: string): Tree {
    if (key === 'index') return { kind: 'index', pattern: text(parser, VALUE, 'an index') };
    const name = key.replace(/^@/, '');
    const field = { path: vocabulary.fields.get(key) ?? vocabulary.fields.get(name) ?? name };
    if (!parser.sees(/[<>[{]/y)) return valueTest(field, text(parser, VALUE, 'a value'), name === key);
    if (isRestriction) parser.fail('a restriction query cannot use ranges');
    return { kind: 'range', field, bounds: bounds(parser) };
  }

  return { ...OPERATORS, atom };
}

function bounds(parser: Parser): Partial<Record<Bound, string>> {
  const number = (): string => parser.expect(NUMBER, 'a number');
  const bound = BOUNDS[parser.take(/[<>]=?/y) ?? ''];
  if (bound !== undefined) return { [bound]: number() };
  const lower = parser.take(/[[{]/y) === '[' ? 'gte' : 'gt';
  const [from, , to] = [number(), parser.expect(/TO/y, '"TO"'), number()];
  return { [lower]: from, [parser.expect(/[\]}]/y, '"]"') === ']' ? 'lte' : 'lt']: to };
}

/** Wildcards are literal in quotes and after a backslash. */
function text(parser: Parser, token: RegExp, what: string): Pattern {
  const quoted = parser.quoted();
  if (quoted !== undefined) return patternOf(quoted);
  if (parser.sees(/'/y)) parser.fail('use double quotes');
  return parser.word(token, what).replace(/\\([^])/g, (_, symbol: string) => patternOf(symbol));
}
