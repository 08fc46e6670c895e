/** Reads the named entries of a vendor's file, its saved listing and its stored counterpart. */
import type { z } from 'zod';
import type { Origin } from '../../policy/model.ts';
import { isRecord, type Place, validate } from '../validate.ts';

/** A definition, and where it is written. A predefined one stands at the top of its vendor's file. */
export type Entry<T> = T & { readonly name: string; readonly place: Place };

export function isListing({ document }: Place): boolean {
  return document.name.endsWith('.json');
}

/** Predefined roles exist only beside a file, so that storing a role never brings an administrator with it. */
export function fileAmong(places: readonly Place[]): Place | undefined {
  return places.find(({ document }) => !document.stored);
}

/** The entries of a map from names to definitions. */
export function readMap<T>(schema: z.ZodType<T>, value: unknown, place: Place): Entry<T>[] {
  if (value === undefined) return [];
  if (!isRecord(value)) {
    place.error('invalid_value', 'expected a map from role names to roles', 'write "name:" above each role');
    return [];
  }
  return Object.entries(value).flatMap(([name, written]) => {
    const definition = validate(schema, written, place.at(name));
    return definition === undefined ? [] : { ...definition, name, place: place.at(name) };
  });
}

/** A written entry replaces a predefined one. Two written ones are an error. */
export function byName<T>(
  written: readonly Entry<T>[],
  predefined: Readonly<Record<string, T>>,
  file: Place | undefined,
): Map<string, Entry<T>> {
  const entries = new Map<string, Entry<T>>();
  for (const entry of written) {
    const first = entries.get(entry.name)?.place;
    if (first === undefined) entries.set(entry.name, entry);
    else reportTwice(entry.name, first.document.file, entry.place);
  }
  for (const [name, definition] of Object.entries(predefined)) {
    if (file !== undefined && !entries.has(name)) entries.set(name, { ...definition, name, place: file });
  }
  return entries;
}

export function reportTwice(name: string, file: string, place: Pick<Place, 'error'>): void {
  place.error('duplicate_name', `"${name}" is already defined in ${file}`, 'rename or remove one of them');
}

/** What is on the missing pages may be what restricts a role. */
export function reportMissingPages(place: Place): void {
  place.error('partial_listing', 'this is only one page of the listing', 'save it with a larger page size');
}

export function originOf({ document, path }: Place): Origin {
  return document.originOf(path);
}
