/** Whether a filter shows the current version of a document. Reads and writes by id both rest on this. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { coalesce } from '../../common/coalesce.ts';
import { asList, asText, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { itemsOf, membersOf, Scanner } from '../../common/json-scan.ts';
import { malformed, NoSuchIndex, Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../call.ts';
import { perServer } from '../feature.ts';
import { noPipeline, REENCODE } from './send.ts';
import { verdictsOn } from './verdicts.ts';

export interface Lookup {
  /** The concrete index. */
  readonly index: string;
  /** What the get is sent to: the index, or an alias of it that has a routing. */
  readonly name: string;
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
  readonly isAside?: boolean;
}

export interface Fetched {
  readonly state: 'visible' | 'hidden' | 'missing';
  /** The engine's document, unfiltered. */
  readonly body: Buffer;
  readonly version?: string;
  readonly seqNo?: string;
  readonly primaryTerm?: string;
  readonly routing?: string;
}

const MIN_REFRESH_GAP_MS = 100;

/** Gets the documents. Those that exist are called visible, until `visibleVersions` has judged them. */
export async function fetchDocuments(
  call: Call,
  lookups: readonly Lookup[],
  { parameters = new Map(), isAside }: ReadOptions,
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
  const outgoing = {
    method: 'POST',
    path: '/_mget',
    parameters: [...parameters, ...extra],
    body: stringify({ docs }),
  };
  const scanner = new Scanner(expectSuccess(await (isAside ? call.ask(outgoing) : call.send(outgoing))));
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
  return { state: found ? 'visible' : 'missing', body, version, seqNo, primaryTerm, routing };
}

/** An item's error has no status, and its words could tell of a hidden document. */
function refusalFor(error: Json, { name, id }: Lookup): Refusal {
  const type = asText(dig(error, 'type') ?? 'exception', 'type');
  if (type === 'index_not_found_exception') return new NoSuchIndex(name);
  if (type === 'routing_missing_exception')
    return malformed(`routing is required for [${name}]/[${id}]`, type);
  return new Refusal(
    /illegal_argument|index_closed/.test(type) ? 400 : 503,
    type,
    `[${name}] could not be read`,
  );
}

function expectSuccess({ status, body }: EngineReply): Buffer {
  if (status === 200) return body;
  if (status === 429 || status >= 500)
    throw unavailable(`the engine answered ${status} when asked for documents`);
  throw new Refusal(
    status,
    asText(dig(parseReply(body), 'error', 'type') ?? 'exception', 'type'),
    'the engine refused to read these documents',
  );
}

/**
 * Judges what a get finds. The search runs beside the get, since only equal versions are paired. Where it
 * saw another version, the index is refreshed and the answer comes from a second search alone.
 */
export async function visibleVersions(
  call: Call,
  lookups: readonly Lookup[],
  fetching: Promise<(Fetched | Refusal)[]>,
  { parameters }: ReadOptions = {},
): Promise<(Fetched | Refusal)[]> {
  const filtered = lookups.filter(({ filter }) => filter !== undefined);
  if (filtered.length === 0) return fetching;
  const judging = verdictsOn(call, filtered, parameters?.get('preference'));
  const [fetched, verdictOn] = await Promise.all([fetching, judging]);
  const unsure: number[] = [];
  const judged = fetched.map((document, at): Fetched | Refusal => {
    const lookup = lookups[at];
    if (document instanceof Refusal || document.state === 'missing' || lookup?.filter === undefined)
      return document;
    const isShown = verdictOn(lookup, document);
    if (isShown === undefined) unsure.push(at);
    return isShown ? document : { ...document, state: 'hidden' };
  });
  if (unsure.length === 0) return judged;
  const again = unsure.map((at) => ({
    ...(lookups[at] as Lookup),
    routing: (judged[at] as Fetched).routing,
  }));
  await Promise.all(
    [...new Set(again.map(({ index }) => index))].map((index) => refreshers(call.services)(index)),
  );
  for (const [at, document] of (await searchAfterRefresh(call, again)).entries()) {
    if (document) judged[unsure[at] as number] = document;
  }
  return judged;
}

/** Each visible document in the shape that a get gives, and undefined for the others. */
async function searchAfterRefresh(call: Call, lookups: readonly Lookup[]): Promise<(Fetched | undefined)[]> {
  const lines = lookups.flatMap(
    ({ index, id, routing, source, storedFields, filter = { match_all: {} } }) => {
      const routed =
        routing === undefined
          ? { bool: { must_not: { exists: { field: '_routing' } } } }
          : { term: { _routing: routing } };
      const query = { bool: { filter: [{ ids: { values: [id] } }, routed, filter] } };
      const fetch = {
        _source: source,
        stored_fields: storedFields,
        version: true,
        seq_no_primary_term: true,
      };
      return [{ index }, { query, size: 1, ...fetch, ...noPipeline(call) }];
    },
  );
  const body = lines.map((line) => `${stringify(line)}\n`).join('');
  const reply = expectSuccess(
    await call.ask({ method: 'POST', path: '/_msearch', parameters: [REENCODE], body, ndjson: true }),
  );
  return itemsOf(membersOf(reply).get('responses') ?? Buffer.from('[]')).map((bytes) => {
    const found = parseReply(bytes);
    if (dig(found, '_shards', 'failed') !== 0)
      throw unavailable('the engine could not test a document against your filter');
    const [hit] = asList(dig(found, 'hits', 'hits'));
    if (hit === undefined) return undefined;
    const pick = (...keys: string[]): [string, Json | undefined][] => keys.map((key) => [key, dig(hit, key)]);
    const [version, seqNo, primaryTerm, routing] = pick(
      '_version',
      '_seq_no',
      '_primary_term',
      '_routing',
    ).map(([key, value]) => (value === undefined ? undefined : asText(value, key)));
    const head = pick('_index', '_id', '_version', '_seq_no', '_primary_term', '_routing', '_ignored');
    const document = new Map([...head, ['found', true], ...pick('_source', 'fields')]);
    return { state: 'visible', body: Buffer.from(stringify(document)), version, seqNo, primaryTerm, routing };
  });
}

/** Refreshes are shared, and spaced, so that gets cannot make the engine write a segment for each. */
const refreshers = perServer(({ engine }) => {
  const known = new LRUCache<string, () => Promise<void>>({ max: 1000 });
  const refresherOf = (index: string): (() => Promise<void>) => {
    let last = -Infinity;
    return coalesce(async () => {
      const wait = last + MIN_REFRESH_GAP_MS - performance.now();
      if (wait > 0) await sleep(wait);
      last = performance.now();
      const body = expectSuccess(
        await engine.fetch({
          method: 'POST',
          path: `/${encodeURIComponent(index)}/_refresh`,
          repeatable: true,
        }),
      );
      if (dig(parseReply(body), '_shards', 'failed') !== 0)
        throw unavailable('the engine could not refresh the index');
    });
  };
  return (index: string): Promise<void> => {
    const refresh = known.get(index) ?? refresherOf(index);
    known.set(index, refresh);
    return refresh();
  };
});
