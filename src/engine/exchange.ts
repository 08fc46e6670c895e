import { Readable } from 'node:stream';
import { Dispatcher, errors } from 'undici';
import { type Budget, Collector, SMALL_BYTES } from '../common/budget.ts';
import { malformed, Refusal, unavailable } from '../common/refusal.ts';
import type { EngineReply, EngineRequest, Headers } from './model.ts';
import { isTimeout, type Upstream } from './upstream.ts';

/** What an exchange needs of the engine that it runs on. */
export interface UpstreamPool {
  readonly budget: Budget;
  readonly credentials: Headers;
  /** The best upstream to try next, if any is worth trying. */
  pick(failed: readonly Upstream[]): Upstream | undefined;
  /** Sees the start of every reply. Returns a refusal to answer with in its place. */
  inspect(status: number, headers: Headers): Refusal | undefined;
}

type Controller = Dispatcher.DispatchController;

const NONE: readonly Upstream[] = [];

function hung(detail = ''): Refusal {
  return new Refusal(504, 'gateway_timeout_exception', `the engine does not answer${detail}`);
}

/** One request to the engine, retried while that is safe. It is undici's handler and the abort listener. */
export class Exchange implements Dispatcher.DispatchHandler {
  readonly #pool: UpstreamPool;
  readonly #request: EngineRequest;
  readonly #mayStream: boolean;
  readonly #outcome = Promise.withResolvers<EngineReply<Buffer | Readable>>();
  #failed = NONE;
  #wasRepeated = false;
  #isOver = false;
  #upstream: Upstream | undefined;
  /** Set once the attempt has a connection, and so may have reached the engine. */
  #controller: Controller | undefined;
  #status = 0;
  #headers: Headers = {};
  #collector: Collector | undefined;
  #stream: Readable | undefined;

  constructor(pool: UpstreamPool, request: EngineRequest, mayStream: boolean) {
    this.#pool = pool;
    this.#request = request;
    this.#mayStream = mayStream;
  }

  run(): Promise<EngineReply<Buffer | Readable>> {
    const { signal, body } = this.#request;
    if (body instanceof Readable) body.on('error', (error) => this.#fail(error));
    signal?.addEventListener('abort', this);
    const upstream = this.#pool.pick(NONE);
    if (signal?.aborted) this.handleEvent();
    else if (upstream) this.#attempt(upstream);
    else this.#fail(hung());
    return this.#outcome.promise;
  }

  /** The signal has aborted. Closing the connection is what makes the engine cancel its task. */
  handleEvent(): void {
    const reason: unknown = this.#request.signal?.reason;
    this.#fail(reason instanceof Refusal ? reason : hung(' in time'));
  }

  onHung(): void {
    this.#controller?.abort(new errors.HeadersTimeoutError());
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    if (this.#isOver) controller.abort(new errors.RequestAbortedError());
  }

  onResponseStart(_: Controller, status: number, headers: Headers): void {
    if (status < 200) return;
    this.#upstream?.heard();
    const refusal = this.#pool.inspect(status, headers);
    if (refusal) return this.#fail(refusal);
    this.#status = status;
    this.#headers = headers;
    const { repeatable = false, signal } = this.#request;
    const length = headers['content-length'] === undefined ? undefined : Number(headers['content-length']);
    const mayRefuse = repeatable && signal !== undefined && !this.#mayStream;
    this.#collector = new Collector(this.#pool.budget, length, mayRefuse);
    // By the next microtask undici has parsed what has arrived, and a complete reply needs no stream.
    if (this.#mayStream && (length ?? Infinity) > SMALL_BYTES) queueMicrotask(() => this.#startStream());
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.#upstream?.heard();
    try {
      if (this.#stream === undefined) this.#collector?.add(chunk);
      else if (!this.#stream.push(chunk)) controller.pause();
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  onResponseEnd(): void {
    if (this.#isOver) return;
    this.#end();
    this.#stream?.push(null);
    if (this.#collector) this.#answer(this.#collector.finish(this.#request.signal));
  }

  onResponseError(_: Controller, error: Error): void {
    const upstream = this.#upstream;
    if (this.#isOver || upstream === undefined) return;
    const { repeatable, body } = this.#request;
    if (error instanceof Refusal) return this.#fail(error);
    if (error instanceof errors.InvalidArgumentError) return this.#fail(malformed(error.message));

    const wasSent = this.#controller !== undefined;
    if (!wasSent) upstream.unreachable(error);
    // A kept-alive connection may have been closed under us, so its upstream gets a second chance.
    if (wasSent && !this.#wasRepeated) this.#wasRepeated = true;
    else this.#failed = [...this.#failed, upstream];

    const isSafe = !wasSent || (repeatable && !(body instanceof Readable) && this.#stream === undefined);
    const next = isSafe ? this.#pool.pick(this.#failed) : undefined;
    if (next) return this.#attempt(next);
    const caveat = wasSent && !repeatable ? '; the request may or may not have been applied' : '';
    this.#fail(isTimeout(error) ? hung(caveat) : unavailable(`the engine cannot be reached${caveat}`));
  }

  #attempt(upstream: Upstream): void {
    this.#upstream?.waiting.delete(this);
    this.#collector?.discard();
    this.#collector = this.#controller = undefined;
    this.#upstream = upstream;
    upstream.waiting.add(this);
    const { method, path, body } = this.#request;
    const headers = { ...this.#request.headers, ...this.#pool.credentials };
    // Left to itself, undici gives up the connection after a GET or DELETE with a body.
    upstream.send({ method, path, headers, body, idempotent: false, reset: method === 'HEAD' }, this);
  }

  #startStream(): void {
    if (this.#isOver || this.#collector === undefined) return;
    this.#stream = new Readable({
      read: () => this.#controller?.resume(),
      destroy: (error, done) => {
        this.#fail(error ?? new errors.RequestAbortedError());
        done(error);
      },
    });
    // An error before anyone reads must not crash the process. The reader then finds the stream destroyed.
    this.#stream.on('error', () => {});
    this.#stream.push(this.#collector.finish(undefined));
    this.#collector = undefined;
    this.#answer(this.#stream);
  }

  #answer(body: Buffer | Readable): void {
    this.#outcome.resolve({ status: this.#status, headers: this.#headers, body });
  }

  #fail(error: Error): void {
    if (this.#isOver) return;
    this.#end();
    this.#collector?.discard();
    this.#controller?.abort(error);
    this.#stream?.destroy(error);
    if (this.#request.body instanceof Readable) this.#request.body.destroy();
    this.#outcome.reject(error);
  }

  #end(): void {
    this.#isOver = true;
    this.#upstream?.waiting.delete(this);
    this.#request.signal?.removeEventListener('abort', this);
  }
}
