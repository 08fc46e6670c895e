import { closest, distance } from 'fastest-levenshtein';

/** The candidate of which this name is a likely typo, if any. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const byLowerCase = new Map([...candidates].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return undefined;
  const typed = name.toLowerCase();
  const best = closest(typed, [...byLowerCase.keys()]);
  return distance(typed, best) <= Math.max(2, typed.length / 3) ? byLowerCase.get(best) : undefined;
}

/** A hint that offers the nearest candidate, if one is near. */
export function didYouMean(name: string, candidates: Iterable<string>, otherwise: string): string {
  const candidate = nearestName(name, candidates);
  return candidate === undefined ? otherwise : `did you mean "${candidate}"?`;
}
