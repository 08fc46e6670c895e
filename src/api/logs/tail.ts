/** Live tail. The engine is the only buffer: a page is searched when the reader has taken the one before. */
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOG_ACTIONS } from '../../common/actions.ts';
import { dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { Refusal } from '../../common/refusal.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { resolveTarget, type Target, type Wanted } from '../../pipeline/names/target.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { newTrace } from '../../pipeline/trace.ts';
import { withoutWindow } from '../../pipeline/views/derived.ts';
import { resolveLeniently } from '../../proxy/metadata/gather.ts';
import { validated } from '../bodies.ts';
import { clausesOf, type Criteria, criteriaSchema, wantedOf } from './criteria.ts';
import { find, hitsOf, shownHit } from './find.ts';
import { byNumber, type Due, numberOf, preferenceOf, Shards } from './shards.ts';

const PAGE = 200;
const POLL_MILLISECONDS = 500;
const HEARTBEAT_MILLISECONDS = 10_000;
const MAX_WAIT_MILLISECONDS = 5000;
/** After this long without catching up, the tail skips ahead, even if its reader is quick. */
const MAX_LAG_MILLISECONDS = 60_000;

/** The same request as if it arrived now. */
async function signInAgain(call: ApiCall): Promise<ApiCall> {
  const { user, view, permissions } = (await call.signInAgain?.()) ?? call;
  return call.with({ user, view: withoutWindow(view), permissions, trace: newTrace() });
}

class Tail {
  readonly stream = new PassThrough();
  readonly #call: ApiCall;
  readonly #wanted: Wanted;
  readonly #criteria: Criteria;
  readonly #shards = new Shards();
  readonly #closed = new AbortController();
  #sentAt = performance.now();
  #caughtUpAt = performance.now();
  /** How long the reader has kept us waiting since then. */
  #waited = 0;

  constructor(call: ApiCall, wanted: Wanted, criteria: Criteria) {
    this.#call = call;
    this.#wanted = wanted;
    this.#criteria = criteria;
    this.stream.once('close', () => this.#closed.abort());
  }

  /** Refuses what a search would refuse, and puts a cursor at the end of each shard. */
  async open(): Promise<void> {
    const call = this.#call.with({ view: withoutWindow(this.#call.view) });
    await call.catalog.check();
    const { clauses } = await clausesOf(call, this.#wanted, this.#criteria);
    await find(call, this.#wanted, { size: 0, terminate_after: 1, query: { bool: { filter: clauses } } });
    await this.#shards.due(call, await resolveTarget(call, this.#wanted));
  }

  async run(): Promise<void> {
    const { signal } = this.#closed;
    try {
      await this.#send(': live\n\n');
      while (!signal.aborted) {
        const hasMore = await this.#poll().catch(ignoreTemporary);
        if (performance.now() - this.#sentAt > HEARTBEAT_MILLISECONDS) await this.#send(':\n\n');
        if (hasMore) continue;
        await sleep(POLL_MILLISECONDS, undefined, { signal });
        [this.#caughtUpAt, this.#waited] = [performance.now(), 0];
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) return void this.stream.destroy(error as Error);
      this.stream.end(event({ error: error.error, status: error.status }, 'end'));
    }
  }

  /** Reads a page of each shard that has changed. True when some have more. */
  async #poll(): Promise<boolean> {
    const call = await signInAgain(this.#call);
    const target = await resolveLeniently(call, this.#wanted);
    const due = await this.#shards.due(call, target);
    if (due.length === 0) return false;
    // A role's filter finds nothing in a field that the catalog does not yet know.
    await call.catalog.check();
    const { clauses } = await clausesOf(call, target.wanted, this.#criteria);
    let hasMore = false;
    for (const each of due)
      hasMore = (await this.#read(each, target, clauses).catch(ignoreTemporary)) || hasMore;
    return hasMore;
  }

  async #read({ cursor, progress }: Due, target: Target, clauses: readonly JsonOut[]): Promise<boolean> {
    // Only an alias's own name brings its filter.
    const expression = target.mayReachOthers ? target.wanted.expression : [cursor.index];
    const search = async (body: Readonly<Record<string, JsonOut>>): Promise<Json> =>
      find(
        // The reader may have kept us waiting since the poll began.
        await signInAgain(this.#call),
        { ...this.#wanted, expression, ignoreUnavailable: true },
        { query: { bool: { filter: [...clauses, cursor.unread] } }, ...body },
        { preference: preferenceOf(cursor) },
      );
    const hits = hitsOf(await search({ size: PAGE, sort: byNumber('asc'), track_total_hits: false }));
    cursor.advance(hits.map(numberOf), progress);
    if (hits.length > 0) await this.#send(hits.map((hit) => event(shownHit(hit))).join(''));
    if (hits.length < PAGE) {
      cursor.signature = progress.signature;
      return false;
    }
    if (this.#waited > MAX_WAIT_MILLISECONDS || performance.now() - this.#caughtUpAt > MAX_LAG_MILLISECONDS) {
      const rest = await search({
        size: 1,
        sort: byNumber('desc'),
        _source: false,
        track_total_hits: true,
      });
      const count = dig(rest, 'hits', 'total', 'value');
      cursor.skipTo(numberOf(hitsOf(rest)[0]));
      if (count) await this.#send(event({ count }, 'missed'));
    }
    return true;
  }

  async #send(text: string): Promise<void> {
    const start = performance.now();
    if (!this.stream.write(text)) await once(this.stream, 'drain', { signal: this.#closed.signal });
    this.#sentAt = performance.now();
    this.#waited += this.#sentAt - start;
  }
}

/** An engine or a directory that is down is waited for. */
function ignoreTemporary(error: unknown): false {
  if (error instanceof Refusal && (error.status >= 500 || error.status === 429)) return false;
  throw error;
}

function event(data: JsonOut, name?: string): string {
  return `${name ? `event: ${name}\n` : ''}data: ${stringify(data)}\n\n`;
}

export async function tail(call: ApiCall): Promise<Reply> {
  const [index = '', q, syntax] = ['index', 'q', 'syntax'].map((name) => call.parameters.get(name));
  const criteria = validated(criteriaSchema, { q, syntax });
  const following = new Tail(call, wantedOf(index, LOG_ACTIONS.tail), criteria);
  await following.open();
  void following.run();
  const headers = {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  };
  return { status: 200, headers, body: following.stream };
}
