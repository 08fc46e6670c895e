/**
 * The stored policy entries. They share one document, so a change is validated against all the others,
 * is made whole or not at all, and is noticed by one cheap poll.
 */
import { Refusal } from '../../common/refusal.ts';
import { RESERVED_PREFIX } from '../../common/reserved.ts';
import type { Engine } from '../../engine/model.ts';
import type { Loaded } from '../../formats/config.ts';
import type { Document, Problem } from '../../formats/model.ts';
import { formatProblem, isError } from '../../formats/problems.ts';
import type { ConfigChange } from '../../observe/audit.ts';
import { type Passage, perServer } from '../../routes/feature.ts';
import type { Services } from '../../routes/model.ts';
import { isSameVersion, NewerFormat, OwnIndex, untilWritten, type Version } from './documents.ts';
import { documentOf, type Entries, TABLES } from './tables.ts';

const ID = 'policy';
const POLL_MILLISECONDS = 500;
const NONE: Entries = new Map();

type Tables = ReadonlyMap<string, Entries>;
type Saved = [file: string, entries: [string, unknown][]][];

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

export class EntryStore {
  /** False until the engine's entries are in force, and while they cannot be. No request is served then. */
  isLoaded = false;
  readonly #services: Services;
  readonly #index: OwnIndex;
  readonly #documents = new WeakMap<Entries, { document: Document; problems: Problem[] }>();
  #tables: Tables = new Map();
  #version: Version | undefined;
  /** The permissions that the engine's entries were found not to fit. */
  #clashedWith: unknown;
  #trouble: string | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(services: Services) {
    this.#services = services;
    this.#index = new OwnIndex(services.engine, RESERVED_PREFIX);
  }

  /** Follows the engine until the result is called. */
  start(): () => void {
    let timer: NodeJS.Timeout | undefined;
    let isStopped = false;
    const poll = async (): Promise<void> => {
      const trouble = await this.refresh().catch((error: Error) => error.message);
      if (isStopped) return;
      if (trouble && trouble !== this.#trouble) this.#services.log.warn(`stored entries: ${trouble}`);
      this.#trouble = trouble ?? undefined;
      timer = setTimeout(() => void poll(), POLL_MILLISECONDS).unref();
    };
    void poll();
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }

  entries(file: string): Entries {
    return this.#tables.get(file) ?? NONE;
  }

  /** Catches up with the other replicas now. */
  refresh(): Promise<void> {
    return this.#inTurn(() => this.#follow());
  }

  /** What the permissions would be after an edit. Nothing is saved. */
  preview(edit: (draft: Draft) => void): Loaded {
    return this.#compile(this.#edited(edit).tables);
  }

  /**
   * Saves an edit, applies it here at once, and audits each entry that it changed. `edit` sees the newest
   * entries, also in `services.permissions.current`, and runs again if another replica writes first.
   */
  change<Result>(
    call: Pick<Passage, 'user' | 'trace' | 'dryRun'>,
    edit: (draft: Draft) => Result,
  ): Promise<{ result: Result; warnings: Problem[] }> {
    const attempt = async (): Promise<{ result: Result; warnings: Problem[] } | undefined> => {
      await this.#follow();
      const { tables, result } = this.#edited(edit);
      const { config, problems } = this.#compile(tables);
      if (!config) throw new InvalidChange(problems.filter(isError));
      this.#index.stopIfDryRun(call);
      const changes = differences(this.#tables, tables);
      if (changes.length > 0) {
        const value: Saved = Array.from(tables, ([file, entries]) => [file, [...entries]]);
        const version = await this.#index.write(ID, { value }, this.#version);
        if (!version) return undefined;
        const by = { author: call.user, address: call.trace.address };
        for (const change of changes) this.#services.audit.configChange({ ...by, ...change });
        this.#adopt(tables, version);
      }
      return { result, warnings: problems };
    };
    return this.#inTurn(() => untilWritten(attempt));
  }

  /** One at a time, so that the answer to an earlier poll cannot undo a later change. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #follow(): Promise<void> {
    const isKnown = isSameVersion(await this.#index.versionOf(ID), this.#version);
    if (isKnown && this.isLoaded) return;
    if (isKnown && this.#clashedWith === this.#services.permissions.current) throw this.#clash();
    try {
      const { tables, version } = await readTables(this.#services.engine);
      // A table that stays the same object is not compiled again.
      const reused = Array.from(tables, ([file, entries]) => {
        const known = this.entries(file);
        return [file, isEqual([...known], [...entries]) ? known : entries] as const;
      });
      this.#adopt(new Map(reused), version);
    } catch (error) {
      if (error instanceof NewerFormat) this.isLoaded = false;
      throw error;
    }
  }

  /** Leaving out an entry that no longer fits the files could lift a block or a deny, so all or none apply. */
  #adopt(tables: Tables, version: Version | undefined): void {
    const { permissions } = this.#services;
    const isUnchanged = tables.size === 0 && this.#tables.size === 0;
    const errors = isUnchanged ? [] : permissions.setStored(this.#documentsOf(tables)).filter(isError);
    this.#tables = tables;
    this.#version = version && { _seq_no: version._seq_no, _primary_term: version._primary_term };
    this.isLoaded = errors.length === 0;
    this.#clashedWith = this.isLoaded ? undefined : permissions.current;
    for (const error of errors) this.#services.log.error(formatProblem(error));
    if (!this.isLoaded) throw this.#clash();
  }

  #clash(): Refusal {
    const reason = 'they do not fit the files of this replica, which serves nothing until they do';
    return new Refusal(
      503,
      'service_unavailable_exception',
      `the stored entries cannot be applied: ${reason}`,
    );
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
    return unread.some(isError) ? { problems: unread } : this.#services.permissions.preview(documents);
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

export const entryStore = perServer((services) => new EntryStore(services));

export async function readTables(engine: Engine): Promise<{ tables: Tables; version: Version | undefined }> {
  const found = await new OwnIndex(engine, RESERVED_PREFIX).read<Saved>(ID);
  if (found?.value.some(([file]) => !TABLES.has(file))) throw new NewerFormat(ID);
  return { tables: new Map(found?.value.map(([file, entries]) => [file, new Map(entries)])), version: found };
}

function isEqual(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

function differences(before: Tables, after: Tables): Omit<ConfigChange, 'author'>[] {
  return [...TABLES].flatMap(([file, { type }]) => {
    const [old, now] = [before.get(file) ?? NONE, after.get(file) ?? NONE];
    return [...new Set([...old.keys(), ...now.keys()])]
      .filter((name) => !isEqual(old.get(name), now.get(name)))
      .map((name) => {
        const operation = !old.has(name) ? 'CREATE' : now.has(name) ? 'UPDATE' : 'DELETE';
        return { type, name, operation } as const;
      });
  });
}
