import { malformed } from './refusal.ts';

/** JSON text written as it is: a number that a double would change, or a fragment serialised before. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Parsed JSON. Objects are Maps, which keep the order of numeric keys and have no `__proto__`. */
export type Json = null | boolean | number | string | RawJson | Json[] | JsonMap;
export type JsonMap = Map<string, Json>;

/** What can be serialised: parsed JSON, mixed with literals of our own. Undefined members are left out. */
export type JsonOut =
  | null
  | boolean
  | number
  | string
  | RawJson
  | readonly JsonOut[]
  | ReadonlyMap<string, JsonOut | undefined>
  | { readonly [key: string]: JsonOut | undefined };

export function stringify(value: JsonOut): string {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`;
  let text = '';
  const members = value instanceof Map ? value : Object.entries(value);
  for (const [key, member] of members as Iterable<[string, JsonOut | undefined]>) {
    if (member !== undefined) text += `${text === '' ? '' : ','}${JSON.stringify(key)}:${stringify(member)}`;
  }
  return `{${text}}`;
}

export function isMap(value: unknown): value is JsonMap {
  return value instanceof Map;
}

/** Follows keys through nested objects. */
export function dig(value: Json | undefined, ...keys: string[]): Json | undefined {
  for (const key of keys) value = isMap(value) ? value.get(key) : undefined;
  return value;
}

/** What lies at a dotted path, through lists and through keys that hold dots themselves. */
export function valuesAt(value: Json | undefined, path: string): Json[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, path));
  if (!isMap(value)) return [];
  return [...value].flatMap(([key, member]) => {
    if (key === path) return [member];
    return path.startsWith(`${key}.`) ? valuesAt(member, path.slice(key.length + 1)) : [];
  });
}

// The readers below take what the engines take: one item for a list, "0" for 0, 7 for "7".

export function asMap(value: Json | undefined, what: string): JsonMap {
  if (!isMap(value)) throw malformed(`[${what}] must be an object`, 'parsing_exception');
  return value;
}

export function asList(value: Json | undefined): Json[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

export function asText(value: Json | undefined, what: string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value instanceof RawJson) return value.text;
  throw malformed(`[${what}] must be a string`, 'parsing_exception');
}

export function asTexts(value: Json | undefined, what: string): string[] {
  return asList(value).map((item) => asText(item, what));
}

export function asNumber(value: Json | undefined, what: string): number {
  const text = asText(value, what);
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    throw malformed(`[${what}] must be a number`, 'parsing_exception');
  }
  return Number(text);
}

/** Also for URL parameters, where a name without a value means true. */
export function asFlag(value: Json | undefined, what: string, absent = false): boolean {
  if (value === undefined || value === null) return absent;
  if (value === true || value === 'true' || value === '') return true;
  if (value === false || value === 'false') return false;
  throw malformed(`[${what}] must be true or false`);
}

/** The single member of an object such as `{"term": {…}}`. */
export function onlyMember(value: Json | undefined, what: string): [string, Json] {
  const [first, second] = asMap(value, what);
  if (first === undefined || second !== undefined) {
    throw malformed(`[${what}] must have exactly one key`, 'parsing_exception');
  }
  return first;
}

/** Turns bigints, such as the 64-bit claims of a sign-in token, into strings, which the engines read exactly. */
export function withoutBigints(value: unknown): unknown {
  if (typeof value !== 'object' && typeof value !== 'bigint') return value;
  return JSON.parse(
    JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
  );
}

/** JSON text with its `\uXXXX` escapes undone, for finding a word in it without parsing. */
export function withoutEscapes(text: string): string {
  return text.replace(/\\u(\w{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
