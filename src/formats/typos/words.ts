/** The names that one item of a list may have been meant to be. */
import { compilePattern, isRegex } from '../../common/pattern.ts';
import { PatternError } from '../../common/regex.ts';

/** What people write for "not", with the quotes and spaces that come along when it is pasted. */
const SIGN = /^(?:[\s\p{Cf}"'‘“]*[\p{Pd}−~!])+\s*/u;
const NOISE = /\p{Cf}|^["'‘“]+|["'’”]+$/gu;
/** A regex and a variable may hold separators. */
const WORD = /[-~!]*\/.+?\/(?=[\s,;]|$)|(?:\$\{(?:"[^"]*"|[^}"])*\}|[^\s,;，；、])+/gs;
/** Commas and spaces are part of a distinguished name. */
const BETWEEN_DNS = /\s*;\s*|(?<![\s,])\s+(?=-?\w+=)/;

/** As in `logs-{hr,pay}`. */
const SHELL_CHOICE = /^([^/${]*)\{([^{}]*,[^{}]*)\}([^/${]*)$/s;

export const VARIABLE = /\$\{[^}]*\}/g;

export function isSigned(text: string): boolean {
  return SIGN.test(text) && unsigned(text) !== '';
}

export function unsigned(text: string): string {
  return text.replace(SIGN, '');
}

export function hasComma(text: string): boolean {
  return /[,;，；、]/.test(text) && wordsOf(text).length > 1;
}

/** Split where a lost dash, a comma or a space may have joined names. Each keeps its sign. */
export function wordsOf(text: string): string[] {
  const bare = text.trim().replace(/^\[(.*)\]$/s, '$1');
  const [, start, choices, end] = SHELL_CHOICE.exec(bare) ?? [];
  if (choices) return choices.split(',').flatMap((choice) => wordsOf(`${start}${choice.trim()}${end}`));
  const words = /^[^/]*=/.test(bare) ? bare.split(BETWEEN_DNS) : (bare.match(WORD) ?? []);
  // The `*` of `Doe, *` is no name of its own.
  const isName = (word: string): boolean => (words.length > 1 ? /[^*?]/.test(word) : word !== '');
  return words
    .map((word) => word.replace(NOISE, ''))
    .filter((word) => isName(unsigned(word)) && compiles(unsigned(word)));
}

export function compiles(pattern: string): boolean {
  if (!isRegex(pattern)) return true;
  try {
    compilePattern(pattern.replace(VARIABLE, 'x'));
    return true;
  } catch (error) {
    if (error instanceof PatternError) return false;
    throw error;
  }
}

/** Variables keep their case. A regex that spells a capital is made to ignore case. */
export function inLowerCase(pattern: string): string {
  if (!isRegex(pattern))
    return pattern.replace(/\$\{[^}]*\}|\p{Lu}/gu, (found) =>
      found[0] === '$' ? found : found.toLowerCase(),
    );
  const syntax = /\\\w\{\w*\}|\\.|\(\?\w+|\[[^\]]*a-z[^\]]*\]/g;
  const hasCapital = /[A-Z]/.test(pattern.replace(VARIABLE, '').replace(syntax, ''));
  return hasCapital && !pattern.includes('(?i') ? `/(?i)${pattern.slice(1)}` : pattern;
}
