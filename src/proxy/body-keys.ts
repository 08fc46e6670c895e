import type { JsonMap } from '../common/json.ts';
import type { Refusal } from '../common/refusal.ts';

/** Refuses a body with any other key. The caller words the refusal, which differs from route to route. */
export function requireOnlyKeys(
  body: JsonMap,
  known: readonly string[],
  refusalFor: (key: string) => Refusal,
): void {
  for (const key of body.keys()) if (!known.includes(key)) throw refusalFor(key);
}
