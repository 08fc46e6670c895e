/** Name patterns: `*` is any run, `?` one character, `/…/` a Java regex. They match whole names, by case. */
import { glob } from './glob.ts';
import { compileRegex, ifPortable, quoteRegex } from './regex.ts';

export type Matcher = (name: string) => boolean;

export interface PatternList {
  /** The names, when the list holds nothing but plain names. */
  readonly exact?: readonly string[];
  readonly matches: Matcher;
}

export function isRegex(pattern: string): boolean {
  return pattern.length > 1 && pattern.startsWith('/') && pattern.endsWith('/');
}

export function isPlainName(pattern: string): boolean {
  return !isRegex(pattern) && !/[*?]/.test(pattern);
}

/**
 * The text that is written before the first wildcard, variable or regex operator. A `?` in front is
 * how Search Guard's older files spell a dot.
 */
export function literalStart(pattern: string): string {
  if (!isRegex(pattern)) return pattern.replace(/^\?/, '.').replace(/([*?]|\$\{).*/s, '');
  const text = pattern.replace(/^\/\^?/, '').replace(/\\([-.])|\[(\.)\]/g, '$1$2');
  return text.replace(/[^\w.-].*/s, '');
}

/** The regex that means what this wildcard does. */
export function wildcardSource(pattern: string): string {
  return pattern.replace(/[^*?]+|[*?]/g, (part) => {
    if (part === '*') return '(?s:.*)';
    return part === '?' ? '(?s:.)' : quoteRegex(part);
  });
}

/** A pattern in which slashes are plain text. */
export function compileWildcard(pattern: string): Matcher {
  return pattern.includes('?') ? compileRegex(wildcardSource(pattern)).matches : glob(pattern);
}

/**
 * Throws a PatternError on a bad regex. One that we might read differently from Java errs towards less access: it
 * matches nothing, or everything if it `takesAway`, as a deny or an exclusion does.
 */
export function compilePattern(pattern: string, takesAway = false): Matcher {
  if (!isRegex(pattern)) return compileWildcard(pattern);
  return ifPortable(
    () => compileRegex(pattern.slice(1, -1), takesAway).matches,
    () => () => takesAway,
  );
}

/** Matches what any of the patterns does. A leading `-` is plain text. */
export function anyPattern(patterns: readonly string[], takesAway = false): PatternList {
  const names = new Set(patterns.filter(isPlainName));
  const others = patterns
    .filter((pattern) => !names.has(pattern))
    .map((pattern) => compilePattern(pattern, takesAway));
  if (others.length === 0) return { exact: [...names], matches: (name) => names.has(name) };
  return { matches: (name) => names.has(name) || others.some((matches) => matches(name)) };
}

export interface Signed {
  readonly subtracts: boolean;
  readonly matches: Matcher;
}

/** The last entry that matches decides. */
export function lastMatch(entries: readonly Signed[]): Matcher {
  return (name) => entries.findLast((entry) => entry.matches(name))?.subtracts === false;
}

/** A list in which `-p` subtracts from the entries before it. */
export function compilePatterns(patterns: readonly string[], takesAway = false): PatternList {
  if (!patterns.some((pattern) => pattern.startsWith('-'))) return anyPattern(patterns, takesAway);
  const entries = patterns.map((pattern) => {
    const subtracts = pattern.startsWith('-');
    return {
      subtracts,
      matches: compilePattern(subtracts ? pattern.slice(1) : pattern, subtracts !== takesAway),
    };
  });
  return { matches: lastMatch(entries) };
}
