/**
 * Requests under way, oldest first. Not a Set: V8 keeps the hash tables that a Set has outgrown, and the finished
 * requests in them, until a full garbage collection. That slows every minor one.
 */
export class InFlight<Request> {
  readonly #requests: Request[] = [];

  get size(): number {
    return this.#requests.length;
  }

  add(request: Request): void {
    this.#requests.push(request);
  }

  delete(request: Request): boolean {
    const at = this.#requests.indexOf(request);
    if (at >= 0) this.#requests.splice(at, 1);
    return at >= 0;
  }

  /** Over a copy, so that a request may end meanwhile. */
  [Symbol.iterator](): Iterator<Request> {
    return [...this.#requests].values();
  }
}
