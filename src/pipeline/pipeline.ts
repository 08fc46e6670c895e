/** The one way through: authenticate, match a route, check the cluster actions, and run the handler. */
import { FEATURES, isLoaded } from '../app/routes.ts';
import { malformed, Refusal, unavailable, unsupported } from '../common/refusal.ts';
import { apiKeyOf } from '../store/api-keys.ts';
import { relayForAdministrator } from './administrator.ts';
import { Call, type Caller } from './call.ts';
import type { Pass, Passage, Vouched } from './feature.ts';
import { newTrace, withParts } from './incoming.ts';
import type { Dispatcher, Incoming, Reply, Services, Trace } from './model.ts';
import { refusalReply, takeFormat } from './reply.ts';
import { mayChange, type Route } from './route.ts';
import { type Match, Router, segmentsOf } from './router.ts';
import { decodeVariables, parseQueryString } from './url.ts';

const COMMON_PARAMETERS = new Set(['filter_path', 'pretty', 'human', 'error_trace', 'format']);

const OPEN_PREFIXES = /^\/_(searchguard|searchwarden|plugins)\//;

const router = new Router(FEATURES.flatMap(({ routes }) => routes));
const identifiers = FEATURES.filter((feature) => 'identify' in feature);

export const pass: Pass = FEATURES.reduceRight<Pass>(
  (next, feature) =>
    feature.intercept ? (passage) => feature.intercept?.(passage, next) ?? next(passage) : next,
  route,
);

const handle = FEATURES.reduceRight<(call: Call) => Reply | Promise<Reply>>(
  (next, feature) => (feature.around ? (call) => feature.around?.(call, next) ?? next(call) : next),
  (call) => call.route.handle(call),
);

export function createDispatcher(services: Services): Dispatcher {
  const stops = FEATURES.flatMap((feature) => feature.start?.(services) ?? []);
  return {
    async dispatch(request, trace) {
      let reply: Reply;
      try {
        reply = await serve(withOneSlash(request, services), services, trace);
      } catch (error) {
        const refusal = error instanceof Refusal ? error : internalError(error, request, services);
        trace.refusals.push(refusal);
        reply = refusalReply(refusal);
      }
      if (services.engine.product !== 'elasticsearch') return reply;
      // The official clients reject a reply without it.
      return { ...reply, headers: { ...reply.headers, 'x-elastic-product': 'Elasticsearch' } };
    },
    async close() {
      for (const stop of stops) await stop();
    },
  };
}

async function serve(request: Incoming, services: Services, trace: Trace): Promise<Reply> {
  if (!request.url.startsWith('/')) throw malformed('the request target must be a path');
  if (OPEN_PREFIXES.test(request.url)) {
    const match = matchOf(request, services);
    if (match && 'answer' in match.route) {
      trace.route = match.path;
      return match.route.answer(request, services, decodeVariables(match.variables));
    }
  }
  // Routes and the product header depend on which engine this is.
  if (!services.engine.product) await learnProduct(services);
  const { user, view, permissions } = await admit(request, services, trace);
  const { secretParameters = [] } = trace;
  return pass({
    request: secretParameters.length > 0 ? without(secretParameters, request) : request,
    user,
    view,
    permissions,
    services,
    trace,
    dryRun: false,
    signInAgain: () => admit(request, services, newTrace()),
  });
}

/** An engine that cannot list its indices has still said which it is, and may need an administrator. */
async function learnProduct({ catalog, engine }: Services): Promise<void> {
  await catalog.check().catch((error: unknown) => {
    if (!engine.product) throw error;
  });
}

function admit(request: Incoming, services: Services, trace: Trace): Promise<Caller> {
  return (isLoaded(services) ? signIn : signInForRepair)(request, services, trace);
}

/** Without the stored entries, nobody can be judged but those whom the files alone make administrators. */
async function signInForRepair(request: Incoming, services: Services, trace: Trace): Promise<Caller> {
  try {
    const caller = await signIn(request, services, trace);
    const { user, view } = caller;
    // A key may have been revoked, and an impersonator blocked.
    const isInPerson = !apiKeyOf(user) && user.impersonator === undefined;
    if (
      isInPerson &&
      view.isAdministrator &&
      services.permissions.isAdministratorByFiles(user, trace.address)
    )
      return caller;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // It is audited, but not sent: a stored user must not be told that their password is wrong.
    trace.refusals.push(error);
  }
  throw unavailable(
    'Searchwarden has not yet read its state from the engine, and serves only the administrators of its files',
  );
}

