/** Sumo Logic's search filters. Operators, names and values all ignore case. */
import { didYouMean } from '../../validate.ts';
import type { Grammar, Parser, Vocabulary } from '../filter/parser.ts';
import { type FieldName, type Pattern, patternOf, type Tree, valueTest } from '../filter/tree.ts';

const METADATA = ['_sourceCategory', '_collector', '_source', '_sourceName', '_sourceHost'];
const WORD = /[\p{L}\p{M}\p{N}\-_:/.+@#$%^*?]+/uy;
const FIELD = /[\p{L}\p{N}_@][\p{L}\p{N}_.@-]*(?=\s*!?=)/uy;

export function sumoGrammar(vocabulary: Vocabulary): Grammar {
  return {
    and: /and(?![^\s(!")])/iy,
    or: /or(?![^\s(!")])/iy,
    not: /not(?![^\s(!")])|!/iy,
    bindsFirst: 'and',
    atom: (parser) => atom(parser, vocabulary),
  };
}

function atom(parser: Parser, vocabulary: Vocabulary): Tree {
  const start = parser.position();
  const name = parser.take(FIELD);
  if (name === undefined) {
    const isPhrase = parser.sees(/"/y);
    if (parser.sees(/_\w+:/y)) parser.fail('write "=" between a field and its value');
    return parser.words(value(parser, 'a condition'), isPhrase, vocabulary, start);
  }
  if (!parser.take(/=/y)) parser.fail(`there is no "!="; write "!${name}=…"`);
  if (/^_(index|view)$/i.test(name)) return { kind: 'index', pattern: value(parser, 'an index') };
  if (/^_dataTier$/i.test(name)) parser.fail('a filter cannot name "_dataTier"', start);
  const field = fieldOf(name, vocabulary);
  if (field === undefined) {
    const hint = didYouMean(name, METADATA, 'map it under "fields" in logs.yml');
    parser.fail(`"${name}" is no metadata field; ${hint}`, start);
  }
  return valueTest(field, value(parser, 'a value'), true);
}

function value(parser: Parser, what: string): Pattern {
  const quoted = parser.quoted();
  if (quoted !== undefined) return patternOf(quoted, '*');
  if (parser.sees(/(and|or|not)\s/iy)) parser.fail(`expected ${what}, but found an operator`);
  return patternOf(parser.word(WORD, what), '*?');
}

/** A misspelt metadata field is refused, since its negation would pass everything. */
function fieldOf(name: string, { fields }: Vocabulary): FieldName | undefined {
  const isName = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
  const mapped = fields.get(name) ?? [...fields].find(([other]) => isName(other))?.[1];
  if (mapped !== undefined) return { path: mapped };
  const path = name.startsWith('_') ? METADATA.find(isName) : name;
  return path === undefined ? undefined : { path, anyCase: true };
}
