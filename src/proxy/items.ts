import { Refusal } from '../common/refusal.ts';

/** The items of a multi-request that were not refused. */
export function withoutRefusals<Item>(items: Iterable<Item | Refusal>): Item[] {
  return [...items].filter((item): item is Item => !(item instanceof Refusal));
}
