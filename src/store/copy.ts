/** The document of the stored entries at one moment, and whether one copy of it comes after another. */
import type { Entries } from '../formats/model.ts';
import type { ConfigChange } from './audit-log.ts';
import { NewerFormat, type OwnIndex, type Version } from './documents.ts';
import { TABLES } from './tables.ts';

export const ID = 'policy';
export const NONE: Entries = new Map();

export type Tables = ReadonlyMap<string, Entries>;
export type Difference = Pick<ConfigChange, 'type' | 'name' | 'operation'>;

/** The `OwnIndex.identity` of the entries' index, and of the records'. */
export type Identities = Readonly<Partial<Record<'entries' | 'records', string>>>;

/** Metadata in the entries' document. A replica of an older release drops it when it writes. */
export interface Notes {
  /** The newest revocations of records, each with its time. */
  readonly revoked?: readonly (readonly [key: string, time: number])[];
  /** The identities that the indices had when the store was created or last repaired. */
  readonly origins?: Identities;
  /** A random id of the last repair: an administrator writing the entries back, or accepting the store. */
  readonly repair?: string;
}

export interface Copy {
  readonly tables: Tables;
  readonly notes: Notes;
  /** Absent when there is no document. */
  readonly version?: Version;
  /** The identity of the index that it was read from. Absent once the document has vanished from there. */
  readonly index?: string;
}

export type Saved = [file: string, entries: [string, unknown][]][];

export const EMPTY: Copy = { tables: new Map(), notes: {} };

export function savedOf(tables: Tables): Saved {
  return Array.from(tables, ([file, entries]) => [file, [...entries]]);
}

export function tablesOf(saved: Saved): Tables {
  return new Map(saved.map(([file, entries]) => [file, new Map(entries)]));
}

export async function readCopy(index: OwnIndex): Promise<Copy> {
  const found = await index.read<Saved>(ID);
  if (!found) return EMPTY;
  const { value, notes = '{}', _seq_no, _primary_term } = found;
  if (value.some(([file]) => !TABLES.has(file))) throw new NewerFormat(ID);
  return { tables: tablesOf(value), notes: JSON.parse(notes) as Notes, version: { _seq_no, _primary_term } };
}

/** Whether `found` may replace `kept`: it is equal, or newer, or the result of an administrator's repair. */
export function follows(kept: Copy, found: Copy): boolean {
  if (!kept.version) return true;
  if (!found.version) return kept.tables.size === 0 && !kept.notes.revoked?.length;
  if (differences(kept.tables, found.tables).length === 0) return true;
  if (found.index === kept.index) {
    if (found.version._seq_no > kept.version._seq_no) return true;
    // A stale shard that becomes the primary goes on from its own lower sequence number, in a new term.
    if (found.version._primary_term <= kept.version._primary_term) return false;
  }
  // A restored backup may hold a repair's id too, so the repair must have been made in this very index.
  const { repair, origins } = found.notes;
  return repair !== undefined && repair !== kept.notes.repair && origins?.entries === found.index;
}

export function isEqual(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

export function differences(before: Tables, after: Tables): Difference[] {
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
