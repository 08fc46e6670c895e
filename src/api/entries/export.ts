import { dump } from 'js-yaml';
import { Refusal } from '../../common/refusal.ts';
import type { Entries } from '../../formats/model.ts';
import { TABLES } from '../../store/tables.ts';
import { type Fields, without } from './listing.ts';

/** Plain text in a stored entry, which a file would replace by a secret of the server's. */
const FILE_VARIABLE = /#\{\w+:|\$\{env/;

export function yamlOf(value: unknown): string {
  return dump(value, { noRefs: true, lineWidth: -1, skipInvalid: true });
}

/** The stored entries as the files of a permissions folder, by name. */
export function exportFiles(entriesOf: (file: string) => Entries, withHashes: boolean): Map<string, string> {
  const files = new Map<string, string>();
  for (const [file, table] of TABLES) {
    const entries = new Map(entriesOf(file));
    for (const [name, value] of entries) {
      if (table.type === 'internalusers' && !withHashes) entries.set(name, without(value as Fields, 'hash'));
      if (!FILE_VARIABLE.test(JSON.stringify([name, value]))) continue;
      const reason = `'${name}' among the ${table.type} holds text that a file would read as a variable; change it first`;
      throw new Refusal(409, 'illegal_state_exception', reason);
    }
    if (entries.size > 0) files.set(file, table.text?.(entries) ?? yamlOf(Object.fromEntries(entries)));
  }
  return files;
}
