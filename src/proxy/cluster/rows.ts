/** The short way to write a row, and the handler for what needs nothing but its cluster action. */
import { asFlag, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { forbidden, malformed } from '../../common/refusal.ts';
import { RESERVED_PREFIX } from '../../common/reserved.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/model.ts';
import { relayed } from '../../pipeline/reply.ts';
import type { Route } from '../../pipeline/route.ts';
import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { words } from '../../rewrite/search/shape.ts';
import { COORDINATION } from '../metadata/gather.ts';

/** Lets a request pass or throws. It may change the body. */
export type Check = (call: Call, body: JsonMap) => void | Promise<void>;

export interface Options extends Partial<Omit<Route, 'parameters'>> {
  /** URL parameters, with spaces between them. */
  readonly takes?: string;
}

/** `line` is the methods and then the paths, as in `PUT POST /_template/{name}`. */
function row(line: string, { takes = '', ...options }: Options, common: readonly string[]): Route {
  const parts = words(line);
  return {
    methods: parts.filter((part) => !part.startsWith('/')),
    paths: parts.filter((part) => part.startsWith('/')),
    summary: "The engine's answer",
    parameters: [...common, ...(takes === '' ? [] : words(takes))],
    handle: checked(() => undefined),
    ...options,
  };
}

export function onCluster(line: string, action: string, options: Options = {}): Route {
  return row(line, { cluster: [action], ...options }, COORDINATION);
}

export function onNames(line: string, action: string, options: Options): Route {
  return row(line, { action, ...options }, [...COORDINATION, ...INDEX_OPTIONS, 'wait_for_active_shards']);
}

export function only(engine: Route['engine'], routes: readonly Route[]): Route[] {
  return routes.map((route) => ({ ...route, engine }));
}

/** The request's body, which may not speak of our own indices. */
export async function readBody(call: Call): Promise<JsonMap> {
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

export async function forward(call: Call, body?: JsonMap, path = ownPath(call)): Promise<Reply> {
  const { request, parameters } = call;
  return relayed(await call.stream({ method: request.method, path, parameters, body: textOf(call, body) }));
}

/** A handler that relays the request once `check` has let it pass. */
export function checked(check: Check): Route['handle'] {
  return async (call) => {
    const body = await readBody(call);
    await check(call, body);
    return forward(call, body);
  };
}

/** A handler that relays the request, and edits a reply that succeeded. */
export function edited(
  edit: (reply: Json, call: Call) => void | Promise<void>,
  check?: Check,
): Route['handle'] {
  return async (call) => {
    const given = await readBody(call);
    await check?.(call, given);
    const reply = await call.send({
      method: call.request.method,
      path: call.path(),
      parameters: call.parameters,
      body: textOf(call, given),
    });
    if (reply.status >= 400) return relayed(reply);
    const value = parseReply(reply.body);
    await edit(value, call);
    return relayed(reply, Buffer.from(stringify(value)));
  };
}

function ownPath(call: Call): string {
  const segments = call.variables.get('rest')?.split('/');
  if (segments?.some((segment) => /^\.{0,2}$/.test(segment)))
    throw malformed('the path has an empty or a dot segment');
  return call.path(segments && { rest: segments.map(encodeURIComponent).join('/') });
}
