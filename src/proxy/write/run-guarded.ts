/**
 * Runs guarded writes: get the document as the user, then write with a pin (`if_seq_no`, `if_primary_term`)
 * on the version seen. Writes to one document go in separate batches, as each must see the one before.
 */
import { GET } from '../../common/actions.ts';
import { dig, isMap, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { NoSuchIndex, orRefusalSync, Refusal } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import { readDocuments } from '../read/documents.ts';
import { wantedSource } from './check-content.ts';
import { currentVersions, hasState, readsSource } from './current-version.ts';
import { type AllowedItem, type Guarded, pinOf, planWrite } from './guarded-item.ts';
import { ingestUpserts } from './ingest.ts';
import { CONFLICT, conflict, type ItemResult, withoutHiddenValues } from './item-result.ts';

/** Gives one result for each item. The first call is made even without items. */
export type Send = (items: readonly AllowedItem[]) => Promise<JsonMap[]>;

type Result = ItemResult | Refusal;

/** Our pin can cause a conflict that the user's unpinned write would not have met, so we retry. */
const MAX_RETRIES = 500;
const MAX_BATCH = 5000;
const MAX_BATCH_WITH_SOURCES = 500;

interface QueuedWrite {
  readonly write: Guarded;
  retries: number;
  /** The next write to the same document. */
  next?: QueuedWrite;
}

/** `createdInBulk` are the names that the items of a bulk create. It is absent for a single write. */
export async function runGuarded(
  call: EngineCall,
  writes: readonly Guarded[],
  send: Send,
  createdInBulk?: ReadonlySet<string>,
): Promise<Map<Guarded, Result>> {
  const results = new Map<Guarded, Result>();
  const waiting = firstOfEachDocument(writes);
  const size = writes.some(readsSource) ? MAX_BATCH_WITH_SOURCES : MAX_BATCH;
  let hasSent = false;
  try {
    do {
      const batch = waiting.splice(0, size);
      const planned = await planAll(call, batch, createdInBulk);
      const replies = (await send(planned.filter((step) => 'action' in step))).values();
      hasSent = true;
      for (const [at, queued] of batch.entries()) {
        const step = planned[at] as AllowedItem | Result;
        const result = 'action' in step ? resultOf(queued, step, replies.next().value as JsonMap) : step;
        if (result) results.set(queued.write, result);
        const next = result ? queued.next : queued;
        if (next) waiting.push(next);
      }
      await addSources(call, batch, results);
    } while (waiting.length > 0);
  } catch (error) {
    // Failing the whole request would have the client repeat what has been written.
    if (!hasSent || !(error instanceof Refusal)) throw error;
    for (const write of writes) if (!results.has(write)) results.set(write, error);
  }
  return results;
}

function firstOfEachDocument(writes: readonly Guarded[]): QueuedWrite[] {
  const last = new Map<string, QueuedWrite>();
  return writes.flatMap((write, at) => {
    const { id } = write.action;
    const queued = { write, retries: MAX_RETRIES };
    const key = id === undefined ? String(at) : `${write.guard.name} ${id}`;
    const before = last.get(key);
    last.set(key, queued);
    if (before) before.next = queued;
    return before ? [] : [queued];
  });
}

async function planAll(
  call: EngineCall,
  batch: readonly QueuedWrite[],
  createdInBulk?: ReadonlySet<string>,
): Promise<(AllowedItem | Result)[]> {
  const writes = batch.map(({ write }) => write);
  const byId = writes.filter(({ action }) => action.operation !== 'create' && action.id);
  const found = await currentVersions(call, byId);
  const existing = writes.filter((write) => hasState('visible', found.get(write)));
  const ingested = createdInBulk && (await ingestUpserts(call, existing));
  return writes.map((write) => {
    const seen = found.get(write);
    const step = ingested?.get(write) ?? write;
    if (!('action' in step)) return step;
    const isCreated = write.action.operation !== 'delete' || createdInBulk?.has(write.guard.name);
    if (seen instanceof Refusal && !(seen instanceof NoSuchIndex && write.destination.isNew && isCreated))
      return seen;
    return orRefusalSync(() => planWrite(step, seen instanceof Refusal ? undefined : seen));
  });
}

/** Undefined when the write was not applied and is to be planned again. */
function resultOf(queued: QueuedWrite, sent: Item, reply: JsonMap): Result | undefined {
  const { action, guard } = queued.write;
  const error = reply.get('error');
  if (error === undefined) return reply;
  const type = dig(error, 'type');
  const lostRace = type === CONFLICT || type === 'document_missing_exception';
  if (!lostRace) {
    const outcome: ItemResult = reply;
    if (guard.fields) outcome.set('error', withoutHiddenValues(error, guard.fields));
    return outcome;
  }
  if (action.operation !== 'create' && !pinOf(queued.write)) {
    if (queued.retries-- > 0) return undefined;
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
  batch: readonly QueuedWrite[],
  results: Map<Guarded, Result>,
): Promise<void> {
  const wanted = batch.flatMap(({ write }) => {
    const { action, guard, update } = write;
    const [outcome, source] = [results.get(write), update && wantedSource(write, update)];
    // `_source: false` in the body overrides the action line and the URL.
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
