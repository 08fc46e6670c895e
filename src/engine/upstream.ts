import type { Logger } from 'pino';
import { type buildConnector, type Dispatcher, Pool } from 'undici';
import type { Headers } from './model.ts';

/** `down` refuses connections, which is quick to try again. `hung` would keep a request waiting. */
export type Health = 'up' | 'down' | 'hung';

interface UpstreamOptions {
  readonly connect: buildConnector.connector;
  readonly credentials: Headers;
  readonly timeoutMilliseconds: number;
  readonly log: Logger;
}

const TIMEOUTS = new Set(['UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'ETIMEDOUT']);

export function isTimeout(error: Error): boolean {
  return TIMEOUTS.has((error as NodeJS.ErrnoException).code ?? '');
}

/**
 * One address of the engine. A request may rightly take hours, so none has a deadline. Instead, an address
 * that keeps requests waiting in silence is probed, and is hung when the probe goes unanswered too.
 */
export class Upstream {
  readonly origin: string;
  health: Health = 'up';
  readonly waiting = new Set<{ onHung(): void }>();
  readonly #prefix: string;
  readonly #pool: Pool;
  readonly #options: UpstreamOptions;
  #wasHeard = false;
  #isProbing = false;

  constructor(url: URL, options: UpstreamOptions) {
    this.origin = url.origin;
    this.#prefix = url.pathname.replace(/\/+$/, '');
    this.#options = options;
    this.#pool = new Pool(url.origin, {
      connect: options.connect,
      headersTimeout: 0,
      bodyTimeout: 0,
      // Deprecation warnings arrive as headers, and can be many.
      maxHeaderSize: 1024 * 1024,
    });
  }

  send(request: Omit<Dispatcher.DispatchOptions, 'origin'>, handler: Dispatcher.DispatchHandler): void {
    request.path = this.#prefix + request.path;
    this.#pool.dispatch(request, handler);
  }

  heard(): void {
    this.#wasHeard = true;
    if (this.health === 'up') return;
    this.health = 'up';
    this.#options.log.info({ upstream: this.origin }, 'the engine answers again');
  }

  unreachable(error: Error): void {
    const health = isTimeout(error) ? 'hung' : 'down';
    if (health === this.health || this.#pool.destroyed) return;
    this.health = health;
    this.#options.log.warn({ upstream: this.origin, cause: error.message }, `the engine is ${health}`);
  }

  /** Called at intervals. */
  check(): void {
    if (this.#isProbing) return;
    const isSilent = this.waiting.size > 0 && !this.#wasHeard;
    this.#wasHeard = false;
    if (isSilent || this.health !== 'up') void this.#probe();
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }

  async #probe(): Promise<void> {
    this.#isProbing = true;
    try {
      // Any status will do: it shows that the engine reads and answers.
      const { body } = await this.#pool.request({
        method: 'GET',
        path: `${this.#prefix}/`,
        headers: this.#options.credentials,
        headersTimeout: this.#options.timeoutMilliseconds,
        bodyTimeout: this.#options.timeoutMilliseconds,
      });
      this.heard();
      await body.dump();
    } catch (error) {
      if (this.#wasHeard) return;
      this.unreachable(error as Error);
      if (this.health === 'hung') for (const request of [...this.waiting]) request.onHung();
    } finally {
      this.#isProbing = false;
    }
  }
}
