/** Plain records by kind and id, such as API keys. They are no part of the policy. */
import { LRUCache } from 'lru-cache';
import { memoizeWeakly } from '../common/memo.ts';
import type { Found, OwnIndex } from './documents.ts';
import { INDICES, isSameVersion, stopIfDryRun, untilWritten } from './documents.ts';
import type { Revocations } from './revocations.ts';

const FRESH_MILLISECONDS = 1000;
const SWEEP_MILLISECONDS = 3_600_000;
const MAX_CACHED = 10_000;

export interface RecordStore {
  readonly recordIndex: OwnIndex;
  readonly revocations: Revocations;
}

interface RecordKind<Value> {
  readonly name: string;
  /** What `list` can find a record by. */
  tags?(value: Value): readonly string[];
  /** When the record ceases to exist, in epoch milliseconds. */
  expires?(value: Value): number | undefined;
  /** When it was revoked. An older copy of a revoked record, as from a backup, counts as absent. */
  revoked?(value: Value): number | undefined;
}

interface Cached<Value> {
  readonly askedAt: number;
  readonly found: Promise<Found<Value> | undefined>;
}

/** Values are plain JSON, and an id is at most 400 bytes. */
export class Records<Value extends object> {
  readonly #revocations: Revocations;
  readonly #kind: RecordKind<Value>;
  readonly #index: OwnIndex;
  readonly #cache = new LRUCache<string, Cached<Value>>({ max: MAX_CACHED });
  #sweptAt = -Infinity;

  constructor(store: RecordStore, kind: RecordKind<Value>) {
    this.#revocations = store.revocations;
    this.#kind = kind;
    this.#index = store.recordIndex;
  }

  /** Cached for a second, and the same object while it is unchanged. A missing record is not cached. */
  async get(id: string): Promise<Value | undefined> {
    let cached = this.#cache.get(id);
    if (!cached || performance.now() - cached.askedAt > FRESH_MILLISECONDS) {
      cached = { askedAt: performance.now(), found: this.#reread(id, cached) };
      this.#cache.set(id, cached);
    }
    let found;
    try {
      found = await cached.found;
    } finally {
      if (!found) this.#cache.delete(id);
    }
    return this.#valueInForce(this.#key(id), found);
  }

  /** The records that have all of these tags, by id. */
  async list(...tags: string[]): Promise<Map<string, Value>> {
    const { name } = this.#kind;
    const records = new Map<string, Value>();
    for (const [key, found] of await this.#index.search<Value>([name, ...tags.map((t) => this.#key(t))])) {
      if (this.#valueInForce(key, found)) records.set(key.slice(name.length + 1), found.value);
    }
    return records;
  }

  /**
   * Replaces a record by what `edit` makes of it; undefined stands for none. `edit` runs again if another
   * writer comes first, and nothing is written if it gives back what it got.
   */
  async update(
    call: { readonly dryRun: boolean },
    id: string,
    edit: (value: Value | undefined) => Value | undefined,
  ): Promise<Value | undefined> {
    const key = this.#key(id);
    stopIfDryRun(call, INDICES.records);
    await this.#sweep();
    const [result] = await untilWritten(async (): Promise<[Value | undefined] | undefined> => {
      const was = await this.#index.read<Value>(key);
      const before = this.#valueInForce(key, was);
      const value = edit(before);
      if (value === before) return [value];
      if (!value) return was && (await this.#index.delete(key, was)) ? [value] : undefined;
      const tags = [this.#kind.name, ...(this.#kind.tags?.(value) ?? []).map((tag) => this.#key(tag))];
      const expires = this.#kind.expires?.(value);
      return (await this.#index.write(key, { value, tags, expires }, was)) && [value];
    }).finally(() => this.#cache.delete(id));
    if (result) this.#noteRevocation(key, result);
    return result;
  }

  /** Deletes the revoked records that a backup brought back, since a revocation is not remembered for ever. */
  async deleteRevived(): Promise<void> {
    for (const [key, found] of await this.#index.search<Value>([this.#kind.name]))
      if (!this.#valueInForce(key, found)) await this.#index.delete(key, found);
  }

  #key(id: string): string {
    return `${this.#kind.name}:${id}`;
  }

  #valueInForce(key: string, found: Found<Value> | undefined): Value | undefined {
    if (!found || (found.expires ?? Infinity) <= Date.now()) return undefined;
    if (!this.#kind.revoked || this.#noteRevocation(key, found.value)) return found.value;
    return this.#revocations.has(key) ? undefined : found.value;
  }

  /** False when the value is not revoked. */
  #noteRevocation(key: string, value: Value): boolean {
    const time = this.#kind.revoked?.(value);
    if (time !== undefined) this.#revocations.add([[key, time]]);
    return time !== undefined;
  }

  async #reread(id: string, cached: Cached<Value> | undefined): Promise<Found<Value> | undefined> {
    const found = await this.#index.read<Value>(this.#key(id));
    const known = await cached?.found.catch(() => undefined);
    return isSameVersion(found, known) ? known : found;
  }

  async #sweep(): Promise<void> {
    if (performance.now() - this.#sweptAt < SWEEP_MILLISECONDS) return;
    this.#sweptAt = performance.now();
    if (await this.#index.deleteExpired()) this.#sweptAt = -Infinity;
  }
}

/** Declares a kind of record. The result returns a store's records of that kind. */
export function recordsOf<Value extends object>(
  kind: RecordKind<Value>,
): (store: RecordStore) => Records<Value> {
  return memoizeWeakly((store) => new Records(store, kind));
}
