/** Whether a filter shows the current version of a document. Reads and writes by id both rest on this. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { coalesce } from '../../common/async.ts';
import { asList, asNumber, asText, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { itemsOf, membersOf, Scanner } from '../../common/json-scan.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { malformed, NoSuchIndex, Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { EngineCall, SharedEngine } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { multiGetOf, multiSearchOf, pathTo } from '../../pipeline/outgoing.ts';
import { testFilter } from './filter-test.ts';
import { REENCODE } from './retry.ts';
import { noPipeline } from './send.ts';

export interface Lookup {
  /** The concrete index. */
  readonly index: AllowedName;
  /** What the get is sent to: the index, or an alias of it that has a routing. */
  readonly name: AllowedName;
  readonly hasOneShard?: boolean;
  readonly id: string;
  readonly routing?: string;
  readonly source?: Json;
  readonly storedFields?: readonly string[];
  /** Absent when every document is visible. */
  readonly filter: JsonOut | undefined;
}

export interface ReadOptions {
  /** `preference`, `realtime` and `refresh` of a get. */
  readonly parameters?: ReadonlyMap<string, string>;
  /** The read serves a decision, and is not the request that the user asked for. */
  readonly isInternal?: boolean;
}

export interface Fetched {
  readonly state: 'visible' | 'hidden' | 'missing';
  /** The engine's document, unfiltered. */
  readonly body: Buffer;
  readonly version?: string;
  readonly seqNo?: string;
  readonly primaryTerm?: string;
  readonly routing?: string;
  readonly isReencoded?: boolean;
}

const MIN_REFRESH_GAP_MS = 100;
const MAX_ATTEMPTS = 6;
/** A `preference` that only says which copy to try first. */
const FAVOURS_A_COPY = /^(?:[^_]|_(?:local|replica|replica_first|search_replica)$|_prefer_nodes:)/;

export function withoutContent(lookup: Lookup): Lookup {
  return { ...lookup, source: false, storedFields: undefined };
}

/** Gets the documents. Those under a filter count as hidden, until `judgeVisibility` finds otherwise. */
export async function fetchDocuments(
  call: EngineCall,
  lookups: readonly Lookup[],
  { parameters = new Map(), isInternal }: ReadOptions,
  extra: readonly (typeof REENCODE)[] = [],
): Promise<(Fetched | Refusal)[]> {
  if (lookups.length === 0) return [];
  const docs = lookups.map(({ name, id, routing, source, storedFields }) => ({
    _index: name,
    _id: id,
    routing,
    _source: source,
    // With neither a source nor stored fields, the engines leave out the routing, which a verdict needs.
    stored_fields: storedFields ?? (source === false ? ['_routing'] : undefined),
  }));
  // Under segment replication, OpenSearch sends a realtime get to the primary only if it has no preference.
  const mustBeCurrent =
    call.engine.traits.hasSegmentReplication &&
    parameters.get('realtime') !== 'false' &&
    lookups.some(({ filter }) => filter !== undefined);
  const kept = [...parameters].filter(
    ([name, value]) => !(mustBeCurrent && name === 'preference' && FAVOURS_A_COPY.test(value)),
  );
  const outgoing = multiGetOf(docs, [...kept, ...extra]);
  const scanner = new Scanner(expectSuccess(await (isInternal ? call.ask(outgoing) : call.send(outgoing))));
  const fetched: (Fetched | Refusal)[] = [];
  scanner.eachMember(() =>
    scanner.eachItem(() => fetched.push(readDocument(scanner, lookups[fetched.length]))),
  );
  return fetched;
}

function readDocument(scanner: Scanner, lookup: Lookup | undefined): Fetched | Refusal {
  const start = scanner.at;
  let index, version, seqNo, primaryTerm, routing, found, error;
  for (let more = scanner.enter('object'); more; more = scanner.next()) {
    const key = scanner.key();
    if (key === '_index') index = scanner.string();
    else if (key === '_routing') routing = scanner.string();
    else if (key === '_version') version = scanner.scalar();
    else if (key === '_seq_no') seqNo = scanner.scalar();
    else if (key === '_primary_term') primaryTerm = scanner.scalar();
    else if (key === 'found') found = scanner.scalar() === 'true';
    else if (key === 'error') error = parseReply(scanner.slice());
    else scanner.skip();
  }
  // An alias that has just been moved leads to an index that we did not judge.
  if (!lookup || index !== lookup.index) return new NoSuchIndex(lookup?.name ?? '');
  if (error !== undefined) return refusalFor(error, lookup);
  const body = scanner.bytes.subarray(start, scanner.at);
  const state = lookup.filter === undefined ? 'visible' : 'hidden';
  return { state: found ? state : 'missing', body, version, seqNo, primaryTerm, routing };
}

