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

/** The signing keys that an identity provider publishes. */
export class KeySource {
  readonly #server: KeyServer;
  readonly #log: Pick<Logger, 'warn'>;
  #keys: readonly SigningKey[] = [];
  #fetchedAt = -Infinity;
  #triedAt = -Infinity;
  #fetching: Promise<readonly SigningKey[]> | undefined;

  constructor(server: KeyServer, log: Pick<Logger, 'warn'>) {
    this.#server = server;
    this.#log = log;
  }

  /** The keys in hand, or none if they are too old. */
  async current(): Promise<readonly SigningKey[]> {
    const age = Date.now() - this.#fetchedAt;
    if (age >= USABLE_MILLISECONDS) return [];
    return age < FRESH_MILLISECONDS ? this.#keys : this.refresh().catch(() => this.#keys);
  }

  /** Waits out the pause rather than skip the fetch, so that a new key works from its first token. */
  refresh(): Promise<readonly SigningKey[]> {
    return (this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
      this.#triedAt = performance.now();
    }));
  }

  async #fetch(): Promise<readonly SigningKey[]> {
    const { url, discover, proxy, tls } = this.#server;
    await sleep(Math.max(0, this.#triedAt + PAUSE_MILLISECONDS - performance.now()));
    const { Agent, ProxyAgent, request } = await import('undici');
    const connect = { ...connectionOptions(tls), timeout: TIMEOUT_MILLISECONDS };
    const options = { connect, maxResponseSize: 1 << 20 };
    const dispatcher = proxy
      ? new ProxyAgent({
          ...options,
          uri: proxy,
          requestTls: connect,
          proxyTls: { timeout: TIMEOUT_MILLISECONDS },
        })
      : new Agent(options);
    const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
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
      return this.#keys;
    } catch (error) {
      this.#log.warn({ server: new URL(url).host, reason: String(error) }, 'signing keys cannot be fetched');
      throw unavailable('the signing keys of the identity provider cannot be fetched');
    } finally {
      await dispatcher.destroy();
    }
  }
}
