/** Masks the keys of an aggregation's buckets, merges those that become equal, then orders and cuts them again. */
import { asList, asMap, asText, type Json, type JsonMap } from '../../common/json.ts';
import { Unreadable } from '../../common/json-scan.ts';
import { unsupported } from '../../common/refusal.ts';
import type { FieldGroup } from '../access.ts';
import { sharedMask } from '../search/context.ts';
import type { MaskedBuckets } from '../search/masked-buckets.ts';

const BUCKET_KEYS = new Set(['key', 'key_as_string', 'doc_count', 'doc_count_error_upper_bound']);

export function maskBuckets(aggregation: JsonMap, plan: MaskedBuckets, groups: readonly FieldGroup[]): void {
  const masks = plan.fields.map((name) => sharedMask(groups, name));
  if (masks.every((mask) => !mask)) throw new Unreadable('the mask of an aggregation is gone');
  const masked = (part: Json, at: number): Json => {
    const [mask, name = ''] = [masks[at], plan.fields[at]];
    if (!mask) return part;
    if (groups.some(({ view }) => view.isRespelled(name, asText(part, 'key'))))
      throw unsupported(
        `grouping by the masked IPv6 addresses in [${name}]`,
        'group by a plain keyword field',
      );
    return mask.apply(asText(part, 'key'));
  };
  const countOf = (bucket: JsonMap): number => Number(asText(bucket.get('doc_count'), 'doc_count'));
  const merged = new Map<string, JsonMap>();
  for (const bucket of asList(aggregation.get('buckets')).map((item) => asMap(item, 'bucket'))) {
    const key = bucket.get('key');
    const parts = (Array.isArray(key) ? key : [bucket.get('key_as_string') ?? key ?? null]).map(masked);
    const text = parts.map((part) => asText(part, 'key')).join('|');
    if (Array.isArray(key)) bucket.set('key', parts).set('key_as_string', text);
    else bucket.set('key', text).delete('key_as_string');
    const order = parts
      .map((part) => (typeof part === 'number' ? String(part).padStart(20, '0') : asText(part, 'key')))
      .join('\0');
    const earlier = merged.get(order);
    if (earlier && [...bucket.keys()].some((name) => !BUCKET_KEYS.has(name))) {
      throw unsupported('a sub-aggregation under masked values that are equal', 'aggregate without it');
    }
    if (earlier) earlier.set('doc_count', countOf(earlier) + countOf(bucket));
    else merged.set(order, bucket);
  }
  const { size, minCount, maxCount = Infinity, byCount } = plan;
  const all = [...merged];
  const sign = byCount === 'asc' ? 1 : -1;
  if (byCount) all.sort(([keyA, a], [keyB, b]) => sign * (countOf(a) - countOf(b)) || (keyA < keyB ? -1 : 1));
  const counted = all
    .map(([, bucket]) => bucket)
    .filter((bucket) => countOf(bucket) >= minCount && countOf(bucket) <= maxCount);
  aggregation.set('buckets', counted.slice(0, size));
  const others = aggregation.get('sum_other_doc_count');
  if (typeof others !== 'number') return;
  const cutOff = counted.slice(size).reduce((sum, bucket) => sum + countOf(bucket), 0);
  aggregation.set('sum_other_doc_count', others + cutOff);
}
