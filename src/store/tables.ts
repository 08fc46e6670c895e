/** The kinds of stored policy entry. Each is compiled, and exported, as the file that it stands for. */
import { LOG_TABLES } from '../formats/logs/tables.ts';
import type { Document, Entries, Report, Table } from '../formats/model.ts';
import { DIALECTS, ENTRY_TYPES, fileOf } from '../formats/search-guard/dialects.ts';
import { parseDocument } from '../formats/yaml.ts';

export const BLOCKS_FILE = 'sg_blocks.yml';

/** By the name of the file. */
export const TABLES: ReadonlyMap<string, Table> = new Map<string, Table>([
  ...DIALECTS.flatMap((dialect) => ENTRY_TYPES.map((type) => [fileOf(type, dialect), { type }] as const)),
  [BLOCKS_FILE, { type: 'blocks' }],
  ...LOG_TABLES,
]);

/** What problems and explanations give as the file of a stored entry. */
export function fileOfEntry(type: string, name: string | number): string {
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
    originOf: ([name = '']) => ({ file: fileOfEntry(table?.type ?? file, name), line: 1, stored: true }),
  };
}
