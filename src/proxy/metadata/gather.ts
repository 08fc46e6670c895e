/** What the metadata routes share: asking about any number of names, and judging the names in a reply. */
import type { IndexInfo, Resource } from '../../catalog/model.ts';
import { indicesOf } from '../../catalog/snapshot.ts';
import { asMap, asTexts, dig, type Json, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { NoSuchIndex, Refusal } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import { batchesOf, encodeNames } from '../../engine/names.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/model.ts';
import { relayed } from '../../pipeline/reply.ts';
import type { Route } from '../../pipeline/route.ts';
import { resolveTarget, type Target, type Wanted } from '../../pipeline/target.ts';
import type { View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { joined } from '../../rewrite/metadata/members.ts';

/** Parameters that only say which node answers, and how long it may take. */
export const COORDINATION = ['local', 'timeout', 'master_timeout', 'cluster_manager_timeout'];

export function reading(row: Omit<Route, 'methods'> & Partial<Route>): Route {
  return { methods: ['GET'], changes: 'nothing', ...row };
}

export function withIndex(...paths: string[]): string[] {
  return paths.flatMap((path) => [path, `/{index}${path}`]);
}

/** For replies that name no index. */
export async function relay(call: Call): Promise<Reply> {
  const { request, parameters } = call;
  return relayed(await call.stream({ method: request.method, path: call.path(), parameters }));
}

/** As `relay`, in whatever format was asked for. The route must have `ownFormat`. */
export async function relayAsAsked(call: Call, path = call.path()): Promise<Reply> {
  const { request, parameters } = call;
  const headers = { accept: request.headers.accept ?? '*/*' };
  return relayed(await call.stream({ method: 'GET', path, parameters, headers }));
}

/** The body of a reply that succeeded. A failure ends the request with the engine's status and reason. */
export function bodyOf({ status, body }: EngineReply): Json {
  const value = parseReply(body);
  const error = dig(value, 'error');
  if (status < 400 || error === undefined) return value;
  const text = (key: string): string | undefined => asTexts(dig(error, key), key)[0];
  const reason = typeof error === 'string' ? error : text('reason');
  throw new Refusal(status, text('type') ?? 'illegal_argument_exception', reason ?? '');
}

export async function fetchJson(call: Call, path = call.path()): Promise<JsonMap> {
  return asMap(bodyOf(await call.send({ method: 'GET', path, parameters: call.parameters })), 'reply');
}

/** Lists of names that each fit a path. Without names there is one that matches nothing. */
export function pathsOf(names: readonly string[]): string[] {
  return (names.length === 0 ? [[]] : batchesOf(names)).map(encodeNames);
}

export function namesOf(resources: readonly Resource[]): string[] {
  return resources.map(({ name }) => name);
}

/** The request's path with these names in it, whether or not it had any. */
export function pathWith(call: Call, names: string): string {
  return call.variables.has('index') ? call.path({ index: names }) : `/${names}${call.path()}`;
}

/**
 * The engine gets the names that a pattern came to, and must not fail on one that has been deleted since.
 * It would skip closed indices too, so a request about one of those is left to fail.
 */
export function tolerateDeleted({ parameters }: Call, { wanted, indices }: Target): void {
  if (wanted.ignoreUnavailable || !indices.some(({ closed }) => closed))
    parameters.set('ignore_unavailable', 'true');
}

/** Makes the request about these names, in as many parts as they need, and joins the replies. */
export async function gather(
  call: Call,
  names: readonly string[],
  pathFor = (encoded: string): string => pathWith(call, encoded),
): Promise<JsonMap> {
  const all: JsonMap = new Map();
  for (const encoded of pathsOf(names)) joined(all, await fetchJson(call, pathFor(encoded)));
  return all;
}

/** Refuses a forbidden name, and passes over one that is missing. */
export async function resolveLeniently(call: Call, wanted: Wanted): Promise<Target> {
  try {
    return await resolveTarget(call, wanted);
  } catch (error) {
    if (!(error instanceof NoSuchIndex)) throw error;
    return resolveTarget(call, { ...wanted, ignoreUnavailable: true });
  }
}

/** Whether a name in a reply is granted. One that is newer than the catalog is not. */
export function granted({ view }: Call, { snapshot, wanted }: Target): (name: Json | undefined) => boolean {
  return (name) => {
    const resource = typeof name === 'string' ? snapshot.names.get(name) : undefined;
    return resource !== undefined && view.onName(wanted.action, resource).kind === 'allow';
  };
}

/** Whether the name is in the target with no rule on it, so that its counts and sizes hide nothing. */
export function isWhole({ snapshot, shares }: Target, name: Json | undefined): boolean {
  const resource = typeof name === 'string' ? snapshot.names.get(name) : undefined;
  const isFree = (index: IndexInfo): boolean => {
    const share = shares.get(index);
    return share !== undefined && !isRestricted(share);
  };
  return resource !== undefined && indicesOf(resource).every(isFree);
}

/** Makes calls for which a name is also granted by any of these actions. The rules are not carried over. */
export function alsoGrantedBy(...others: string[]): (call: Call) => Call {
  const widen = memoizeWeakly((view: View): View => {
    const onName: View['onName'] = (action, resource) =>
      [action, ...others].map((each) => view.onName(each, resource)).find(({ kind }) => kind === 'allow') ??
      view.onName(action, resource);
    return Object.assign(Object.create(view) as View, { onName });
  });
  return (call) => call.with({ view: widen(call.view) });
}
