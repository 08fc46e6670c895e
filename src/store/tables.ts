/** The kinds of stored policy entry. Each is compiled, and exported, as the file that it stands for. */
import { LOG_TABLES } from '../formats/logs/tables.ts';
import type { Document, Report } from '../formats/model.ts';
import { DIALECTS, ENTRY_TYPES, fileOf } from '../formats/search-guard/dialects.ts';
import { parseDocument } from '../formats/yaml.ts';

/** Plain JSON by name, in the order of creation. */
export type Entries = ReadonlyMap<string, unknown>;

export interface Table {
  /** What the audit log calls its entries. */
  readonly type: string;
  /** The text of the file, where that is not a YAML map from names to entries. */
  text?(entries: Entries): string;
}

export const BLOCKS_FILE = 'sg_blocks.yml';

/** By the name of the file. */
export const TABLES: ReadonlyMap<string, Table> = new Map<string, Table>([
  ...DIALECTS.flatMap((dialect) => ENTRY_TYPES.map((type) => [fileOf(type, dialect), { type }] as const)),
  [BLOCKS_FILE, { type: 'blocks' }],
  ...LOG_TABLES,
]);

/** What problems and explanations give as the file of a stored entry. */
export function placeOfEntry(type: string, name: string | number): string {
  return `api/${type}/${name}`;
}

export function documentOf(file: string, entries: Entries, report: Report): Document {
  const table = TABLES.get(file);
  if (table?.text) {
    return parseDocument({ name: file, bytes: Buffer.from(table.text(entries)), stored: true }, report);
  }
  return {
    file,
    name: file,
    stored: true,
    text: '',
    value: Object.fromEntries(entries),
    originOf: ([name = '']) => ({ file: placeOfEntry(table?.type ?? file, name), line: 1, stored: true }),
  };
}
