/** Reads and writes the body of a bulk. Only action lines are parsed; sources stay bytes. */
import { parseJson } from '../../common/json-parse.ts';
import { malformed, Refusal } from '../../common/refusal.ts';
import { type Action, type Defaults, lineOf, readActionLine } from './action.ts';

export interface Item {
  /** The same object for identical consecutive lines. */
  readonly action: Action;
  /** Empty for a delete. In a bulk it holds no line feed. */
  readonly source: Buffer;
}

const LF = 0x0a;
const NO_SOURCE = Buffer.alloc(0);
const MAX_LINE_BYTES = 1 << 20;
const CHUNK_BYTES = 256 << 10;

/** Throws a 400 on reaching a line that is malformed. */
export function* readBulk(body: Buffer, defaults: Defaults): Generator<Item> {
  if (body.length > 0 && body.at(-1) !== LF)
    throw malformed('The bulk request must be terminated by a newline [\\n]');
  let action: Action | undefined;
  let [lastStart, lastEnd] = [0, 0];
  for (let start = 0, line = 1; start < body.length; line++) {
    const end = body.indexOf(LF, start);
    if (isBlank(body, start, end)) {
      start = end + 1;
      continue;
    }
    if (!action || end - start !== lastEnd - lastStart || !isRepeat(body, lastStart, start, end))
      action = parseLine(body.subarray(start, end), line, defaults);
    lastStart = start;
    lastEnd = end;
    start = end + 1;
    if (action.operation === 'delete') {
      yield { action, source: NO_SOURCE };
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

/** From the end, where lines tend to differ. A loop beats a native call at this length. */
function isRepeat(body: Buffer, earlier: number, start: number, end: number): boolean {
  for (let at = end - start - 1; at >= 0; at--) if (body[earlier + at] !== body[start + at]) return false;
  return true;
}

function parseLine(bytes: Buffer, line: number, defaults: Defaults): Action {
  try {
    if (bytes.length > MAX_LINE_BYTES) throw malformed(`it is longer than ${MAX_LINE_BYTES} bytes`);
    return readActionLine(parseJson(bytes), defaults);
  } catch (error) {
    if (!(error instanceof Refusal) || error.type === 'action_request_validation_exception') throw error;
    throw malformed(`Malformed action/metadata line [${line}], ${error.message}`);
  }
}

/** The body in chunks, with each item bound for the name that `nameOf` gives. Undefined leaves the item out. */
export function* writeBulk(
  items: Iterable<Item>,
  nameOf: (item: Item) => string | undefined = ({ action }) => action.index,
  chunkBytes = CHUNK_BYTES,
): Generator<Buffer> {
  let chunk = NO_SOURCE;
  let used = 0;
  let last: Action | undefined;
  let lastName = '';
  let line = NO_SOURCE;
  for (const item of items) {
    const { action, source } = item;
    const name = nameOf(item);
    if (name === undefined) continue;
    if (action !== last || name !== lastName) line = Buffer.from(lineOf(action, name));
    last = action;
    lastName = name;
    const size = line.length + source.length + 1;
    if (used + size > chunk.length) {
      if (used > 0) yield chunk.subarray(0, used);
      chunk = Buffer.allocUnsafe(Math.max(size, chunkBytes));
      used = 0;
    }
    chunk.set(line, used);
    used += line.length;
    if (action.operation === 'delete') continue;
    chunk.set(source, used);
    used += source.length;
    chunk[used++] = LF;
  }
  if (used > 0) yield chunk.subarray(0, used);
}
