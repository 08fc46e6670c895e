/** What the routes of the management API have in common. */
import type { z } from 'zod';
import { MANAGE } from '../common/actions.ts';
import { isMap, type Json, RawJson } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import type { Headers } from '../engine/model.ts';
import type { ApiCall } from '../pipeline/call.ts';
import type { Reply } from '../pipeline/reply.ts';
import type { Handler } from '../pipeline/route.ts';

export function mayManage({ view }: Pick<ApiCall, 'view'>): boolean {
  return view.onCluster(MANAGE).kind === 'allow';
}

/** Routes that Searchwarden answers itself, for anyone who has signed in. */
export const OWN = { forAdministrators: true, changes: 'nothing' } as const;
export const MANAGED = { ...OWN, cluster: [MANAGE] };
/** The routes that need no sign-in share no defaults. */
export const OPEN = {};

export function plainReply(body: unknown, status = 200, headers?: Headers): Reply {
  return { status, headers: { 'cache-control': 'no-store', ...headers }, body: JSON.stringify(body) };
}

/** Parsed JSON as plain objects. As in the role files, a number that a double would change becomes text. */
export function plain(value: Json): unknown {
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return value.map(plain);
  return isMap(value) ? Object.fromEntries(Array.from(value, ([key, item]) => [key, plain(item)])) : value;
}

export async function readBodyAs<T>(call: ApiCall, schema: z.ZodType<T>): Promise<T> {
  const bytes = await call.bytes();
  if (bytes.length === 0) throw malformed('the request needs a body');
  return validated(schema, plain(parseJson(bytes, call.services.options.maxJsonDepth)));
}

export function validated<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `[${path.join('.') || 'body'}] ${message}`);
  throw malformed(faults.join('; '));
}

/** Sends a handler's refusals in another product's format, or in ours when `format` gives nothing. */
export function withErrorFormat(
  handle: (call: ApiCall) => Promise<Reply>,
  format: (refusal: Refusal) => Reply | undefined,
): Handler<ApiCall> {
  return (call) =>
    handle(call).catch((error: unknown) => {
      const reply = error instanceof Refusal && !call.dryRun ? format(error) : undefined;
      if (!reply) throw error;
      call.trace.refusals.push(error as Refusal);
      return reply;
    });
}
