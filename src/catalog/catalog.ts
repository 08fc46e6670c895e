import { createHash } from 'node:crypto';
import type { Logger } from 'pino';
import { coalesce, inSlices } from '../common/async.ts';
import { Refusal, unavailable } from '../common/refusal.ts';
import type { Engine } from '../engine/model.ts';
import { fetchListing, layoutOf } from './layout.ts';
import { Mappings } from './mappings.ts';
import type { IndexInfo, Mapping, Snapshot } from './model.ts';
import { Confirmations, type RequestNames } from './scope.ts';
import { buildSnapshot, type Layout } from './snapshot.ts';
import { StateReader } from './state-reader.ts';

const POLL_MS = 500;
/** No request is judged by a snapshot that the engine last confirmed longer ago than this. */
const MAX_AGE_MS = 2000;
const UNREADY_AFTER_MS = 10_000;
/** A listing blocks one of the engine's HTTP threads, so a slow one is not repeated for every change. */
const SLOW_LISTING_MS = 250;
/** After a slow listing, polls wait this many times its duration before they list again. */
const BACKOFF_FACTOR = 100;

/**
 * What requests need of the catalog. Without an engine, a fixed snapshot serves. Where a scope is given, the
 * snapshot may be older for all other names.
 */
export interface CatalogReader {
  /** The snapshot to decide by. It is a promise only when the last one is stale. */
  current(scope?: RequestNames): Snapshot | Promise<Snapshot>;
  /** Asks the engine now. The snapshot is the same object if nothing has changed. */
  check(scope?: RequestNames): Promise<Snapshot>;
  /** Reloads after a change that we relayed. The change's reply waits for this, so later requests see it. */
  catchUp(): Promise<void>;
  mappingsOf(indices: readonly IndexInfo[]): Promise<Map<IndexInfo, Mapping>>;
  readonly isReady: boolean;
}

interface Listing {
  readonly snapshot: Snapshot;
  readonly state: string;
  readonly digest: string;
  readonly confirmations: Confirmations;
  readonly took: number;
  /** Set while listings are slow. Until this time, polls do not list; only a request that needs it does. */
  readonly nextListingAt?: number;
}

