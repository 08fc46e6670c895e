import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { Refusal } from '../common/refusal.ts';
import type { Config } from '../formats/model.ts';
import type { Addresses, Domain, SignInConfig } from '../formats/sign-in/model.ts';
import { mayImpersonate } from '../policy/delegation.ts';
import { credentialText, headerText, parseBasic } from './credentials.ts';
import { digest, digestOfUser } from './digest.ts';
import { SignInDomain, type SignInResult } from './domain.ts';
import type { Authenticator, RequestHead, SignedIn, SignInAttempt, SignInCategory, User } from './model.ts';
import { SignInRefusal } from './model.ts';
import { isBlocked } from './name-blocks.ts';
import { createAddressCheck } from './network.ts';
import { Resources } from './resources.ts';
import { clientOf } from './throttle.ts';

type Inputs = Pick<Config, 'signIn' | 'users' | 'settings'>;

interface Options {
  readonly log: Pick<Logger, 'warn'>;
  /** The authenticator that this one replaces on a reload. Requests that it is serving still finish. */
  readonly previous?: Authenticator;
  readonly onCache?: (hit: boolean) => void;
}

const IMPERSONATION_HEADERS = ['sg_impersonate_as', 'opendistro_security_impersonate_as'];
/** The plugins pass a signed-in user between nodes in these headers, so no client may send one. */
const INTERNAL_HEADER = /^_(sg|opendistro_security)_/;
const SCHEMES = new Map([
  ['basic', 'Basic realm="Searchwarden", charset="UTF-8"'],
  ['jwt', 'Bearer realm="Searchwarden"'],
]);

export function createAuthenticator(config: Inputs, options: Options): Authenticator {
  return new Chain(config, options);
}

class Chain implements Authenticator {
  readonly #config: SignInConfig;
  readonly #resources: Resources;
  readonly #domains: readonly SignInDomain[];
  readonly #checkAddresses: ReturnType<typeof createAddressCheck>;
  readonly #mayImpersonate: ReadonlyMap<string, ReturnType<typeof mayImpersonate>>;
  readonly #secretParameters: readonly string[];
  readonly #onCache: Options['onCache'];
  /** Starts empty after a reload, so that every change holds at once. */
  readonly #cache: LRUCache<string, SignInResult>;

