/**
 * A bulk is read through and judged before any of it is sent. A large one is read again at each step rather
 * than kept as objects, so memory follows its bytes and not the number of its items.
 */
import { Readable } from 'node:stream';
import { setImmediate as breathe } from 'node:timers/promises';
import { asFlag } from '../../common/json.ts';
import { invalid, malformed, orRefusal, Refusal } from '../../common/refusal.ts';
import type { Call } from '../../pipeline/call.ts';
import type { EngineCall } from '../../pipeline/engine-call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { type Outgoing, pathFor, pathTo } from '../../pipeline/outgoing.ts';
import { relayed, type Reply, takeFormat } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { takeSource } from '../../rewrite/search/parameters.ts';
import type { Action } from '../../rewrite/write/action.ts';
import { type Item, readBulk, writeBulk, type Writing } from '../../rewrite/write/bulk-body.ts';
import { needsContent } from './content.ts';
import { type Destination, judgeDestination, keyOf } from './destination.ts';
import { judgeItem } from './judge.ts';
import { type Judged, sendMixed } from './mixed-bulk.ts';
import type { Guarded } from './plan.ts';
import { checkStoredQuery, updatesStoredQuery } from './stored-queries.ts';

const SMALL_BODY_BYTES = 1 << 20;
const ROOM_FOR_INDEX = 64;
const MAX_DESTINATIONS = 10_000;
const DESTINATIONS_AT_ONCE = 50;
const ITEMS_BETWEEN_BREATHS = 20_000;
/** Limits for a bulk whose reply we must put together. */
const MAX_MIXED_ITEMS = 500_000;
const MAX_HELD_ITEMS = 50_000;

function tooMany(limit: number, what: string): Refusal {
  return new Refusal(
    413,
    'content_too_long_exception',
    `a bulk may hold at most ${limit} ${what}; send it in smaller parts`,
  );
}

function joined(chunks: readonly Buffer[]): Buffer {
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
  const survey = await judgeDestinations(call, items);
  const judged = await judgeItems(call, items, survey);

  const outgoing = <Sent extends Item>(
    sent: Iterable<Sent>,
    writing: Writing<Sent, AllowedName>,
  ): Outgoing => {
    // With room for lines that grow, a small bulk goes in one piece.
    const bytes = isSmall
      ? joined([...writeBulk(sent, { ...writing, chunkBytes: body.length + judged.count * ROOM_FOR_INDEX })])
      : Readable.from(writeBulk(sent, writing), { objectMode: false });
    const path = writing.implied ? pathTo([writing.implied], '/_bulk') : pathFor(judged.allowed, '/_bulk');
    return { method: 'POST', path, parameters, body: bytes, ndjson: true };
  };
  try {
    if (judged.plain === judged.count) {
      const nameOf = ({ action }: Item): AllowedName =>
        (judged.destinationOf(action) as Destination).resource.name;
      // The path may name an index only if it has been judged, as the first item's has.
      const [first] = items;
      const implied = first && nameOf(first) === defaults.index ? nameOf(first) : undefined;
      return relayed(await call.stream(outgoing(items, { nameOf, implied, over: body })));
    }
    const limit = format ? MAX_HELD_ITEMS : MAX_MIXED_ITEMS;
    if (judged.count > limit) throw tooMany(limit, 'items when some are refused or fall under a rule');
    for (const name of parameters.keys()) if (!unformatted.has(name)) parameters.delete(name);
    const reply = await sendMixed(call, items, judged, (sent, given) =>
      call.send({ ...outgoing(sent, { nameOf: ({ action }) => action.index }), parameters: given }),
    );
    return format ? await format(reply) : reply;
  } finally {
    if (survey.createsNames) await call.catalog.catchUp();
  }
}

interface Survey extends Pick<Judged, 'count' | 'destinationOf' | 'created' | 'allowed'> {
  /** Every item is granted, and none needs a closer look. */
  readonly isPlain: boolean;
  readonly createsNames: boolean;
}

async function judgeDestinations(call: EngineCall, items: Iterable<Item>): Promise<Survey> {
  const distinct = new Map<string, Action>();
  let count = 0;
  for (const { action } of items) {
    distinct.set(keyOf(action), action);
    if (distinct.size > MAX_DESTINATIONS) throw tooMany(MAX_DESTINATIONS, 'different destinations');
    if (++count % ITEMS_BETWEEN_BREATHS === 0) await breathe();
  }
  if (count === 0) throw invalid('no requests added');
  const verdicts = new Map<string, Destination | Refusal>();
  const created = new Set<string>();
  let [isPlain, createsNames] = [true, false];
  const judge = async ([key, action]: [string, Action]): Promise<void> => {
    const verdict = await orRefusal(() => judgeDestination(call, action));
    verdicts.set(key, verdict);
    if (verdict instanceof Refusal) call.trace.refusals.push(verdict);
    else if (verdict.isNew) {
      createsNames = true;
      if (action.operation !== 'delete') created.add(verdict.resource.name);
    }
    isPlain &&= !(verdict instanceof Refusal || verdict.guard || needsContent(call, action, verdict));
  };
  // Side by side, new names share one look at the catalog.
  for (const waiting = [...distinct]; waiting.length > 0;)
    await Promise.all(waiting.splice(0, DESTINATIONS_AT_ONCE).map(judge));
  const allowed = [...verdicts.values()].flatMap((each) => (each instanceof Refusal ? [] : each.resource));
  return {
    count,
    isPlain,
    createsNames,
    created,
    allowed,
    destinationOf: (action) => verdicts.get(keyOf(action)) as Destination | Refusal,
  };
}

async function judgeItems(call: EngineCall, items: Iterable<Item>, survey: Survey): Promise<Judged> {
  const held = new Map<number, Guarded | Refusal>();
  if (survey.isPlain) return { ...survey, plain: survey.count, held };
  let [at, plain] = [0, 0];
  for (const item of items) {
    const destination = survey.destinationOf(item.action);
    if (!(destination instanceof Refusal)) {
      let verdict = judgeItem(call, item, destination);
      if (!(verdict instanceof Refusal) && updatesStoredQuery(item.action, destination))
        verdict = (await orRefusal(() => checkStoredQuery(call, item.action, destination))) ?? verdict;
      if (verdict) held.set(at, verdict);
      else plain++;
      if (held.size > MAX_HELD_ITEMS) throw tooMany(MAX_HELD_ITEMS, 'items that fall under a rule');
    }
    if (++at % ITEMS_BETWEEN_BREATHS === 0) await breathe();
  }
  return { ...survey, plain, held };
}
