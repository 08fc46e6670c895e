/**
 * The stored policy entries. They share one document, so a change is validated against all the others,
 * is made whole or not at all, and is noticed by one cheap poll.
 */
import type { Logger } from 'pino';
import { Refusal, unavailable } from '../common/refusal.ts';
import type { Engine } from '../engine/model.ts';
import type { Loaded } from '../formats/config.ts';
import { type Document, type Entries, formatProblem, isError, type Problem } from '../formats/model.ts';
import type { User } from '../identity/model.ts';
import type { AuditLog } from './audit-log.ts';
import { type Difference, differences, isEqual, NONE, type Tables } from './copy.ts';
import { INDICES, NewerFormat, OwnIndex, stopIfDryRun, untilWritten } from './documents.ts';
import { Follower } from './follower.ts';
import type { LivePermissions } from './permissions.ts';
import type { RecordStore } from './records.ts';
import type { Revocations } from './revocations.ts';
import { isAheadOfStore, type Status, statusOf } from './status.ts';
import { documentOf, TABLES } from './tables.ts';

const POLL_MILLISECONDS = 500;

/** Who makes a change. */
export interface Author {
  readonly user: User;
  readonly trace: { readonly address?: string };
  readonly dryRun: boolean;
}

interface Dependencies {
  readonly engine: Engine;
  readonly permissions: LivePermissions;
  readonly audit: AuditLog;
  readonly log: Logger;
}

/** The entries of a file's table, to be changed in place. Replace a value; never edit one. */
export type Draft = (file: string) => Map<string, unknown>;

/** A change that would leave the permissions invalid. */
export class InvalidChange extends Refusal {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(400, 'illegal_argument_exception', problems.map((p) => `${p.message}; ${p.hint}`).join('\n'));
    this.problems = problems;
  }
}

