import type { Logger } from 'pino';
import type { InternalUser } from '../formats/model.ts';
import type { Backend, Domain, KeyServer } from '../formats/sign-in/model.ts';
import { digest } from './digest.ts';
import { directory } from './directory.ts';
import { internalUsers, Passwords } from './internal-users.ts';
import { KeySource } from './key-source.ts';
import { LdapPool } from './ldap-pool.ts';
import type { UserStore } from './model.ts';
import { Throttle } from './throttle.ts';

/** The throttle, password cache, LDAP pools and signing keys. A reload keeps those still configured. */
export class Resources {
  readonly throttle: Throttle;
  readonly #passwords: Passwords;
  readonly #pools: Kept<LdapPool>;
  readonly #keySources: Kept<KeySource>;
  readonly #users: ReadonlyMap<string, InternalUser>;
  readonly #log: Pick<Logger, 'warn'>;

  constructor(users: ReadonlyMap<string, InternalUser>, log: Pick<Logger, 'warn'>, previous?: Resources) {
    this.throttle = previous?.throttle ?? new Throttle();
    this.#passwords = previous ? previous.#passwords : new Passwords();
    this.#pools = { now: new Map(), before: previous && previous.#pools.now };
    this.#keySources = { now: new Map(), before: previous && previous.#keySources.now };
    this.#users = users;
    this.#log = log;
  }

  store(backend: Backend, domains: readonly Domain[]): UserStore {
    if (backend.type !== 'ldap') return internalUsers(this.#users, this.#passwords, backend.ownAttributes);
    const pool = keep(this.#pools, backend.servers, () => new LdapPool(backend.servers, this.#log));
    const userFilters = domains
      .flatMap((domain) => [domain.backend, ...domain.extras])
      .flatMap((each) => (each?.type === 'ldap' ? each.userSearches.map(({ filter }) => filter) : []));
    return directory(backend, pool, userFilters);
  }

  keySource(server: KeyServer): KeySource {
    return keep(this.#keySources, server, () => new KeySource(server, this.#log));
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.now.values()].map((pool) => pool.close()));
  }
}

interface Kept<T> {
  readonly now: Map<string, T>;
  readonly before: ReadonlyMap<string, T> | undefined;
}

function keep<T>({ now, before }: Kept<T>, settings: object, create: () => T): T {
  const key = digest(JSON.stringify(settings));
  const value = now.get(key) ?? before?.get(key) ?? create();
  now.set(key, value);
  return value;
}
