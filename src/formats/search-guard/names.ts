/** Lists of index, alias, data stream and tenant patterns. */
import {
  anyPattern,
  compilePattern,
  compilePatterns,
  isRegex,
  lastMatch,
  literalStart,
  wildcardSource,
} from '../../common/pattern.ts';
import { glob } from '../../common/glob.ts';
import { memoize } from '../../common/memo.ts';
import { compileRegex, compileRegexOrNone, PatternError, quoteRegex } from '../../common/regex.ts';
import type { Holder, Matcher, Names, PatternList } from '../../policy/model.ts';
import { type Place, placeIn, tryPattern } from '../validate.ts';
import type { Dialect } from './dialects.ts';
import type { NamePatterns } from './schemas.ts';
import { parseTemplate, textsOf, type Variable } from './variables.ts';

export const EVERY_NAME: Names = { patterns: ['*'], bind: () => () => true };

/** They are errors in a pattern that was meant to subtract. */
const SLIPS: readonly [RegExp, string][] = [
  [/^-?<.*>$/, 'date math is not resolved in roles; use a wildcard'],
  [/^-?\s|\s$|[\p{Cf}\u00a0‘’“”]/u, 'remove the space, invisible character or curly quote'],
  [/^[~!\u2010-\u2015]/, 'subtract with a plain "-"'],
  [/^[^/$]*,[^$]*$/, 'make the names a list'],
];

/** A list without variables, such as a mapping's users. */
export function compileList(patterns: readonly string[], dialect: Dialect, place: Place): PatternList {
  patterns.forEach((pattern, index) => {
    if (!pattern.startsWith('-')) return;
    if (!dialect.subtracts) {
      place
        .at(index)
        .warn(
          'no_effect',
          `"${pattern}" subtracts nothing in OpenSearch's files`,
          'use a regex, or move the entry to an "sg_" file',
        );
    } else if (index === 0) {
      place
        .at(index)
        .warn('no_effect', `"${pattern}" comes first, so it subtracts nothing`, 'move it to the end');
    }
  });
  return (
    tryPattern(place, () => (dialect.subtracts ? compilePatterns : anyPattern)(patterns)) ?? anyPattern([])
  );
}

export function compileNames(written: NamePatterns, dialect: Dialect, place: Place): Names {
  const patterns = written.flatMap((item, index) => {
    if (typeof item === 'string') return [item];
    place.at(index).warn('stray_colon', 'a colon after the pattern is ignored', 'remove the colon');
    return Object.keys(item);
  });
  if (patterns.length === 0)
    place.warn('no_effect', 'the entry has no patterns', `add "${place.path.at(-1)}"`);
  patterns.forEach((pattern, index) => {
    const [, hint] = SLIPS.find(([shape]) => shape.test(pattern)) ?? [];
    if (hint === undefined) return;
    const severity = /^\s*["'‘“]?[\p{Pd}~!]/u.test(pattern) ? 'error' : 'warn';
    place.at(index)[severity]('no_effect', `"${pattern}" will not match what it seems to`, hint);
  });
  const isSubtraction = (pattern: string): boolean => dialect.subtracts && pattern.startsWith('-');
  const counts = (pattern: string, start: string): boolean =>
    isSubtraction(pattern) || literalStart(pattern).startsWith(start);
  if (!patterns.some((pattern) => pattern.includes('${'))) {
    const { matches } = compileList(patterns, dialect, place);
    const starting = memoize((start) =>
      compilePatterns(patterns.filter((pattern) => counts(pattern, start))),
    );
    return { patterns, bind: () => matches, bindStarting: (_, start) => starting(start).matches };
  }
  const entries = patterns.map((pattern, index) => {
    const subtracts = isSubtraction(pattern);
    const at = place.at(index);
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
    patterns.flatMap((pattern) => filledIn(pattern, holder, dialect, place));
  return { patterns, bind: (holder) => bindStarting(holder, ''), bindStarting, patternsFor };
}

/** One pattern for each choice of values. Its slips were reported on loading. */
function filledIn(pattern: string, holder: Holder, dialect: Dialect, { document }: Place): string[] {
  if (isRegex(pattern.replace(/^-/, ''))) return [pattern];
  return parseTemplate(
    pattern,
    dialect,
    placeIn(document, () => {}),
  )
    .map((part) => (typeof part === 'string' ? [part] : (choices(part, holder) ?? [])))
    .reduce((starts, texts) => starts.flatMap((start) => texts.map((text) => start + text)));
}

function compileTemplate(
  pattern: string,
  subtracts: boolean,
  dialect: Dialect,
  place: Place,
): (holder: Holder) => Matcher | undefined {
  if (!pattern.includes('${')) {
    const matches = compilePattern(pattern, subtracts);
    return () => matches;
  }
  const regex = isRegex(pattern);
  const parts = parseTemplate(regex ? pattern.slice(1, -1) : pattern, dialect, place);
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
  const texts = textsOf(variable, variable.valueFor(holder));
  if (texts?.length !== 1 && variable.form !== 'alternatives') return undefined;
  const usable = texts?.filter((text) => text !== '');
  return usable?.length ? usable : undefined;
}
