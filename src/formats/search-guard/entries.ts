/** The named entries of the files, of the store and of the built-ins, before they are compiled. */
import type { z } from 'zod';
import type { Origin } from '../../policy/model.ts';
import type { Document, Report } from '../model.ts';
import { shippedDocument } from '../shipped.ts';
import { bodyOf, isRecord, type Location, locationIn, validate } from '../validate.ts';
import { type Dialect, DIALECTS, type EntryType, fileOf, filesOf, SEARCH_GUARD } from './dialects.ts';

export interface Entry {
  readonly name: string;
  /** As written. A user's entry holds the hash. */
  readonly value: unknown;
  readonly origin: Origin;
  readonly builtIn: boolean;
  readonly dialect: Dialect;
  readonly where: Location;
}

const ELASTICSEARCH = 'this looks like a role of Elasticsearch; convert the file with "searchwarden import"';
const EXCLUSION = 'subtract within a list instead, as in index_patterns: ["logs-*", "-logs-hr"]';
const REFUSED_KEYS = new Map([
  ['exclude_index_permissions', EXCLUSION],
  ['excluded_index_permissions', EXCLUSION],
  ['indices', ELASTICSEARCH],
  ['cluster', ELASTICSEARCH],
]);

/** The entries that count. Of two with one name, a built-in beats a file's, and a file's beats a stored one. */
export function listEntries(
  documents: readonly Document[],
  type: EntryType,
  report: Report = () => {},
): Entry[] {
  const entries = new Map<string, Entry>();
  for (const { document, dialect, builtIn } of sourcesOf(documents, type)) {
    const root = locationIn(document, report);
    for (const [name, value] of Object.entries(bodyOf(root, type))) {
      const entry = {
        name,
        value,
        origin: document.originOf([name]),
        builtIn,
        dialect,
        where: root.at(name),
      };
      // Each dialect has its own groups, and the mappings of both apply.
      const key = type === 'actiongroups' || type === 'rolesmapping' ? `${dialect.format} ${name}` : name;
      const winner = entries.get(key);
      if (winner === undefined) entries.set(key, entry);
      else if (type !== 'tenants' || document.stored) reportClash(entry, winner);
    }
  }
  return [...entries.values()];
}

/** Validates an entry, with advice on keys that belong to another product. */
export function readEntry<T>(schema: z.ZodType<T>, { name, value, dialect, where }: Entry): T | undefined {
  const hintFor = (key: string): string | undefined =>
    dialect.foreignKeys.includes(key)
      ? `it belongs to the files ${dialect.filePrefix === '' ? 'with' : 'without'} the "sg_" prefix`
      : REFUSED_KEYS.get(key);
  const refused = isRecord(value) ? Object.keys(value).filter(hintFor) : [];
  if (refused.length === 0) return validate(schema, value, where);
  const rest = { ...(value as Record<string, unknown>) };
  for (const key of refused) {
    // Exports of older versions hold an empty list of index exclusions.
    if (!Array.isArray(rest[key]) || rest[key].length > 0) {
      where.at(key).error('unknown_key', `"${name}" has no setting "${key}"`, hintFor(key) ?? '');
    }
    delete rest[key];
  }
  return validate(schema, rest, where);
}

/** What is left of an invalid entry without its faulty keys, so that its other problems are found in the same run. */
export function salvage<T>(schema: z.ZodType<T>, value: unknown): T | undefined {
  const copy = structuredClone(value);
  const faults = (schema.safeParse(value).error?.issues ?? []).flatMap((issue) =>
    issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...issue.path, key]) : [issue.path],
  );
  for (const path of faults) {
    const last = path.findLastIndex((step) => typeof step === 'string');
    const parent = path.slice(0, last).reduce((node, step): unknown => Reflect.get(Object(node), step), copy);
    if (isRecord(parent)) delete parent[String(path[last])];
  }
  return schema.safeParse(copy).data;
}

function sourcesOf(
  documents: readonly Document[],
  type: EntryType,
): { document: Document; dialect: Dialect; builtIn: boolean }[] {
  const inUse = DIALECTS.filter(
    (dialect) => dialect === SEARCH_GUARD || documents.some(({ name }) => filesOf(dialect).includes(name)),
  );
  const builtIns = (type === 'roles' || type === 'actiongroups' ? inUse : []).map((dialect) => ({
    document: shippedDocument(`${dialect.format}/${fileOf(type, dialect)}`),
    dialect,
    builtIn: true,
  }));
  const written = inUse.flatMap((dialect) =>
    documents
      .filter(({ name }) => name === fileOf(type, dialect))
      .map((document) => ({ document, dialect, builtIn: false })),
  );
  return [...builtIns, ...written.sort((a, b) => Number(a.document.stored) - Number(b.document.stored))];
}

function reportClash({ name, value, origin, dialect, where }: Entry, winner: Entry): void {
  const holder = winner.builtIn ? 'a built-in' : `the entry at ${winner.origin.file}:${winner.origin.line}`;
  const restricts = /"(dls|fls|masked_fields|exclude_cluster_permissions)":/.test(JSON.stringify(value));
  const widens = !origin.stored && (restricts || dialect !== winner.dialect);
  where[widens ? 'error' : 'warn'](
    'duplicate_name',
    `"${name}" is ignored, since ${holder} has its name`,
    'rename it',
  );
}
