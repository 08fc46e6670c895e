import { malformed, type Refusal, unsupported } from '../../../common/refusal.ts';

const MAX_LENGTH = 1_000_000;
const MAX_DEPTH = 100;

export interface Sources {
  readonly sources: string[];
  readonly lookups: string[];
  readonly enrichPolicies: string[];
}

/** A token as written, or what stands between a pair of brackets. */
export type Item = string | Group;

export interface Group {
  readonly opener: string;
  readonly items: Item[];
}

/** A pattern for `read` and `print`. Comments are tried before tokens, and of each list the first match wins. */
export function lexer(comments: RegExp[], tokens: RegExp[]): RegExp {
  const anyOf = (patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');
  return new RegExp(`[ \\t\\r\\n]+|${anyOf(comments)}|(${anyOf(tokens)})`, 'gsy');
}

/** Each piece of the text. White space and comments have no token. */
function* pieces(text: string, pattern: RegExp): Generator<[piece: string, token: string | undefined]> {
  if (text.length > MAX_LENGTH) throw malformed(`the statement is longer than ${MAX_LENGTH} characters`);
  let end = 0;
  for (const [piece, token] of text.matchAll(pattern)) {
    end += piece.length;
    yield [piece, token];
  }
  if (end < text.length) throw unclear(text.slice(end), 'simplify its quotes and comments');
}

/**
 * The tokens with nothing but white space between them. Each keeps its line and column: no two join into a new
 * one, errors point at the right place, and a column that is named after its expression keeps its name.
 */
export function print(text: string, pattern: RegExp): string {
  return Array.from(
    pieces(text, pattern),
    ([piece, token]) => token ?? piece.replace(/[^\t\r\n]/gu, ' '),
  ).join('');
}

export function read(text: string, pattern: RegExp): Item[] {
  const open: Group[] = [{ opener: '', items: [] }];
  for (const [, token] of pieces(text, pattern)) {
    const { opener, items } = open.at(-1)!;
    if (token === '(' || token === '[') {
      const group = { opener: token, items: [] };
      items.push(group);
      if (open.push(group) > MAX_DEPTH) throw malformed(`brackets are nested more than ${MAX_DEPTH} deep`);
    } else if (token === ')' || token === ']') {
      if (opener !== (token === ')' ? '(' : '['))
        throw malformed(`unexpected [${token}]`, 'parsing_exception');
      open.pop();
    } else if (token !== undefined) items.push(token);
  }
  if (open.length > 1) throw malformed('a bracket is not closed', 'parsing_exception');
  return open[0]!.items;
}

/** A token in lower case, a group's opening bracket, or nothing past the end. */
export function spelling(item: Item | undefined): string {
  return typeof item === 'object' ? item.opener : (item ?? '').toLowerCase();
}

export function split(items: Item[], separator: string): Item[][] {
  const parts: Item[][] = [[]];
  for (const item of items) {
    if (item === separator) parts.push([]);
    else parts.at(-1)!.push(item);
  }
  return parts;
}

export function unclear(item: Item | undefined, instead = 'name each index plainly, or in quotes'): Refusal {
  const place = item === undefined ? 'a missing part' : `[${spelling(item).slice(0, 40)}]`;
  return unsupported(`a statement whose indices are uncertain because of ${place}`, instead);
}

/** Adds the names of a comma-separated list. Date math is refused, since the engine's clock would decide. */
export function addNames(list: string, names: string[]): void {
  for (const [position, name] of list.split(',').entries()) {
    const isExclusion = name.startsWith('-');
    if (!/^[^\s\\/?"'`<>|#\p{Cc}]+$/u.test(name) || (isExclusion && position === 0)) throw unclear(list);
    if (!isExclusion) names.push(name);
  }
}

/**
 * A table in SQL or PPL. Unquoted, OpenSearch may take what precedes a dot for a schema or data source and
 * drop it (`a.secret` reads `secret`), so only a date may follow one.
 */
export function addTable(item: Item | undefined, quotes: string, names: string[]): void {
  if (typeof item !== 'string') throw unclear(item);
  const isQuoted = quotes.includes(item.charAt(0));
  if (!isQuoted && !/^\.?[a-z_*][\w*-]*(\.\d[\d*]*([.-][\d*]+)*)?$/i.test(item)) throw unclear(item);
  // These are OpenSearch's internal names for SHOW and DESCRIBE.
  if (/ODFE_SYS_TABLE|\.DATASOURCES/.test(item)) throw unclear(item);
  addNames(isQuoted ? item.slice(1, -1) : item, names);
}
