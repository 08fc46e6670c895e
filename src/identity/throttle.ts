import { LRUCache } from 'lru-cache';
import type { Refusal } from '../common/refusal.ts';
import { tooMany } from './refusals.ts';

const LIMIT = 10;
const WINDOW_MILLISECONDS = 60_000;

export interface Guess {
  readonly name: string;
  /** Equal for every spelling of one name in one domain. */
  readonly account: string;
  /** Equal for equal names and passwords. */
  readonly key: string;
}

interface Tally {
  readonly until: number;
  failures: number;
  /** Guesses without an answer count too, or many at once, or during an outage, would all be free. */
  readonly open: Set<string>;
}

/** Limits wrong passwords for one name from one address. */
export class Throttle {
  readonly #tallies = new LRUCache<string, Tally>({ max: 50_000 });
  readonly #proven = new WeakMap<object, string>();

  /**
   * Over the limit the right password is refused too, or guessing could go on. The exception is a
   * connection that has sent nothing else since it signed in.
   */
  refusal(guess: Guess, client: string, connection?: object): Refusal | undefined {
    if (connection !== undefined) {
      if (this.#proven.get(connection) === guess.key) return undefined;
      this.#proven.delete(connection);
    }
    const tally = this.#current(client + guess.account);
    if (tally === undefined) return undefined;
    if (tally.failures + (tally.open.has(guess.key) ? 0 : tally.open.size) < LIMIT) return undefined;
    const seconds = Math.ceil((tally.until - Date.now()) / 1000);
    return tooMany(`too many failed sign-ins; try again in ${seconds} s`, seconds, guess.name);
  }

  prove(guess: Guess, connection?: object): void {
    if (connection !== undefined) this.#proven.set(connection, guess.key);
  }

  /** Runs a check that gives undefined for a wrong password. */
  async count<T>(guess: Guess, client: string, check: () => Promise<T | undefined>): Promise<T | undefined> {
    const id = client + guess.account;
    const tally = this.#current(id) ?? {
      until: Date.now() + WINDOW_MILLISECONDS,
      failures: 0,
      open: new Set(),
    };
    this.#tallies.set(id, tally);
    tally.open.add(guess.key);
    const result = await check();
    tally.open.delete(guess.key);
    if (result === undefined) tally.failures++;
    else if (tally.failures + tally.open.size === 0 && this.#tallies.peek(id) === tally)
      this.#tallies.delete(id);
    return result;
  }

  #current(id: string): Tally | undefined {
    const tally = this.#tallies.get(id);
    return tally !== undefined && tally.until > Date.now() ? tally : undefined;
  }
}
