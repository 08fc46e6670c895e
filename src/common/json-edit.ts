import { Readable } from 'node:stream';
import { type Json, type JsonOut, stringify } from './json.ts';
import { parseJson } from './json-parse.ts';
import { Scanner, Unreadable } from './json-scan.ts';

const CHUNK_BYTES = 4 << 20;
const FIRST_TEXT_BYTES = 256;
const NO_TEXTS = Buffer.alloc(0);
const MAX_REPLY_DEPTH = 1000;

/**
 * Edits JSON as bytes. It notes what to cut or replace while it scans, and then copies the runs that stay.
 * Key order and 64-bit numbers survive because they are never decoded.
 */
export class Editor extends Scanner {
  /** Three numbers an edit, in ascending order: its start, its end, and where its text ends in `#texts`. */
  readonly #edits: number[] = [];
  #texts = NO_TEXTS;

  replace(start: number, end: number, text: string | Buffer): void {
    const bytes = typeof text === 'string' ? Buffer.from(text) : text;
    const used = this.#textStart(this.#edits.length);
    if (used + bytes.length > this.#texts.length) {
      const larger = Buffer.allocUnsafe(2 * used + bytes.length + FIRST_TEXT_BYTES);
      larger.set(this.#texts);
      this.#texts = larger;
    }
    this.#texts.set(bytes, used);
    this.#edits.push(start, end, used + bytes.length);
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
      const edits = this.#edits.length;
      const keep = visit(this, context, kind === 'object' ? this.key() : '');
      const end = this.at;
      more = this.next();
      if (keep) kept++;
      else {
        if (this.#edits.length > edits) this.#edits.length = edits;
        // The comma goes too: the one before this member, or the one after it while it is the first.
        if (kept > 0) this.#cut(previousEnd, end);
        else this.#cut(start, more ? this.at : end);
      }
      previousEnd = end;
    }
    return kept;
  }

  /** The edited bytes, which may overwrite the input. A large result is made as it is read, so that a reply is held only once. */
  output(): Buffer | Readable {
    const end = this.bytes.length;
    if (end <= CHUNK_BYTES || this.#edits.length === 0) return this.toBuffer();
    return Readable.from(this.#chunks(0, end), { objectMode: false });
  }

  toBuffer(): Buffer {
    return this.#edits.length === 0 ? this.bytes : this.#render(0, this.#edits.length, 0, this.bytes.length);
  }

  #cut(start: number, end: number): void {
    this.#edits.push(start, end, this.#textStart(this.#edits.length));
  }

  #textStart(edit: number): number {
    return edit === 0 ? 0 : (this.#edits[edit - 1] ?? 0);
  }

  *#chunks(start: number, end: number): Generator<Buffer> {
    let first = 0;
    for (let edit = 3; edit <= this.#edits.length; edit += 3) {
      const editEnd = this.#edits[edit - 2] ?? end;
      if (editEnd - start < CHUNK_BYTES && edit < this.#edits.length) continue;
      yield this.#render(first, edit, start, editEnd);
      [first, start] = [edit, editEnd];
    }
    yield this.bytes.subarray(start, end);
  }

  #render(first: number, last: number, start: number, end: number): Buffer {
    const edits = this.#edits;
    // `lead` is how far the output ever gets ahead of the input. If it is 0, the input is edited in place.
    let [lead, growth] = [0, 0];
    for (let edit = first; edit < last; edit += 3) {
      growth +=
        this.#textStart(edit + 3) - this.#textStart(edit) - (edits[edit + 1] ?? 0) + (edits[edit] ?? 0);
      if (growth > lead) lead = growth;
    }
    // Runs move within one buffer. Measured: copying each to a second one slows the filter by 8% or more.
    const out = lead === 0 ? this.bytes.subarray(start, end) : Buffer.allocUnsafe(lead + end - start);
    if (lead > 0) this.bytes.copy(out, lead, start, end);
    const shift = lead - start;
    let written = 0;
    for (let edit = first; edit <= last; edit += 3) {
      const runEnd = edit < last ? (edits[edit] ?? end) : end;
      if (runEnd > start) out.copyWithin(written, start + shift, runEnd + shift);
      written += runEnd - start;
      if (edit === last) break;
      const [textStart, textEnd] = [this.#textStart(edit), this.#textStart(edit + 3)];
      if (textEnd > textStart) written += this.#texts.copy(out, written, textStart, textEnd);
      start = edits[edit + 1] ?? end;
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
