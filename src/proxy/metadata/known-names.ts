/** The names that a user may learn from a reply: those on which they hold one of the everyday actions. */
import { hypothetical } from '../../catalog/model.ts';
import { glob } from '../../common/glob.ts';
import { stringify, withoutEscapes } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { words } from '../../common/lists.ts';
import { forbidden, Refusal } from '../../common/refusal.ts';
import type { Call } from '../../pipeline/call.ts';
import { bytesOf } from '../../pipeline/reply.ts';
import { withParts } from '../../pipeline/request.ts';
import type { Handler, Route } from '../../pipeline/route.ts';
import { NAME_KINDS } from '../../policy/verdicts.ts';
import { sampleNameOf } from '../../rewrite/cluster/patterns.ts';
import { type KnownNames, withholdNames, withoutUnknownNames } from '../../rewrite/metadata/known-names.ts';

const EVERYDAY_ACTIONS =
  words(`data/read/search data/read/get data/write/index data/write/index:op_type/create
  admin/get admin/create admin/auto_create admin/data_stream/create admin/aliases admin/aliases/get
  monitor/settings/get monitor/stats`).map((action) => `indices:${action}`);

/** `typed` is the user's own text. Withholding a word of it would tell them that such an index exists. */
export async function knownNamesOf({ view, route, catalog }: Call, typed = ''): Promise<KnownNames> {
  const { names } = await catalog.current();
  const actions = route.action?.startsWith('indices:')
    ? [route.action, ...EVERYDAY_ACTIONS]
    : EVERYDAY_ACTIONS;
  const isGranted = (name: string): boolean => {
    const found = names.get(name);
    return (found ? [found] : NAME_KINDS.map((kind) => hypothetical(name, kind))).some((resource) =>
      actions.some((action) => view.onName(action, resource).kind === 'allow'),
    );
  };
  /** A pattern is known when some name that fits it is, today or to come. */
  const mayName = (written: string): boolean => {
    const name = written
      .replace(/^-/, '')
      .replace(/^_all$/, '*')
      .replace(/^<([^{]*).*>$/, '$1*');
    if (isGranted(sampleNameOf(name))) return true;
    if (!name.includes('*')) return false;
    const granted = view.roles.flatMap(({ grants }) => grants.flatMap((grant) => grant.names.patterns));
    return [...granted.map(sampleNameOf), ...names.keys()].filter(glob(name)).some(isGranted);
  };
  const own = new Set(
    withoutEscapes(typed)
      .toLowerCase()
      .split(/\\.|[\s[\],"/]/),
  );
  return {
    mayName,
    isUnknown: (word) =>
      (names.has(word) || word.includes('*')) && !own.has(word.toLowerCase()) && !mayName(word),
  };
}

/** For a cluster action that is about one index. A forbidden name gets the same answer as a missing one. */
export async function requireKnown(call: Call, name: string): Promise<void> {
  if (!(await knownNamesOf(call)).mayName(name))
    throw forbidden(`no permissions for [indices:monitor/stats] on [${name}] for user [${call.user.name}]`);
}

/** Takes the names that the user may not learn out of a handler's JSON reply. */
export function hidingUnknownNames<Given extends Call>(handle: Handler<Given>): Handler<Given> {
  return async (call) => {
    const reply = await handle(call);
    if (reply.status >= 400) return reply;
    const value = parseReply(await bytesOf(reply));
    return { ...reply, body: stringify(withoutUnknownNames(value, await knownNamesOf(call))) };
  };
}

/** The engine's errors and warnings name whatever stood in the way, such as the indices that use a pipeline. */
export function hidingNamesInErrors(route: Route): Route {
  const handle: Route['handle'] = async (call) => {
    const { request, view, variables, parameters } = call;
    if (view.isAdministrator) return route.handle(call);
    const body = request.body.isPresent ? await request.body.read() : undefined;
    const typed = [...variables.values(), ...parameters.values()];
    const withhold = async (text: string): Promise<string> =>
      withholdNames(text, await knownNamesOf(call, [...typed, body].join()));
    let reply;
    try {
      reply = await route.handle(body ? call.with({ request: withParts(request, { body }) }) : call);
    } catch (error) {
      if (!(error instanceof Refusal) || error.status === 403) throw error;
      const reason = await withhold(error.message);
      throw reason === error.message ? error : new Refusal(error.status, error.type, reason, error.headers);
    }
    const warnings = [reply.headers?.warning ?? []].flat();
    if (warnings.length > 0)
      reply = { ...reply, headers: { ...reply.headers, warning: await Promise.all(warnings.map(withhold)) } };
    if (reply.status < 400) return reply;
    const bytes = await bytesOf(reply);
    const text = await withhold(bytes.toString());
    return { ...reply, body: text === bytes.toString() ? bytes : text };
  };
  return { ...route, handle };
}
