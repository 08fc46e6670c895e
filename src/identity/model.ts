import type { IncomingHttpHeaders } from 'node:http';
import type { PeerCertificate } from 'node:tls';
import { Refusal } from '../common/refusal.ts';
import type { Subject } from '../policy/model.ts';

/** Equal credentials give the same object while they are cached, so that views can be cached by it. */
export interface User extends Subject {
  /** The sign-in domain. Equal names in two domains are different users. */
  readonly domain: string;
  /** True if the name is enough to find their roles. False if these come with a request, as in a token. */
  readonly canBeLookedUp: boolean;
  /** The name in the user's store, where a mapping gave them another. Blocks apply to both. */
  readonly loginName?: string;
  /** The other names by which a directory finds them. A block on any one shuts them out. */
  readonly aliases?: readonly string[];
  /** Who signed in, when they impersonate this user. */
  readonly impersonator?: string;
}

/** The parts of a request that can say who sent it. */
export interface RequestHead {
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  /** The peer's address, which may be a proxy's. */
  readonly address: string;
  /** Only a certificate that the listener has verified. */
  certificate(): PeerCertificate | undefined;
  /** The socket. Once it has signed in, it is not throttled when someone else guesses at the same name. */
  readonly connection?: object;
}

export interface SignedIn {
  readonly user: User;
  /** The client's address, behind any trusted proxies. */
  readonly address: string;
  /** URL parameters that carried credentials. They must not reach the engine or a log. */
  readonly secretParameters: readonly string[];
}

/** Failures are thrown as a Refusal: 401 for bad credentials, 403, 429, or 503 when a backend is down. */
export interface Authenticator {
  /** Cached credentials are answered without a promise. */
  authenticate(request: RequestHead): SignedIn | Promise<SignedIn>;
  /** For sign-in forms. Throttled and blocked as HTTP Basic is. */
  checkPassword(name: string, password: string, request: RequestHead): Promise<SignedIn>;
  /** The user as they are now, from the internal users or a directory. */
  lookUp(name: string, domain?: string): Promise<User | undefined>;
  /** A stored user as they are now. Undefined once their domain or its stores have dropped them. */
  refresh(user: User): Promise<User | undefined>;
  /** Applies network rules and blocks to a user who signed in with an API key or a session. */
  admit(user: User, request: RequestHead): SignedIn;
  close(): Promise<void>;
}

/** What one source knows of a user. */
export interface Account {
  /** As the source spells it. */
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What the paths of a `user_mapping` read. */
  readonly data: Readonly<Record<string, unknown>>;
  readonly backendRoles: readonly string[];
  readonly directRoles: readonly string[];
  readonly attributes: Readonly<Record<string, unknown>>;
}

/** What the domains and user stores share while they try one request's credentials. */
export interface SignInAttempt {
  /** From `clientOf`. Queues and the throttle count by it, so that a flood delays only its sender. */
  readonly client: string;
  /** Called if any domain accepts the request, with the password's digest if it accepted a password. */
  readonly onSuccess: ((accepted?: string) => void)[];
  /** What is wrong with the credentials, where saying so gives nothing away. */
  readonly faults: Set<string>;
}

/** Undefined means a wrong password or an unknown name. An outage is thrown as a Refusal. */
export interface UserStore {
  verify(name: string, password: string, attempt: SignInAttempt): Promise<Account | undefined>;
  /** `dn` is the user's directory entry, where that is known already. */
  find(name: string, attempt: SignInAttempt, dn?: string): Promise<Account | undefined>;
}

export type SignInCategory =
  'FAILED_LOGIN' | 'BLOCKED_USER' | 'BLOCKED_IP' | 'BAD_HEADERS' | 'MISSING_PRIVILEGES';

/** A refusal that tells the audit log more than it tells the client. */
export class SignInRefusal extends Refusal {
  readonly category: SignInCategory;
  /** The name that was tried, which nothing has confirmed. */
  readonly attemptedUser: string | undefined;

  constructor(
    category: SignInCategory,
    status: number,
    reason: string,
    details: { user?: string; headers?: Refusal['headers'] } = {},
  ) {
    super(status, 'security_exception', reason, details.headers);
    this.category = category;
    this.attemptedUser = details.user?.slice(0, 256);
  }
}

export function tooMany(reason: string, seconds: number, user?: string): SignInRefusal {
  return new SignInRefusal('FAILED_LOGIN', 429, reason, { user, headers: { 'retry-after': `${seconds}` } });
}
