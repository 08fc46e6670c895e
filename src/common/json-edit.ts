import { Readable } from 'node:stream';
import { type Json, type JsonOut, stringify } from './json.ts';
import { parseJson } from './json-parse.ts';
import { Scanner, Unreadable } from './json-scan.ts';

const CHUNK_BYTES = 4 << 20;
const MAX_REPLY_DEPTH = 1000;

/**
 * Edits JSON as bytes. It notes what to cut or replace while it scans, and then copies the runs that stay.
 * Key order and 64-bit numbers survive because they are never decoded.
 */
export class Editor extends Scanner {
  /** The start and end of each edit, in ascending order. */
  readonly #spans: number[] = [];
  readonly #texts: string[] = [];

  replace(start: number, end: number, text: string): void {
    this.#spans.push(start, end);
    this.#texts.push(text);
  }

  /** Replaces the next value with what is made of its parsed form. For small values only. */
  rewrite(change: (value: Json) => JsonOut): void {
    const start = this.skip();
    this.replace(start, this.at, stringify(change(parseReply(this.bytes.subarray(start, this.at)))));
  }

  /**
   * Visits each member of the next object or array, and cuts those for which `visit` gives false.
   * Each visit must pass over its value. Gives the number kept, or -1 if there were none to begin with.
   */
  retain<Context>(
    kind: 'object' | 'array',
    context: Context,
    visit: (editor: Editor, context: Context, key: string) => boolean,
  ): number {
    if (!this.enter(kind)) return -1;
    let kept = 0;
    let previousEnd = 0;
    for (let more = true; more;) {
      const start = this.at;
      const edits = this.#texts.length;
      const keep = visit(this, context, kind === 'object' ? this.key() : '');
      const end = this.at;
      more = this.next();
      if (keep) kept++;
      else {
        if (this.#texts.length > edits) this.#forgetAfter(edits);
        // The comma goes too: the one before this member, or the one after it while it is the first.
        if (kept > 0) this.replace(previousEnd, end, '');
        else this.replace(start, more ? this.at : end, '');
      }
      previousEnd = end;
    }
    return kept;
  }

  /** The edited bytes, which may overwrite the input. A large result is made as it is read, so that a reply is held only once. */
  output(): Buffer | Readable {
    const end = this.bytes.length;
    if (end <= CHUNK_BYTES || this.#texts.length === 0) return this.toBuffer();
    return Readable.from(this.#chunks(0, end), { objectMode: false });
  }

  toBuffer(): Buffer {
    return this.#texts.length === 0 ? this.bytes : this.#render(0, this.#texts.length, 0, this.bytes.length);
  }

  #forgetAfter(edits: number): void {
    this.#texts.length = edits;
    this.#spans.length = edits * 2;
  }

  *#chunks(start: number, end: number): Generator<Buffer> {
    let first = 0;
    for (let edit = 1; edit <= this.#texts.length; edit++) {
      const editEnd = this.#spans[edit * 2 - 1] ?? end;
      if (editEnd - start < CHUNK_BYTES && edit < this.#texts.length) continue;
      yield this.#render(first, edit, start, editEnd);
      [first, start] = [edit, editEnd];
    }
    yield this.bytes.subarray(start, end);
  }

  #render(first: number, last: number, start: number, end: number): Buffer {
    const spans = this.#spans;
    const texts = this.#texts;
    // How far the output ever gets ahead of the input. If never, the runs are moved where they lie.
    let [lead, growth] = [0, 0];
    for (let edit = first; edit < last; edit++) {
      const text = texts[edit];
      growth += (text ? Buffer.byteLength(text) : 0) - (spans[edit * 2 + 1] ?? 0) + (spans[edit * 2] ?? 0);
      if (growth > lead) lead = growth;
    }
    // Moving runs within one buffer is much cheaper than copying each from another.
    const out = lead === 0 ? this.bytes.subarray(start, end) : Buffer.allocUnsafe(lead + end - start);
    if (lead > 0) this.bytes.copy(out, lead, start, end);
    const shift = lead - start;
    let written = 0;
    for (let edit = first; edit <= last; edit++) {
      const runEnd = edit < last ? (spans[edit * 2] ?? end) : end;
      if (runEnd > start) out.copyWithin(written, start + shift, runEnd + shift);
      written += runEnd - start;
      if (edit === last) break;
      const text = texts[edit];
      if (text) written += out.write(text, written);
      start = spans[edit * 2 + 1] ?? end;
    }
    return out.subarray(0, written);
  }
}

/** Parses part of an engine's reply. A failure is no fault of the client's, so it is not a 400. */
export function parseReply(bytes: Buffer): Json {
  try {
    return parseJson(bytes, MAX_REPLY_DEPTH);
  } catch (cause) {
    throw new Unreadable('the reply is not JSON', { cause });
  }
}
