/** Asks a search whether a filter shows each searchable version of some documents. */
import { stringify } from '../../common/json.ts';
import type { Call } from '../call.ts';
import { noPipeline } from './send.ts';
import type { Fetched, Lookup } from './visibility.ts';

type Version = Pick<Fetched, 'seqNo' | 'primaryTerm' | 'routing'>;

/** Undefined when the search did not see this version. */
export type Verdicts = (lookup: Lookup, version: Version) => boolean | undefined;

interface Hit {
  _index: string;
  _id: string;
  _routing?: string;
  _score: number;
  _seq_no: number;
  _primary_term: number;
}

const IDS_PER_SEARCH = 1000;

/** Ids double the search's cost, but are needed: in a shrunk index, one shard repeats sequence numbers. */
function keyOf(index: string, id: string, { seqNo, primaryTerm, routing = '' }: Version): string {
  return `${index} ${seqNo} ${primaryTerm} ${routing.length} ${routing}${id}`;
}

export async function verdictsOn(
  call: Call,
  lookups: readonly Lookup[],
  preference?: string,
): Promise<Verdicts> {
  const searches: Promise<Hit[]>[] = [];
  for (const [index, all] of Map.groupBy(lookups, (lookup) => lookup.index)) {
    for (let at = 0; at < all.length; at += IDS_PER_SEARCH)
      searches.push(searchFor(call, index, all.slice(at, at + IDS_PER_SEARCH), preference));
  }
  const verdicts = new Map<string, boolean>();
  for (const hits of await Promise.all(searches)) {
    for (const { _index, _id, _routing, _score, _seq_no, _primary_term } of hits) {
      const version = { seqNo: String(_seq_no), primaryTerm: String(_primary_term), routing: _routing };
      // An index that keeps no sequence numbers gives every version the same negative one.
      if (_seq_no >= 0) verdicts.set(keyOf(_index, _id, version), _score > 0);
    }
  }
  return ({ index, id }, version) => verdicts.get(keyOf(index, id, version));
}

/** A failure gives no hits, so that a second search decides, and reports what is wrong. */
async function searchFor(
  call: Call,
  index: string,
  lookups: readonly Lookup[],
  preference?: string,
): Promise<Hit[]> {
  const body = stringify({
    // The score is 1 where the filter matches and 0 elsewhere, which is cheaper than a named query.
    query: {
      bool: {
        filter: { ids: { values: lookups.map(({ id }) => id) } },
        should: { constant_score: { filter: lookups[0]?.filter } },
      },
    },
    size: lookups.length * 2,
    _source: false,
    seq_no_primary_term: true,
    track_total_hits: false,
    ...noPipeline(call),
  });
  const parameters = preference === undefined ? [] : [['preference', preference] as const];
  const reply = await call.ask({
    method: 'POST',
    path: `/${encodeURIComponent(index)}/_search`,
    parameters,
    body,
  });
  return reply.status === 200
    ? (JSON.parse(reply.body.toString()) as { hits: { hits: Hit[] } }).hits.hits
    : [];
}
