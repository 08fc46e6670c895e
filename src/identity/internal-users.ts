import { createHmac } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { verify } from '@node-rs/bcrypt';
import { LRUCache } from 'lru-cache';
import type { InternalUser } from '../formats/model.ts';
import { prefixed } from './credentials.ts';
import { digest } from './digest.ts';
import { FairQueue } from './fair-queue.ts';
import type { Account, SignInAttempt, UserStore } from './model.ts';

/** Runs bcrypt off the event loop, and remembers its verdicts for as long as a hash stays the same. */
export class Passwords {
  // A core stays free for requests, and one of libuv's four threads for DNS and files.
  readonly #queue = new FairQueue(Math.max(1, Math.min(3, availableParallelism() - 1)));
  readonly #verdicts = new LRUCache<string, boolean>({ max: 50_000 });

  /** A decoy is another user's hash, checked so that an unknown name takes as long. It never matches. */
  async check(
    name: string,
    password: string,
    hash: string,
    isDecoy: boolean,
    attempt: SignInAttempt,
  ): Promise<boolean> {
    const key = digest(name, password, hash, `${isDecoy}`);
    const known = this.#verdicts.get(key);
    if (known !== undefined) return known;
    const matches = (await this.#queue.run(attempt.client, () => verify(password, hash))) && !isDecoy;
    if (matches) this.#verdicts.set(key, true);
    // A failure is cached only if a later domain accepts the request. Its users fail here on every sign-in,
    // and must not wait behind a flood of guesses.
    else attempt.onSuccess.push(() => this.#verdicts.set(key, false));
    return matches;
  }
}

export function internalUsers(
  users: ReadonlyMap<string, InternalUser>,
  passwords: Passwords,
  ownAttributes: boolean,
): UserStore {
  const hashes = [...users.values()].flatMap((user) => user.hash || []);
  /** Hashes differ in cost, so a name keeps one decoy: a varying time would show that it is unknown. */
  const decoyFor = (name: string): string | undefined =>
    hashes[
      createHmac('sha256', hashes[0] ?? '')
        .update(name)
        .digest()
        .readUInt32BE() % hashes.length
    ];

  const accountOf = ({ name, backendRoles, directRoles, attributes }: InternalUser): Account => ({
    name,
    backendRoles,
    directRoles,
    attributes: { ...(ownAttributes && attributes), ...prefixed('internal', attributes) },
    data: { user_entry: { name, backend_roles: backendRoles, search_guard_roles: directRoles, attributes } },
  });

  return {
    async verify(name, password, attempt) {
      const user = users.get(name);
      const decoy = decoyFor(name);
      if (decoy === undefined) return undefined;
      const matches = await passwords.check(name, password, user?.hash || decoy, !user?.hash, attempt);
      return matches && user !== undefined ? accountOf(user) : undefined;
    },
    find(name) {
      const user = users.get(name);
      return Promise.resolve(user && accountOf(user));
    },
  };
}
