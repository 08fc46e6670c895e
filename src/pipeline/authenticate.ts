/** From a request's credentials to a user and their view. */
import { Refusal, unavailable } from '../common/refusal.ts';
import { traitsOf } from '../engine/traits.ts';
import { apiKeyOf } from '../store/api-keys.ts';
import { type IncomingRequest, withParts } from './request.ts';
import type { Services } from './services.ts';
import { type KeySignIn, signInByApiKey } from './sign-in/api-key.ts';
import { signInBySession } from './sign-in/session.ts';
import { newTrace, type Trace } from './trace.ts';
import { parseQueryString, splitUrl } from './url.ts';
import { type Principal, principalOf } from './views/principal.ts';

/** A signed-in user's request, on its way to a route. */
export interface SignedInRequest extends Principal {
  readonly request: IncomingRequest;
  readonly trace: Trace;
  /** Decide, but change nothing: the request ends with `WouldSend` where it would be sent. */
  readonly dryRun: boolean;
  /** Checks the same credentials again, for a live tail. Absent when the request is our own. */
  readonly signInAgain?: () => Promise<Principal>;
}

export async function authenticate(
  request: IncomingRequest,
  services: Services,
  trace: Trace,
): Promise<SignedInRequest> {
  const { user, view, permissions } = await signIn(request, services, trace);
  return {
    request: withoutParameters(request, trace.secretParameters),
    user,
    view,
    permissions,
    trace,
    dryRun: false,
    signInAgain: () => signIn(request, services, newTrace()),
  };
}

function signIn(request: IncomingRequest, services: Services, trace: Trace): Promise<Principal> {
  return (services.store.isLoaded ? identify : identifyForRepair)(request, services, trace);
}

async function identify(request: IncomingRequest, services: Services, trace: Trace): Promise<Principal> {
  const permissions = services.permissions.current;
  const signingIn: KeySignIn | Promise<KeySignIn> =
    signInByApiKey(request, permissions, services) ??
    signInBySession(request, permissions, services) ??
    permissions.authenticator.authenticate(request);
  const { user, address, secretParameters, keyView } = await signingIn;
  Object.assign(trace, { user, address, secretParameters });
  return principalOf(user, address, permissions, traitsOf(services.engine.product), keyView);
}

/** Until the stored entries have loaded, only those whom the files alone make administrators get in. */
async function identifyForRepair(
  request: IncomingRequest,
  services: Services,
  trace: Trace,
): Promise<Principal> {
  try {
    const principal = await identify(request, services, trace);
    const { user, view } = principal;
    // The store may hold a revocation of the key, or a block on the impersonator.
    const isInPerson = !apiKeyOf(user) && user.impersonator === undefined;
    const mayRepair = isInPerson && view.isAdministrator;
    if (mayRepair && services.permissions.isAdministratorByFiles(user, trace.address)) return principal;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // The refusal is audited but not sent: a stored user must not be told that their password is wrong.
    trace.refusals.push(error);
  }
  throw unavailable(
    'Searchwarden has not yet read its state from the engine, and serves only the administrators of its files',
  );
}

/** Credentials that came in the URL must not reach the engine. */
function withoutParameters(request: IncomingRequest, secrets: readonly string[] = []): IncomingRequest {
  if (secrets.length === 0) return request;
  const [path, query] = splitUrl(request.url);
  const isSecret = (pair: string): boolean => secrets.some((name) => parseQueryString(pair).has(name));
  const kept = query.split(/[&;]/).filter((pair) => !isSecret(pair));
  return withParts(request, { url: `${path}?${kept.join('&')}` });
}
