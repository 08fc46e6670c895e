import { isUtf8 } from 'node:buffer';
import { type Json, type JsonMap, RawJson } from './json.ts';
import { malformed } from './refusal.ts';

export const DEFAULT_MAX_DEPTH = 200;

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const LINE_END = /[\r\n]|$/g;
const LITERALS = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const;

/**
 * Reads JSON as the engines do: comments are allowed and a repeated key is an error.
 * `JSON.parse` would also round 64-bit numbers and reorder numeric keys.
 */
export function parseJson(input: string | Buffer, maxDepth = DEFAULT_MAX_DEPTH): Json {
  if (typeof input !== 'string' && !isUtf8(input))
    throw malformed('the body is not UTF-8', 'parse_exception');
  return new Parser(input.toString(), maxDepth).document();
}

class Parser {
  readonly #text: string;
  readonly #maxDepth: number;
  #at: number;

  constructor(text: string, maxDepth: number) {
    this.#text = text;
    this.#maxDepth = maxDepth;
    this.#at = text.startsWith('\ufeff') ? 1 : 0;
  }

  document(): Json {
    const value = this.#value(0);
    if (this.#peek() !== undefined) this.#fail('unexpected text after the value');
    return value;
  }

  #value(depth: number): Json {
    const first = this.#peek();
    if (first === '"') return this.#string();
    if (first !== '{' && first !== '[') return this.#scalar();
    if (depth >= this.#maxDepth) this.#fail(`nested deeper than ${this.#maxDepth} levels`);
    this.#at++;
    return first === '{' ? this.#object(depth + 1) : this.#array(depth + 1);
  }

  #object(depth: number): JsonMap {
    const members: JsonMap = new Map();
    if (this.#take('}')) return members;
    do {
      if (this.#peek() !== '"') this.#fail('expected a key in double quotes');
      const key = this.#string();
      if (members.has(key)) this.#fail(`duplicate key [${key}]`);
      if (!this.#take(':')) this.#fail('expected ":"');
      members.set(key, this.#value(depth));
    } while (this.#take(','));
    if (!this.#take('}')) this.#fail('expected "," or "}"');
    return members;
  }

  #array(depth: number): Json[] {
    const items: Json[] = [];
    if (this.#take(']')) return items;
    do items.push(this.#value(depth));
    while (this.#take(','));
    if (!this.#take(']')) this.#fail('expected "," or "]"');
    return items;
  }

  #string(): string {
    const text = this.#text;
    const start = this.#at;
    let end = start + 1;
    let escaped = false;
    for (let code = text.charCodeAt(end); code !== 0x22; code = text.charCodeAt(++end)) {
      if (!(code >= 0x20)) this.#fail('a string is not closed, or holds a control character');
      if (code === 0x5c) {
        escaped = true;
        end++;
      }
    }
    try {
      const value = escaped ? (JSON.parse(text.slice(start, end + 1)) as string) : text.slice(start + 1, end);
      this.#at = end + 1;
      return value;
    } catch {
      return this.#fail('a string holds a bad escape');
    }
  }

  #scalar(): Json {
    for (const [word, value] of LITERALS) {
      if (!this.#text.startsWith(word, this.#at)) continue;
      this.#at += word.length;
      return value;
    }
    NUMBER.lastIndex = this.#at;
    const digits = NUMBER.exec(this.#text)?.[0] ?? this.#fail('expected a value');
    this.#at += digits.length;
    const number = Number(digits);
    return String(number) === digits ? number : new RawJson(digits);
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  /** The next character that is neither space nor comment. */
  #peek(): string | undefined {
    for (;;) {
      const next = this.#text[this.#at];
      if (next === ' ' || next === '\n' || next === '\r' || next === '\t') this.#at++;
      else if (next === '/') this.#skipComment();
      else return next;
    }
  }

  #skipComment(): void {
    if (this.#text[this.#at + 1] === '/') {
      LINE_END.lastIndex = this.#at;
      this.#at = LINE_END.exec(this.#text)?.index ?? this.#text.length;
      return;
    }
    const end = this.#text[this.#at + 1] === '*' ? this.#text.indexOf('*/', this.#at + 2) : -1;
    if (end < 0) this.#fail('a comment is not closed');
    this.#at = end + 2;
  }

  #fail(problem: string): never {
    const lines = this.#text.slice(0, this.#at).split('\n');
    const column = (lines.at(-1)?.length ?? 0) + 1;
    throw malformed(`[${lines.length}:${column}] invalid JSON: ${problem}`, 'x_content_parse_exception');
  }
}
