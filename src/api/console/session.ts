/** Signing in to the console, and out of it. */
import { TLSSocket } from 'node:tls';
import { z } from 'zod';
import { parseJson } from '../../common/json-parse.ts';
import { forbidden, Refusal } from '../../common/refusal.ts';
import { userFields } from '../../observe/audit-events.ts';
import type { Reply } from '../../pipeline/reply.ts';
import type { IncomingRequest } from '../../pipeline/request.ts';
import type { ApiServices } from '../../pipeline/services.ts';
import {
  checkCredentials,
  COOKIE,
  type Credentials,
  isFromConsole,
  PURPOSE,
  type Session,
  sessionOf,
} from '../../pipeline/sign-in/session.ts';
import { plain, plainReply, validated } from '../bodies.ts';

const LIFETIME_SECONDS = 8 * 3600;
const MAX_BODY_BYTES = 2048;

const credentialsSchema = z.strictObject({ username: z.string(), password: z.string() });

function withCookie(request: IncomingRequest, token: string, seconds: number): Reply {
  if (!isFromConsole(request)) throw forbidden('this needs the header [x-searchwarden-console]');
  // When TLS ends at a proxy, only the `Origin` header shows it.
  const isSecure = request.connection instanceof TLSSocket || request.headers.origin?.startsWith('https:');
  const cookie = `${COOKIE}=${token}; Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Strict`;
  return plainReply({ signed_in: seconds > 0 }, 200, {
    'set-cookie': isSecure ? `${cookie}; Secure` : cookie,
  });
}

/** Anyone can send this body, so it gets far less room than others. */
async function readCredentials({ body }: IncomingRequest, { options }: ApiServices): Promise<Credentials> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of body.chunks()) {
    if (bytes.length + chunk.length > MAX_BODY_BYTES)
      throw new Refusal(413, 'content_too_long_exception', 'the name and password are too long');
    bytes = Buffer.concat([bytes, chunk]);
  }
  return validated(credentialsSchema, plain(parseJson(bytes, options.maxJsonDepth)));
}

export async function signIn(request: IncomingRequest, services: ApiServices): Promise<Reply> {
  const credentials = await readCredentials(request, services);
  const session: Session = { ...credentials, expires: Date.now() + LIFETIME_SECONDS * 1000 };
  const reply = withCookie(request, services.sealer.seal(PURPOSE, session), LIFETIME_SECONDS);
  const { user, address } = await checkCredentials(credentials, request, services.permissions.current);
  services.audit.write({
    audit_category: 'AUTHENTICATED',
    ...userFields(user),
    audit_request_remote_address: address,
    audit_rest_request_path: '/_searchwarden/console/session',
  });
  return reply;
}

export function signOut(request: IncomingRequest): Reply {
  return withCookie(request, '', 0);
}

/** Lets the page choose its first screen without causing a failed sign-in. */
export function sessionStatus(request: IncomingRequest, services: ApiServices): Reply {
  return plainReply({ signed_in: sessionOf(request, services) !== undefined });
}
