/** From a method and a URL to a row of the route table. */
import { malformed } from '../common/refusal.ts';
import type { SignedInRequest } from './authenticate.ts';
import { ApiCall, type Call, type Serve } from './call.ts';
import { type IncomingRequest, withParts } from './request.ts';
import type { OpenRoute, Route } from './route.ts';
import { type Match, segmentsOf } from './router.ts';
import type { Services } from './services.ts';
import type { Trace } from './trace.ts';
import { decodeVariables, parseQueryString, splitUrl } from './url.ts';

const COMMON_PARAMETERS = new Set(['filter_path', 'pretty', 'human', 'error_trace', 'format']);

function matchOf(
  { method, url }: IncomingRequest,
  { router, engine }: Services,
): Match<Route | OpenRoute> | undefined {
  return router.match(method, segmentsOf(splitUrl(url)[0]), engine.product);
}

/** Finds a route that needs no sign-in, and decodes its variables. */
export function matchOpenRoute(
  request: IncomingRequest,
  services: Services,
  trace: Trace,
): Match<OpenRoute> | undefined {
  if (!request.url.startsWith('/')) throw malformed('the request target must be a path');
  const match = matchOf(request, services);
  if (!match || !('answer' in match.route)) return undefined;
  trace.route = match.path;
  return { route: match.route, path: match.path, variables: decodeVariables(match.variables) };
}

export function matchRoute({ request, trace }: SignedInRequest, services: Services): Match | undefined {
  const match = matchOf(request, services);
  trace.route ??= match?.path;
  return match && 'handle' in match.route ? (match as Match) : undefined;
}

/**
 * Reads `//_bulk`, which a base URL that ends in a slash gives, as `/_bulk`. A script's unset index variable
 * gives the same, so requests that change indices are left alone: they would reach all of them.
 */
export function withOneSlash(request: IncomingRequest, services: Services): IncomingRequest {
  if (!request.url.startsWith('//_')) return request;
  const shorter = withParts(request, { url: request.url.slice(1) });
  const row = matchOf(shorter, services)?.route;
  if (!row || !('handle' in row) || row !== matchOf(request, services)?.route) return request;
  return request.method === 'GET' || (row.changes ?? 'anything') !== 'anything' ? shorter : request;
}

export function createCall(
  signedIn: SignedInRequest,
  services: Services,
  match: Match,
  serve: Serve,
): ApiCall {
  const parameters = parseQueryString(splitUrl(signedIn.request.url)[1]);
  const variables = decodeVariables(match.variables, match.path);
  const { route, path: template } = match;
  return new ApiCall({ ...signedIn, services, serve, route, template, variables, parameters });
}

export function checkParameters({ parameters, route }: Call): void {
  for (const name of parameters.keys()) {
    if (COMMON_PARAMETERS.has(name) || route.parameters?.includes(name)) continue;
    throw malformed(`request contains unrecognized parameter: [${name}]`);
  }
  // A stack trace can quote anything.
  parameters.delete('error_trace');
}
