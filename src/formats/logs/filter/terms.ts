/** What a term of a message is, and the Lucene regexes that find values and terms. */
import { isWildcard, type Pattern, symbolsOf } from './tree.ts';

/** Spaces, punctuation and symbols, as ranges that Lucene and JavaScript read alike. Lucene 10 misreads an escape. */
const BREAKS = '\0-/:-@[-`{-©«-´¶-¹»-¿×÷\u2000-\u2bff\u3000-\u3004\u3008-\u303f！-／：-＠\u{1f000}-\u{1faff}';
/** Written without spaces, so that each character is a term. */
const IDEOGRAPHS = '\u3041-\u3096\u3400-\u9fff';

const BREAK = new RegExp(`[${BREAKS}]`, 'u');
const IDEOGRAPH = new RegExp(`[${IDEOGRAPHS}]`, 'u');
const EDGE = `[${BREAKS}${IDEOGRAPHS}]`;
const INNER = `[^${BREAKS}${IDEOGRAPHS}]`;

/** The pattern's terms, with their wildcards. */
export function termsOf(pattern: Pattern): Pattern[] {
  const spaced = symbolsOf(pattern).map((symbol) => {
    if (IDEOGRAPH.test(symbol)) return ` ${symbol} `;
    return !isWildcard(symbol) && BREAK.test(symbol) ? ' ' : symbol;
  });
  return spaced.join('').match(/[^ ]+/g) ?? [];
}

/** The terms that every match must hold, even if a wildcard matches a space or punctuation. */
export function certainTermsOf(pattern: Pattern): Pattern[] {
  const cut = symbolsOf(pattern).map((symbol) => (isWildcard(symbol) ? '* *' : symbol));
  return termsOf(cut.join('')).filter((term) => !/^\*+$/.test(term));
}

/** Matches the whole values that fit the pattern. */
export function valueRegex(pattern: Pattern, character = '.', run = character): string {
  const sources = symbolsOf(pattern).map((symbol) => {
    if (isWildcard(symbol)) return symbol === '*' ? `${run}*` : character;
    const cases = nonAsciiCases(symbol);
    if (cases.length > 1) return `[${cases.join('')}]`;
    return /^[ -/:-@[-`{-~]$/.test(symbol) ? `\\${symbol}` : symbol;
  });
  return sources.join('');
}

/** Matches text that holds these terms in a row. */
export function wordsRegex(terms: readonly Pattern[], spans = false): string {
  const standsAlone = (at: number): boolean => IDEOGRAPH.test(terms[at] ?? '');
  const row = terms.map((term, at) => {
    const gap = `[${BREAKS}]${standsAlone(at - 1) || standsAlone(at) ? '*' : '+'}`;
    return (at > 0 ? gap : '') + valueRegex(term, INNER, spans ? '.' : INNER);
  });
  const before = standsAlone(0) ? '.*' : `(.*${EDGE})?`;
  return before + row.join('') + (standsAlone(terms.length - 1) ? '.*' : `(${EDGE}.*)?`);
}

/** Matches text in which a break touches the term, as in `top.secret`. */
export function joinedRegex(term: Pattern): string {
  const source = valueRegex(term, INNER);
  return `.*[${BREAKS}]${source}([${BREAKS}].*)?|${source}[${BREAKS}].*`;
}

/** The engines ignore the case of ASCII letters only, so the cases of other letters are spelled out. */
export function nonAsciiCases(symbol: string): string[] {
  if (symbol < '\x80') return [];
  const upper = symbol.toUpperCase();
  const cases = [symbol, symbol.toLowerCase(), upper, upper.toLowerCase(), upper === 'Σ' ? 'ς' : symbol];
  return [...new Set(cases)].filter((other) => other >= '\x80' && [...other].length === 1);
}
