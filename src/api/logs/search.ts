/** Log search: the newest hits, their number, and a histogram. */
import { z } from 'zod';
import { asList, asNumber, dig, type Json, type JsonOut } from '../../common/json.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Wanted } from '../../pipeline/names/target.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { readBodyAs } from '../bodies.ts';
import type { Criteria } from './criteria.ts';
import { clausesOf, criteriaSchema, indexSchema, settingsOf, TIME_FORMAT, wantedOf } from './criteria.ts';
import { find, hitsOf, shownHit } from './find.ts';

const DAY = 86_400_000;
const INTERVALS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10_800, 21_600, 43_200].map(
  (s) => s * 1000,
);

export const searchSchema = criteriaSchema.extend({
  size: z.int().min(0).max(10_000).default(100),
  offset: z.int().min(0).default(0),
  buckets: z.int().min(0).max(1000).default(60),
});

export async function logSearch(call: ApiCall): Promise<Reply> {
  const { index, ...asked } = await readBodyAs(call, searchSchema.extend({ index: indexSchema }));
  return searchLogs(call, wantedOf(index), asked);
}

export async function searchLogs(
  call: ApiCall,
  wanted: Wanted,
  asked: z.infer<typeof searchSchema>,
  within?: Criteria,
): Promise<Reply> {
  const { timeField: field, messageField } = settingsOf(call);
  const own = await clausesOf(call, wanted, asked);
  const outer = within && (await clausesOf(call, wanted, within));
  const query = { bool: { filter: [...own.clauses, ...(outer?.clauses ?? [])] } };
  const [from, to] = [asked.from ?? within?.from, asked.to ?? within?.to];
  const extent = {
    first: { min: { field } },
    last: { max: { field } },
    // Only to have the engine work out the date math.
    asked: (from ?? to) && { date_range: { field, format: TIME_FORMAT, ranges: [{ from, to }] } },
  };
  const found = await find(call, wanted, {
    query,
    from: asked.offset,
    size: asked.size,
    sort: [{ [field]: { order: 'desc', unmapped_type: 'date' } }],
    track_total_hits: true,
    aggs: asked.buckets > 0 ? extent : undefined,
  });
  const body = {
    total: dig(found, 'hits', 'total', 'value'),
    hits: hitsOf(found).map(shownHit),
    histogram: await histogramOf(call, wanted, query, dig(found, 'aggregations'), asked.buckets),
    time_field: field,
    message_field: messageField,
    inexact: [...new Set([...own.inexact, ...(outer?.inexact ?? [])])],
  };
  return jsonReply(body, 200, { 'cache-control': 'no-store' });
}

async function histogramOf(
  call: ApiCall,
  wanted: Wanted,
  query: JsonOut,
  extent: Json | undefined,
  most: number,
): Promise<JsonOut> {
  const [asked] = asList(dig(extent, 'asked', 'buckets'));
  const times = [
    dig(extent, 'first', 'value'),
    dig(extent, 'last', 'value'),
    dig(asked, 'from'),
    dig(asked, 'to'),
  ]
    .filter((time) => time != null)
    .map((time) => asNumber(time, 'time'));
  if (times.length === 0) return { interval: 0, buckets: [] };

  const [first, last] = [Math.min(...times), Math.max(...times)];
  const barsAt = (step: number): number => Math.floor(last / step) - Math.floor(first / step) + 1;
  const interval =
    INTERVALS.find((step) => barsAt(step) <= most) ??
    Math.ceil((last - first + 1) / Math.max(most - 1, 1) / DAY) * DAY;
  const bars = { field: settingsOf(call).timeField, fixed_interval: `${interval}ms`, min_doc_count: 1 };
  const found = await find(call, wanted, { query, size: 0, aggs: { bars: { date_histogram: bars } } });
  const counted = asList(dig(found, 'aggregations', 'bars', 'buckets'));
  const counts = new Map(counted.map((bar) => [dig(bar, 'key'), dig(bar, 'doc_count')]));
  const buckets = Array.from({ length: barsAt(interval) }, (_, at) => {
    const time = (Math.floor(first / interval) + at) * interval;
    return { time, count: counts.get(time) ?? 0 };
  });
  return { interval, buckets };
}
