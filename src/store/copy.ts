/** The document of the stored entries at one moment, and whether one copy of it comes after another. */
import type { Entries } from '../formats/model.ts';
import type { ConfigChange } from './audit-log.ts';
import { NewerFormat, type OwnIndex, type Version } from './documents.ts';
import { TABLES } from './tables.ts';

export const ID = 'policy';
export const NONE: Entries = new Map();

export type Tables = ReadonlyMap<string, Entries>;
export type Difference = Pick<ConfigChange, 'type' | 'name' | 'operation'>;

/** The identities of the indices of entries and of records. */
export type Identities = Readonly<Partial<Record<'entries' | 'records', string>>>;

/** Kept beside the entries. A replica of an older release drops them when it writes. */
export interface Notes {
  /** The newest revocations of records, each with its time. */
  readonly revoked?: readonly (readonly [key: string, time: number])[];
  /** The indices that the store began in, or was last repaired in. */
  readonly origins?: Identities;
  /** A random id for the last repair. */
  readonly repair?: string;
}

export interface Copy {
  readonly tables: Tables;
  readonly notes: Notes;
  /** Absent when there is no document. */
  readonly version?: Version;
  /** The identity of the index that held it. Absent once it has been seen to be gone from there. */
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

/** Whether `found` can take the place of `kept` without undoing a change that nobody has given up. */
export function follows(kept: Copy, found: Copy): boolean {
  if (!kept.version) return true;
  if (!found.version) return kept.tables.size === 0 && !kept.notes.revoked?.length;
  if (differences(kept.tables, found.tables).length === 0) return true;
  if (found.index === kept.index) {
    if (found.version._seq_no > kept.version._seq_no) return true;
    // A stale shard that becomes the primary counts on from where it was, in a new term.
    if (found.version._primary_term <= kept.version._primary_term) return false;
  }
  // A backup may hold the note of a repair too, but that was made in another index.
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
