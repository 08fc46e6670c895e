/** Splunk's search filters. OR binds before AND; names keep their case and values ignore it. */
import { z } from 'zod';
import type { Grammar, Parser, Vocabulary } from '../filter/parser.ts';
import { BOUNDS, isNumber, join, not, patternOf, type Tree, valueTest } from '../filter/tree.ts';

const FIELD = /[\p{L}\p{N}_@][\p{L}\p{N}_.@{}-]*(?=\s*(!?=|[<>]|::)|\s+(IN|in)\s*\()/uy;
const WORD = /[^\s()"|[\]`=<>,]+/y;
/** These need Splunk's own knowledge objects or clock. Read as fields, their negation would pass everything. */
const SPECIAL =
  /^((_index_)?(earliest|latest)|(start|end)time\w*|\w+sago|_time|saved(search|splunk)|eventtype(tag)?|(host)?tag)$/;
const network = z.union([z.cidrv4(), z.cidrv6()]);

export function splunkGrammar(vocabulary: Vocabulary): Grammar {
  return {
    and: /AND(?![^\s(")])/y,
    or: /OR(?![^\s(")])/y,
    not: /NOT(?![^\s(")])/y,
    bindsFirst: 'or',
    atom: (parser) => atom(parser, vocabulary),
  };
}

function atom(parser: Parser, vocabulary: Vocabulary): Tree {
  const start = parser.position();
  const name = parser.take(FIELD);
  if (name === undefined) {
    if (parser.sees(/[[`]/y)) parser.fail('a filter cannot hold a subsearch or a macro');
    if (parser.sees(/\w+\(|XOR\s/y)) parser.fail('functions and XOR are not supported');
    if (parser.sees(/!/y)) parser.fail('write NOT to negate');
    const isPhrase = parser.sees(/"/y);
    return parser.words(patternOf(text(parser, 'a condition'), '*'), isPhrase, vocabulary, start);
  }
  const mapped = vocabulary.fields.get(name);
  if (mapped === undefined && SPECIAL.test(name)) {
    parser.fail(`a filter cannot use "${name}"; if it is a plain field, map it in logs.yml`, start);
  }
  const field = { path: mapped ?? (name === '_raw' ? vocabulary.messageField : name.replaceAll('{}', '')) };
  const equalTo = (value: string): Tree => {
    if (name === 'index' || name === '_index') return { kind: 'index', pattern: patternOf(value, '*') };
    if (network.safeParse(value).success) return { kind: 'network', field, cidr: value };
    return valueTest(field, patternOf(value, '*'), true);
  };
  const equality = (): Tree => equalTo(text(parser, 'a value'));

  const operator = parser.expect(/!=|[<>]=?|::|=|IN\s*\(/iy, 'an operator');
  if (operator.endsWith('(')) return parser.list(equality, /\)/y, ')');
  if (operator === '!=') return join('and', [equalTo('*'), not(equality())]);
  const bound = BOUNDS[operator];
  if (bound === undefined) return equality();
  const valueStart = parser.position();
  const number = text(parser, 'a number');
  if (!isNumber(number)) parser.fail(`"${operator}" compares numbers only`, valueStart);
  return { kind: 'range', field, bounds: { [bound]: number } };
}

function text(parser: Parser, what: string): string {
  if (parser.sees(/(AND|OR|NOT)\s/y)) parser.fail(`expected ${what}, but found an operator`);
  if (parser.sees(/'/y)) parser.fail('use double quotes');
  return parser.quoted() ?? parser.word(WORD, what).replaceAll('\\\\', '\\');
}
