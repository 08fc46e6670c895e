import { compilePattern, isPlainName, isRegex } from '../common/pattern.ts';

const KEYWORD = '.keyword';

/** A pattern on dotted paths. What it covers, it covers with all that lies below. */
export interface FieldPattern {
  readonly text: string;
  covers(path: string): boolean;
  /** As `covers`, but a final `.keyword` is taken for a multi-field, which a pattern such as `*key*` does not catch. */
  coversField(path: string): boolean;
  /** False only when it is sure to cover the path in no spelling of upper and lower case. */
  mayCoverInAnyCase(path: string): boolean;
  /** False only when it is sure to cover nothing below a path that it does not cover. */
  reachesBelow(path: string): boolean;
}

/** `takesAway` says that the pattern hides or masks, so that a regex whose result is uncertain counts as a match. */
export function compileFieldPattern(text: string, takesAway = true): FieldPattern {
  const matches = compilePattern(text, takesAway);
  const prefix = isRegex(text) ? '' : text.replace(/[*?].*/s, '');
  const isPlain = isPlainName(text);
  const lastDot = isRegex(text) ? -1 : text.lastIndexOf('.');
  const matchesParent = lastDot > 0 ? compilePattern(text.slice(0, lastDot)) : () => false;

  const matchesOrIsBelow = (path: string): boolean => {
    for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      if (matches(path.slice(0, dot))) return true;
    }
    return matches(path);
  };
  return {
    text,
    covers: matchesOrIsBelow,
    coversField(path) {
      if (!path.endsWith(KEYWORD)) return matchesOrIsBelow(path);
      const parent = path.slice(0, -KEYWORD.length);
      return matchesOrIsBelow(parent) || (matchesParent(parent) && matches(path));
    },
    mayCoverInAnyCase: (path) =>
      isRegex(text) || compileFieldPattern(text.toLowerCase()).covers(path.toLowerCase()),
    reachesBelow: (path) => prefix.startsWith(`${path}.`) || (!isPlain && `${path}.`.startsWith(prefix)),
  };
}
