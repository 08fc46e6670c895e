/**
 * The session cookie. It holds the credentials, sealed, and each request goes through the password domains
 * again. So a session ends exactly when HTTP Basic would stop working, for directory users too.
 */
import { TLSSocket } from 'node:tls';
import { z } from 'zod';
import { parseJson } from '../../common/json-parse.ts';
import { forbidden, Refusal } from '../../common/refusal.ts';
import type { SignedIn } from '../../identity/model.ts';
import { SignInRefusal } from '../../identity/refusals.ts';
import { userFields } from '../../observe/audit-events.ts';
import type { Feature } from '../../pipeline/feature.ts';
import type { Incoming, Permissions, Reply, Services } from '../../pipeline/model.ts';
import { checked, plain, plainReply } from '../bodies.ts';

const COOKIE = 'searchwarden_session';
const IN_COOKIES = new RegExp(`(?:^|;) *${COOKIE}=([\\w-]+)`);
const PURPOSE = 'console session';
const LIFETIME_SECONDS = 8 * 3600;
const MAX_BODY_BYTES = 2048;

const credentialsSchema = z.strictObject({ username: z.string(), password: z.string() });

type Credentials = z.infer<typeof credentialsSchema>;
type Session = Credentials & { readonly expires: number };

/** Another origin's page can make a browser send the cookie, but not this header. */
function isFromConsole({ headers }: Incoming): boolean {
  return (
    headers['x-searchwarden-console'] !== undefined &&
    (headers['sec-fetch-site'] ?? 'same-origin') === 'same-origin'
  );
}

function sessionOf(request: Incoming, { sealer }: Services): Session | undefined {
  const token = IN_COOKIES.exec(request.headers.cookie ?? '')?.[1];
  const session = token === undefined ? undefined : sealer.open<Session>(PURPOSE, token);
  return session && session.expires > Date.now() ? session : undefined;
}

async function check(given: Credentials, request: Incoming, permissions: Permissions): Promise<SignedIn> {
  try {
    return await permissions.authenticator.checkPassword(given.username, given.password, request);
  } catch (error) {
    if (!(error instanceof SignInRefusal) || error.status !== 401) throw error;
    // Without its challenge, which would open the browser's own prompt.
    throw new SignInRefusal(error.category, 401, error.message, { user: error.attemptedUser });
  }
}

export const identify: Feature['identify'] = (request, permissions, services) => {
  if (!isFromConsole(request) || !services.options.console) return undefined;
  const session = sessionOf(request, services);
  // Admitting refuses an impersonation, which a password check alone would ignore.
  if (session)
    return check(session, request, permissions).then(({ user }) =>
      permissions.authenticator.admit(user, request),
    );
  return Promise.reject(new SignInRefusal('FAILED_LOGIN', 401, 'the session has ended; sign in again'));
};

function withCookie(request: Incoming, token: string, seconds: number): Reply {
  if (!isFromConsole(request)) throw forbidden('this needs the header [x-searchwarden-console]');
  // The origin tells of TLS that ends at a proxy.
  const isSecure = request.connection instanceof TLSSocket || request.headers.origin?.startsWith('https:');
  const cookie = `${COOKIE}=${token}; Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Strict`;
  return plainReply({ signed_in: seconds > 0 }, 200, {
    'set-cookie': isSecure ? `${cookie}; Secure` : cookie,
  });
}

/** Anyone can send this body, so it gets far less room than others. */
async function readCredentials({ body }: Incoming, { options }: Services): Promise<Credentials> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of body.chunks()) {
    if (bytes.length + chunk.length > MAX_BODY_BYTES)
      throw new Refusal(413, 'content_too_long_exception', 'the name and password are too long');
    bytes = Buffer.concat([bytes, chunk]);
  }
  return checked(credentialsSchema, plain(parseJson(bytes, options.maxJsonDepth)));
}

export async function signIn(request: Incoming, services: Services): Promise<Reply> {
  const credentials = await readCredentials(request, services);
  const session: Session = { ...credentials, expires: Date.now() + LIFETIME_SECONDS * 1000 };
  const reply = withCookie(request, services.sealer.seal(PURPOSE, session), LIFETIME_SECONDS);
  const { user, address } = await check(credentials, request, services.permissions.current);
  services.audit.write({
    audit_category: 'AUTHENTICATED',
    ...userFields(user),
    audit_request_remote_address: address,
    audit_rest_request_path: '/_searchwarden/console/session',
  });
  return reply;
}

export function signOut(request: Incoming): Reply {
  return withCookie(request, '', 0);
}

/** Lets the page choose its first screen without causing a failed sign-in. */
export function sessionStatus(request: Incoming, services: Services): Reply {
  return plainReply({ signed_in: sessionOf(request, services) !== undefined });
}
