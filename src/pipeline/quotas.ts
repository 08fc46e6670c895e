/** Quotas on running searches, open tails and kept async results. */
import { hash, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOG_ACTIONS } from '../common/actions.ts';
import { dig } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';
import { memoizeWeakly } from '../common/memo.ts';
import { Refusal } from '../common/refusal.ts';
import type { View } from '../policy/decision.ts';
import type { Need } from '../store/quotas/model.ts';
import type { ApiCall } from './call.ts';
import { bytesOf, type Reply } from './reply.ts';
import { ownRequest } from './request.ts';
import type { Route } from './route.ts';
import { openId } from './tokens.ts';
import { newTrace } from './trace.ts';

type Kind = 'searches' | 'tails';
type Charge = Need & { readonly whenFull: string };
type Handle = () => Promise<Reply>;

const MEGABYTE = 1024 * 1024;
/** The least that a kept result is charged, so that the quota also bounds the number of results. */
const SMALLEST_RESULT = 16 * 1024;
const ASYNC = 'indices:data/read/async_search/';
const SEARCHING = /^indices:data\/read\/(search|scroll|esql|eql)$|\/byquery$|\/ppl$/;

const kindOf = memoizeWeakly(({ action = '', cluster = [] }: Route): Kind | null => {
  if (action === LOG_ACTIONS.tail) return 'tails';
  return [action, ...cluster].some((name) => SEARCHING.test(name)) ? 'searches' : null;
});

const diskKeyOf = ({ holder }: View): string => `disk:${holder.name}`;

function slotsFor({ holder, limits, roles }: View, kind: Kind): Charge[] {
  const charges: Charge[] = [];
  const limit = limits[kind];
  if (limit) {
    const whenFull = `user [${holder.name}] is at their quota of ${limit} ${kind} at once`;
    charges.push({ anyOf: [{ key: `${kind}:user:${holder.name}`, limit }], amount: 1, whenFull });
  }
  const shared = roles
    .flatMap(({ format, name, sharedLimits }) => {
      const limit = sharedLimits?.[kind];
      return limit === undefined ? [] : { key: `${kind}:role:${format}:${name}`, limit };
    })
    .sort((a, b) => b.limit - a.limit);
  if (shared.at(-1)?.limit) {
    const whenFull = `the roles of user [${holder.name}] are at the quota of ${kind} that their holders share`;
    charges.push({ anyOf: shared, amount: 1, whenFull });
  }
  return charges;
}

/** Null for the many users who have no quota. */
const chargesOf = memoizeWeakly((view: View): Record<Kind | 'disk', Charge[]> | null => {
  const { diskMegabytes: megabytes = 0 } = view.limits;
  const whenFull = `user [${view.holder.name}] is at their quota of ${megabytes} MB of kept results; delete some`;
  const charges = {
    searches: slotsFor(view, 'searches'),
    tails: slotsFor(view, 'tails'),
    disk: megabytes
      ? [{ anyOf: [{ key: diskKeyOf(view), limit: megabytes * MEGABYTE }], amount: 0, whenFull }]
      : [],
  };
  return Object.values(charges).some((list) => list.length > 0) ? charges : null;
});

export function withinQuota(call: ApiCall, handle: Handle): Promise<Reply> {
  const charges = chargesOf(call.view);
  if (!charges || call.dryRun || call.user.domain === 'preview') return handle();
  const { route } = call;
  if (route.cluster?.includes(`${ASYNC}delete`)) return deleteKept(call, handle);
  const kind = kindOf(route);
  const isAsync = route.cluster?.includes(`${ASYNC}submit`) ?? false;
  const due = kind ? [...charges[kind], ...(isAsync ? charges.disk : [])] : [];
  return due.length > 0 ? withSlot(call, handle, due, isAsync) : handle();
}

async function withSlot(call: ApiCall, handle: Handle, charges: Charge[], isAsync: boolean): Promise<Reply> {
  const [quotas, id] = [call.services.quotas, randomUUID()];
  const needs = charges.map(({ anyOf, amount }) => ({ anyOf, amount }));
  const full = charges[await quotas.take(id, needs)];
  if (full) throw new Refusal(429, 'quota_exceeded_exception', full.whenFull, { 'retry-after': '1' });
  /** Set when the work goes on after the reply has begun. */
  let ended: Promise<unknown> | undefined;
  try {
    const reply = await handle();
    const { body } = reply;
    if (body instanceof Readable && kindOf(call.route) === 'tails') {
      ended = new Promise((resolve) => body.once('close', resolve));
    } else if (isAsync) {
      const bytes = await bytesOf(reply);
      const running = await chargeKept(call, reply.status, bytes);
      if (running) ended = untilFinished(call, running);
      return { ...reply, body: bytes };
    }
    return reply;
  } finally {
    if (ended) void ended.finally(() => quotas.release(id));
    else await quotas.release(id);
  }
}

/** A result is identified by the engine's id, since its sealed token differs from one reply to the next. */
function resultIdOf(call: ApiCall, token: string): string {
  return hash('sha256', openId(call, 'async', token).id, 'base64url');
}

/** Charges the user for an async result that the engine keeps. Gives its token while it is still running. */
async function chargeKept(call: ApiCall, status: number, body: Buffer): Promise<string | undefined> {
  const result = status === 200 ? parseReply(body) : undefined;
  const [token, expires] = [dig(result, 'id'), dig(result, 'expiration_time_in_millis')];
  if (typeof token !== 'string') return undefined;
  const isRunning = dig(result, 'is_running') === true || dig(result, 'state') === 'RUNNING';
  // OpenSearch gives an id to results that it does not keep, too.
  const isKept = isRunning || !['SUCCEEDED', 'FAILED', 'CLOSED'].includes(dig(result, 'state') as string);
  if (call.view.limits.diskMegabytes && typeof expires === 'number') {
    await call.services.quotas.keep({
      key: diskKeyOf(call.view),
      id: resultIdOf(call, token),
      amount: Math.max(body.length, SMALLEST_RESULT),
      milliseconds: isKept ? expires - Date.now() : 0,
    });
  }
  return isRunning ? token : undefined;
}

/** Polls an async search as its user, to free its slot when it ends even if the client never asks again. */
async function untilFinished(call: ApiCall, token: string): Promise<void> {
  const { user, view, permissions } = call;
  const path = `${call.engine.traits.asyncSearchPath}/${encodeURIComponent(token)}`;
  try {
    for (let isRunning = true; isRunning;) {
      await sleep(1000, undefined, { ref: false });
      const request = ownRequest({ method: 'GET', path });
      const reply = await call.serve({ user, view, permissions, request, trace: newTrace(), dryRun: false });
      isRunning = (await chargeKept(call, reply.status, await bytesOf(reply))) !== undefined;
    }
  } catch (error) {
    // It was deleted, or has expired, or cannot be asked about. In no case may it keep its slot.
    if (!(error instanceof Refusal)) throw error;
  }
}

async function deleteKept(call: ApiCall, handle: Handle): Promise<Reply> {
  const id = resultIdOf(call, call.variable('id'));
  const forget = (): Promise<void> =>
    call.services.quotas.keep({ key: diskKeyOf(call.view), id, amount: 0, milliseconds: 0 });
  try {
    const reply = await handle();
    if (reply.status < 300) await forget();
    return reply;
  } catch (error) {
    if (error instanceof Refusal && error.status === 404) await forget();
    throw error;
  }
}