  constructor({ signIn, users, settings }: Inputs, { log, previous, onCache }: Options) {
    this.#config = signIn;
    this.#resources = new Resources(users, log, previous instanceof Chain ? previous.#resources : undefined);
    this.#domains = signIn.domains.map((domain) => new SignInDomain(domain, signIn.domains, this.#resources));
    this.#checkAddresses = createAddressCheck(signIn.network, signIn.blocks.address);
    this.#mayImpersonate = new Map(
      Object.entries(settings.impersonation).map(([name, patterns]) => [name, mayImpersonate(patterns)]),
    );
    this.#secretParameters = signIn.domains.flatMap(
      ({ frontend }) => (frontend.type === 'jwt' ? frontend.urlParameter : undefined) ?? [],
    );
    this.#onCache = onCache;
    this.#cache = new LRUCache({ maxSize: signIn.cache.size, sizeCalculation: () => 1 });
  }

  authenticate(request: RequestHead): SignedIn | Promise<SignedIn> {
    return this.#signIn(request, this.#domains, impersonated(request));
  }

  async checkPassword(name: string, password: string, request: RequestHead): Promise<SignedIn> {
    const pair = name.includes(':') ? '' : Buffer.from(`${name}:${password}`).toString('base64');
    const asBasic: RequestHead = {
      url: request.url,
      headers: { ...request.headers, authorization: `Basic ${pair}` },
      address: request.address,
      connection: request.connection,
      certificate: () => request.certificate(),
    };
    const domains = this.#domains.filter(({ config }) => config.frontend.type === 'basic' && config.backend);
    return this.#signIn(asBasic, domains, undefined);
  }

  async lookUp(name: string, domain?: string): Promise<User | undefined> {
    const key = digest('look-up', name, domain ?? '');
    const cached = this.#recall(key);
    if (cached !== undefined) return cached.user;
    const user = await this.#find(name, domain);
    return user && this.#remember(key, { user, expires: Infinity }).user;
  }

  async refresh(earlier: User): Promise<User | undefined> {
    const key = digestOfUser(earlier);
    const cached = this.#recall(key);
    if (cached !== undefined) return cached.user;
    const domain = this.#domains.find(({ config }) => config.id === earlier.domain);
    const user = await domain?.refresh(earlier, newAttempt());
    return user && this.#remember(key, { user, expires: Infinity }).user;
  }

  admit(user: User, request: RequestHead): SignedIn {
    const from = this.#addressesOf(request);
    this.#refuseBlocked(user);
    if (impersonated(request) !== undefined) {
      const reason = 'an API key or a session cannot impersonate';
      throw new SignInRefusal('MISSING_PRIVILEGES', 403, reason, { user: user.name });
    }
    return { user, address: from.client, secretParameters: this.#secretParameters };
  }

  close(): Promise<void> {
    return this.#resources.close();
  }

  #signIn(
    request: RequestHead,
    domains: readonly SignInDomain[],
    target: string | undefined,
  ): SignedIn | Promise<SignedIn> {
    const from = this.#addressesOf(request);
    const candidates: SignInDomain[] = [];
    const parts = ['sign-in', target ?? ''];
    for (const domain of domains) {
      const evidence = domain.cacheKeyOf(request, from);
      if (evidence === undefined) continue;
      candidates.push(domain);
      parts.push(domain.config.id, evidence);
    }
    const key = digest(...parts);
    const { throttle } = this.#resources;
    const enter = ({ user, guess }: SignInResult): SignedIn => {
      if (guess !== undefined) throttle.prove(guess, request.connection);
      return { user, address: from.client, secretParameters: this.#secretParameters };
    };

    const cached = this.#recall(key);
    const isHit =
      cached !== undefined &&
      !(cached.guess && throttle.mustWait(cached.guess, clientOf(request, from), request.connection));
    this.#onCache?.(isHit);
    if (isHit) return enter(cached);
    return this.#tryEach(candidates, request, from).then(async (success) => {
      this.#refuseBlocked(success.user);
      const user = target === undefined ? success.user : await this.#impersonate(success.user, target);
      return enter(this.#remember(key, { ...success, user }));
    });
  }

  async #tryEach(
    domains: readonly SignInDomain[],
    request: RequestHead,
    from: Addresses,
  ): Promise<SignInResult> {
    const attempt = newAttempt(clientOf(request, from));
    let trouble: Refusal | undefined;
    let hadSecret = false;
    for (const domain of domains) {
      const { type } = domain.config.frontend;
      // Failed credentials must give an error, not a silent fall back to the anonymous user.
      if (type === 'anonymous' && (hadSecret || trouble)) continue;
      hadSecret ||= SCHEMES.has(type);
      try {
        const success = await domain.signIn(request, from, attempt);
        if (success === undefined) continue;
        for (const callback of attempt.onSuccess) callback(success.guess?.key);
        return success;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        // A later domain may still know the user.
        trouble ??= error;
      }
    }
    if (trouble !== undefined) throw trouble;
    const basic = credentialText({ type: 'basic', challenge: true }, request, from);
    const reason =
      hadSecret || request.headers.authorization
        ? [REFUSED, ...attempt.faults].join('; ')
        : 'credentials are missing';
    throw this.#unauthorized('FAILED_LOGIN', reason, parseBasic(basic ?? '')?.name);
  }

  async #find(name: string, domain?: string): Promise<User | undefined> {
    for (const each of this.#domains) {
      if (domain !== undefined && each.config.id !== domain) continue;
      const user = await each.lookUp(name, newAttempt());
      if (user !== undefined) return user;
    }
    return undefined;
  }

  async #impersonate(caller: User, name: string): Promise<User> {
    const may = this.#mayImpersonate.get(caller.name);
    const user = may?.(name) ? await this.#find(name) : undefined;
    if (user === undefined || !may?.(name, [user.loginName ?? name, ...(user.aliases ?? [])])) {
      const reason = `[${caller.name}] may not impersonate [${name}], or there is no such user`;
      throw new SignInRefusal('MISSING_PRIVILEGES', 403, reason, { user: caller.name });
    }
    this.#refuseBlocked(user);
    return { ...user, impersonator: caller.name };
  }

  #addressesOf(request: RequestHead): Addresses {
    const from = this.#checkAddresses(request);
    if (!from.isAdmitted) {
      throw new SignInRefusal('BLOCKED_IP', 403, `requests from [${from.client}] are not accepted`);
    }
    if (from.isBlocked) throw this.#unauthorized('BLOCKED_IP', REFUSED);
    for (const name in request.headers) {
      if (name[0] === '_' && INTERNAL_HEADER.test(name)) {
        throw new SignInRefusal('BAD_HEADERS', 403, `the header [${name}] is not allowed`);
      }
    }
    return from;
  }

  #refuseBlocked(user: User): void {
    if (isBlocked(user, this.#config.blocks)) throw this.#unauthorized('BLOCKED_USER', REFUSED, user.name);
  }

  #unauthorized(category: SignInCategory, reason: string, user?: string): SignInRefusal {
    const offered = [...new Set(this.#config.domains.flatMap(challengeOf))];
    const headers = offered.length === 0 ? undefined : { 'www-authenticate': offered };
    return new SignInRefusal(category, 401, reason, { user, headers });
  }

  #recall(key: string): SignInResult | undefined {
    const cached = this.#cache.get(key);
    return cached !== undefined && cached.expires > Date.now() ? cached : undefined;
  }

  /** Keeps an entry that is already cached, so that concurrent requests share one `User` object. */
  #remember(key: string, success: SignInResult): SignInResult {
    const expires = Math.min(success.expires, Date.now() + this.#config.cache.milliseconds);
    const kept = this.#recall(key) ?? { ...success, expires };
    this.#cache.set(key, kept);
    return kept;
  }
}

/** The same words for every cause, so that a client cannot tell an unknown name from a wrong password. */
const REFUSED = 'the credentials were not accepted';

/** `client` is empty when a user is only looked up. */
function newAttempt(client = ''): SignInAttempt {
  return { client, onSuccess: [], faults: new Set() };
}

function challengeOf({ frontend }: Domain): string[] {
  const scheme = 'challenge' in frontend && frontend.challenge ? SCHEMES.get(frontend.type) : undefined;
  return scheme === undefined ? [] : [scheme];
}

function impersonated(request: RequestHead): string | undefined {
  let target: string | undefined;
  for (const header of IMPERSONATION_HEADERS) {
    const name = headerText(request, header);
    if (name && target && name !== target) {
      throw new SignInRefusal('BAD_HEADERS', 400, 'the two impersonation headers name different users');
    }
    target ||= name;
  }
  return target || undefined;
}
