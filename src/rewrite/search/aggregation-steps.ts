/** The aggregations whose results we must change, and the paths that lead through them. */
import { asText, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import type { MaskedBuckets } from './masked-buckets.ts';

/** The name of the aggregation that we put between two of the user's. */
export const INSERTED = 'searchwarden_inner';

/** What must be done to one aggregation of the reply. It is plain data, so that a token can carry it. */
export interface Step {
  readonly name: string;
  /**
   * We wrapped it: its content is under `INSERTED`. `typed_keys` takes the type from the `outer` or the `inner`
   * one.
   */
  readonly unwrap?: 'outer' | 'inner';
  readonly hits?: boolean;
  /** It lists field names, which may be stand-ins. */
  readonly names?: boolean;
  readonly masked?: MaskedBuckets;
  /** It is the added `EVERY_SHARD`. The reply drops it, and is refused unless every shard has answered. */
  readonly needsEveryShard?: boolean;
  readonly children?: readonly Step[];
}

/** Rewrites the paths in a `buckets_path`, which are its values, or in an `order`, which are its keys. */
export function withPaths(
  value: Json | undefined,
  steps: readonly Step[],
  where: 'keys' | 'values',
): JsonOut {
  if (steps.length === 0 || value === undefined) return value ?? null;
  if (Array.isArray(value)) return value.map((item) => withPaths(item, steps, where));
  if (!isMap(value)) return throughWrappers(asText(value, 'path'), steps);
  return new Map(
    [...value].map(([key, item]) =>
      where === 'keys' ? [throughWrappers(key, steps), item] : [key, withPaths(item, steps, where)],
    ),
  );
}

/** The engines trim what Java's `trim` does, which is not what JavaScript's does. */
const PADDING = /^[\0- ]+|(?<![\0- ])[\0- ]+$/g;

/** Reads the path as the engines do. Any other reading would let it lead to a result that we did not check. */
function throughWrappers(text: string, steps: readonly Step[]): string {
  const parts = text.split('>').map((part) => part.replace(PADDING, ''));
  const last = parts.findLastIndex((part) => part !== '');
  let level = steps;
  const rewritten = parts.map((part, at) => {
    if (part === '') return part;
    // A name ends at a key in brackets, or in the last part at the dot before a metric.
    const [name = ''] = part.split('[');
    const names = at === last && name === part ? [name, name.replace(/\.[^.]*$/, '')] : [name];
    const [step, other] = level.filter((each) => names.includes(each.name));
    level = step?.children ?? [];
    if (!step) return part;
    // The engine would work on the clear keys, and `max_bucket` would print them.
    if (step.masked)
      throw unsupported(`a path through the masked buckets [${step.name}]`, 'compute it from the reply');
    if (step.hits) throw unsupported(`a path into the hits [${step.name}]`, 'use [top_metrics]');
    // A key or a metric can name a sub-aggregation too.
    const rest = part.slice(step.name.length);
    const descends = level.some(({ name }) => rest.includes(`[${name}]`) || rest.endsWith(`.${name}`));
    if (other || descends)
      throw unsupported(`the path [${text}]`, 'name each aggregation without a dot, and join them with [>]');
    return step.unwrap ? `${step.name}>${INSERTED}${rest}` : part;
  });
  return rewritten.join('>');
}
