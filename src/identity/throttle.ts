/**
 * Slows the guessing of passwords. Refusing attempts over the limit would lock out the real user too, since
 * the right password looks like a guess until it is checked. So they wait, and one is checked each second.
 */
import { randomInt } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Refusal } from '../common/refusal.ts';
import type { Addresses } from '../formats/sign-in/model.ts';
import { type RequestHead, type SignInAttempt, tooMany } from './model.ts';

/** Different wrong passwords within the window, for one name from one client. */
const LIMIT = 10;
const WINDOW_MILLISECONDS = 60_000;
const TURN_MILLISECONDS = 1000;
/** A request is refused after waiting this many turns. Kibana gives up after 30 s. */
const MAX_TURNS = 20;
/** The most requests that may wait, for all names together. */
const MAX_WAITING = 4096;

/** Where the sign-in forms of Kibana, Dashboards and the console send what anyone types. */
const FORM_PATH = /^[^?]*\/(_authenticate|authinfo|console\/session)(\?|$)/;

/** A form counts as a client of its own, so that its visitors cannot hold up Kibana's account. */
export function clientOf({ url }: RequestHead, from: Addresses): string {
  return FORM_PATH.test(url) ? `${from.client} form` : from.client;
}

export interface Guess {
  readonly name: string;
  readonly domain: string;
  /** A digest of the name, equal for all its spellings. */
  readonly account: string;
  /** A digest of the password. */
  readonly key: string;
}

interface Waiter {
  readonly key: string;
  turnsLeft: number;
  resolve(hasTurn: boolean): void;
}

interface Tally {
  /**
   * When each guess stops counting, by its key. A guess counts from the start of its check: otherwise
   * parallel guesses, and those made during an outage, would not count at all.
   */
  readonly guesses: Map<string, number>;
  waiting: Waiter[];
}

export class Throttle {
  readonly #tallies = new LRUCache<string, Tally>({ max: 50_000 });
  /** For each connection, the password that each account signed in with. Kibana sends many users over one. */
  readonly #proven = new WeakMap<object, Map<string, string>>();
  #waiting = 0;

  /**
   * A password that is known to be right waits too, or a quick answer would give it away. The exception is a
   * connection that has signed in with it, and has sent no other for that name since.
   */
  mustWait(guess: Guess, client: string, connection?: object): boolean {
    const proven = connection && this.#proven.get(connection);
    if (proven?.get(guess.account) === guess.key) return false;
    proven?.delete(guess.account);
    const guesses = this.#tallies.get(idOf(guess, client))?.guesses;
    if (guesses === undefined) return false;
    for (const [key, until] of guesses) if (until <= Date.now()) guesses.delete(key);
    return guesses.size >= LIMIT && !guesses.has(guess.key);
  }

  prove({ account, key }: Guess, connection?: object): void {
    if (connection === undefined) return;
    this.#proven.set(
      connection,
      (this.#proven.get(connection) ?? new Map<string, string>()).set(account, key),
    );
  }

  /** Runs a check that gives undefined for a wrong password. */
  async run<T>(
    guess: Guess,
    { client, onSuccess }: SignInAttempt,
    connection: object | undefined,
    check: () => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const mustWait = this.mustWait(guess, client, connection);
    const id = idOf(guess, client);
    const tally: Tally = this.#tallies.get(id) ?? { guesses: new Map(), waiting: [] };
    this.#tallies.set(id, tally);
    if (mustWait && !(await this.#turn(tally, guess.key))) throw refusalOf(guess);
    if (!tally.guesses.has(guess.key)) tally.guesses.set(guess.key, Date.now() + WINDOW_MILLISECONDS);
    // A password that any domain accepts stops counting. It still counts if a token or certificate signed in.
    onSuccess.push((accepted) => accepted === guess.key && tally.guesses.delete(guess.key));
    const result = await check();
    if (mustWait && result === undefined) throw refusalOf(guess);
    return result;
  }

  async #turn(tally: Tally, key: string): Promise<boolean> {
    if (this.#waiting >= MAX_WAITING) return false;
    if (tally.waiting.length === 0) setTimeout(giveTurn, TURN_MILLISECONDS, tally);
    this.#waiting++;
    const hasTurn = await new Promise<boolean>((resolve) =>
      tally.waiting.push({ key, turnsLeft: MAX_TURNS, resolve }),
    );
    this.#waiting--;
    return hasTurn;
  }
}

/**
 * Lets through all requests with one password: the oldest. When more passwords wait than can be served in
 * time, it picks at random, so that an attacker cannot keep the user out by timing a flood.
 */
function giveTurn(tally: Tally): void {
  const keys = [...new Set(tally.waiting.map(({ key }) => key))];
  const chosen = keys[keys.length > MAX_TURNS ? randomInt(keys.length) : 0];
  const staying: Waiter[] = [];
  for (const waiter of tally.waiting) {
    if (waiter.key !== chosen && --waiter.turnsLeft > 0) staying.push(waiter);
    else waiter.resolve(waiter.key === chosen);
  }
  tally.waiting = staying;
  if (staying.length > 0) setTimeout(giveTurn, TURN_MILLISECONDS, tally);
}

function idOf({ domain, account }: Guess, client: string): string {
  return `${account}${client} ${domain}`;
}

function refusalOf({ name }: Guess): Refusal {
  return tooMany('too many failed sign-ins for this name; check the password, and try again', 1, name);
}
