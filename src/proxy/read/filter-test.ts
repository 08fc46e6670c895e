/** Asks a search whether a filter shows each searchable version of some documents. */
import { type JsonOut, stringify } from '../../common/json.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { pathTo } from '../../pipeline/outgoing.ts';
import { noPipeline } from './send.ts';
import type { Fetched, Lookup } from './visibility.ts';

/** Whether the filter shows this version. Undefined when the search did not see it. */
type FilterTest = (lookup: Lookup, version: Fetched) => boolean | undefined;

interface Found {
  _shards: { total: number };
  hits: { hits: Hit[] };
}

interface Hit {
  _index: string;
  _id?: string;
  _routing?: string | typeof ANY_ROUTING;
  _score: number;
  _seq_no: number;
  _primary_term: number;
}

const ANY_ROUTING = Symbol();
const IDS_PER_SEARCH = 1000;
/** Encoding takes one clause for each bit of an id's position, which soon costs more than it saves. */
const MAX_ENCODED_IDS = 64;
/**
 * The answer comes in a hit's score, which is cheaper than named queries. Bit 0 says that the filter matched.
 * Under `mayEncodeIds`, the higher bits hold the position of the hit's id in the list of ids.
 */
const [SHOWN, POSITION] = [1, 2];

export async function testFilter(
  call: EngineCall,
  lookups: readonly Lookup[],
  preference?: string,
): Promise<FilterTest> {
  const searches: Promise<Hit[]>[] = [];
  for (const [index, inIndex] of Map.groupBy(lookups, (lookup) => lookup.index)) {
    // Each kind of write can have a filter of its own.
    for (const all of Map.groupBy(inIndex, ({ filter }) => stringify(filter ?? null)).values())
      for (let at = 0; at < all.length; at += IDS_PER_SEARCH)
        searches.push(searchFor(call, index, all.slice(at, at + IDS_PER_SEARCH), preference));
  }
  const byId = Map.groupBy((await Promise.all(searches)).flat(), ({ _id }) => _id);
  return ({ index, id }, { seqNo, primaryTerm, routing }) => {
    const [hit, ...others] = (byId.get(id) ?? []).filter(
      ({ _index, _seq_no, _primary_term, _routing }) =>
        _index === index &&
        String(_seq_no) === seqNo &&
        String(_primary_term) === primaryTerm &&
        (_routing === ANY_ROUTING || _routing === routing),
    );
    // An index that keeps no sequence numbers gives every version the same negative one.
    if (!hit || hit._seq_no < 0 || others.some(({ _score }) => (_score ^ hit._score) & SHOWN))
      return undefined;
    return (hit._score & SHOWN) !== 0;
  };
}

/**
 * Whether the score can carry each hit's id, so that the engine need not unpack the document. With one shard the
 * routing does not matter. The id still does, since a shrunk index repeats sequence numbers. Measured: without
 * this, an mget costs the engine 4 to 15% more for 20 ids, and 14 to 27% more for 60.
 */
function mayEncodeIds(lookups: readonly Lookup[], preference: string | undefined): boolean {
  // A preference can leave shards out, and two ill-formed ids can be one to the engine.
  return (
    preference === undefined &&
    lookups.length <= MAX_ENCODED_IDS &&
    lookups.every(({ hasOneShard, id }) => hasOneShard && id.isWellFormed())
  );
}

/** A failure gives no hits, so that a second search decides, and reports what is wrong. */
async function searchFor(
  call: EngineCall,
  index: AllowedName,
  lookups: readonly Lookup[],
  preference?: string,
): Promise<Hit[]> {
  const ids = [...new Set(lookups.map(({ id }) => id))];
  const encodesIds = mayEncodeIds(lookups, preference);
  const scoring = (boost: number, filter?: JsonOut): JsonOut => ({ constant_score: { filter, boost } });
  const should = [scoring(SHOWN, lookups[0]?.filter)];
  for (let bit = 1; encodesIds && bit < ids.length; bit *= 2)
    should.push(scoring(bit * POSITION, { ids: { values: ids.filter((_, at) => at & bit) } }));
  const body = stringify({
    query: { bool: { filter: { ids: { values: ids } }, should } },
    size: lookups.length * 2,
    ...(encodesIds ? { stored_fields: '_none_' } : { _source: false }),
    seq_no_primary_term: true,
    track_total_hits: false,
    ...noPipeline(call),
  });
  const parameters = preference === undefined ? [] : [['preference', preference] as const];
  const reply = await call.ask({ method: 'POST', path: pathTo([index], '/_search'), parameters, body });
  if (reply.status !== 200) return [];
  const { _shards, hits } = JSON.parse(reply.body.toString()) as Found;
  if (!encodesIds) return hits.hits;
  for (const hit of hits.hits) {
    hit._id = ids[Math.floor(hit._score / POSITION)];
    hit._routing = ANY_ROUTING;
  }
  // The index may have been recreated with more shards since the catalog saw it.
  return _shards.total === 1 ? hits.hits : [];
}
