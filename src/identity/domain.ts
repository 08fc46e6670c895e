import type { Addresses, Domain } from '../formats/sign-in/model.ts';
import { mapFinalName, mapLoginName, mapUser } from '../formats/sign-in/user-mapping.ts';
import {
  credentialText,
  foldName,
  headersUnder,
  headerText,
  parseBasic,
  prefixed,
  rawHeader,
  subjectOf,
} from './credentials.ts';
import { digest } from './digest.ts';
import type { KeySource } from './key-source.ts';
import type { Account, RequestHead, SignInAttempt, User, UserStore } from './model.ts';
import type { Resources } from './resources.ts';
import type { Guess, Throttle } from './throttle.ts';
import { expiryOf, verifyToken } from './tokens.ts';

export interface SignInResult {
  readonly user: User;
  /** When the credentials stop being valid. */
  readonly expires: number;
  /** For a user who gave a password. */
  readonly guess?: Guess;
}

/** Who the credentials say that the user is, before any user store is asked. */
interface Claim extends Pick<Account, 'data' | 'attributes'> {
  readonly name?: string;
  readonly password?: string;
  readonly expires?: number;
}

/** One link of the chain: a frontend, the stores behind it, and the mapping to a user. */
export class SignInDomain {
  readonly config: Domain;
  readonly #store: UserStore | undefined;
  readonly #extras: readonly { store: UserStore; skips?: (name: string) => boolean }[];
  readonly #keySources: readonly KeySource[];
  readonly #throttle: Throttle;
  readonly #checking = new Map<string, Promise<Account | undefined>>();

  constructor(config: Domain, chain: readonly Domain[], resources: Resources) {
    const { frontend, backend, extras } = config;
    this.config = config;
    this.#store = backend && resources.store(backend, chain);
    this.#extras = extras.map((extra) => ({ store: resources.store(extra, chain), skips: extra.skipsUser }));
    this.#keySources =
      frontend.type === 'jwt' ? frontend.keyServers.map((each) => resources.keySource(each)) : [];
    this.#throttle = resources.throttle;
  }

  /** All of the request that this domain's answer depends on. Undefined if the domain does not apply. */
  cacheKeyOf(request: RequestHead, from: Addresses): string | undefined {
    const { frontend, mapping, acceptsAddresses, acceptsCertificate } = this.config;
    if (acceptsAddresses?.(from) === false) return undefined;
    if (acceptsCertificate !== undefined) {
      const certificate = request.certificate();
      if (!acceptsCertificate(certificate && subjectOf(certificate))) return undefined;
    }
    const text = credentialText(frontend, request, from);
    if (text === undefined || (mapping.headers.length === 0 && !mapping.readsAddresses)) return text;
    const headers = mapping.headers.map((name) => rawHeader(request, name.toLowerCase()));
    return JSON.stringify([text, headers, mapping.readsAddresses && [from.peer, from.client]]);
  }

