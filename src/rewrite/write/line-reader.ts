import { parseJson } from '../../common/json-parse.ts';
import { malformed, Refusal } from '../../common/refusal.ts';
import { type Action, type Defaults, readActionLine } from './action.ts';

const MAX_LINE_BYTES = 1 << 20;
const ID_KEY = '"_id"';
const ID_VALUE = /^(\s*:\s*")[^"]+/;
/** Printable ASCII that needs no escape, so that its bytes are its value. */
const PLAIN = /^[ !#-[\]-~]+$/;

/**
 * Reads the action lines of one bulk. Most repeat the line before them but for the id, and need no parsing.
 * Measured: parsing every line makes a bulk cost 1.5 to 2 times the processor time.
 */
export class LineReader {
  readonly #defaults: Defaults;
  /** The line that was parsed last, a character for each byte. */
  #last: { text: string; action: Action; around: readonly [string, string] | undefined } | undefined;

  constructor(defaults: Defaults) {
    this.#defaults = defaults;
  }

  /** Throws a 400 that names the line by `number`. */
  read(body: Buffer, start: number, end: number, number: number): Action {
    try {
      if (end - start > MAX_LINE_BYTES) throw malformed(`it is longer than ${MAX_LINE_BYTES} bytes`);
      const text = body.toString('latin1', start, end);
      return this.#likeLast(text) ?? this.#parse(text, body.subarray(start, end));
    } catch (error) {
      if (!(error instanceof Refusal) || error.type === 'action_request_validation_exception') throw error;
      throw malformed(`Malformed action/metadata line [${number}], ${error.message}`);
    }
  }

  #likeLast(text: string): Action | undefined {
    const last = this.#last;
    if (text === last?.text) return last.action;
    if (!last?.around) return undefined;
    const [head, tail] = last.around;
    const id = text.slice(head.length, -tail.length);
    return PLAIN.test(id) && text === head + id + tail ? { ...last.action, id } : undefined;
  }

  #parse(text: string, bytes: Buffer): Action {
    const action = readActionLine(parseJson(bytes), this.#defaults);
    this.#last = { text, action, around: action.id === undefined ? undefined : aroundId(text) };
    return action;
  }
}

/** Splits a line that has an id. With no escape in it and one `"_id"`, that one can only be the id's key. */
function aroundId(text: string): [head: string, tail: string] | undefined {
  const afterKey = text.indexOf(ID_KEY) + ID_KEY.length;
  if (text.includes('\\') || text.includes(ID_KEY, afterKey - 1)) return undefined;
  const [whole, opening = ''] = ID_VALUE.exec(text.slice(afterKey)) ?? [];
  if (whole === undefined) return undefined;
  return [text.slice(0, afterKey + opening.length), text.slice(afterKey + whole.length)];
}
