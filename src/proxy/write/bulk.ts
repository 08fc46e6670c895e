/**
 * A bulk is read through and judged before any of it is sent. A large one is read again at each step rather
 * than kept as objects, so memory follows its bytes and not the number of its items.
 */
import { Readable } from 'node:stream';
import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { asFlag } from '../../common/json.ts';
import { invalid, malformed, orRefusal, Refusal, withoutRefusals } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { type Outgoing, pathAfterCheck, pathTo } from '../../pipeline/outgoing.ts';
import { relayed, type Reply, takeFormat } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { takeSource } from '../../rewrite/search/parameters.ts';
import type { Action } from '../../rewrite/write/action.ts';
import { type Item, readBulk, writeBulk, type Writing } from '../../rewrite/write/bulk-body.ts';
import { needsContent } from './check-content.ts';
import { judgeItem } from './check-item.ts';
import { type Destination, destinationKeys, judgeDestination } from './destination.ts';
import type { Guarded } from './guarded-item.ts';
import { type BulkPlan, sendMixed } from './mixed-bulk.ts';
import { checkStoredQuery, updatesStoredQuery } from './stored-queries.ts';

const SMALL_BODY_BYTES = 1 << 20;
const ROOM_FOR_INDEX = 64;
const MAX_DESTINATIONS = 10_000;
const DESTINATIONS_AT_ONCE = 50;
const ITEMS_BETWEEN_YIELDS = 20_000;
/** Limits for a bulk whose reply we must put together. */
const MAX_MIXED_ITEMS = 500_000;
const MAX_HELD_ITEMS = 50_000;

function tooMany(limit: number, what: string): Refusal {
  const reason = `a bulk may hold at most ${limit} ${what}; send it in smaller parts`;
  return new Refusal(413, 'content_too_long_exception', reason);
}

function concat(chunks: readonly Buffer[]): Buffer {
  return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
}

export async function bulk(call: Call): Promise<Reply> {
  const { parameters, request } = call;
  const unformatted = new Map(parameters);
  const format = takeFormat(unformatted, request.headers.accept, call.engine.traits);
  const body = await call.bytes();
  if (body.length === 0) throw malformed('request body is required', 'parse_exception');
  const defaults = {
    index: call.variables.get('index') ?? take(parameters, 'index'),
    routing: parameters.get('routing'),
    pipeline: parameters.get('pipeline'),
    requiresAlias: asFlag(parameters.get('require_alias'), 'require_alias'),
    source: takeSource(parameters),
  };
  const isSmall = body.length <= SMALL_BODY_BYTES;
  const items = isSmall
    ? [...readBulk(body, defaults)]
    : { [Symbol.iterator]: () => readBulk(body, defaults) };
  const judged = await judgeDestinations(call, items);
  const bulkPlan = await judgeItems(call, items, judged);
  const allowed = judged.destinations.map(({ resource }) => resource);

  const outgoing = <Sent extends Item>(
    sent: Iterable<Sent>,
    writing: Writing<Sent, AllowedName>,
  ): Outgoing => {
    // With room for lines that grow, a small bulk needs no second copy. Measured: 4% of its processor time.
    const chunkBytes = body.length + bulkPlan.count * ROOM_FOR_INDEX;
    const bytes = isSmall
      ? concat([...writeBulk(sent, { ...writing, chunkBytes })])
      : Readable.from(writeBulk(sent, writing), { objectMode: false });
    const path = writing.implied ? pathTo([writing.implied], '/_bulk') : pathAfterCheck(allowed, '/_bulk');
    return { method: 'POST', path, parameters, body: bytes, ndjson: true };
  };
  try {
    if (bulkPlan.plain === bulkPlan.count && !judged.hasAppends) {
      const nameOf = ({ action }: Item): AllowedName =>
        (bulkPlan.destinationOf(action) as Destination).resource.name;
      // The path may name an index only if it has been judged, as the first item's has.
      const [first] = items;
      const implied = first && nameOf(first) === defaults.index ? nameOf(first) : undefined;
      return relayed(await call.stream(outgoing(items, { nameOf, implied, over: body })));
    }
    const limit = format ? MAX_HELD_ITEMS : MAX_MIXED_ITEMS;
    if (bulkPlan.count > limit)
      throw tooMany(limit, 'items when some are refused, rewritten or under a rule');
    for (const name of parameters.keys()) if (!unformatted.has(name)) parameters.delete(name);
    const reply = await sendMixed(call, items, bulkPlan, (sent, given) =>
      call.send({ ...outgoing(sent, { nameOf: ({ action }) => action.index }), parameters: given }),
    );
    return format ? await format(reply) : reply;
  } finally {
    if (judged.destinations.some(({ isNew }) => isNew)) await call.catalog.catchUp();
  }
}

