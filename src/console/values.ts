/** Values as the pages show them. */
import type { Fields, Hit } from './model.ts';

declare global {
  interface JSON {
    rawJSON(text: string): object;
    isRawJSON(value: unknown): boolean;
  }
}

/** A number with more digits than a double holds keeps its text, and is written back as it came. */
export function parseExact(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, { source = '' }: { source?: string } = {}) =>
    typeof value === 'number' && source.length > 15 && String(value) !== source
      ? JSON.rawJSON(source)
      : value,
  );
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !JSON.isRawJSON(value);
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
}

/** Entries may have one value, or none, in place of a list. */
export function listOf(value: unknown): string[] {
  return [value ?? []].flat().map(textOf);
}

/** A document's values by dotted path, as field rules name them. */
export function flatten({ _source = {} }: Hit): Map<string, string> {
  const leaves = new Map<string, string>();
  function walk(value: unknown, path: string): void {
    if (Array.isArray(value)) for (const item of value) walk(item, path);
    else if (isFields(value)) for (const [key, item] of Object.entries(value)) walk(item, `${path}.${key}`);
    else leaves.set(path, leaves.has(path) ? `${leaves.get(path)}, ${textOf(value)}` : textOf(value));
  }
  for (const [key, value] of Object.entries(_source)) walk(value, key);
  return leaves;
}

export function keyOf({ _index, _id }: Hit): string {
  return `${_index}/${_id}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

const DATE = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'medium',
  timeStyle: 'medium',
  hourCycle: 'h23',
});

const UNITS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000 };

/** In the reader's time zone. A snapshot's start is date math, such as `<date>||-24h`. What is no date stays as it is. */
export function dateOf(moment: string | number): string {
  const [, text = String(moment), count = 0, unit = ''] =
    /^(.+)\|\|-(\d+)([mhd])$/.exec(String(moment)) ?? [];
  const time = /^\d{4}-\d\d/.test(text) ? Date.parse(text) : /^\d{12,13}$/.test(text) ? Number(text) : NaN;
  const date = new Date(time - Number(count) * (UNITS[unit] ?? 0));
  return Number.isNaN(date.getTime()) ? String(moment) : DATE.format(date);
}