  async signIn(
    request: RequestHead,
    from: Addresses,
    attempt: SignInAttempt,
  ): Promise<SignInResult | undefined> {
    const { frontend, mapping, acceptsUser } = this.config;
    const claim = await this.#claimOf(request, from, attempt);
    if (claim === undefined) return undefined;
    const data = {
      ...claim.data,
      credentials: { user_name: claim.name },
      request: {
        // Only what `cacheKeyOf` covers, or one user's cached view could serve another.
        headers: Object.fromEntries(mapping.headers.map((name) => [name, headerText(request, name)])),
        ...(mapping.readsAddresses && { direct_ip_address: from.peer, originating_ip_address: from.client }),
      },
    };
    const name = mapLoginName(mapping, data, claim.name);
    const isAbsent = (header: string): boolean => rawHeader(request, header.toLowerCase()) === undefined;
    // Without its headers, a request has offered a proxy's domain nothing to find fault with.
    if (name === undefined && frontend.type === 'trusted_origin' && mapping.headers.every(isAbsent))
      return undefined;
    if (name === undefined) return void attempt.faults.add('they do not give exactly one user name');
    if (acceptsUser?.(name) === false) return undefined;

    let account: Account | undefined;
    let guess: Guess | undefined;
    if (this.#store !== undefined && claim.password !== undefined) {
      guess = {
        name,
        account: digest(foldName(name)),
        domain: this.config.id,
        key: digest(claim.password),
      };
      account = await this.#checkPassword(this.#store, guess, claim.password, request, attempt);
    } else {
      account = await this.#accountOf(name, attempt);
    }
    const user = account && (await this.#userOf(account, { ...claim, data }, attempt));
    return user && { user, guess, expires: claim.expires ?? Infinity };
  }

  /** Finds a user without credentials. The result counts only if the mapping names them `finalName`. */
  async lookUp(name: string, attempt: SignInAttempt, finalName = name): Promise<User | undefined> {
    if (!this.#canLookUpUsers || this.config.acceptsUser?.(name) === false) return undefined;
    const account = await this.#accountOf(name, attempt);
    const claim = { data: { credentials: { user_name: name } }, attributes: {} };
    const user = account && (await this.#userOf(account, claim, attempt));
    // A directory ignores case, so another spelling could reach a user whom a list of name patterns excludes.
    return user?.name === finalName ? user : undefined;
  }

  /** Checks a stored user against the stores again, but keeps what came from their token or headers. */
  async refresh(user: User, attempt: SignInAttempt): Promise<User | undefined> {
    const { name, loginName = name } = user;
    if (user.canBeLookedUp || this.#canLookUpUsers) return this.lookUp(loginName, attempt, name);
    if (this.config.acceptsUser?.(loginName) === false) return undefined;
    const account = await this.#accountOf(loginName, attempt);
    if (account === undefined) return undefined;
    const accounts = await this.#withExtras(account, name, attempt);
    if ('attr.ldap.dn' in user.attributes && !accounts.some(dnOf)) return undefined;
    const held = accounts.flatMap((each) => each.directRoles);
    const directRoles = user.directRoles.filter((role) => held.includes(role));
    return { ...user, aliases: aliasesIn(accounts), directRoles };
  }

  /** True when nothing about a user comes from their request, so that the name is enough to look them up. */
  get #canLookUpUsers(): boolean {
    const { frontend, backend, mapping } = this.config;
    return frontend.type === 'basic' && !!backend && mapping.headers.length === 0 && !mapping.readsAddresses;
  }

  async #claimOf(request: RequestHead, from: Addresses, attempt: SignInAttempt): Promise<Claim | undefined> {
    const { frontend } = this.config;
    const text = credentialText(frontend, request, from) ?? '';
    switch (frontend.type) {
      case 'basic': {
        const pair = parseBasic(text);
        return pair && { ...pair, data: {}, attributes: {} };
      }
      case 'jwt': {
        const jwt = await verifyToken(text, frontend, this.#keySources);
        if (typeof jwt === 'string') return void attempt.faults.add(`the token ${jwt}`);
        const name = typeof jwt.sub === 'string' ? jwt.sub : undefined;
        return { name, data: { jwt }, attributes: prefixed('jwt', jwt), expires: expiryOf(jwt, frontend) };
      }
      case 'trusted_origin':
        return { data: {}, attributes: prefixed('proxy', headersUnder(frontend.attributePrefix, request)) };
      case 'clientcert': {
        const certificate = request.certificate();
        if (certificate === undefined) return undefined;
        const name = subjectOf(certificate);
        const parts = Object.entries({ ...certificate.subject, dn: name });
        const subject = Object.fromEntries(parts.map(([key, value]) => [key.toLowerCase(), value]));
        return { name, data: { clientcert: { subject } }, attributes: {} };
      }
      case 'anonymous':
        return { name: 'anonymous', data: {}, attributes: {} };
    }
  }

  async #accountOf(name: string, attempt: SignInAttempt): Promise<Account | undefined> {
    if (this.#store !== undefined) return this.#store.find(name, attempt);
    return { name, data: {}, attributes: {}, backendRoles: [], directRoles: [] };
  }

  #checkPassword(
    store: UserStore,
    guess: Guess,
    password: string,
    { connection }: RequestHead,
    attempt: SignInAttempt,
  ): Promise<Account | undefined> {
    return this.#throttle.run(guess, attempt, connection, async () => {
      if (password === '') return undefined;
      // A dashboard sends many requests at once, and one check serves them all.
      const key = digest(attempt.client, guess.name, password);
      const check =
        this.#checking.get(key) ??
        store.verify(guess.name, password, attempt).finally(() => this.#checking.delete(key));
      this.#checking.set(key, check);
      return check;
    });
  }

  async #userOf(account: Account, claim: Claim, attempt: SignInAttempt): Promise<User | undefined> {
    const { id, mapping, acceptsUser } = this.config;
    if (acceptsUser?.(account.name) === false) return undefined;
    const name = mapFinalName(mapping, { ...account.data, ...claim.data }, account.name);
    const accounts = await this.#withExtras(account, name ?? account.name, attempt);
    // Where two sources say the same thing, the earlier one counts.
    const merged = (part: 'data' | 'attributes'): Account['data'] =>
      Object.fromEntries([claim, ...accounts].reverse().flatMap((source) => Object.entries(source[part])));
    const data = merged('data');
    const finalName = name ?? mapFinalName(mapping, data, account.name);
    if (finalName === undefined) return undefined;
    const mapped = mapUser(mapping, data);
    return {
      name: finalName,
      ...(finalName !== account.name && { loginName: account.name }),
      domain: id,
      aliases: aliasesIn(accounts),
      canBeLookedUp: this.#canLookUpUsers,
      backendRoles: [...new Set([...accounts.flatMap((each) => each.backendRoles), ...mapped.backendRoles])],
      directRoles: [...new Set(accounts.flatMap((each) => each.directRoles))],
      attributes: { ...merged('attributes'), ...mapped.attributes },
    };
  }

  async #withExtras(account: Account, finalName: string, attempt: SignInAttempt): Promise<Account[]> {
    const accounts = [account];
    for (const { store, skips } of this.#extras) {
      if (skips?.(account.name) || skips?.(finalName)) continue;
      const extra = await store.find(account.name, attempt, dnOf(account));
      if (extra !== undefined) accounts.push(extra);
    }
    return accounts;
  }
}

/** Undefined unless the account is a directory's. */
function dnOf({ data }: Account): string | undefined {
  return (data.ldap_user_entry as { dn: string } | undefined)?.dn;
}

function aliasesIn(accounts: readonly Account[]): string[] {
  return [...new Set(accounts.flatMap(({ aliases = [] }) => aliases))];
}
