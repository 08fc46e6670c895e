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

const MAX_KNOWN_KEYS = 10_000;
const MAX_KEY_BYTES = 128;

/** A key as it was written, with its quotes and colon, and the key that followed it last time. */
class KnownKey {
  readonly text: string;
  readonly length: number;
  /** The bytes four at a time. The last four overlap those before them. */
  readonly words: number[] = [];
  next: KnownKey | undefined;

  constructor(text: string, written: Buffer) {
    // Used as a property name, a string is interned, and then compares by its address.
    this.text = Object.keys({ [text]: true })[0] ?? text;
    this.length = written.length;
    for (let at = 0; at < written.length; at += 4)
      this.words.push(written.readInt32LE(Math.min(at, written.length - 4)));
  }

  isAt(view: DataView, start: number, end: number): boolean {
    const { words, length } = this;
    const last = words.length - 1;
    if (start + length > end) return false;
    for (let at = 0; at < last; at++) if (view.getInt32(start + 4 * at, true) !== words[at]) return false;
    return view.getInt32(start + length - 4, true) === words[last];
  }
}

/**
 * Keys come in the same order from hit to hit, so most are recognised without being decoded. Measured: that makes
 * the reply filter 2.8 times as fast.
 */
const knownKeys = new Map<string, KnownKey>();

/**
 * Zero unless one of four bytes is a quote or a backslash. The lowest bit set then lies in the first such byte.
 * Measured: the reply filter is a third faster than when it reads byte by byte.
 */
function stopsIn(word: number): number {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  return (((quotes - 0x01010101) & ~quotes) | ((backslashes - 0x01010101) & ~backslashes)) & 0x80808080;
}

/**
 * The scanner met what is not plain JSON. Engines splice stored sources into replies as they were sent: with
 * comments, a BOM, or in UTF-16.
 */
export class Unreadable extends Error {}

/** Walks JSON as bytes, without building it. It stops at whatever it cannot read for certain. */
export class Scanner {
  readonly bytes: Buffer;
  at = 0;
  /** Where the key that was read last begins. */
  keyStart = 0;
  readonly #view: DataView;
  readonly #length: number;
  #lastKey: KnownKey | undefined;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#length = bytes.length;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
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
    const start = (this.keyStart = this.at);
    const expected = this.#lastKey?.next;
    if (expected === undefined || !expected.isAt(this.#view, start, this.#length))
      return this.#unexpectedKey();
    this.at = start + expected.length;
    this.#lastKey = expected;
    return expected.text;
  }

  string(): string {
    this.#expect(QUOTE);
    const start = this.at;
    return this.#passesPlain(start)
      ? this.bytes.toString('latin1', start, this.at - 1)
      : this.#unusualString(start);
  }

  /** Passes over the next value if it is a string in plain ASCII, and gives its bytes, not copied. */
  plainString(): Buffer | undefined {
    const isString = this.#peek() === QUOTE;
    const start = this.at + 1;
    return isString && this.#passesPlain(start) ? this.bytes.subarray(start, this.at - 1) : undefined;
  }

  /** Passes over one value, and gives the offset at which it began. */
  skip(): number {
    const first = this.#peek();
    const start = this.at;
    this.at = first === QUOTE ? this.#endOfString(start + 1) : this.#endOfOther(start);
    return start;
  }

  #endOfOther(at: number): number {
    const { bytes } = this;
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
    return at;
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

  /** As `eachMember`, without caching the keys: for those that do not repeat, such as the names of indices. */
  *names(): Generator<string> {
    for (let more = this.enter('object'); more; more = this.next()) yield this.#name();
  }

  eachItem(visit: () => void): void {
    for (let more = this.enter('array'); more; more = this.next()) visit();
  }

  #name(): string {
    const text = this.string();
    this.#expect(COLON);
    return text;
  }

  #unexpectedKey(): string {
    const text = this.#name();
    const length = this.at - this.keyStart;
    let key = knownKeys.get(text);
    if (!key?.isAt(this.#view, this.keyStart, this.#length) && length >= 4 && length <= MAX_KEY_BYTES) {
      if (knownKeys.size >= MAX_KNOWN_KEYS) {
        for (const old of knownKeys.values()) old.next = undefined;
        knownKeys.clear();
      }
      if (key) key.next = undefined;
      knownKeys.set(text, (key = new KnownKey(text, this.bytes.subarray(this.keyStart, this.at))));
    }
    if (this.#lastKey) this.#lastKey.next = key;
    this.#lastKey = key;
    return key?.text ?? text;
  }

  #passesPlain(at: number): boolean {
    const { bytes } = this;
    for (let byte = bytes[at] ?? 0; byte !== QUOTE; byte = bytes[++at] ?? 0) {
      if (byte === BACKSLASH || byte < 0x20 || byte > 0x7e) return false;
    }
    this.at = at + 1;
    return true;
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
    const length = this.#length;
    const view = this.#view;
    while (at < length) {
      for (; at + 4 <= length; at += 4) {
        const stops = stopsIn(view.getInt32(at, true));
        if (stops === 0) continue;
        at += (31 - Math.clz32(stops & -stops)) >> 3;
        break;
      }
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
    while (byte <= 0x20 && SPACE[byte] === 1) byte = this.bytes[++this.at] ?? 0;
    return byte;
  }
}

/** The members of an object, each as the bytes of its value. */
export function membersOf(bytes: Buffer): Map<string, Buffer> {
  const scanner = new Scanner(bytes);
  const members = new Map<string, Buffer>();
  for (const name of scanner.names()) members.set(name, scanner.slice());
  return members;
}

export function itemsOf(bytes: Buffer): Buffer[] {
  const scanner = new Scanner(bytes);
  const items: Buffer[] = [];
  scanner.eachItem(() => items.push(scanner.slice()));
  return items;
}
