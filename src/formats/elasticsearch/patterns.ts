/** Elasticsearch's name and field patterns as ours. */
import { compilePattern, isPlainName, isRegex, wildcardSource } from '../../common/pattern.ts';
import { quoteRegex } from '../../common/regex.ts';
import { RESTRICTED_BY_ELASTICSEARCH } from '../../common/system-names.ts';
import { isSigned, wordsOf } from '../typos/words.ts';

/** Thrown for what cannot be converted exactly. What depends on it is left out, so access only narrows. */
export class LeftOut extends Error {}

/** Our files would read these as variables. */
export const VARIABLE = /[$#]\{/;

const TOKEN = /\\[^]|"[^"]*"|<\d+-\d+>|\{\d+(?:,\d*)?\}|\[\^?(?:\\[^]|[^\\\]])+\]|[^]/gu;
const QUANTIFIER = /^(?:[*+?]|\{.+\})$/;
const MAX_INTERVAL = 1000;

/** System indices, which a pattern reaches only with `allow_restricted_indices`. */
const SYSTEM = `/\\.(${RESTRICTED_BY_ELASTICSEARCH.map((name) => name.slice(1).replace('*', '.*')).join('|')})/`;
const isSystem = compilePattern(SYSTEM);

export function convertName(pattern: string): string {
  if (isSigned(pattern) || pattern.startsWith('<'))
    throw new LeftOut('a name that starts with "-", "~", "!" or "<" means something else here');
  if (!isRegex(pattern)) return convertWildcard(pattern);
  return `/${convertRegex(pattern.slice(1, -1).match(TOKEN) ?? [])}/`;
}

/** Whether this name grants nothing without `allow_restricted_indices`. */
export function isSystemName(name: string): boolean {
  return isPlainName(name) && isSystem(name);
}

export function withoutSystemIndices(names: readonly string[]): string[] {
  return names.some((name) => /^[*?/.]/.test(name)) ? [...names, `-${SYSTEM}`] : [...names];
}

function convertWildcard(pattern: string): string {
  const text = pattern.replace(/\\([^*?\\])/g, '$1');
  if (/^$|^\/|\\/.test(text) || VARIABLE.test(text))
    throw new LeftOut('it cannot be written as a pattern here');
  return text;
}

/** Java has no `&` or `~`, but look-ahead says the same where they apply to the whole name. */
function convertRegex(tokens: readonly string[]): string {
  // Lucene reads such an operator as plain text.
  if (tokens.some((token, at) => /^[|&]$/.test(token) && /^[(|&~]$/.test(tokens[at - 1] ?? '('))) {
    throw new LeftOut('an operator in it follows nothing');
  }
  const terms = splitAt('&', tokens);
  if (splitAt('|', tokens).length > 1 || (terms.length === 1 && tokens[0] !== '~'))
    return convertTokens(tokens);
  const tests = terms.map(([first = '', ...rest]) => {
    if (first !== '~') return `(?=(?:${convertTokens([first, ...rest])})$)`;
    if (rest.length === 0 || depths(rest).indexOf(0) !== rest.length - 1)
      throw new LeftOut('its "~" covers only a part');
    return `(?!${convertTokens(rest)}$)`;
  });
  return `${tests.join('')}.*`;
}

/** How many brackets are open after each token. */
function depths(tokens: readonly string[]): number[] {
  let depth = 0;
  return tokens.map((token) => (depth += token === '(' ? 1 : token === ')' ? -1 : 0));
}

function splitAt(separator: string, tokens: readonly string[]): string[][] {
  const open = depths(tokens);
  const parts: string[][] = [[]];
  tokens.forEach((token, at) =>
    token === separator && open[at] === 0 ? parts.push([]) : parts.at(-1)?.push(token),
  );
  return parts;
}

function convertTokens(tokens: readonly string[]): string {
  const converted = tokens.map((token, at) => {
    if (QUANTIFIER.test(token)) {
      // In Java, `+?` is lazy and `(?` sets flags.
      const before = tokens[at - 1] ?? '(';
      if (QUANTIFIER.test(before) || /^[(|]$/.test(before))
        throw new LeftOut(`its "${token}" repeats nothing`);
      return token;
    }
    if (/^[~&#<"[{]$/.test(token)) throw new LeftOut(`its "${token}" has no equal here`);
    if (/^[().|]$/.test(token)) return token;
    if (token === '@') return '(?:.*)';
    if (token.startsWith('"')) return `(?:${quoteRegex(token.slice(1, -1))})`;
    if (token.startsWith('<')) return convertInterval(token);
    if (!token.startsWith('[')) return convertCharacter(token);
    return token.replace(/^\[\^?|\]$|\\?[^]/gu, (part, at: number) =>
      at === 0 || part === ']' || part === '-' ? part : convertCharacter(part),
    );
  });
  return converted.join('');
}

function convertCharacter(token: string): string {
  if (/^\\[dswDSW]$/.test(token)) return token;
  if (/^\\[a-z]$/i.test(token)) throw new LeftOut(`its "${token}" has no equal here`);
  const character = token.replace(/^\\(?=[^])/, '');
  return /[\\^$.|?*+()[\]{}&]/.test(character) || token === '\\-' ? `\\${character}` : character;
}

/** Lucene's `<1-20>`. Bounds of equal length match only that length; otherwise leading zeros are allowed. */
function convertInterval(token: string): string {
  const [from = '', to = ''] = token.slice(1, -1).split('-');
  const count = Math.abs(Number(to) - Number(from)) + 1;
  if (count > MAX_INTERVAL) throw new LeftOut(`${token} spans more than ${MAX_INTERVAL} numbers`);
  const width = from.length === to.length ? from.length : 0;
  const first = Math.min(Number(from), Number(to));
  const numbers = Array.from({ length: count }, (_, step) => String(first + step).padStart(width, '0'));
  return width > 0 ? `(?:${numbers.join('|')})` : `(?:0*(?:${numbers.join('|')}))`;
}

/**
 * Elasticsearch matches each path by itself, where a pattern of ours also covers what lies below. So each
 * grant is followed by an exclusion of its children, and the deeper and the open-ended grants come last.
 */
export function convertFields(grant: readonly string[], except: readonly string[]): string[] {
  const rank = (field: string): number => (field.endsWith('*') ? Number.MAX_VALUE : field.split('.').length);
  const shown = grant
    .map(convertField)
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((field) => (field.endsWith('*') ? [field] : [field, exclusionOf(`${field}.*`)]));
  if (shown.length === 0) return ['~*'];
  const hidden = except.map(convertField).flatMap((field) => [field, ...keywordsOf(field)]);
  if (hidden.length === 0 && shown.includes('*')) return [];
  return [...shown, ...hidden.map(exclusionOf)];
}

/** As plain text, a name with a comma or a space would also hide the fields that its words name. */
function exclusionOf(field: string): string {
  if (wordsOf(field)[0] === field) return `~${field}`;
  return `~/${wildcardSource(field).replaceAll('\\x20', ' ')}/`;
}

function convertField(pattern: string): string {
  if (isRegex(pattern) || isSigned(pattern))
    throw new LeftOut(`the field pattern "${pattern}" has no equal here`);
  return convertWildcard(pattern);
}

/** `*key*` fits every path that ends in `.keyword`, which our patterns overlook unless they spell it. */
function keywordsOf(field: string): string[] {
  const [, ending] = /\*([^*]+)\**$/.exec(field) ?? [];
  const mayFit = field.includes('?') || (ending !== undefined && 'keyword'.includes(ending));
  return mayFit ? [`${field.replace(/[*?].*/s, '')}*.keyword`] : [];
}