/** An item's error has no status, and its words could tell of a hidden document. */
function refusalFor(error: Json, { name, id }: Lookup): Refusal {
  const type = asText(dig(error, 'type') ?? 'exception', 'type');
  if (type === 'index_not_found_exception') return new NoSuchIndex(name);
  if (type === 'routing_missing_exception')
    return malformed(`routing is required for [${name}]/[${id}]`, type);
  // A block that an administrator has set is not temporary, so it gets a 403 rather than a 503.
  const isBlocked = type === 'cluster_block_exception' && stringify(error).includes('FORBIDDEN/');
  const status = isBlocked ? 403 : /illegal_argument|index_closed/.test(type) ? 400 : 503;
  return new Refusal(status, type, `[${name}] could not be read`);
}

function expectSuccess({ status, body }: EngineReply): Buffer {
  if (status === 200) return body;
  if (status === 429 || status >= 500)
    throw unavailable(`the engine answered ${status} when asked for documents`);
  const type = asText(dig(parseReply(body), 'error', 'type') ?? 'exception', 'type');
  throw new Refusal(status, type, 'the engine refused to read these documents');
}

/**
 * Judges what a get finds. The search runs beside the get, since only equal versions are paired. Where it
 * saw another version, the answer comes from a search after a refresh.
 */
export async function judgeVisibility(
  call: EngineCall,
  lookups: readonly Lookup[],
  fetching: Promise<(Fetched | Refusal)[]>,
  { parameters }: ReadOptions = {},
): Promise<(Fetched | Refusal)[]> {
  const filtered = lookups.filter(({ filter }) => filter !== undefined);
  if (filtered.length === 0) return fetching;
  const judging = testFilter(call, filtered, parameters?.get('preference'));
  const [fetched, passes] = await Promise.all([fetching, judging]);
  let undecided: Undecided[] = [];
  const judged = fetched.map((document, at): Fetched | Refusal => {
    const lookup = lookups[at];
    if (!exists(document) || lookup?.filter === undefined) return document;
    const isShown = passes(lookup, document);
    if (isShown === undefined) undecided.push({ at, lookup, seen: document });
    return { ...document, state: isShown ? 'visible' : 'hidden' };
  });
  for (let attempt = 0; undecided.length > 0 && attempt < MAX_ATTEMPTS; attempt++)
    undecided = await judgeAfterRefresh(call, undecided, judged, copyFor(call, attempt));
  for (const { at } of undecided)
    judged[at] = unavailable('the engine could not test a document against your filter');
  return judged;
}

/** A version that a get has seen and no search has. `at` is its position among the results. */
interface Undecided {
  readonly at: number;
  readonly lookup: Lookup;
  readonly seen: Fetched;
}

function exists(document: Fetched | Refusal): document is Fetched {
  return !(document instanceof Refusal) && document.state !== 'missing';
}

/**
 * The `preference` of each attempt. Under segment replication a refresh brings only the primary up to date.
 * Elasticsearch and early versions of OpenSearch have no `_primary`, but another string may pick another copy.
 */
function copyFor({ engine }: EngineCall, attempt: number): string | undefined {
  if (engine.traits.hasSegmentReplication && attempt % 2 === 0) return '_primary';
  return attempt === 0 ? undefined : `attempt${attempt}`;
}

