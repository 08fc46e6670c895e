/** The engine queries that tests are made of. */
import { atMost, type Estimate, exactly } from './estimate.ts';
import { nonAsciiCases, valueRegex } from './terms.ts';
import { literalOf, type Pattern, symbolsOf } from './tree.ts';

/** The default of `index.max_regex_length`. */
const MAX_REGEX_LENGTH = 1000;

export const ANYTHING = exactly(true);

export function exists(field: string): Estimate {
  return exactly({ exists: { field } });
}

export function equals(field: string, value: string): Estimate {
  return exactly({ terms: { [field]: [value] } });
}

/** The documents for which the engine noted that it left a value of this field unindexed. */
export function ignored(field: string): Estimate {
  return equals('_ignored', field);
}

/** Like `ignored`, for any field in this object. */
export function ignoredWithin(object: string): Estimate {
  return exactly({ prefix: { _ignored: `${object}.` } });
}

/** Ignores case. */
export function regexp(field: string, value: string): Estimate {
  if (value.length > MAX_REGEX_LENGTH)
    return atMost(ANYTHING, `a test on "${field}" is too long for the engine`);
  return exactly({ regexp: { [field]: { value, flags: 'NONE', case_insensitive: true } } });
}

export function hasCase(pattern: Pattern): boolean {
  return pattern.toLowerCase() !== pattern.toUpperCase();
}

/** The cheapest query for whole values that fit the pattern. */
export function fits(field: string, pattern: Pattern, ignoreCase: boolean): Estimate {
  const literal = literalOf(pattern);
  if (!ignoreCase || !hasCase(pattern)) {
    return literal === undefined ? exactly({ wildcard: { [field]: pattern } }) : equals(field, literal);
  }
  if (symbolsOf(pattern).some((symbol) => nonAsciiCases(symbol).length > 0)) {
    return regexp(field, valueRegex(pattern));
  }
  const type = literal === undefined ? 'wildcard' : 'term';
  return exactly({ [type]: { [field]: { value: literal ?? pattern, case_insensitive: true } } });
}