async function signIn(request: Incoming, services: Services, trace: Trace): Promise<Caller> {
  const permissions = services.permissions.current;
  let vouched;
  for (const feature of identifiers) vouched ??= feature.identify?.(request, permissions, services);
  const signedIn: Vouched = await (vouched ?? permissions.authenticator.authenticate(request));
  const { user, address, secretParameters } = signedIn;
  Object.assign(trace, { user, address, secretParameters });
  return { user, view: signedIn.view ?? permissions.policy.viewOf(user, address), permissions };
}

async function route(passage: Passage): Promise<Reply> {
  const { request, view, services, trace } = passage;
  const match = matchOf(request, services);
  const row = match && 'handle' in match.route ? match.route : undefined;
  trace.route ??= match?.path;
  try {
    if (view.isAdministrator && !row?.forAdministrators) return await relayForAdministrator(passage, match);
    if (!match || !row) {
      throw unsupported(
        `[${request.method} ${request.url.split('?', 1)[0]}]`,
        'only an administrator can use this route',
      );
    }
    const parameters = parseQueryString(request.url.slice(pathEnd(request.url) + 1));
    const variables = decodeVariables(match.variables, match.path);
    const call = new Call({ ...passage, route: row, template: match.path, variables, parameters, pass });
    for (const action of row.cluster ?? []) call.requireCluster(action);
    checkParameters(parameters, row);
    const format = row.ownFormat
      ? undefined
      : takeFormat(parameters, request.headers.accept, services.engine.product);
    const reply = await handle(call);
    return format ? await format(reply) : reply;
  } finally {
    if (!passage.dryRun && mayChangeCatalog(request, row)) await services.catalog.catchUp();
  }
}

function pathEnd(url: string): number {
  const end = url.indexOf('?');
  return end < 0 ? url.length : end;
}

function matchOf({ method, url }: Incoming, { engine }: Services): Match | undefined {
  return router.match(method, segmentsOf(url.slice(0, pathEnd(url))), engine.product);
}

/**
 * A base URL that ends in a slash gives `//_bulk`, where the engines see an empty index. So does an unset
 * variable, which must not turn a change of one index into a change of all.
 */
function withOneSlash(request: Incoming, services: Services): Incoming {
  if (!request.url.startsWith('//_')) return request;
  const shorter = withParts(request, { url: request.url.slice(1) });
  const row = matchOf(shorter, services)?.route;
  if (!row || !('handle' in row) || row !== matchOf(request, services)?.route) return request;
  return request.method === 'GET' || (row.changes ?? 'anything') !== 'anything' ? shorter : request;
}

function checkParameters(parameters: Map<string, string>, row: Route): void {
  for (const name of parameters.keys()) {
    if (COMMON_PARAMETERS.has(name) || row.parameters?.includes(name)) continue;
    throw malformed(`request contains unrecognized parameter: [${name}]`);
  }
  // A stack trace can quote anything.
  parameters.delete('error_trace');
}

function mayChangeCatalog({ method, url }: Incoming, row: Route | undefined): boolean {
  if (!mayChange(method, row)) return false;
  // A document can add fields, but nobody can search them before a refresh.
  return row?.changes !== 'documents' || /[?&;]refresh(?!=false)/.test(url);
}

function without(secrets: readonly string[], request: Incoming): Incoming {
  const end = pathEnd(request.url);
  const isSecret = (pair: string): boolean => secrets.some((name) => parseQueryString(pair).has(name));
  const kept = request.url
    .slice(end + 1)
    .split(/[&;]/)
    .filter((pair) => !isSecret(pair));
  return withParts(request, { url: `${request.url.slice(0, end)}?${kept.join('&')}` });
}

function internalError(error: unknown, request: Incoming, { log }: Services): Refusal {
  if (request.signal.aborted) return new Refusal(499, 'client_closed_request', 'the client left');
  log.error(
    { err: error, 'x-opaque-id': request.headers['x-opaque-id'] },
    'a request failed and was refused',
  );
  return new Refusal(
    500,
    'searchwarden_exception',
    'Searchwarden could not judge this request; its log says why',
  );
}
