import type { Readable } from 'node:stream';
import type { SecureContextOptions } from 'node:tls';
import type { Client } from '@elastic/elasticsearch';
import type { Logger } from 'pino';
import { buildConnector } from 'undici';
import type { Budget } from '../common/budget.ts';
import { type Refusal, unavailable } from '../common/refusal.ts';
import { createClient } from './client.ts';
import { Exchange, type UpstreamPool } from './exchange.ts';
import type { Engine, EngineReply, EngineRequest, Headers, Product } from './model.ts';
import { type Health, Upstream } from './upstream.ts';
import { weekRuleOf } from './weeks.ts';

interface EngineOptions {
  readonly upstreams: readonly URL[];
  /** The value of our own `Authorization` header. */
  readonly authorization?: string;
  /** How long a connection attempt or a probe may go unanswered. */
  readonly timeoutMilliseconds: number;
  readonly budget: Budget;
  readonly log: Logger;
}

const CHECK_MILLISECONDS = 500;

/** An engine behind one or more addresses, which take requests in turn while they are up. */
export class PooledEngine implements Engine, UpstreamPool {
  readonly client: Client = createClient(this);
  readonly upstreams: readonly Upstream[];
  readonly budget: Budget;
  readonly credentials: Headers;
  product: Product | undefined;
  readonly weekRule = weekRuleOf(this);
  readonly #options: EngineOptions;
  readonly #checks: NodeJS.Timeout;
  #connect: buildConnector.connector;
  #turn = 0;

  constructor(options: EngineOptions) {
    const { authorization, timeoutMilliseconds, log } = options;
    this.#options = options;
    this.budget = options.budget;
    this.credentials = authorization === undefined ? {} : { authorization };
    this.#connect = buildConnector({ timeout: timeoutMilliseconds });
    const connect: buildConnector.connector = (target, done) => this.#connect(target, done);
    const shared = { connect, credentials: this.credentials, timeoutMilliseconds, log };
    this.upstreams = options.upstreams.map((url) => new Upstream(url, shared));
    this.#checks = setInterval(() => this.upstreams.forEach((each) => each.check()), CHECK_MILLISECONDS);
    this.#checks.unref();
  }

  /** For connections made from now on. */
  useCertificates(tls: SecureContextOptions): void {
    this.#connect = buildConnector({ ...tls, timeout: this.#options.timeoutMilliseconds });
  }

  fetch(request: EngineRequest): Promise<EngineReply> {
    return new Exchange(this, request, false).run() as Promise<EngineReply>;
  }

  stream(request: EngineRequest): Promise<EngineReply<Buffer | Readable>> {
    return new Exchange(this, request, true).run();
  }

  pick(failed: readonly Upstream[]): Upstream | undefined {
    return this.#next('up', failed) ?? this.#next('down', failed);
  }

  inspect(status: number, headers: Headers): Refusal | undefined {
    if (status === 401) {
      // Passed on, it would tell users that their own password is wrong.
      this.#options.log.error(
        'the engine rejects our credentials; check --upstream-user and its password or key',
      );
      return unavailable("the engine rejects the sidecar's own credentials");
    }
    // An error may come from a load balancer, so only a success shows that the header is really absent.
    if (headers['x-elastic-product'] !== undefined) this.product = 'elasticsearch';
    else if (status < 300) this.product ??= 'opensearch';
    return undefined;
  }

  async close(): Promise<void> {
    clearInterval(this.#checks);
    await Promise.all(this.upstreams.map((upstream) => upstream.close()));
  }

  #next(health: Health, failed: readonly Upstream[]): Upstream | undefined {
    for (let left = this.upstreams.length; left > 0; left--) {
      const upstream = this.upstreams[this.#turn];
      this.#turn = (this.#turn + 1) % this.upstreams.length;
      if (upstream?.health === health && !failed.includes(upstream)) return upstream;
    }
    return undefined;
  }
}
