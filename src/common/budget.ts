import { Refusal } from './refusal.ts';

/** A body this small is never refused, so that one user's export cannot lock everyone out. */
export const SMALL_BYTES = 64 * 1024;
/** Up to here, joining chunks at the end is cheaper than reserving room for the largest body. */
const JOINED_BYTES = 16 * 1024 * 1024;

/** The bytes that one process holds for all its requests. A request is known by its signal. */
export class Budget {
  readonly limit: number;
  used = 0;
  /** The bytes gathered since app/heap.ts last forced a garbage collection. */
  unswept = 0;
  readonly #kept = new Map<AbortSignal, number>();

  constructor(limit: number) {
    this.limit = limit;
  }

  open(request: AbortSignal): void {
    this.#kept.set(request, 0);
  }

  /** A request pays for its largest buffer until it ends. A sum would starve one that reads page by page. */
  keep(request: AbortSignal, bytes: number): void {
    const kept = this.#kept.get(request);
    if (kept === undefined || bytes <= kept) return;
    this.used += bytes - kept;
    this.#kept.set(request, bytes);
  }

  close(request: AbortSignal): void {
    this.used -= this.#kept.get(request) ?? 0;
    this.#kept.delete(request);
  }
}

/** Gathers one body into one buffer, without holding a large one twice. */
export class Collector {
  readonly #budget: Budget;
  readonly #capacity: number;
  readonly #mayRefuse: boolean;
  #chunks: Buffer[] = [];
  #whole: Buffer | undefined;
  #length = 0;

  /** `mayRefuse` is false where a 429 would make the client repeat a write that has been applied. */
  constructor(budget: Budget, expectedBytes: number | undefined, mayRefuse: boolean) {
    this.#budget = budget;
    this.#capacity = Math.min(expectedBytes ?? Infinity, budget.limit);
    this.#mayRefuse = mayRefuse;
  }

  add(chunk: Buffer): void {
    const length = this.#length + chunk.length;
    if (length > SMALL_BYTES) this.#checkRoom(length, chunk.length);
    if (this.#whole === undefined && length > JOINED_BYTES) {
      // The system commits a page only when it is written, so unused capacity costs nothing.
      this.#whole = Buffer.allocUnsafeSlow(this.#capacity);
      let offset = 0;
      for (const earlier of this.#chunks.splice(0)) offset += earlier.copy(this.#whole, offset);
    }
    if (this.#whole) chunk.copy(this.#whole, this.#length);
    else this.#chunks.push(chunk);
    this.#length = length;
    this.#budget.used += chunk.length;
    this.#budget.unswept += chunk.length;
  }

  finish(request: AbortSignal | undefined): Buffer {
    const only = this.#chunks.length === 1 ? this.#chunks[0] : undefined;
    const bytes = only ?? this.#whole?.subarray(0, this.#length) ?? Buffer.concat(this.#chunks, this.#length);
    this.discard();
    if (request) this.#budget.keep(request, bytes.length);
    return bytes;
  }

  discard(): void {
    this.#budget.used -= this.#length;
    this.#length = 0;
    this.#chunks = [];
    this.#whole = undefined;
  }

  #checkRoom(length: number, added: number): void {
    const { limit, used } = this.#budget;
    if (length > this.#capacity) {
      const reason = `a body or reply of more than ${limit} bytes cannot be checked (--max-buffered); ask for less at a time`;
      throw new Refusal(413, 'content_too_long_exception', reason);
    }
    if (this.#mayRefuse && used + added > limit) {
      const reason = `the requests in progress hold all ${limit} bytes of buffer (--max-buffered); try again shortly`;
      throw new Refusal(429, 'circuit_breaking_exception', reason, { 'retry-after': '1' });
    }
  }
}
