/** Handlers that pass a request on once its body has been checked. */
import { asFlag, isMap, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { forbidden, malformed } from '../../common/refusal.ts';
import { RESERVED_PREFIX } from '../../common/system-names.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import type { AllowedPath } from '../../pipeline/outgoing.ts';
import { relayed, type Reply } from '../../pipeline/reply.ts';
import type { Handler } from '../../pipeline/route.ts';
import { membersIn } from '../../rewrite/cluster/bodies.ts';

/** Lets a request pass or throws. It may change the body. */
export type BodyCheck = (call: Call, body: JsonMap) => void | Promise<void>;

/** The request's body, which is refused if it mentions one of our own indices. */
export async function readSafeBody(call: Call): Promise<JsonMap> {
  const body = await call.json();
  if (stringify(body).includes(RESERVED_PREFIX))
    throw forbidden(`[${RESERVED_PREFIX}*] is reserved for Searchwarden, and no user can reach it`);
  return body;
}

/** One name, since a pattern or a list would change things that were never judged. */
export function oneName(call: Call, variable = 'name'): string {
  const name = call.variable(variable);
  if (/[*,]/.test(name) || name === '_all')
    throw malformed(`[${name}] must be a single name, without wildcards`);
  return name;
}

export function startsTask({ parameters }: Call): boolean {
  return !asFlag(parameters.get('wait_for_completion'), 'wait_for_completion', true);
}

/** The body as it was read and judged, never as it came. To the engine, `{}` is not the same as none. */
export function textOf({ request }: Call, body: JsonMap | undefined): string | undefined {
  return body && (body.size > 0 || request.body.isPresent) ? stringify(body) : undefined;
}

export async function forward(call: Call, path: AllowedPath, body?: JsonMap): Promise<Reply> {
  return relayed(await call.stream(call.asAsked(path, textOf(call, body))));
}

/** A handler that relays the request once `check` has let it pass. */
export function relayChecked(check: BodyCheck): Handler<ClusterCall> {
  return async (call) => {
    const body = await readSafeBody(call);
    await check(call, body);
    return forward(call, ownPath(call), body);
  };
}

/** For what needs nothing but its cluster action. */
export const relayAsItIs = relayChecked(() => undefined);

/** A handler that relays the request, and edits a reply that succeeded. */
export function relayEdited(
  edit: (reply: Json, call: Call) => void | Promise<void>,
  check?: BodyCheck,
): Handler<ClusterCall> {
  return async (call) => {
    const given = await readSafeBody(call);
    await check?.(call, given);
    const reply = await call.send(call.asAsked(call.path(), textOf(call, given)));
    if (reply.status >= 400) return relayed(reply);
    const value = parseReply(reply.body);
    await edit(value, call);
    return relayed(reply, Buffer.from(stringify(value)));
  };
}

/** Deletes these keys from the objects in a reply, at any depth. */
export function deleteKeys(reply: Json, keys: readonly string[]): void {
  for (const [, member] of membersIn(reply))
    for (const each of [member].flat()) if (isMap(each)) for (const key of keys) each.delete(key);
}

function ownPath(call: ClusterCall): AllowedPath {
  const segments = call.variables.get('rest')?.split('/');
  if (segments?.some((segment) => /^\.{0,2}$/.test(segment)))
    throw malformed('the path has an empty or a dot segment');
  return call.path(segments && { rest: segments.map(encodeURIComponent).join('/') });
}
