/** The entries of files, built-ins and the store, as the management API shows them. */
import { hash } from 'node:crypto';
import type { Config, Document } from '../../formats/model.ts';
import type { Dialect } from '../../formats/search-guard/dialects.ts';
import { DIALECTS, ENTRY_TYPES, fileOf, SEARCH_GUARD } from '../../formats/search-guard/dialects.ts';
import { type Entry, listEntries } from '../../formats/search-guard/entries.ts';
import { bodyOf, isRecord, locationIn } from '../../formats/validate.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { BLOCKS_FILE, documentOf } from '../../store/tables.ts';

export const TYPES = [...ENTRY_TYPES, 'blocks'] as const;
export type Type = (typeof TYPES)[number];
export type Fields = Record<string, unknown>;
export type Listed = Omit<Entry, 'where'>;

/** Clients' scripts patch these lists, so they are shown even when they are empty. */
const LISTS: Partial<Record<Type, readonly string[]>> = {
  roles: ['cluster_permissions', 'index_permissions', 'tenant_permissions'],
  rolesmapping: ['users', 'backend_roles', 'and_backend_roles', 'hosts'],
  internalusers: ['backend_roles'],
};

export function tableOf(type: Type, dialect: Dialect): string {
  return type === 'blocks' ? BLOCKS_FILE : fileOf(type, dialect);
}

/** Of two entries with one name, the one that cannot be changed is listed, and then the one of this dialect. */
export function listingOf({ documents }: Config, type: Type, dialect: Dialect): Map<string, Listed> {
  // A dialect's built-ins load only once it has a file. An empty one is added, to reserve their names.
  const first = documentOf(fileOf('tenants', dialect), new Map(), () => {});
  const entries = type === 'blocks' ? blocksOf(documents) : listEntries([...documents, first], type);
  const rank = (entry: Listed): number => (entry.origin.stored ? 0 : 2) + Number(entry.dialect === dialect);
  return new Map(entries.sort((a, b) => rank(a) - rank(b)).map((entry) => [entry.name, entry]));
}

function blocksOf(documents: readonly Document[]): Listed[] {
  return documents
    .filter(({ name }) => name === BLOCKS_FILE)
    .flatMap((document) => {
      const where = locationIn(document, () => {});
      return Object.entries(bodyOf(where, 'blocks')).map(([name, value]) => {
        return { name, value, origin: document.originOf([name]), builtIn: false, dialect: SEARCH_GUARD };
      });
    });
}

export function fieldsOf(entry: Listed | undefined): Fields {
  return isRecord(entry?.value) ? entry.value : {};
}

export function isHidden(entry: Listed): boolean {
  return String(fieldsOf(entry).hidden) === 'true';
}

export function shown(entry: Listed, type: Type, dialect: Dialect): Fields {
  const fields = {
    ...Object.fromEntries((LISTS[type] ?? []).map((key) => [key, []])),
    ...fieldsOf(entry),
    reserved: !entry.origin.stored,
    hidden: false,
    static: entry.builtIn,
  };
  if (type !== 'internalusers') return fields;
  return { attributes: {}, [dialect.directRolesKey]: [], ...spelledIn(dialect, without(fields, 'hash')) };
}

/** A user's own roles go by a different key in each dialect. */
export function spelledIn({ directRolesKey }: Dialect, user: Fields): Fields {
  const keys = DIALECTS.map((dialect) => dialect.directRolesKey).filter((key) => user[key] != null);
  if (keys.length === 0) return user;
  return { ...without(user, ...keys), [directRolesKey]: keys.flatMap((key) => user[key]) };
}

export function without(fields: Fields, ...keys: string[]): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([key]) => !keys.includes(key)));
}

export function etagOf(entries: Iterable<Listed>): string {
  const content = JSON.stringify(Array.from(entries, ({ name, value }) => [name, value]));
  return `"${hash('sha256', content, 'base64url').slice(0, 22)}"`;
}

/** Inside a change of the store, this has the newest entries. */
export function configOf({ services }: ApiCall): Config {
  return services.permissions.current.config;
}

export async function newestConfig(call: ApiCall): Promise<Config> {
  await call.services.store.refresh();
  return configOf(call);
}