/** Follows the engine's indices, aliases and data streams by polling the cluster state's version. */
export class Catalog implements CatalogReader {
  readonly #checkVersion = coalesce(() => this.#sync(false));
  readonly #relist = coalesce(() => (this.#lastListing = this.#sync(true)));
  readonly #reader: StateReader;
  readonly #log: Logger;
  readonly #mappings: Mappings;
  #known: Listing | undefined;
  #lastListing: Promise<unknown> | undefined;
  /** When the engine last confirmed the whole snapshot, and not only one scope of it. */
  #checkedAt = -Infinity;
  #answeredAt = -Infinity;
  #missedChange = false;
  #failing = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(engine: Engine, log: Logger) {
    this.#reader = new StateReader(engine, log);
    this.#log = log;
    this.#mappings = new Mappings(this.#reader);
  }

  start(): void {
    const poll = (): void => {
      const nextListingAt = this.#known?.nextListingAt;
      if (nextListingAt !== undefined) this.#checkVersion().catch(() => undefined);
      if (performance.now() > (nextListingAt ?? 0)) this.#relist().catch(() => undefined);
    };
    this.#timer = setInterval(poll, POLL_MS).unref();
    poll();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  get isReady(): boolean {
    return !this.#failing && performance.now() - this.#answeredAt < UNREADY_AFTER_MS;
  }

  get ageSeconds(): number {
    return (performance.now() - Math.max(this.#answeredAt, 0)) / 1000;
  }

  current(scope?: RequestNames): Snapshot | Promise<Snapshot> {
    return this.#fresh(scope) ?? this.#renew(scope);
  }

  async check(scope?: RequestNames): Promise<Snapshot> {
    const confirmed =
      this.#mayConfirm(scope) && ((await this.#checkVersion()) ?? (await this.#confirmed(scope)));
    return confirmed || this.#relist();
  }

  async catchUp(): Promise<void> {
    await this.check().catch(() => (this.#missedChange = true));
  }

  mappingsOf(indices: readonly IndexInfo[]): Promise<Map<IndexInfo, Mapping>> {
    return this.#mappings.of(indices);
  }

  #fresh(scope?: RequestNames): Snapshot | undefined {
    const known = this.#missedChange ? undefined : this.#known;
    const oldest = performance.now() - MAX_AGE_MS;
    const isFresh =
      known && (this.#checkedAt > oldest || (scope && known.confirmations.confirmedAt(scope) > oldest));
    return isFresh ? known.snapshot : undefined;
  }

  async #renew(scope?: RequestNames): Promise<Snapshot> {
    const confirmed = await this.#confirmed(scope);
    if (confirmed) return confirmed;
    // A listing that is under way may be recent enough.
    await this.#lastListing?.catch(() => undefined);
    return this.#fresh() ?? this.check();
  }

  /** While listings are slow, the engine is asked about the request's own names instead: see scope.ts. */
  #mayConfirm(scope: RequestNames | undefined): scope is RequestNames {
    return scope !== undefined && this.#known?.nextListingAt !== undefined;
  }

  async #confirmed(scope: RequestNames | undefined): Promise<Snapshot | undefined> {
    const known = this.#known;
    return this.#mayConfirm(scope) && (await known?.confirmations.confirm(scope))
      ? known?.snapshot
      : undefined;
  }

  /**
   * Compares the cluster state's version with the snapshot's. If they differ, it lists the indices again when
   * `mayList` is set, and otherwise returns undefined.
   */
  #sync(mayList: true): Promise<Snapshot>;
  #sync(mayList: false): Promise<Snapshot | undefined>;
  async #sync(mayList: boolean): Promise<Snapshot | undefined> {
    const startedAt = performance.now();
    try {
      const state = await this.#reader.version();
      if (mayList && state !== this.#known?.state) this.#known = await this.#read(state);
      if (this.#failing) this.#log.info('the catalog follows the engine again');
      this.#failing = false;
      this.#answeredAt = Math.max(this.#answeredAt, startedAt);
      if (state !== this.#known?.state) return undefined;
      this.#checkedAt = Math.max(this.#checkedAt, startedAt);
      if (mayList) this.#missedChange = false;
      return this.#known.snapshot;
    } catch (error) {
      if (!this.#failing) this.#log.warn({ err: error }, 'the catalog cannot be read from the engine');
      this.#failing = true;
      if (error instanceof Refusal && error.status >= 500) throw error;
      throw unavailable('the engine did not list its indices, so no request can be judged');
    }
  }

  async #read(state: string): Promise<Listing> {
    const askedAt = performance.now();
    const listing = await fetchListing(this.#reader);
    const took = performance.now() - askedAt;
    const layout = await layoutOf(listing);
    const digest = await digestOf(layout);
    // Most changes of state, such as a shard that moves, leave the names and every cached decision valid.
    const snapshot = digest === this.#known?.digest ? this.#known.snapshot : await buildSnapshot(layout);
    const confirmations = new Confirmations(this.#reader, this.#mappings, snapshot);
    // Back off only after two slow listings in a row, since one may be chance.
    const usual = Math.min(took, this.#known?.took ?? 0);
    const nextListingAt = usual > SLOW_LISTING_MS ? askedAt + BACKOFF_FACTOR * usual : undefined;
    return { snapshot, state, digest, confirmations, took, nextListingAt };
  }
}

async function digestOf({ indices, streams, aliases, templates }: Required<Layout>): Promise<string> {
  const digest = createHash('sha256');
  for (const entries of [indices, streams, aliases, templates])
    await inSlices<object>(entries, (entry) => digest.update(JSON.stringify(entry)));
  return digest.digest('hex');
}
