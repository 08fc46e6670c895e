/** Regexes that may match differently in Java. They load with a warning, in the sense that shows less. */
import { isRegex } from '../common/pattern.ts';
import { compileRegex, ifPortable, PatternError, UnportablePattern } from '../common/regex.ts';
import type { Path } from './model.ts';
import { isSecretKey } from './secrets.ts';
import { isRecord, type Location } from './validate.ts';

const MASKED_WHOLLY = '***';
/** Settings that hold a regex without slashes. */
const BARE = ['pattern', 'internalProxies'];

function warn(where: Location, { message, hint }: UnportablePattern, effect: string): void {
  where.warn('unequal_regex', `the regex cannot be matched as in Java, since ${message}; ${effect}`, hint);
}

/** A mask that replaces matches, pair after pair. Throws a PatternError on a pair that is malformed. */
export function regexMask(
  pairs: readonly (readonly [pattern: string, replacement: string, where: Location])[],
): (value: string) => string {
  const steps = pairs.map(([pattern, replacement, where]) =>
    ifPortable(
      () => compileRegex(pattern).replacer(replacement),
      (fault) => void warn(where, fault, `each value is masked wholly, as ${MASKED_WHOLLY}`),
    ),
  );
  if (!steps.every((step) => step !== undefined)) return () => MASKED_WHOLLY;
  return (value) =>
    ifPortable(
      () => steps.reduce((text, step) => step(text), value),
      () => MASKED_WHOLLY,
    );
}

/** Warns of the name and field patterns of a whole file, since most are compiled where no line is known. */
export function reviewRegexes(file: Location): void {
  const review = (text: string, path: Path): void => {
    const [name = ''] = path.includes('masked_fields') ? text.split('::') : [text];
    const unsigned = name.replace(/^[-~!]/, '');
    const isBare = BARE.some((key) => String(path.at(-1)).split('.').at(-1) === key);
    if (!isBare && (!isRegex(unsigned) || isSecretKey(path.at(-1) ?? ''))) return;
    try {
      const regex = compileRegex(isBare ? text : unsigned.slice(1, -1).replace(/\$\{[^}]*\}/g, '(?:x)'));
      // Sign-in reads every group of a `pattern`.
      if (path.at(-1) === 'pattern') regex.groups('');
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      if (error instanceof UnportablePattern)
        warn(
          file.at(...path),
          error,
          'it matches nothing where it grants, and everything where it takes away',
        );
    }
  };
  const walk = (value: unknown, path: Path): void => {
    if (typeof value === 'string') review(value, path);
    else if (Array.isArray(value)) value.forEach((item, index) => walk(item, [...path, index]));
    else if (isRecord(value)) for (const [key, member] of Object.entries(value)) walk(member, [...path, key]);
  };
  walk(file.document.value, []);
}
