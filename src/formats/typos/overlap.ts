/** How two patterns lie to each other, as far as their text tells. */
import { endsAgree, glob } from '../../common/glob.ts';
import { compilePattern, isPlainName, isRegex } from '../../common/pattern.ts';
import type { ListKind } from './lists.ts';
import { compiles, VARIABLE } from './words.ts';

/** False only when no name can fit both. */
export function mayOverlap(one: string, other: string, { ofFields, isGroup }: ListKind): boolean {
  if (isGroup?.(one) || isGroup?.(other)) return true;
  const forms = (pattern: string): string[] => {
    const form = pattern.replace(VARIABLE, isRegex(pattern) ? '.*' : '*');
    return ofFields && !isRegex(form) ? [form, `${form}.*`] : [form];
  };
  const [[a = '', ...belowA], [b = '', ...belowB]] = [forms(one), forms(other)];
  return meet(a, b) || belowA.some((below) => meet(below, b)) || belowB.some((below) => meet(a, below));
}

/** Whether the pattern names only a part of what `outer` does, as an exception to it would. */
export function isWithin(pattern: string, outer: string, { ofFields }: ListKind): boolean {
  return pattern !== outer && (glob(outer)(pattern) || (!!ofFields && glob(`${outer}.*`)(pattern)));
}

function meet(a: string, b: string): boolean {
  if (isPlainName(a)) return compiles(b) && compilePattern(b, true)(a);
  if (isPlainName(b)) return meet(b, a);
  return isRegex(a) || isRegex(b) || endsAgree(a, b, /[*?]/);
}