export class EntryStore implements RecordStore {
  readonly recordIndex: OwnIndex;
  status = statusOf('not_loaded');
  readonly #parts: Dependencies;
  readonly #follower: Follower;
  readonly #documents = new WeakMap<Entries, { document: Document; problems: Problem[] }>();
  #tables: Tables = new Map();
  /** The entries last tried and, if they clashed with the files, the permissions then in force. */
  #tried: { tables: Tables; clashedWith?: unknown } | undefined;
  #isNewerFormat = false;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(parts: Dependencies) {
    this.#parts = parts;
    this.#follower = new Follower(parts.engine);
    this.recordIndex = new OwnIndex(parts.engine, INDICES.records);
  }

  /** Starts polling the engine. Returns the function that stops it. */
  start(): () => void {
    let timer: NodeJS.Timeout | undefined;
    let isStopped = false;
    let logged = statusOf('ok').reason;
    const poll = async (): Promise<void> => {
      const trouble = await this.#serially(() => this.#poll());
      if (isStopped) return;
      const { state, reason } = this.status;
      const line = trouble ? `${reason}; ${trouble}` : reason;
      const level = isAheadOfStore(this.status) ? 'error' : state === 'ok' && !trouble ? 'info' : 'warn';
      if (line !== logged) this.#parts.log[level]({ state }, `stored entries: ${line}`);
      logged = line;
      timer = setTimeout(() => void poll(), POLL_MILLISECONDS).unref();
    };
    void this.#serially(async () => {
      await this.#follower.takeOver();
      this.#apply();
    }).then(poll, poll);
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }

  /** False until the entries are in force, and while they cannot be. */
  get isLoaded(): boolean {
    return this.#tried !== undefined && !this.#tried.clashedWith && !this.#isNewerFormat;
  }

  get revocations(): Revocations {
    return this.#follower.revocations;
  }

  entries(file: string): Entries {
    return this.#tables.get(file) ?? NONE;
  }

  /** Catches up with the other replicas now. */
  refresh(): Promise<void> {
    return this.#serially(() => this.#follow());
  }

  /** The state now, and what writing the kept entries back would change in the store. */
  inspect(): Promise<Status & { differences: Difference[] }> {
    return this.#serially(async () => {
      await this.#follow().catch(() => undefined);
      const changes = isAheadOfStore(this.status) ? differences(this.#follower.found, this.#tables) : [];
      return { ...this.status, differences: changes };
    });
  }

  /** What the permissions would be after an edit. Nothing is saved. */
  preview(edit: (draft: Draft) => void): Loaded {
    return this.#compile(this.#edited(edit).tables);
  }

  /**
   * Saves an edit, applies it here at once, and audits each entry that it changed. `edit` sees the newest
   * entries, also in `permissions.current`, and runs again if another replica writes first.
   */
  change<Result>(
    call: Author,
    edit: (draft: Draft) => Result,
  ): Promise<{ result: Result; warnings: Problem[] }> {
    const attempt = async (): Promise<{ result: Result; warnings: Problem[] } | undefined> => {
      await this.#follow();
      if (isAheadOfStore(this.status))
        throw unavailable(`nothing can be changed: ${this.status.reason}; see /_searchwarden/store`);
      const { tables, result } = this.#edited(edit);
      const warnings = this.#check(call, tables);
      const changes = differences(this.#tables, tables);
      if (changes.length > 0 && !(await this.#follower.write(tables))) return undefined;
      this.#audit(call, changes);
      this.#apply();
      return { result, warnings };
    };
    return this.#serially(() => untilWritten(attempt));
  }

  /** Puts the kept entries in the place of what the store holds, for all replicas. */
  writeBack(call: Author): Promise<void> {
    return this.#repair(call, async () => {
      await this.#follow();
      // A process that started after the loss would replace the others' entries by its own, which are none.
      if (!isAheadOfStore(this.status))
        throw new Refusal(
          409,
          'illegal_state_exception',
          'this replica keeps no entries that the store lacks',
        );
      return [this.#follower.found, this.#tables];
    });
  }

  /** Makes all replicas give up what they kept, and go by what the store holds. */
  accept(call: Author): Promise<void> {
    return this.#repair(call, async () => {
      await this.#follower.look();
      return [this.#follower.kept ?? this.#follower.found, this.#follower.found];
    });
  }

  #repair(call: Author, choose: () => Promise<[dropped: Tables, Tables]>): Promise<void> {
    const attempt = async (): Promise<true | undefined> => {
      const [dropped, tables] = await choose();
      this.#check(call, tables);
      if (!(await this.#follower.write(tables, true))) return undefined;
      this.#audit(call, differences(dropped, tables));
      return true;
    };
    return this.#serially(async () => {
      await untilWritten(attempt);
      await this.#follow();
    });
  }

  /** One at a time, so that the answer to an earlier poll cannot undo a later change. */
  #serially<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  /** Returns a message if telling the other replicas failed. Other failures show in `status`. */
  #poll(): Promise<string | void> {
    return this.#follow().then(
      () => this.#follower.share().catch((error: Error) => `other replicas cannot be told: ${error.message}`),
      () => undefined,
    );
  }

  async #follow(): Promise<void> {
    try {
      const state = await this.#follower.follow();
      this.#isNewerFormat = false;
      this.#apply();
      this.status = statusOf(state);
    } catch (error) {
      this.#isNewerFormat ||= error instanceof NewerFormat;
      this.status = statusOf(this.isLoaded ? 'unreadable' : 'not_loaded', (error as Error).message);
      throw error;
    }
  }

  /** Leaving out an entry that no longer fits the files could lift a block or a deny, so all or none apply. */
  #apply(): void {
    const { permissions, log } = this.#parts;
    const tables = this.#follower.kept;
    if (!tables) return;
    const clashedWith = this.#tried?.clashedWith;
    if (tables !== this.#tried?.tables || (clashedWith && clashedWith !== permissions.current)) {
      const isNew = this.#setTables(tables) || clashedWith;
      const errors = isNew ? permissions.setStored(this.#documentsOf(this.#tables)).filter(isError) : [];
      this.#tried = { tables, clashedWith: errors.length > 0 ? permissions.current : undefined };
      for (const error of errors) log.error(formatProblem(error));
    }
    if (!this.isLoaded) throw unavailable('the stored entries do not fit the files of this replica');
  }

  /** Returns whether anything changed. An unchanged table keeps its object, and so is not compiled again. */
  #setTables(tables: Tables): boolean {
    const before = this.#tables;
    this.#tables = new Map(
      Array.from(tables, ([file, entries]) => {
        const known = this.entries(file);
        return [file, isEqual([...known], [...entries]) ? known : entries] as const;
      }),
    );
    return tables.size !== before.size || [...before].some(([file, known]) => known !== this.entries(file));
  }

  /** Throws unless the entries are valid, and returns their warnings. A dry run ends here. */
  #check(call: Author, tables: Tables): Problem[] {
    const { config, problems } = this.#compile(tables);
    if (!config) throw new InvalidChange(problems.filter(isError));
    stopIfDryRun(call, INDICES.entries);
    return problems;
  }

  #audit({ user, trace }: Author, changes: readonly Difference[]): void {
    for (const change of changes)
      this.#parts.audit.configChange({ author: user, address: trace.address, ...change });
  }

  #edited<Result>(edit: (draft: Draft) => Result): { tables: Tables; result: Result } {
    const drafts = new Map<string, Map<string, unknown>>();
    const result = edit((file) => {
      if (!TABLES.has(file)) throw new Error(`${file} has no table`);
      const draft = drafts.get(file) ?? new Map(this.entries(file));
      drafts.set(file, draft);
      return draft;
    });
    const tables = new Map([...this.#tables, ...drafts]);
    return { tables: new Map([...tables].filter(([, entries]) => entries.size > 0)), result };
  }

  #compile(tables: Tables): Loaded {
    const documents = this.#documentsOf(tables);
    const unread = [...tables.values()].flatMap((entries) => this.#documents.get(entries)?.problems ?? []);
    return unread.some(isError) ? { problems: unread } : this.#parts.permissions.preview(documents);
  }

  #documentsOf(tables: Tables): Document[] {
    return Array.from(tables, ([file, entries]) => {
      const problems: Problem[] = [];
      const known = this.#documents.get(entries) ?? {
        document: documentOf(file, entries, (problem) => problems.push(problem)),
        problems,
      };
      this.#documents.set(entries, known);
      return known.document;
    });
  }
}
