/** Helpers for the members of JSON objects. A value that is absent, or no object, counts as an empty one. */
import { isMap, type Json, type JsonMap } from '../../common/json.ts';

export function entriesOf(value: Json | undefined): [string, Json][] {
  return isMap(value) ? [...value] : [];
}

/** A copy of an object with each member changed, and without those that come to undefined. */
export function mapMembers(
  value: Json | undefined,
  change: (member: Json, key: string) => Json | undefined,
): JsonMap {
  const changed: JsonMap = new Map();
  for (const [key, member] of entriesOf(value)) {
    const result = change(member, key);
    if (result !== undefined) changed.set(key, result);
  }
  return changed;
}

export function keepMembers(value: Json | undefined, keep: (key: string, member: Json) => boolean): JsonMap {
  return mapMembers(value, (member, key) => (keep(key, member) ? member : undefined));
}

/** A copy with the members at a path changed. `*` stands for every key. */
export function changeAt(
  value: Json | undefined,
  [step, ...rest]: readonly string[],
  change: (member: Json, key: string) => Json | undefined,
): JsonMap {
  return mapMembers(value, (member, key) => {
    if (step !== '*' && step !== key) return member;
    if (rest.length === 0) return change(member, key);
    return isMap(member) ? changeAt(member, rest, change) : member;
  });
}

/** Joins the replies about two sets of indices: objects by key, lists end to end, and counters by adding. */
export function joined(a: Json | undefined, b: Json, key = ''): Json | undefined {
  if (a === undefined) return b;
  if (Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
  if (isMap(a) && isMap(b)) {
    for (const [name, member] of b) {
      const both = joined(a.get(name), member, name);
      if (both === undefined) a.delete(name);
      else a.set(name, both);
    }
    return a;
  }
  if (typeof a === 'boolean') return a || b;
  if (typeof a === 'number' && typeof b === 'number') return /^max_/.test(key) ? Math.max(a, b) : a + b;
  // Formatted sizes and times, such as `1.2kb`, cannot be added, so they are dropped unless equal.
  return a === b ? a : undefined;
}
