/** Reads and writes the body of a bulk. Only action lines are parsed; sources stay bytes. */
import { malformed } from '../../common/refusal.ts';
import { type Action, type Defaults, lineOf } from './action.ts';
import { LineReader } from './line-reader.ts';

export interface Item {
  readonly action: Action;
  /** Empty for a delete. In a bulk it holds no line feed. */
  readonly source: Buffer;
}

export interface Writing<Sent extends Item = Item, Name extends string = string> {
  /** The name that an item is bound for. */
  readonly nameOf: (item: Sent) => Name;
  /** The index in the request's path, which lines then leave out. */
  readonly implied?: Name;
  /** The body that all the items come from, in order. It is overwritten, which spares a second one. */
  readonly over?: Buffer;
  readonly chunkBytes?: number;
}

const LF = 0x0a;
const CHUNK_BYTES = 256 << 10;

/** Throws a 400 on reaching a line that is malformed. */
export function* readBulk(body: Buffer, defaults: Defaults): Generator<Item> {
  if (body.length > 0 && body.at(-1) !== LF)
    throw malformed('The bulk request must be terminated by a newline [\\n]');
  const lines = new LineReader(defaults);
  for (let start = 0, line = 1; start < body.length; line++) {
    const end = body.indexOf(LF, start);
    const action = isBlank(body, start, end) ? undefined : lines.read(body, start, end, line);
    start = end + 1;
    if (action === undefined) continue;
    if (action.operation === 'delete') {
      yield { action, source: body.subarray(start, start) };
      continue;
    }
    // The engines would drop this item without a word.
    if (start === body.length) throw malformed(`the action on line [${line}] has no source line`);
    const sourceEnd = body.indexOf(LF, start);
    yield { action, source: body.subarray(start, sourceEnd) };
    start = sourceEnd + 1;
    line++;
  }
}

function isBlank(body: Buffer, start: number, end: number): boolean {
  while (body[start] === 0x20 || body[start] === 0x0d || body[start] === 0x09) start++;
  return start === end;
}

/**
 * The body in chunks, with every action line written afresh. Measured: `over`, and reusing the last line and the
 * last destination's key, together save about a fifth of a bulk's processor time.
 */
export function* writeBulk<Sent extends Item>(
  items: Iterable<Sent>,
  writing: Partial<Writing<Sent>> = {},
): Generator<Buffer> {
  const { nameOf, implied, over, chunkBytes = CHUNK_BYTES } = writing;
  let room = over ?? Buffer.alloc(0);
  let [given, used] = [0, 0];
  let last: Action | undefined;
  let [lastName, line, lineBytes] = ['', '', 0];
  for (const item of items) {
    const { action, source } = item;
    const name = nameOf?.(item) ?? action.index;
    if (action !== last || name !== lastName) {
      line = lineOf(action, name === implied ? undefined : name);
      lineBytes = Buffer.byteLength(line);
    }
    last = action;
    lastName = name;
    const size = lineBytes + source.length + 1;
    // When overwriting the input, an action line must end before its own source begins.
    const fits =
      room === over ? used + lineBytes <= source.byteOffset - room.byteOffset : used + size <= room.length;
    if (!fits || used - given >= chunkBytes) {
      if (used > given) yield room.subarray(given, used);
      if (!fits) [room, used] = [Buffer.allocUnsafe(Math.max(size, chunkBytes)), 0];
      given = used;
    }
    used += room.write(line, used);
    if (action.operation === 'delete') continue;
    room.set(source, used);
    used += source.length;
    room[used++] = LF;
  }
  if (used > given) yield room.subarray(given, used);
}
