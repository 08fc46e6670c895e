/**
 * Requests under way, oldest first. Not a Set: the tables that one outgrows would keep finished requests alive
 * until a full collection, and so make every small collection slow.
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
