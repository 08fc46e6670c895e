/**
 * The session cookie. It holds the credentials, sealed, and each request goes through the password domains
 * again. So a session ends exactly when HTTP Basic would stop working, for directory users too.
 */
import { type SignedIn, SignInRefusal } from '../../identity/model.ts';
import type { Permissions } from '../../store/permissions.ts';
import type { IncomingRequest } from '../request.ts';
import type { Services } from '../services.ts';

export const COOKIE = 'searchwarden_session';
const IN_COOKIES = new RegExp(`(?:^|;) *${COOKIE}=([\\w-]+)`);
export const PURPOSE = 'console session';

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

export type Session = Credentials & { readonly expires: number };

/** Another origin's page can make a browser send the cookie, but not this header. */
export function isFromConsole({ headers }: IncomingRequest): boolean {
  return (
    headers['x-searchwarden-console'] !== undefined &&
    (headers['sec-fetch-site'] ?? 'same-origin') === 'same-origin'
  );
}

export function sessionOf(
  request: IncomingRequest,
  { sealer }: Pick<Services, 'sealer'>,
): Session | undefined {
  const token = IN_COOKIES.exec(request.headers.cookie ?? '')?.[1];
  const session = token === undefined ? undefined : sealer.open<Session>(PURPOSE, token);
  return session && session.expires > Date.now() ? session : undefined;
}

export async function checkCredentials(
  given: Credentials,
  request: IncomingRequest,
  permissions: Permissions,
): Promise<SignedIn> {
  try {
    return await permissions.authenticator.checkPassword(given.username, given.password, request);
  } catch (error) {
    if (!(error instanceof SignInRefusal) || error.status !== 401) throw error;
    // Thrown again without `WWW-Authenticate`, which would open the browser's own prompt.
    throw new SignInRefusal(error.category, 401, error.message, { user: error.attemptedUser });
  }
}

/** Undefined for a request that is not the console's. */
export function signInBySession(
  request: IncomingRequest,
  permissions: Permissions,
  services: Services,
): Promise<SignedIn> | undefined {
  if (!isFromConsole(request) || !services.options.console) return undefined;
  const session = sessionOf(request, services);
  if (!session) throw new SignInRefusal('FAILED_LOGIN', 401, 'the session has ended; sign in again');
  // `admit` refuses a header that asks for impersonation, which a password check alone would ignore.
  return checkCredentials(session, request, permissions).then(({ user }) =>
    permissions.authenticator.admit(user, request),
  );
}
