import { createHash } from 'node:crypto';
import type { Logger } from 'pino';
import { coalesce } from '../common/coalesce.ts';
import { Refusal, unavailable } from '../common/refusal.ts';
import { inSlices } from '../common/slices.ts';
import type { Engine } from '../engine/model.ts';
import { readBody, readLayout } from './layout.ts';
import { Mappings } from './mappings.ts';
import type { IndexInfo, Mapping, Snapshot } from './model.ts';
import { Confirmations, type Scope } from './scope.ts';
import { buildSnapshot, type Layout } from './snapshot.ts';

const POLL_MS = 500;
/** No decision rests on anything older. */
const MAX_AGE_MS = 2000;
const UNREADY_AFTER_MS = 10_000;
/** How long a request waits for the whole list before it asks about its own scope too. */
const PATIENCE_MS = 20;

/**
 * What requests need of the catalog. Without an engine, a fixed snapshot serves. Where a scope is given, the
 * snapshot may be older for all other names.
 */
export interface Names {
  /** The snapshot to decide by. It is a promise only when the last one is stale. */
  current(scope?: Scope): Snapshot | Promise<Snapshot>;
  /** Asks the engine now. The snapshot is the same object if nothing has changed. */
  check(scope?: Scope): Promise<Snapshot>;
  /** Takes in a change that we relayed. Only its own reply waits, and every request after that sees it. */
  catchUp(): Promise<void>;
  mappingsOf(indices: readonly IndexInfo[]): Promise<Map<IndexInfo, Mapping>>;
  readonly isReady: boolean;
}

/** Follows the engine's indices, aliases and data streams by polling the cluster state's version. */
export class Catalog implements Names {
  readonly #checkAll = coalesce(() => (this.#lastRead = this.#read()));
  readonly #engine: Engine;
  readonly #log: Logger;
  readonly #mappings: Mappings;
  #known: { snapshot: Snapshot; state: string; digest: string; confirmations: Confirmations } | undefined;
  #lastRead: Promise<Snapshot> | undefined;
  #checkedAt = -Infinity;
  #missedChange = false;
  #failing = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(engine: Engine, log: Logger) {
    this.#engine = engine;
    this.#log = log;
    this.#mappings = new Mappings(engine);
  }

  start(): void {
    const poll = (): void => void this.check().catch(() => undefined);
    this.#timer = setInterval(poll, POLL_MS).unref();
    poll();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  get isReady(): boolean {
    return !this.#failing && performance.now() - this.#checkedAt < UNREADY_AFTER_MS;
  }

  get ageSeconds(): number {
    return (performance.now() - Math.max(this.#checkedAt, 0)) / 1000;
  }

  current(scope?: Scope): Snapshot | Promise<Snapshot> {
    return this.#fresh(scope) ?? this.#orConfirmed(this.#untilFresh(), scope);
  }

  check(scope?: Scope): Promise<Snapshot> {
    return this.#orConfirmed(this.#checkAll(), scope);
  }

  async catchUp(): Promise<void> {
    await this.check().catch(() => (this.#missedChange = true));
  }

  mappingsOf(indices: readonly IndexInfo[]): Promise<Map<IndexInfo, Mapping>> {
    return this.#mappings.of(indices);
  }

  #fresh(scope?: Scope): Snapshot | undefined {
    const known = this.#missedChange ? undefined : this.#known;
    const oldest = performance.now() - MAX_AGE_MS;
    const isFresh =
      known && (this.#checkedAt > oldest || (scope && known.confirmations.confirmedAt(scope) > oldest));
    return isFresh ? known.snapshot : undefined;
  }

  /** A read that is under way may be recent enough. */
  async #untilFresh(): Promise<Snapshot> {
    await this.#lastRead?.catch(() => undefined);
    return this.#fresh() ?? this.#checkAll();
  }

  #orConfirmed(whole: Promise<Snapshot>, scope: Scope | undefined): Promise<Snapshot> {
    if (!scope) return whole;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        const known = this.#known;
        void known?.confirmations.confirm(scope).then((isSame) => isSame && resolve(known.snapshot));
      }, PATIENCE_MS);
      whole.finally(() => clearTimeout(timer)).then(resolve, reject);
    });
  }

  async #read(): Promise<Snapshot> {
    const startedAt = performance.now();
    try {
      const state = await this.#stateId();
      if (state !== this.#known?.state) {
        const layout = await readLayout(this.#engine);
        const digest = await digestOf(layout);
        // Most changes of state, such as a shard that moves, leave the names and every cached decision valid.
        const snapshot = digest === this.#known?.digest ? this.#known.snapshot : await buildSnapshot(layout);
        const confirmations = new Confirmations(this.#engine, this.#mappings, snapshot);
        this.#known = { snapshot, state, digest, confirmations };
      }
      if (this.#failing) this.#log.info('the catalog follows the engine again');
      this.#failing = this.#missedChange = false;
      this.#checkedAt = startedAt;
      return this.#known.snapshot;
    } catch (error) {
      if (!this.#failing) this.#log.warn({ err: error }, 'the catalog cannot be read from the engine');
      this.#failing = true;
      if (error instanceof Refusal && error.status >= 500) throw error;
      throw unavailable('the engine did not list its indices, so no request can be judged');
    }
  }

  async #stateId(): Promise<string> {
    const path = '/_cluster/state/version,blocks?master_timeout=2s&filter_path=state_uuid,blocks.global';
    const body = await readBody(this.#engine, path);
    // Until it has recovered its state, an engine that has just started lists no indices.
    if (body.includes('state not recovered')) throw new Error('the engine is still starting');
    return body.toString();
  }
}

async function digestOf({ indices, streams, aliases, templates }: Required<Layout>): Promise<string> {
  const digest = createHash('sha256');
  for (const entries of [indices, streams, aliases, templates])
    await inSlices<object>(entries, (entry) => digest.update(JSON.stringify(entry)));
  return digest.digest('hex');
}
