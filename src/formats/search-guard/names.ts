/** Lists of index, alias, data stream and tenant patterns. */
import { glob } from '../../common/glob.ts';
import { memoize } from '../../common/memo.ts';
import {
  anyPattern,
  compilePattern,
  compilePatterns,
  isRegex,
  lastMatch,
  literalStart,
  type Matcher,
  wildcardSource,
} from '../../common/pattern.ts';
import { compileRegex, compileRegexOrNone, PatternError, quoteRegex } from '../../common/regex.ts';
import type { Holder, Names } from '../../policy/model.ts';
import { itemsOf, type ListKind, readGranted, textsOf } from '../typos/lists.ts';
import { isSigned } from '../typos/words.ts';
import { type Location, locationIn, tryPattern } from '../validate.ts';
import type { Dialect } from './dialects.ts';
import type { NamePatterns } from './schemas.ts';
import { parseTemplate, valueTexts, type Variable } from './variables.ts';

export const EVERY_NAME: Names = { patterns: ['*'], bind: () => () => true };

/** Likely typos that make a granting pattern match nothing. */
const TYPOS: readonly [RegExp, string][] = [
  [/^<.*>$/, 'date math is not resolved in roles; use a wildcard'],
  [/^\s|\s$|[\p{Cf}\u00a0‘’“”]/u, 'remove the space, invisible character or curly quote'],
];

export function compileNames(
  written: NamePatterns,
  dialect: Dialect,
  kind: ListKind,
  where: Location,
): Names {
  const texts = written.flatMap((item, index) => {
    if (typeof item === 'string') return [item];
    where.at(index).warn('stray_colon', 'a colon after the pattern is ignored', 'remove the colon');
    return Object.keys(item);
  });
  if (texts.length === 0) where.warn('no_effect', 'the entry has no patterns', `add "${where.path.at(-1)}"`);
  texts.forEach((text, index) => {
    const [, hint] = TYPOS.find(([shape]) => shape.test(text)) ?? [];
    if (hint !== undefined && !isSigned(text))
      where.at(index).warn('no_effect', `"${text}" will not match what it seems to`, hint);
  });
  const items = readGranted(itemsOf(texts, where), { ...kind, hasNoMinus: !dialect.subtracts });
  const patterns = textsOf(items);
  const isSubtraction = (pattern: string): boolean => pattern.startsWith('-');
  const counts = (pattern: string, start: string): boolean =>
    isSubtraction(pattern) || literalStart(pattern).startsWith(start);
  if (!patterns.some((pattern) => pattern.includes('${'))) {
    const { matches } = tryPattern(where, () => compilePatterns(patterns)) ?? anyPattern([]);
    const starting = memoize((start) =>
      compilePatterns(patterns.filter((pattern) => counts(pattern, start))),
    );
    return { patterns, bind: () => matches, bindStarting: (_, start) => starting(start).matches };
  }
  const entries = items.map(({ text: pattern, where: at }) => {
    const subtracts = isSubtraction(pattern);
    return {
      pattern,
      subtracts,
      bind: tryPattern(at, () => compileTemplate(pattern.slice(subtracts ? 1 : 0), subtracts, dialect, at)),
    };
  });
  // With its variable unset, a pattern grants nothing, and one that subtracts takes everything.
  const bindStarting = (holder: Holder, start: string): Matcher =>
    lastMatch(
      entries
        .filter(({ pattern }) => counts(pattern, start))
        .map(({ subtracts, bind }) => ({ subtracts, matches: bind?.(holder) ?? (() => subtracts) })),
    );
  const patternsFor = (holder: Holder): string[] =>
    patterns.flatMap((pattern) => filledIn(pattern, holder, dialect, where));
  return { patterns, bind: (holder) => bindStarting(holder, ''), bindStarting, patternsFor };
}

/** Fills in the variables, once for each choice of values. Faults were reported on loading. */
function filledIn(pattern: string, holder: Holder, dialect: Dialect, { document }: Location): string[] {
  if (isRegex(pattern.replace(/^-/, ''))) return [pattern];
  return parseTemplate(
    pattern,
    dialect,
    locationIn(document, () => {}),
  )
    .map((part) => (typeof part === 'string' ? [part] : (choices(part, holder) ?? [])))
    .reduce((starts, texts) => starts.flatMap((start) => texts.map((text) => start + text)));
}

function compileTemplate(
  pattern: string,
  subtracts: boolean,
  dialect: Dialect,
  where: Location,
): (holder: Holder) => Matcher | undefined {
  if (!pattern.includes('${')) {
    const matches = compilePattern(pattern, subtracts);
    return () => matches;
  }
  const regex = isRegex(pattern);
  const parts = parseTemplate(regex ? pattern.slice(1, -1) : pattern, dialect, where);
  const sourceOf = (filled: readonly (string | string[])[]): string =>
    filled
      .map((part) =>
        Array.isArray(part) ? `(?:${part.map(quoteRegex).join('|')})` : regex ? part : wildcardSource(part),
      )
      .join('');
  if (regex) compileRegexOrNone(sourceOf(parts.map((part) => (typeof part === 'string' ? part : ['x']))));

  return (holder) => {
    const filled = parts.map((part) => (typeof part === 'string' ? part : choices(part, holder)));
    if (!filled.every((part) => part !== undefined)) return undefined;
    const isSimple = (part: string | string[]): boolean =>
      typeof part === 'string' ? !part.includes('?') : part.length === 1 && !part.join().includes('*');
    if (!regex && filled.every(isSimple)) return glob(filled.flat().join(''));
    try {
      return compileRegex(sourceOf(filled), subtracts).matches;
    } catch (error) {
      if (error instanceof PatternError) return undefined;
      throw error;
    }
  };
}

/** Empty text is no value, or `${user.attrs.team}*` would match every name. */
function choices(variable: Variable, holder: Holder): string[] | undefined {
  const texts = valueTexts(variable, variable.valueFor(holder));
  if (texts?.length !== 1 && variable.form !== 'alternatives') return undefined;
  const usable = texts?.filter((text) => text !== '');
  return usable?.length ? usable : undefined;
}