/** Refreshes and searches again. Puts the verdicts in `judged`, and returns the versions still not found. */
async function judgeAfterRefresh(
  call: EngineCall,
  undecided: readonly Undecided[],
  judged: (Fetched | Refusal)[],
  preference: string | undefined,
): Promise<Undecided[]> {
  await Promise.all([...new Set(undecided.map(({ lookup }) => lookup.index))].map(refreshers(call.engine)));
  const searched = await searchableVersions(call, undecided, preference);
  const behind = undecided.filter(({ at, seen }, position) => {
    const found = searched[position];
    if (!found || isOlder(found, seen)) return true;
    judged[at] = found;
    return false;
  });
  // Only a get tells a copy that lags from a document that has since been deleted.
  const lookups = behind.map(({ lookup }) => withoutContent(lookup));
  const current = await fetchDocuments(call, lookups, { isInternal: true });
  return behind.flatMap(({ at, lookup }, position) => {
    const seen = current[position] as Fetched | Refusal;
    if (exists(seen)) return { at, lookup, seen };
    judged[at] = seen;
    return [];
  });
}

function isOlder(one: Fetched, other: Fetched): boolean {
  // The version number can start again, so it decides only in an index that keeps no sequence numbers.
  const key = (['primaryTerm', 'seqNo', 'version'] as const).find((name) => one[name] !== other[name]);
  return key !== undefined && Number(one[key]) < Number(other[key]);
}

/** Each document as one copy has it, with its verdict. Undefined where that copy lacks it, or failed. */
async function searchableVersions(
  call: EngineCall,
  undecided: readonly Undecided[],
  preference: string | undefined,
): Promise<(Fetched | undefined)[]> {
  const items = undecided.map(
    ({ lookup: { index, id, source, storedFields, filter }, seen: { routing } }) => {
      const routed =
        routing === undefined
          ? { bool: { must_not: { exists: { field: '_routing' } } } }
          : { term: { _routing: routing } };
      const query = {
        bool: { filter: [{ ids: { values: [id] } }, routed], should: { constant_score: { filter } } },
      };
      const fetch = {
        _source: source,
        stored_fields: storedFields,
        version: true,
        seq_no_primary_term: true,
      };
      const body = stringify({ query, size: 1, ...fetch, ...noPipeline(call) });
      return { names: [index], options: Object.entries({ preference }), body };
    },
  );
  const reply = expectSuccess(await call.ask(multiSearchOf(items, [REENCODE])));
  return itemsOf(membersOf(reply).get('responses') ?? Buffer.from('[]')).map((bytes) => {
    const [hit] = asList(dig(parseReply(bytes), 'hits', 'hits'));
    return hit === undefined ? undefined : asFetched(hit);
  });
}

/** A hit in the shape that a get gives. Only the filter scores. */
function asFetched(hit: Json): Fetched {
  const pick = (...keys: string[]): [string, Json | undefined][] => keys.map((key) => [key, dig(hit, key)]);
  const [version, seqNo, primaryTerm, routing] = pick('_version', '_seq_no', '_primary_term', '_routing').map(
    ([key, value]) => (value === undefined ? undefined : asText(value, key)),
  );
  const head = pick('_index', '_id', '_version', '_seq_no', '_primary_term', '_routing', '_ignored');
  const body = Buffer.from(stringify(new Map([...head, ['found', true], ...pick('_source', 'fields')])));
  const state = asNumber(dig(hit, '_score'), '_score') > 0 ? 'visible' : 'hidden';
  return { state, body, version, seqNo, primaryTerm, routing, isReencoded: true };
}

/** Refreshes are shared, and spaced, so that gets cannot make the engine write a segment for each. */
const refreshers = memoizeWeakly((engine: SharedEngine) => {
  const known = new LRUCache<string, () => Promise<void>>({ max: 1000 });
  const refresherOf = (index: AllowedName): (() => Promise<void>) => {
    let last = -Infinity;
    return coalesce(async () => {
      const wait = last + MIN_REFRESH_GAP_MS - performance.now();
      if (wait > 0) await sleep(wait);
      last = performance.now();
      const path = pathTo([index], '/_refresh');
      const body = expectSuccess(await engine.fetch({ method: 'POST', path, repeatable: true }));
      if (dig(parseReply(body), '_shards', 'failed') !== 0)
        throw unavailable('the engine could not refresh the index');
    });
  };
  return (index: AllowedName): Promise<void> => {
    const refresh = known.get(index) ?? refresherOf(index);
    known.set(index, refresh);
    return refresh();
  };
});
