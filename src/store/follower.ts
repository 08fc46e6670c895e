/** Decides which copy of the stored entries counts: the engine's, unless that would undo changes. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { unavailable } from '../common/refusal.ts';
import type { Engine } from '../engine/model.ts';
import type { Copy, Identities, Saved, Tables } from './copy.ts';
import { EMPTY, follows, ID, readCopy, savedOf, tablesOf } from './copy.ts';
import { INDICES, isSameVersion, OwnIndex } from './documents.ts';
import { handOver, takeOver } from './handover.ts';
import { readNotice, renewNotice } from './notice.ts';
import { Revocations } from './revocations.ts';
import type { State } from './status.ts';

/** A shard's replica can be a moment behind its primary. */
const SECOND_LOOK_MILLISECONDS = 250;
/** Once the engine answers again, the processes that hold lost entries need this long to write a notice. */
const NOTICE_MILLISECONDS = 3000;

/** Its methods must be called one at a time. */
export class Follower {
  readonly revocations = new Revocations();
  readonly #engine: Engine;
  readonly #entries: OwnIndex;
  readonly #records: OwnIndex;
  #kept: Copy | undefined;
  #handedOver: Copy | undefined;
  #found = EMPTY;
  #identities: Identities = {};
  #origins: Identities = {};
  #isAheadOfStore = false;
  #hasLooked = false;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#entries = new OwnIndex(engine, INDICES.entries);
    this.#records = new OwnIndex(engine, INDICES.records);
  }

  /** The entries that count. Undefined until there are any to go by. */
  get kept(): Tables | undefined {
    return this.#kept?.tables;
  }

  /** What the engine held at the last look. */
  get found(): Tables {
    return this.#found.tables;
  }

  /** Starts from what the other workers of this replica have read. */
  async takeOver(): Promise<void> {
    const copy = await takeOver<Omit<Copy, 'tables'> & { tables: Saved }>();
    if (copy) this.#keep((this.#handedOver = { ...copy, tables: tablesOf(copy.tables) }));
  }

  async follow(): Promise<State> {
    if (!this.#kept) await this.#checkNotice();
    const kept = this.#kept ?? EMPTY;
    await this.look();
    if (!this.#isAheadOfStore && !follows(kept, this.#found)) {
      await sleep(SECOND_LOOK_MILLISECONDS);
      await this.look();
    }
    this.#isAheadOfStore = !follows(kept, this.#found);
    if (this.#isAheadOfStore) {
      if (this.#found.version) return 'replaced';
      // A document written there later does not descend from these entries, so versions must not be compared.
      if (kept.index) this.#kept = { ...kept, index: undefined };
      return 'lost';
    }
    if (this.#found !== this.#kept) this.#keep(this.#found);
    this.#origins = { ...this.#identities, ...this.#origins };
    const { entries, records } = this.#identities;
    return entries === this.#origins.entries && records === this.#origins.records ? 'ok' : 'incomplete';
  }

  async look(): Promise<void> {
    const version = await this.#entries.versionOf(ID);
    const [entries, records] = await Promise.all([this.#entries.identity(), this.#records.identity()]);
    if (version && !entries) throw unavailable(`[${INDICES.entries}] is being created or deleted`);
    this.#identities = { ...(entries && { entries }), ...(records && { records }) };
    if (!version) this.#found = EMPTY;
    else if (entries !== this.#found.index || !isSameVersion(version, this.#found.version))
      this.#found = { ...(await readCopy(this.#entries)), index: entries };
  }

  /**
   * Replaces what the last look found. False when another writer came first. After a repair, every process
   * gives up the entries that it kept.
   */
  async write(tables: Tables, isRepair = false): Promise<boolean> {
    const index = this.#identities.entries ?? (await this.#entries.create());
    if (!index) return false;
    this.revocations.add(this.#found.notes.revoked ?? []);
    const notes = {
      revoked: this.revocations.newest(),
      origins: { ...this.#identities, entries: index, ...(!isRepair && this.#origins) },
      repair: isRepair ? randomUUID() : this.#found.notes.repair,
    };
    const content = { value: savedOf(tables), notes: JSON.stringify(notes) };
    const version = await this.#entries.write(ID, content, this.#found.version);
    if (version) this.#keep((this.#found = { tables, notes, version, index }));
    return version !== undefined;
  }

  /**
   * Passes on what only this process may know: its entries to the primary, and a loss or new revocations to
   * the engine. Call it after a `follow` that succeeded.
   */
  async share(): Promise<void> {
    const kept = this.#kept;
    if (!kept) return;
    if (kept !== this.#handedOver) handOver(() => ({ ...kept, tables: savedOf(kept.tables) }));
    this.#handedOver = kept;
    if (this.#isAheadOfStore) await renewNotice(this.#engine, this.#origins);
    else if (!this.revocations.areAllIn(kept.notes.revoked)) await this.write(kept.tables);
  }

  #keep(copy: Copy): void {
    const { revoked = [], origins, repair } = copy.notes;
    const isRepair = repair !== undefined && repair !== this.#kept?.notes.repair;
    this.#origins = { ...(!isRepair && this.#origins), ...origins };
    this.revocations.add(revoked);
    this.#kept = copy;
  }

  /** At the start, throws while another replica holds entries that the store has lost. */
  async #checkNotice(): Promise<void> {
    const hasWaited = this.#hasLooked;
    this.#hasLooked = true;
    await this.look();
    let notice = await readNotice(this.#engine);
    if (hasWaited && !notice?.isCurrent) {
      await sleep(NOTICE_MILLISECONDS);
      notice = await readNotice(this.#engine);
    }
    if (notice?.isCurrent) throw unavailable('another replica holds entries that the store has lost');
    if (notice && !this.#found.version) this.#origins = notice.origins;
  }
}
