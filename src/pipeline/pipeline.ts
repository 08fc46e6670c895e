/** The one way from a request to its reply, stage by stage. A stage that refuses throws, which ends the request. */
import { Refusal } from '../common/refusal.ts';
import { traitsOf } from '../engine/traits.ts';
import { relayForAdministrator } from './administrator.ts';
import { authenticate, type SignedInRequest } from './authenticate.ts';
import type { Serve } from './call.ts';
import { logInexactFilters } from './inexact.ts';
import { checkParameters, createCall, matchOpenRoute, matchRoute, withOneSlash } from './match.ts';
import { withinQuota } from './quotas.ts';
import { refusalOfRoute } from './refused.ts';
import { refusalReply, type Reply, takeFormat } from './reply.ts';
import type { IncomingRequest } from './request.ts';
import { mayChange, type Route } from './route.ts';
import type { Services } from './services.ts';
import { selectTenant } from './tenants/select.ts';
import type { Trace } from './trace.ts';

/** Never rejects: any failure becomes a reply. */
export async function dispatch(services: Services, request: IncomingRequest, trace: Trace): Promise<Reply> {
  let reply: Reply;
  try {
    reply = await serve(services, withOneSlash(request, services), trace);
  } catch (error) {
    const refusal = error instanceof Refusal ? error : internalError(error, request, services);
    trace.refusals.push(refusal);
    reply = refusalReply(refusal);
  }
  const { replyHeaders } = traitsOf(services.engine.product);
  return replyHeaders ? { ...reply, headers: { ...reply.headers, ...replyHeaders } } : reply;
}

async function serve(services: Services, request: IncomingRequest, trace: Trace): Promise<Reply> {
  // 1. The health check and the console's pages need no sign-in.
  const open = matchOpenRoute(request, services, trace);
  if (open) return open.route.answer(request, services, open.variables);

  // 2. Who is asking, and what do their roles allow?
  if (!services.engine.product) await learnProduct(services);
  return serveSignedIn(services, await authenticate(request, services, trace));
}

/** The requests that we make in a user's name start here, and so meet the same checks. */
export async function serveSignedIn(services: Services, given: SignedInRequest): Promise<Reply> {
  // 3. Close Kibana's indices to the user, and open their tenant's.
  const signedIn = await selectTenant(given, services);

  // 4. Find the request's row in the route table.
  const match = matchRoute(signedIn, services);
  try {
    // 5. An administrator gets the engine's own answer.
    if (signedIn.view.isAdministrator && !match?.route.forAdministrators)
      return await relayForAdministrator(signedIn, services, match);

    // 6. Anyone else needs a row, its cluster actions, and only parameters that it knows.
    if (!match) throw refusalOfRoute(signedIn.request);
    const serveOwn: Serve = (own) => serveSignedIn(services, own);
    const call = createCall(signedIn, services, match, serveOwn);
    for (const action of match.route.cluster ?? []) call.requireCluster(action);
    checkParameters(call);
    const format = call.route.ownFormat
      ? undefined
      : takeFormat(call.parameters, call.request.headers.accept, call.engine.traits);

    // 7. The row's handler resolves names, has the policy decide on them, rewrites the request, sends it, and
    //    filters the reply. It can name an index to the engine only by a value from names/allowed.ts.
    const reply = await withinQuota(call, async () => match.route.handle(call));
    logInexactFilters(call);

    // 8. `filter_path` and `pretty` apply to what the filter has left.
    return format ? await format(reply) : reply;
  } finally {
    // 9. The next request must be judged by what this one has changed.
    if (!signedIn.dryRun && mayChangeCatalog(signedIn.request, match?.route))
      await services.catalog.catchUp();
  }
}

/** Learns which engine this is. If only the listing of indices fails, an administrator must still get in. */
async function learnProduct({ catalog, engine }: Services): Promise<void> {
  await catalog.check().catch((error: unknown) => {
    if (!engine.product) throw error;
  });
}

function mayChangeCatalog({ method, url }: IncomingRequest, row: Route | undefined): boolean {
  if (!mayChange(method, row)) return false;
  // A document can add fields, but nobody can search them before a refresh.
  return row?.changes !== 'documents' || /[?&;]refresh(?!=false)/.test(url);
}

function internalError(error: unknown, request: IncomingRequest, { log }: Services): Refusal {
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
