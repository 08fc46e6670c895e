/**
 * Runs guarded writes: look at the document as the user, then write pinned to the version seen. Writes to one
 * document take turns, since each must see what the one before it left.
 */
import { GET } from '../../common/actions.ts';
import { dig, isMap, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { NoSuchIndex, Refusal } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/engine-call.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import { readDocuments } from '../read/documents.ts';
import { wantedSource } from './check-content.ts';
import { is, lookAt, readsSource } from './current-version.ts';
import { type AllowedItem, type Guarded, pinOf, plan } from './guarded-item.ts';
import { ingestUpserts } from './ingest.ts';
import { CONFLICT, conflict, type Outcome, withoutHiddenValues } from './item-result.ts';

/** Gives one result for each item. The first call is made even without items. */
export type Send = (items: readonly AllowedItem[]) => Promise<JsonMap[]>;

type Result = Outcome | Refusal;

/** Our pin can lose a race that the user's own write would not have been in. Some writer wins each round. */
const MAX_RETRIES = 500;
const MAX_TURN = 5000;
const MAX_TURN_WITH_SOURCES = 500;

interface Turn {
  readonly write: Guarded;
  retries: number;
  /** The next write to the same document. */
  next?: Turn;
}

/** `createdInBulk` are the names that the items of a bulk create. It is absent for a single write. */
export async function runGuarded(
  call: EngineCall,
  writes: readonly Guarded[],
  send: Send,
  createdInBulk?: ReadonlySet<string>,
): Promise<Map<Guarded, Result>> {
  const results = new Map<Guarded, Result>();
  const waiting = firstTurns(writes);
  const size = writes.some(readsSource) ? MAX_TURN_WITH_SOURCES : MAX_TURN;
  let hasSent = false;
  try {
    do {
      const turns = waiting.splice(0, size);
      const planned = await planAll(call, turns, createdInBulk);
      const replies = (await send(planned.filter((step) => 'action' in step))).values();
      hasSent = true;
      for (const [at, turn] of turns.entries()) {
        const step = planned[at] as AllowedItem | Result;
        const result = 'action' in step ? resultOf(turn, step, replies.next().value as JsonMap) : step;
        if (result) results.set(turn.write, result);
        const next = result ? turn.next : turn;
        if (next) waiting.push(next);
      }
      await addSources(call, turns, results);
    } while (waiting.length > 0);
  } catch (error) {
    // Failing the whole request would have the client repeat what has been written.
    if (!hasSent || !(error instanceof Refusal)) throw error;
    for (const write of writes) if (!results.has(write)) results.set(write, error);
  }
  return results;
}

function firstTurns(writes: readonly Guarded[]): Turn[] {
  const last = new Map<string, Turn>();
  return writes.flatMap((write, at) => {
    const { id } = write.action;
    const turn = { write, retries: MAX_RETRIES };
    const key = id === undefined ? String(at) : `${write.guard.name} ${id}`;
    const before = last.get(key);
    last.set(key, turn);
    if (before) before.next = turn;
    return before ? [] : [turn];
  });
}

async function planAll(
  call: EngineCall,
  turns: readonly Turn[],
  createdInBulk?: ReadonlySet<string>,
): Promise<(AllowedItem | Result)[]> {
  const writes = turns.map(({ write }) => write);
  const byId = writes.filter(({ action }) => action.operation !== 'create' && action.id);
  const found = await lookAt(call, byId);
  const existing = writes.filter((write) => is('visible', found.get(write)));
  const ingested = createdInBulk && (await ingestUpserts(call, existing));
  return writes.map((write) => {
    const seen = found.get(write);
    const step = ingested?.get(write) ?? write;
    if (!('action' in step)) return step;
    const isCreated = write.action.operation !== 'delete' || createdInBulk?.has(write.guard.name);
    if (seen instanceof Refusal && !(seen instanceof NoSuchIndex && write.destination.isNew && isCreated))
      return seen;
    try {
      return plan(step, seen instanceof Refusal ? undefined : seen);
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  });
}

/** Undefined when the write was not applied and is to be planned again. */
function resultOf(turn: Turn, sent: Item, reply: JsonMap): Result | undefined {
  const { action, guard } = turn.write;
  const error = reply.get('error');
  if (error === undefined) return reply;
  const type = dig(error, 'type');
  const lostRace = type === CONFLICT || type === 'document_missing_exception';
  if (!lostRace) {
    const outcome: Outcome = reply;
    if (guard.fields) outcome.set('error', withoutHiddenValues(error, guard.fields));
    return outcome;
  }
  if (action.operation !== 'create' && !pinOf(turn.write)) {
    if (turn.retries-- > 0) return undefined;
    return new Refusal(
      429,
      'too_many_requests_exception',
      `[${action.id}]: too many others are writing this document`,
    );
  }
  const why = sent.action.operation === 'create' ? 'document already exists' : 'the document has changed';
  return conflict(action.id, why);
}

/** The `get` of an update's reply is read as the user, and so is filtered as any other read. */
async function addSources(
  call: EngineCall,
  turns: readonly Turn[],
  results: Map<Guarded, Result>,
): Promise<void> {
  const wanted = turns.flatMap(({ write }) => {
    const { action, guard, update } = write;
    const [outcome, source] = [results.get(write), update && wantedSource(write, update)];
    // The body has the last word.
    if (source === undefined || update?.get('_source') === false) return [];
    if (!(outcome instanceof Map) || outcome.has('error')) return [];
    const routing = guard.routing ?? action.routing;
    return [{ outcome, index: guard.name, id: action.id ?? '', routing, source }];
  });
  if (wanted.length === 0) return;
  for (const [at, document] of (await readDocuments(call, GET, wanted)).entries()) {
    const got = document instanceof Refusal || !document.found ? undefined : parseReply(document.body);
    if (!isMap(got)) continue;
    for (const key of ['_index', '_id', '_version', '_routing']) got.delete(key);
    wanted[at]?.outcome.set('get', got);
  }
}
