/** What the metadata routes share: asking about any number of names, and judging the names in a reply. */
import { type IndexInfo, indicesOf } from '../../catalog/model.ts';
import { asMap, asTexts, dig, type Json, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { NoSuchIndex, Refusal } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call, Caller, ClusterCall, EngineCall } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { resolveTarget, type Target, type Wanted } from '../../pipeline/names/target.ts';
import type { AllowedList, AllowedPath, Outgoing } from '../../pipeline/outgoing.ts';
import { encodeInBatches } from '../../pipeline/outgoing.ts';
import { relayed, type Reply } from '../../pipeline/reply.ts';
import { alsoGranting } from '../../pipeline/views/derived.ts';
import type { View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { joined } from '../../rewrite/metadata/members.ts';

/** For replies that name no index. */
export async function relay(call: ClusterCall): Promise<Reply> {
  return relayed(await call.stream(call.asAsked(call.path())));
}

/** As `relay`, in whatever format was asked for. The route must have `ownFormat`. */
export async function relayAsAsked(call: Call, path: AllowedPath): Promise<Reply> {
  const { request, parameters } = call;
  const headers = { accept: request.headers.accept ?? '*/*' };
  return relayed(await call.stream({ method: 'GET', path, parameters, headers }));
}

/** The body of a reply that succeeded. A failure ends the request with the engine's status and reason. */
export function successBody({ status, body }: EngineReply): Json {
  const value = parseReply(body);
  const error = dig(value, 'error');
  if (status < 400 || error === undefined) return value;
  const text = (key: string): string | undefined => asTexts(dig(error, key), key)[0];
  const reason = typeof error === 'string' ? error : text('reason');
  throw new Refusal(status, text('type') ?? 'illegal_argument_exception', reason ?? '');
}

/** A GET of our own, which is needed in order to decide. */
export async function askJson(
  call: EngineCall,
  path: Outgoing['path'],
  parameters?: Outgoing['parameters'],
): Promise<Json> {
  return successBody(await call.ask({ method: 'GET', path, parameters }));
}

/** The GET that the user asked for, with their parameters. */
export async function fetchJson(call: Call, path: AllowedPath): Promise<JsonMap> {
  return asMap(successBody(await call.send({ method: 'GET', path, parameters: call.parameters })), 'reply');
}

export function namesOf<Name extends string>(resources: readonly { readonly name: Name }[]): Name[] {
  return resources.map(({ name }) => name);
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
  names: readonly AllowedName[],
  pathWith = (encoded: AllowedList): AllowedPath => call.pathTo(encoded),
): Promise<JsonMap> {
  const all: JsonMap = new Map();
  for (const encoded of encodeInBatches(names)) joined(all, await fetchJson(call, pathWith(encoded)));
  return all;
}

/** Refuses a forbidden name, and passes over one that is missing. */
export async function resolveLeniently(call: EngineCall, wanted: Wanted): Promise<Target> {
  try {
    return await resolveTarget(call, wanted);
  } catch (error) {
    if (!(error instanceof NoSuchIndex)) throw error;
    return resolveTarget(call, { ...wanted, ignoreUnavailable: true });
  }
}

/** Whether a name in a reply is granted. One that is newer than the catalog is not. */
export function grantedIn(
  { view }: Caller,
  { snapshot, wanted }: Target,
): (name: Json | undefined) => boolean {
  return (name) => {
    const resource = typeof name === 'string' ? snapshot.names.get(name) : undefined;
    return resource !== undefined && view.onName(wanted.action, resource).kind === 'allow';
  };
}

/** Whether the name is in the target with no rule on it, so that its counts and sizes hide nothing. */
export function isUnrestricted({ snapshot, shares }: Target, name: Json | undefined): boolean {
  const resource = typeof name === 'string' ? snapshot.names.get(name) : undefined;
  const isFree = (index: IndexInfo): boolean => {
    const share = shares.get(index);
    return share !== undefined && !isRestricted(share);
  };
  return resource !== undefined && indicesOf(resource).every(isFree);
}

/** Gives a function that widens a call's view, so that any of these actions also grants a name. */
export function alsoGrantedBy(...others: string[]): <Given extends Caller>(call: Given) => Given {
  const widen = memoizeWeakly((view: View) => alsoGranting(view, others));
  return (call) => call.with({ view: widen(call.view) });
}
