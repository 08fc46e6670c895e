import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable, Transform } from 'node:stream';
import { createInflateRaw, createUnzip } from 'node:zlib';
import { type Budget, Collector, SMALL_BYTES } from '../common/budget.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import type { RequestBody } from '../pipeline/request.ts';

export interface BodyLimits {
  readonly maxBodySize: number;
  readonly budget: Budget;
}

const COMPRESSED = new Set(['gzip', 'x-gzip', 'deflate', 'x-deflate']);

function tooLarge(limit: number): Refusal {
  const reason = `the request body is larger than ${limit} bytes (--max-body-size); send it in smaller parts`;
  return new Refusal(413, 'content_too_long_exception', reason);
}

/** Whether the stream starts with a zlib or gzip header. Some clients send `deflate` without one. */
async function hasHeader(stream: Readable): Promise<boolean> {
  await once(stream, 'readable');
  const start = stream.read() as Buffer | null;
  if (start === null) return true;
  stream.unshift(start);
  return start.readUInt8() % 16 === 8 || start.readUInt8() === 0x1f;
}

/** Readers never get the request itself, since destroying that would close the socket before we answer. */
export class HttpBody implements RequestBody {
  readonly isPresent: boolean;
  /** Time that `read` spent waiting for the client, which is not the sidecar's own. */
  waitedMilliseconds = 0;
  readonly #request: IncomingMessage;
  readonly #signal: AbortSignal;
  readonly #limits: BodyLimits;
  readonly #length: number | undefined;
  readonly #encoding: string;
  #isTaken = false;
  #failure: Refusal | undefined;
  #onFailure: ((failure: Refusal) => void) | undefined;

  constructor(request: IncomingMessage, signal: AbortSignal, limits: BodyLimits) {
    const { headers } = request;
    this.#request = request;
    this.#signal = signal;
    this.#limits = limits;
    this.#length = headers['transfer-encoding'] ? undefined : Number(headers['content-length'] ?? 0);
    this.isPresent = this.#length !== 0;
    this.#encoding = (this.isPresent && headers['content-encoding']?.toLowerCase()) || 'identity';
  }

  get isArriving(): boolean {
    return this.isPresent && !this.#request.complete;
  }

  async read(): Promise<Buffer> {
    const { budget, maxBodySize } = this.#limits;
    const length = this.#encoding === 'identity' ? this.#length : undefined;
    const collector = new Collector(budget, length ?? maxBodySize, true);
    const start = performance.now();
    try {
      if (length === undefined) for await (const chunk of this.chunks()) collector.add(chunk);
      else await this.#collectInto(collector);
      return collector.finish(this.#signal);
    } finally {
      collector.discard();
      this.waitedMilliseconds = performance.now() - start;
    }
  }

  async *chunks(): AsyncGenerator<Buffer> {
    if (this.#encoding === 'identity') return yield* this.raw();
    if (!COMPRESSED.has(this.#encoding)) {
      const reason = `Content-Encoding [${this.#encoding}] is not supported; send gzip`;
      throw new Refusal(415, 'media_type_header_exception', reason);
    }
    try {
      const raw = this.raw();
      const isBare = this.#encoding.endsWith('deflate') && !(await hasHeader(raw));
      const inflater = (isBare ? createInflateRaw : createUnzip)({ chunkSize: SMALL_BYTES });
      yield* pipeline(raw, inflater, this.#limiter(), () => {});
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw malformed(`the request body is not valid ${this.#encoding}: ${(error as Error).message}`);
    }
  }

  raw(): Readable {
    const limiter = this.#limiter();
    this.#take((failure) => limiter.destroy(failure));
    // An error before anyone reads must not crash the process. The reader then finds the stream destroyed.
    return this.#request.pipe(limiter.on('error', () => {}));
  }

  /** The rest of the body will not come. */
  fail(failure: Refusal): void {
    this.#failure = failure;
    this.#onFailure?.(failure);
  }

  /** Builds no stream. Measured: that saves about a tenth of a small search's processor time. */
  #collectInto(collector: Collector): Promise<void> {
    return new Promise((resolve, reject) => {
      const stop = (failure: Error): void => {
        this.#request.off('data', add);
        reject(failure);
      };
      const add = (chunk: Buffer): void => {
        try {
          collector.add(chunk);
        } catch (error) {
          stop(error as Error);
        }
      };
      this.#take(stop);
      this.#request.on('data', add).on('end', resolve);
    });
  }

  #take(onFailure: (failure: Refusal) => void): void {
    if (this.#isTaken) throw new Error('the request body was taken twice');
    this.#isTaken = true;
    if (this.#failure) throw this.#failure;
    if ((this.#length ?? 0) > this.#limits.maxBodySize) throw tooLarge(this.#limits.maxBodySize);
    this.#onFailure = onFailure;
  }

  #limiter(): Transform {
    const limit = this.#limits.maxBodySize;
    let bytes = 0;
    return new Transform({
      transform(chunk: Buffer, _, done) {
        bytes += chunk.length;
        if (bytes > limit) done(tooLarge(limit));
        else done(null, chunk);
      },
    });
  }
}
