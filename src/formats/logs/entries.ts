/** Reads the named entries of a vendor's file, its saved listing and its stored counterpart. */
import type { z } from 'zod';
import { isRecord, type Location, validate } from '../validate.ts';

/** A definition, and where it is written. A predefined one stands at the top of its vendor's file. */
export type Named<T> = T & { readonly name: string; readonly where: Location };

export function isListing({ document }: Location): boolean {
  return document.name.endsWith('.json');
}

/** Predefined roles exist only beside a file, so that storing a role never adds an administrator role. */
export function fileAmong(locations: readonly Location[]): Location | undefined {
  return locations.find(({ document }) => !document.stored);
}

/** The entries of a map from names to definitions. */
export function readMap<T>(schema: z.ZodType<T>, value: unknown, where: Location): Named<T>[] {
  if (value === undefined) return [];
  if (!isRecord(value)) {
    where.error('invalid_value', 'expected a map from role names to roles', 'write "name:" above each role');
    return [];
  }
  return Object.entries(value).flatMap(([name, written]) => {
    const definition = validate(schema, written, where.at(name));
    return definition === undefined ? [] : { ...definition, name, where: where.at(name) };
  });
}

/** A written entry replaces a predefined one. Two written ones are an error. */
export function byName<T>(
  written: readonly Named<T>[],
  predefined: Readonly<Record<string, T>>,
  file: Location | undefined,
): Map<string, Named<T>> {
  const entries = new Map<string, Named<T>>();
  for (const entry of written) {
    const first = entries.get(entry.name)?.where;
    if (first === undefined) entries.set(entry.name, entry);
    else reportTwice(entry.name, first.document.file, entry.where);
  }
  for (const [name, definition] of Object.entries(predefined)) {
    if (file !== undefined && !entries.has(name)) entries.set(name, { ...definition, name, where: file });
  }
  return entries;
}

export function reportTwice(name: string, file: string, where: Pick<Location, 'error'>): void {
  where.error('duplicate_name', `"${name}" is already defined in ${file}`, 'rename or remove one of them');
}

/** What is on the missing pages may be what restricts a role. */
export function reportMissingPages(where: Location): void {
  where.error('partial_listing', 'this is only one page of the listing', 'save it with a larger page size');
}
