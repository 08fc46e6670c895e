import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { z } from 'zod';
import { unavailable } from '../common/refusal.ts';
import type { KeyServer, SigningKey } from '../formats/sign-in/model.ts';
import { connectionOptions } from './tls.ts';

/** Keys this old are fetched again, which is how a withdrawn one stops working. */
const FRESH_MILLISECONDS = 5 * 60_000;
/** While the server is down, keys this old still serve. */
const USABLE_MILLISECONDS = 60 * 60_000;
/** Made-up tokens cause no more fetches than one in this time. */
const PAUSE_MILLISECONDS = 1000;
const TIMEOUT_MILLISECONDS = 3000;

const discoverySchema = z.object({ jwks_uri: z.url({ protocol: /^https?$/ }) });
const keySetSchema = z.object({ keys: z.array(z.looseObject({ kty: z.string() })) });

type Keys = readonly SigningKey[];

interface Fetch {
  readonly keys: Promise<Keys>;
  endedAt: number;
}

/** The signing keys that an identity provider publishes. */
export class KeySource {
  readonly #server: KeyServer;
  readonly #log: Pick<Logger, 'warn'>;
  #keys: Keys = [];
  #fetchedAt = -Infinity;
  #isFailing = false;
  #latest: Fetch | undefined;

  constructor(server: KeyServer, log: Pick<Logger, 'warn'>) {
    this.#server = server;
    this.#log = log;
  }

  /** The keys in hand, or none if they are too old. */
  async current(): Promise<Keys> {
    const age = Date.now() - this.#fetchedAt;
    if (age >= USABLE_MILLISECONDS) return [];
    if (age < FRESH_MILLISECONDS) return this.#keys;
    const fresh = this.fetchedSince(performance.now()).catch(() => this.#keys);
    return this.#isFailing ? this.#keys : fresh;
  }

  /** Waits out the pause rather than skip the fetch, so that a new key works from its first token. */
  fetchedSince(time: number): Promise<Keys> {
    if (this.#latest !== undefined && this.#latest.endedAt > time) return this.#latest.keys;
    const pause = Math.max(0, (this.#latest?.endedAt ?? -Infinity) + PAUSE_MILLISECONDS - performance.now());
    const latest: Fetch = {
      endedAt: Infinity,
      keys: sleep(pause)
        .then(() => this.#fetch())
        .finally(() => (latest.endedAt = performance.now())),
    };
    this.#latest = latest;
    return latest.keys;
  }

  async #fetch(): Promise<Keys> {
    const { url, discover, proxy, tls, milliseconds: timeout = TIMEOUT_MILLISECONDS } = this.#server;
    const { Agent, ProxyAgent, request } = await import('undici');
    const connect = { ...connectionOptions(tls), timeout };
    const options = { connect, maxResponseSize: 1 << 20 };
    const dispatcher = proxy
      ? new ProxyAgent({
          ...options,
          uri: proxy,
          requestTls: connect,
          proxyTls: { timeout },
        })
      : new Agent(options);
    const signal = AbortSignal.timeout(timeout);
    const get = async (address: string): Promise<unknown> => {
      if (/^https:/i.test(url) && !/^https:/i.test(address)) throw new Error('the key set is not on https');
      const { statusCode, body } = await request(address, { dispatcher, signal });
      const text = await body.text();
      if (statusCode !== 200) throw new Error(`the answer was ${statusCode}`);
      return JSON.parse(text);
    };
    try {
      const keySet = await get(discover ? discoverySchema.parse(await get(url)).jwks_uri : url);
      // A secret that has been published is none.
      this.#keys = keySetSchema.parse(keySet).keys.filter((key) => key.kty !== 'oct');
      this.#fetchedAt = Date.now();
      this.#isFailing = false;
      return this.#keys;
    } catch (error) {
      this.#isFailing = true;
      this.#log.warn({ server: new URL(url).host, reason: String(error) }, 'signing keys cannot be fetched');
      throw unavailable('the signing keys of the identity provider cannot be fetched');
    } finally {
      await dispatcher.destroy();
    }
  }
}