interface JudgedDestinations extends Pick<BulkPlan, 'count' | 'destinationOf' | 'created'> {
  /** Those that are granted. */
  readonly destinations: readonly Destination[];
  /** Every item is granted, and none needs a closer look. */
  readonly isPlain: boolean;
  /** Some `index` items are sent as creates, so the reply must name them back. */
  readonly hasAppends: boolean;
}

async function judgeDestinations(call: EngineCall, items: Iterable<Item>): Promise<JudgedDestinations> {
  const distinct = new Map<string, Action>();
  const keyOf = destinationKeys();
  let count = 0;
  for (const { action } of items) {
    distinct.set(keyOf(action), action);
    if (distinct.size > MAX_DESTINATIONS) throw tooMany(MAX_DESTINATIONS, 'different destinations');
    if (++count % ITEMS_BETWEEN_YIELDS === 0) await yieldToRequests();
  }
  if (count === 0) throw invalid('no requests added');
  const verdicts = new Map<string, Destination | Refusal>();
  const created = new Set<string>();
  let [isPlain, hasAppends] = [true, false];
  const judge = async ([key, action]: [string, Action]): Promise<void> => {
    const verdict = await orRefusal(() => judgeDestination(call, action));
    verdicts.set(key, verdict);
    if (verdict instanceof Refusal) call.trace.refusals.push(verdict);
    else if (verdict.isNew && action.operation !== 'delete') created.add(verdict.resource.name);
    isPlain &&= !(verdict instanceof Refusal || verdict.guard || needsContent(call, action, verdict));
    hasAppends ||= !(verdict instanceof Refusal) && verdict.operation !== action.operation;
  };
  // Judged in parallel, so that new names share one refresh of the catalog.
  for (const waiting = [...distinct]; waiting.length > 0;)
    await Promise.all(waiting.splice(0, DESTINATIONS_AT_ONCE).map(judge));
  const destinationOf = (action: Action): Destination | Refusal =>
    verdicts.get(keyOf(action)) as Destination | Refusal;
  return {
    count,
    isPlain,
    hasAppends,
    created,
    destinations: withoutRefusals(verdicts.values()),
    destinationOf,
  };
}

async function judgeItems(
  call: EngineCall,
  items: Iterable<Item>,
  judged: JudgedDestinations,
): Promise<BulkPlan> {
  const held = new Map<number, Guarded | Refusal>();
  if (judged.isPlain) return { ...judged, plain: judged.count, held };
  let [at, plain] = [0, 0];
  for (const item of items) {
    const destination = judged.destinationOf(item.action);
    if (!(destination instanceof Refusal)) {
      let verdict = judgeItem(call, item, destination);
      if (!(verdict instanceof Refusal) && updatesStoredQuery(item.action, destination))
        verdict = (await orRefusal(() => checkStoredQuery(call, item.action, destination))) ?? verdict;
      if (verdict) held.set(at, verdict);
      else plain++;
      if (held.size > MAX_HELD_ITEMS) throw tooMany(MAX_HELD_ITEMS, 'items that fall under a rule');
    }
    if (++at % ITEMS_BETWEEN_YIELDS === 0) await yieldToRequests();
  }
  return { ...judged, plain, held };
}
