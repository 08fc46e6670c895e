import net from 'node:net';
import tls from 'node:tls';
import { Client } from 'ldapts';
import type { Logger } from 'pino';
import { within } from '../common/async.ts';
import { Refusal, unavailable } from '../common/refusal.ts';
import type { LdapServers } from '../formats/sign-in/model.ts';
import { FairQueue } from './fair-queue.ts';
import { continueAfterEmptyPages } from './ldap-search.ts';
import { connectionOptions } from './tls.ts';

const DEADLINE_MILLISECONDS = 5000;
/** How long a connection may idle, and how long a server that failed is tried last. */
const REST_MILLISECONDS = 30_000;

type Job<T> = (client: Client) => Promise<T>;

/** Connections to the servers of one directory. */
export class LdapPool {
  readonly #servers: LdapServers;
  readonly #log: Pick<Logger, 'warn'>;
  readonly #queue: FairQueue;
  /** The time limit of one job. */
  readonly #milliseconds: number;
  readonly #idle = new Map<Client, NodeJS.Timeout>();
  readonly #failedAt = new Map<string, number>();
  #turn = 0;

  constructor(servers: LdapServers, log: Pick<Logger, 'warn'>) {
    this.#servers = servers;
    this.#log = log;
    this.#queue = new FairQueue(servers.poolSize);
    this.#milliseconds = Math.max(
      DEADLINE_MILLISECONDS,
      servers.connectMilliseconds + servers.responseMilliseconds,
    );
  }

  /** Runs a job as the service account, on one server after another until it does not throw. */
  async run<T>(requester: string, job: Job<T>): Promise<T> {
    const deadline = performance.now() + this.#milliseconds;
    const done = this.#queue.run(requester, () => this.#runOnAnyServer(job, deadline));
    return within(this.#milliseconds, done, unreachable);
  }

  bindAsService(client: Client): Promise<void> {
    return client.bind(this.#servers.bindDn, this.#servers.password);
  }

  /** Closes the idle connections. Jobs that are under way finish. */
  async close(): Promise<void> {
    await Promise.all([...this.#idle.keys()].map((client) => this.#discard(client)));
  }

  async #runOnAnyServer<T>(job: Job<T>, deadline: number): Promise<T> {
    const [idle] = this.#idle.keys();
    if (idle !== undefined) {
      this.#removeFromIdle(idle);
      try {
        return await this.#use(idle, job);
      } catch {
        // The server may have closed this idle connection, and then probably the other idle ones too.
        void this.close();
      }
    }
    let refusal: Refusal | undefined;
    for (const url of this.#inOrder()) {
      if (performance.now() > deadline) break;
      try {
        return await this.#use(await this.#open(url), job);
      } catch (error) {
        if (error instanceof Refusal) refusal = error;
        this.#failedAt.set(url, performance.now());
        this.#log.warn({ server: url, reason: String(error) }, 'a directory server failed');
      }
    }
    throw refusal ?? unreachable();
  }

  async #use<T>(client: Client, job: Job<T>): Promise<T> {
    try {
      // The last job may have left it bound as a user.
      await this.bindAsService(client);
      // A search whose pages never end would keep its connection for good.
      const result = await within(this.#milliseconds, job(client), unreachable);
      this.#idle.set(client, setTimeout(() => void this.#discard(client), REST_MILLISECONDS).unref());
      return result;
    } catch (error) {
      void this.#discard(client);
      throw error;
    }
  }

  #inOrder(): string[] {
    const { urls, roundRobin } = this.#servers;
    const first = roundRobin ? this.#turn++ % urls.length : 0;
    const since = performance.now() - REST_MILLISECONDS;
    const failedAt = (url: string): number => Math.max(since, this.#failedAt.get(url) ?? since);
    return [...urls.slice(first), ...urls.slice(0, first)].sort((a, b) => failedAt(a) - failedAt(b));
  }

  async #open(url: string): Promise<Client> {
    const { Client } = await import('ldapts');
    const { connectMilliseconds, responseMilliseconds, startTls } = this.#servers;
    const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
    const options = { ...connectionOptions(this.#servers.tls), host, servername: net.isIP(host) ? '' : host };
    const isSecure = /^ldaps:/i.test(url);
    // After StartTLS, ldapts does not notice that a connection has ended.
    const onClose = (): void => this.#removeFromIdle(client);
    const client = new Client({
      url,
      connectTimeout: connectMilliseconds,
      timeout: responseMilliseconds,
      tlsOptions: isSecure ? options : undefined,
      createConnection: onlyOnce(net.connect, onClose),
      createSecureConnection: onlyOnce(tls.connect, onClose),
    });
    continueAfterEmptyPages(client);
    if (isSecure || !startTls) return client;
    try {
      await within(responseMilliseconds, client.startTLS(options), () => new Error('StartTLS timed out'));
      return client;
    } catch (error) {
      void this.#discard(client);
      throw error;
    }
  }

  #removeFromIdle(client: Client): void {
    clearTimeout(this.#idle.get(client));
    this.#idle.delete(client);
  }

  async #discard(client: Client): Promise<void> {
    this.#removeFromIdle(client);
    await client.unbind().catch(() => undefined);
  }
}

/** ldapts would reconnect by itself, without StartTLS or a bind, and send the next password in the clear. */
function onlyOnce<Connect extends (...given: never[]) => net.Socket>(
  connect: Connect,
  onClose: () => void,
): Connect {
  let isUsed = false;
  return ((...given) => {
    if (isUsed) throw new Error('the connection was closed');
    isUsed = true;
    return connect(...given)
      .unref()
      .once('close', onClose);
  }) as Connect;
}

function unreachable(): Error {
  return unavailable('the directory cannot be reached');
}
