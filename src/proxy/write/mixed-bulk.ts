/** Sends a bulk in which some items are refused, guarded or rewritten, and puts its reply together in the order asked. */
import { Readable } from 'node:stream';
import { asMap, dig, type JsonMap, onlyMember, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { membersOf, Scanner } from '../../common/json-scan.ts';
import { Refusal, withoutRefusals } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import type { Action } from '../../rewrite/write/action.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import type { Destination } from './destination.ts';
import { type AllowedItem, type Guarded, sentTo } from './guarded-item.ts';
import { engineRefusal, type ItemResult } from './item-result.ts';
import { runGuarded, type Send } from './run-guarded.ts';

export interface BulkPlan {
  readonly count: number;
  /** How many items are sent without a guard. */
  readonly plain: number;
  /** By position: the items that have a verdict of their own, besides their destination's. */
  readonly held: ReadonlyMap<number, Guarded | Refusal>;
  readonly destinationOf: (action: Action) => Destination | Refusal;
  /** The names that the bulk's own items create. */
  readonly created: ReadonlySet<string>;
}

const CHUNK_LENGTH = 256 << 10;

export async function sendMixed(
  call: Call,
  items: Iterable<Item>,
  bulkPlan: BulkPlan,
  send: (items: Iterable<AllowedItem>, parameters: ReadonlyMap<string, string>) => Promise<EngineReply>,
): Promise<Reply> {
  const start = performance.now();
  const guarded = withoutRefusals(bulkPlan.held.values());
  const parameters = new Map(call.parameters);
  const waitsForRefresh = parameters.get('refresh') === 'wait_for';
  let unsent = bulkPlan.plain;
  let plainReplies: Buffer = Buffer.from('[]');
  let errors = bulkPlan.plain + guarded.length < bulkPlan.count;

  // Plain items travel with the first guarded ones, so that the engine takes or rejects them together.
  const sendBatch: Send = async (batch) => {
    if (unsent + batch.length === 0) return [];
    const reply = membersOf(
      accepted(await send(unsent > 0 ? plainThen(items, bulkPlan, batch) : batch, parameters)),
    );
    // With `wait_for`, each further batch would wait for a refresh of its own.
    if (waitsForRefresh) parameters.set('refresh', 'true');
    const replies = reply.get('items') as Buffer;
    const outcomes: JsonMap[] = [];
    const scanner = new Scanner(replies);
    if (unsent > 0) plainReplies = replies;
    scanner.eachItem(() => {
      const bytes = scanner.slice();
      if (unsent === 0) return void outcomes.push(asMap(onlyMember(parseReply(bytes), 'item')[1], 'item'));
      unsent--;
      errors ||= bytes.includes(',"error":{');
    });
    if (waitsForRefresh) for (const outcome of outcomes) outcome.delete('forced_refresh');
    return outcomes;
  };
  const results = await runGuarded(call, guarded, sendBatch, bulkPlan.created);

  for (const verdict of bulkPlan.held.values()) {
    const result = verdict instanceof Refusal ? verdict : results.get(verdict);
    if (result instanceof Refusal && result.status === 403) call.trace.refusals.push(result);
    errors ||= result instanceof Refusal || result?.has('error') === true;
  }
  const head = `{"took":${Math.round(performance.now() - start)},"errors":${errors},"items":[`;
  const chunks = replyChunks(head, items, bulkPlan, results, new Scanner(plainReplies));
  return { status: 200, body: Readable.from(chunks, { objectMode: false }) };
}

/** An error of the whole request is raised before any document is read. */
function accepted({ status, body }: EngineReply): Buffer {
  if (status === 200) return body;
  throw engineRefusal(status, body.length > 0 ? dig(parseReply(body), 'error') : undefined);
}

function* plainThen(
  items: Iterable<Item>,
  { held, destinationOf }: BulkPlan,
  batch: readonly AllowedItem[],
): Generator<AllowedItem> {
  let at = 0;
  for (const { action, source } of items) {
    const destination = destinationOf(action);
    if (held.has(at++) || destination instanceof Refusal) continue;
    yield sentTo(destination, { action, source });
  }
  yield* batch;
}

function* replyChunks(
  head: string,
  items: Iterable<Item>,
  { held, destinationOf }: BulkPlan,
  results: ReadonlyMap<Guarded, ItemResult | Refusal>,
  plain: Scanner,
): Generator<string> {
  let text = head;
  let at = 0;
  plain.enter('array');
  for (const { action } of items) {
    if (at > 0) text += ',';
    const verdict = held.get(at++) ?? destinationOf(action);
    if (verdict instanceof Refusal) text += itemText(action, verdict);
    else if ('action' in verdict)
      text += itemText(
        { ...action, index: verdict.destination.index.name },
        results.get(verdict) as ItemResult | Refusal,
      );
    else {
      const result = plain.slice().toString();
      text += verdict.operation === action.operation ? result : result.replace('"create"', '"index"');
      plain.next();
    }
    if (text.length < CHUNK_LENGTH) continue;
    yield text;
    text = '';
  }
  yield `${text}]}`;
}

function itemText({ operation, index, id }: Action, result: ItemResult | Refusal): string {
  if (!(result instanceof Refusal)) return stringify({ [operation]: result });
  const error = { ...result.error, root_cause: undefined };
  return stringify({ [operation]: { _index: index, _id: id ?? null, status: result.status, error } });
}
