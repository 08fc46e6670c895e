import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { unavailable } from '../common/refusal.ts';
import { whyUnusable } from '../formats/sign-in/jwt.ts';
import type { KeyServer, SigningKey } from '../formats/sign-in/model.ts';
import { isRecord } from '../formats/validate.ts';
import { connectionOptions } from './tls.ts';

/** Keys this old are fetched again, which is how a withdrawn one stops working. */
const FRESH_MILLISECONDS = 5 * 60_000;
/** While the server is down, keys this old still serve. */
const USABLE_MILLISECONDS = 60 * 60_000;
/** Made-up tokens cause no more fetches than one in this time. */
const PAUSE_MILLISECONDS = 1000;
const TIMEOUT_MILLISECONDS = 3000;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Firewalls in front of providers turn away requests without these. */
const HEADERS = { accept: 'application/json, application/jwk-set+json', 'user-agent': 'Searchwarden' };

const discoverySchema = z.object({
  jwks_uri: z.url({ protocol: /^https?$/ }),
  issuer: z.string().nullish(),
  // AD FS names itself differently in access tokens.
  access_token_issuer: z.string().nullish(),
});
const keySetSchema = z.object({ keys: z.array(z.unknown()) });

export interface KeySet {
  readonly keys: readonly SigningKey[];
  /** What the provider calls itself in its OpenID configuration. */
  readonly issuers: readonly string[];
}

const NO_KEYS: KeySet = { keys: [], issuers: [] };

interface Fetch {
  readonly keys: Promise<KeySet>;
  endedAt: number;
}

/** The signing keys that an identity provider publishes. */
export class KeySource {
  readonly #server: KeyServer;
  readonly #log: Pick<Logger, 'warn'>;
  #keys = NO_KEYS;
  #flaws = '';
  #fetchedAt = -Infinity;
  #isFailing = false;
  #latest: Fetch | undefined;

  constructor(server: KeyServer, log: Pick<Logger, 'warn'>) {
    this.#server = server;
    this.#log = log;
  }

  /** The keys in hand, or none if they are too old. */
  async current(): Promise<KeySet> {
    const age = Date.now() - this.#fetchedAt;
    if (age >= USABLE_MILLISECONDS) return NO_KEYS;
    if (age < FRESH_MILLISECONDS) return this.#keys;
    const fresh = this.fetchedSince(performance.now()).catch(() => this.#keys);
    return this.#isFailing ? this.#keys : fresh;
  }

  /** Keys from a fetch that ended after `time`. It waits out the pause, so a new key works at once. */
  fetchedSince(time: number): Promise<KeySet> {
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

  async #fetch(): Promise<KeySet> {
    const { url, discover, proxy, tls, milliseconds: timeout = TIMEOUT_MILLISECONDS } = this.#server;
    const { Agent, ProxyAgent } = await import('undici');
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
    try {
      const first = await getJson(url, url, { dispatcher, signal });
      const provider = discover ? discoverySchema.parse(first.json) : undefined;
      const { json } = provider ? await getJson(provider.jwks_uri, first.url, { dispatcher, signal }) : first;
      this.#keys = {
        keys: this.#usable(keySetSchema.parse(json).keys),
        issuers: [provider?.issuer, provider?.access_token_issuer].flatMap((name) => name || []),
      };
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

  /** One bad key spoils no other (RFC 7517, section 5). */
  #usable(published: readonly unknown[]): SigningKey[] {
    // Symmetric keys are dropped: once published, they let anyone sign a token.
    const keys: SigningKey[] = published.filter(isRecord).filter(({ kty }) => kty !== 'oct');
    const flaws = keys.flatMap((key) => whyUnusable(key) ?? []).join('; ');
    if (flaws !== '' && flaws !== this.#flaws)
      this.#log.warn({ server: new URL(this.#server.url).host, reason: flaws }, 'a signing key is left out');
    this.#flaws = flaws;
    return keys.filter((key) => whyUnusable(key) === undefined);
  }
}

/** Follows redirects. Neither they nor the page that named the URL may lead from https to http. */
async function getJson(
  url: string,
  namedBy: string,
  options: { dispatcher: Dispatcher; signal: AbortSignal },
  redirects = 0,
): Promise<{ json: unknown; url: string }> {
  if (/^https:/i.test(namedBy) && !/^https:/i.test(url)) throw new Error('the key set is not on https');
  const { request } = await import('undici');
  const { statusCode, headers, body } = await request(url, { ...options, headers: HEADERS });
  const text = await body.text();
  if (statusCode === 200) return { json: JSON.parse(text), url };
  if (!REDIRECTS.includes(statusCode) || typeof headers.location !== 'string')
    throw new Error(`the answer was ${statusCode}`);
  if (redirects === MAX_REDIRECTS) throw new Error('there are too many redirects');
  return getJson(new URL(headers.location, url).href, url, options, redirects + 1);
}
