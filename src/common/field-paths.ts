/** Dotted paths of fields, and the verdicts on them. */

export type Verdict<Mask> = 'clear' | 'hidden' | Mask;

/** `a` and `a.b` for `a.b.c`. */
export function ancestorsOf(path: string): string[] {
  return [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));
}

/** Two different masks give `hidden`, since either could reveal what the other conceals. */
export function stricter<Mask extends { readonly key: string }>(
  first: Verdict<Mask>,
  second: Verdict<Mask>,
): Verdict<Mask> {
  if (first === 'clear') return second;
  if (second === 'clear') return first;
  return first !== 'hidden' && second !== 'hidden' && first.key === second.key ? first : 'hidden';
}
