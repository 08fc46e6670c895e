/** Undoes what the rewrite added to aggregations, and filters the hits and keys inside them. */
import { asMap, isMap, type Json, type JsonMap, RawJson, stringify } from '../../common/json.ts';
import { Editor } from '../../common/json-edit.ts';
import { Unreadable } from '../../common/json-scan.ts';
import { unsupported } from '../../common/refusal.ts';
import type { FieldGroup } from '../access.ts';
import { mapMembers } from '../metadata/members.ts';
import { INSERTED, type Step } from '../search/aggregation-steps.ts';
import { isStandIn, restoreNames } from '../stand-in.ts';
import { filterHits, type HitFilter } from './hit.ts';
import { maskBuckets } from './masked-buckets.ts';

export interface AggregationFilter extends HitFilter {
  readonly groups: readonly FieldGroup[];
  /** With `typed_keys`, a name comes as `type#name`. */
  readonly typedKeys: boolean;
  /** Some shard failed, ran out of time or is still at work. */
  isPartial?: boolean;
}

/** `holder` is the reply's `aggregations`, or one bucket. */
export function filterAggregations(
  holder: JsonMap,
  steps: readonly Step[],
  filter: AggregationFilter,
): JsonMap {
  const filtered: JsonMap = new Map();
  for (const [key, value] of holder) {
    const [type, name] = split(key, filter);
    const step = isMap(value) ? steps.find((each) => each.name === name) : undefined;
    if (step?.needsEveryShard) requireEveryShard(filter);
    else if (step && isMap(value)) {
      const [ownType, result] = filterAggregation(type, value, step, filter);
      filtered.set(ownType + name, result);
    } else filtered.set(key, value);
  }
  return filtered;
}

function requireEveryShard({ isPartial }: AggregationFilter): void {
  if (isPartial)
    throw unsupported(
      '[min_doc_count: 0], when not every shard has answered,',
      'use 1 to get the partial result',
    );
}

function split(key: string, { typedKeys }: AggregationFilter): [type: string, name: string] {
  const end = typedKeys ? key.indexOf('#') + 1 : 0;
  return [key.slice(0, end), key.slice(end)];
}

function filterAggregation(
  type: string,
  value: JsonMap,
  step: Step,
  filter: AggregationFilter,
): [string, Json] {
  if (step.unwrap) {
    const inner = [...value].find(([key]) => split(key, filter)[1] === INSERTED);
    if (!inner) throw new Unreadable('an aggregation that we added is missing from the reply');
    if (step.unwrap === 'inner') [type] = split(inner[0], filter);
    value = asMap(inner[1], INSERTED);
  }
  if (step.names) return [type, withNamesRestored(value)];
  if (step.hits) {
    const editor = new Editor(Buffer.from(stringify(value.get('hits') ?? {})));
    filterHits(editor, filter);
    return [type, value.set('hits', new RawJson(editor.toBuffer().toString()))];
  }
  if (step.masked) {
    maskBuckets(value, step.masked, filter.groups);
    type = type.replace(/^(?:[dl]|unsigned_l)(terms|rareterms)#/, 's$1#');
  }
  const { children = [] } = step;
  const buckets = value.get('buckets');
  const within = (bucket: Json): Json => filterAggregations(asMap(bucket, 'bucket'), children, filter);
  // A single-bucket aggregation has its own `doc_count`. If it has `buckets`, that is a sub-aggregation's name.
  if (buckets === undefined || (value.has('doc_count') && !Array.isArray(buckets)))
    return [type, within(value)];
  if (Array.isArray(buckets)) return [type, value.set('buckets', buckets.map(within))];
  return [type, value.set('buckets', mapMembers(asMap(buckets, 'buckets'), within))];
}

function withNamesRestored(value: Json): Json {
  if (Array.isArray(value)) return value.map(withNamesRestored);
  if (isMap(value))
    return new Map([...value].map(([key, member]) => [restoreNames(key), withNamesRestored(member)]));
  return typeof value === 'string' && isStandIn(value) ? restoreNames(value) : value;
}
