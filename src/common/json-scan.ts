import { isUtf8 } from 'node:buffer';

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) set[byte] = 1;
  return set;
}

const SPACE = byteSet(' \t\r\n');
const SCALAR = byteSet('0123456789+-.eEtrufalsn');
const BETWEEN = byteSet(' \t\r\n,:');

/** Keys repeat from hit to hit, so the last one seen with each hash is kept rather than decoded again. */
const recentKeys: string[] = new Array<string>(4096).fill('');

/** Engines splice stored sources into replies as they were sent: with comments, a BOM, or in UTF-16. */
export class Unreadable extends Error {}

/** Walks JSON as bytes, without building it. It stops at whatever it cannot read for certain. */
export class Scanner {
  readonly bytes: Buffer;
  at = 0;
  /** Where the key that was read last begins. */
  keyStart = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  get kind(): 'object' | 'array' | 'string' | 'scalar' {
    const first = this.#peek();
    if (first === QUOTE) return 'string';
    return first === OPEN_OBJECT ? 'object' : first === OPEN_ARRAY ? 'array' : 'scalar';
  }

  /** Enters an object or an array, and tells whether it has a first member. */
  enter(kind: 'object' | 'array'): boolean {
    this.#expect(kind === 'object' ? OPEN_OBJECT : OPEN_ARRAY);
    if (this.#peek() !== (kind === 'object' ? CLOSE_OBJECT : CLOSE_ARRAY)) return true;
    this.at++;
    return false;
  }

  /** After a member: whether another follows. If not, the object or array is left. */
  next(): boolean {
    const byte = this.#peek();
    if (byte !== COMMA && byte !== CLOSE_OBJECT && byte !== CLOSE_ARRAY) throw new Unreadable();
    this.at++;
    return byte === COMMA;
  }

  key(): string {
    this.keyStart = this.at;
    const key = this.string();
    this.#expect(COLON);
    return key;
  }

  string(): string {
    this.#expect(QUOTE);
    const { bytes, at: start } = this;
    let end = start;
    let hash = 0;
    for (let byte = bytes[end] ?? 0; byte !== QUOTE; byte = bytes[++end] ?? 0) {
      if (byte === BACKSLASH || byte < 0x20 || byte > 0x7e) return this.#unusualString(start);
      hash = (Math.imul(hash, 31) + byte) | 0;
    }
    this.at = end + 1;
    const slot = hash & (recentKeys.length - 1);
    const recent = recentKeys[slot] ?? '';
    let same = recent.length === end - start;
    for (let i = 0; same && i < recent.length; i++) same = recent.charCodeAt(i) === bytes[start + i];
    if (same) return recent;
    const text = bytes.toString('latin1', start, end);
    if (text.length <= 256) recentKeys[slot] = text;
    return text;
  }

  /** Passes over one value, and gives the offset at which it began. */
  skip(): number {
    this.#peek();
    const { bytes, at: start } = this;
    let at = start;
    let depth = 0;
    do {
      const byte = bytes[at++] ?? 0;
      if (byte === QUOTE) at = this.#endOfString(at);
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth++;
      else if (SCALAR[byte] === 1) while (SCALAR[bytes[at] ?? 0] === 1) at++;
      else if (depth === 0) throw new Unreadable();
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) depth--;
      else if (BETWEEN[byte] !== 1) throw new Unreadable();
    } while (depth > 0);
    this.at = at;
    return start;
  }

  /** The text of a number, `true`, `false` or `null`. */
  scalar(): string {
    return this.bytes.toString('latin1', this.skip(), this.at);
  }

  /** The bytes of the next value, not copied. */
  slice(): Buffer {
    return this.bytes.subarray(this.skip(), this.at);
  }

  /** Each visit must pass over its value. */
  eachMember(visit: (key: string) => void): void {
    for (let more = this.enter('object'); more; more = this.next()) visit(this.key());
  }

  eachItem(visit: () => void): void {
    for (let more = this.enter('array'); more; more = this.next()) visit();
  }

  #unusualString(start: number): string {
    this.at = this.#endOfString(start);
    const quoted = this.bytes.subarray(start - 1, this.at);
    try {
      // The engines decode overlong UTF-8, and would read such a key as another name than we do.
      if (isUtf8(quoted)) return JSON.parse(quoted.toString()) as string;
    } catch {
      // Unreadable, as below.
    }
    throw new Unreadable();
  }

  #endOfString(at: number): number {
    const { bytes } = this;
    const { length } = bytes;
    while (at < length) {
      const byte = bytes[at++];
      if (byte === QUOTE) return at;
      if (byte === BACKSLASH) at++;
    }
    throw new Unreadable();
  }

  #expect(byte: number): void {
    if (this.#peek() !== byte) throw new Unreadable();
    this.at++;
  }

  #peek(): number {
    let byte = this.bytes[this.at] ?? 0;
    while (SPACE[byte] === 1) byte = this.bytes[++this.at] ?? 0;
    return byte;
  }
}

/** The members of an object, each as the bytes of its value. */
export function membersOf(bytes: Buffer): Map<string, Buffer> {
  const scanner = new Scanner(bytes);
  const members = new Map<string, Buffer>();
  scanner.eachMember((key) => members.set(key, scanner.slice()));
  return members;
}

export function itemsOf(bytes: Buffer): Buffer[] {
  const scanner = new Scanner(bytes);
  const items: Buffer[] = [];
  scanner.eachItem(() => items.push(scanner.slice()));
  return items;
}
