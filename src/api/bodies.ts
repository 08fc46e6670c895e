/** What the routes of the management API have in common. */
import type { z } from 'zod';
import { isMap, type Json, RawJson } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import type { Headers } from '../engine/model.ts';
import { LOG_ACTIONS } from '../formats/logs/actions.ts';
import type { Call } from '../pipeline/call.ts';
import type { Reply } from '../pipeline/model.ts';
import type { Route } from '../pipeline/route.ts';

export const MANAGE = LOG_ACTIONS.manage;

export function mayManage({ view }: Pick<Call, 'view'>): boolean {
  return view.onCluster(MANAGE).kind === 'allow';
}

/** A route that Searchwarden answers itself, for anyone who has signed in. */
export function own(row: Route): Route {
  return { forAdministrators: true, changes: 'nothing', ...row };
}

export function managed(row: Route): Route {
  return own({ cluster: [MANAGE], ...row });
}

export function notFound(reason: string): Refusal {
  return new Refusal(404, 'resource_not_found_exception', reason);
}

export function plainReply(body: unknown, status = 200, headers?: Headers): Reply {
  return { status, headers: { 'cache-control': 'no-store', ...headers }, body: JSON.stringify(body) };
}

/** As files are read: a number that a double would change becomes text. */
export function plain(value: Json): unknown {
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return value.map(plain);
  return isMap(value) ? Object.fromEntries(Array.from(value, ([key, item]) => [key, plain(item)])) : value;
}

export async function readBody<T>(call: Call, schema: z.ZodType<T>): Promise<T> {
  const bytes = await call.bytes();
  if (bytes.length === 0) throw malformed('the request needs a body');
  return checked(schema, plain(parseJson(bytes, call.services.options.maxJsonDepth)));
}

export function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `[${path.join('.') || 'body'}] ${message}`);
  throw malformed(faults.join('; '));
}
