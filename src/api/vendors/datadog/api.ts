/** The envelope of Datadog's API, and changes to its roles in the store. */
import { z } from 'zod';
import { notFound, type Refusal } from '../../../common/refusal.ts';
import { type DatadogRole, roleSchema } from '../../../formats/logs/datadog/schema.ts';
import { DATADOG_FILE } from '../../../formats/logs/tables.ts';
import type { Config } from '../../../formats/model.ts';
import type { ApiCall, Call } from '../../../pipeline/call.ts';
import type { Reply } from '../../../pipeline/reply.ts';
import type { ApiRow } from '../../../pipeline/route.ts';
import type { Draft } from '../../../store/entries.ts';
import { plainReply, readBodyAs, validated, withErrorFormat } from '../../bodies.ts';
import { readOnly } from '../../entries/editor.ts';
import { configOf } from '../../entries/listing.ts';

/** A handler that gives nothing answers 204. */
export function inEnvelope(
  summary: string,
  handle: (call: ApiCall) => Promise<object | undefined>,
  ...parameters: string[]
): ApiRow {
  const answer = async (call: ApiCall): Promise<Reply> => {
    const body = await handle(call);
    return body ? plainReply(body) : { status: 204 };
  };
  const failed = ({ message, status, headers }: Refusal): Reply =>
    plainReply({ errors: [message] }, status, headers);
  return { summary, parameters, handle: withErrorFormat(answer, failed) };
}

export async function readData<T>(call: ApiCall, schema: z.ZodType<T>): Promise<T> {
  return (await readBodyAs(call, z.object({ data: schema }))).data;
}

export const reference = (type: string): z.ZodType<{ id: string }> =>
  z.strictObject({ type: z.literal(type).optional(), id: z.string().min(1) });

export const PAGING = ['page[size]', 'page[number]'];

/** The whole list, unless a page is asked for. */
export function paged({ parameters }: Call, all: readonly object[]): object {
  const [size = all.length, number = 0] = PAGING.map((name) => parameters.get(name)).map((text) =>
    text === undefined ? undefined : validated(z.coerce.number().int().min(0), text),
  );
  return { data: all.slice(number * size, (number + 1) * size), meta: { page: { total_count: all.length } } };
}

export function rolesIn({ logs }: Config): DatadogRole[] {
  return [...(logs?.datadog.values() ?? [])];
}

export const idOf = ({ id, name }: DatadogRole): string => id ?? name;

export function roleOf(call: ApiCall, id = call.variable('role')): DatadogRole {
  const roles = rolesIn(configOf(call));
  const role = roles.find((each) => each.id === id) ?? roles.find(({ name }) => name === id);
  if (!role) throw notFound(`there is no role [${id}]`);
  return role;
}

/** A predefined role that the file leaves alone is replaced by a stored one. */
export function changeRole(draft: Draft, role: DatadogRole, changes: Partial<DatadogRole>): void {
  const { name, where } = role;
  if (!where.document.stored && where.path.length > 0) throw readOnly(name, where.origin);
  const entry = Object.entries({ ...role, ...changes }).filter(
    ([key, value]) => Object.hasOwn(roleSchema.shape, key) && value !== undefined,
  );
  draft(DATADOG_FILE).set(name, Object.fromEntries(entry));
}
