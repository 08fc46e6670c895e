/** A request body in YAML, as JSON text. The engine gets that text, so it cannot read other than we judged. */
import { isUtf8 } from 'node:buffer';
import * as yaml from 'js-yaml';
import { malformed, Refusal } from './refusal.ts';

const { ALIAS, DOCUMENT, MAPPING, POP, SCALAR } = yaml.EVENT_ID;

/** Parsing holds up the worker, and takes many times the body's size in memory. */
const MAX_BYTES = 2 ** 20;
const AS_IN_JSON = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
/** Whether these are text depends on the version of YAML, and on the engine. */
const AMBIGUOUS =
  /^(|~|null|true|false|yes|no|on|off|[+-]?(\.inf|\.nan|0[box][\da-f_]+|(\d[\d_:]*(\.[\d_]*)?|\.[\d_]+)(e[+-]?\d+)?))$/i;

const unreadable = (problem: string): Refusal =>
  malformed(`the YAML body cannot be read: ${problem}`, 'x_content_parse_exception');

export function yamlAsJson(bytes: Buffer, maxDepth: number): string {
  if (bytes.length > MAX_BYTES)
    throw new Refusal(413, 'content_too_long_exception', 'a YAML body may take at most 1 MB; send JSON');
  if (!isUtf8(bytes)) throw unreadable('it is not UTF-8');
  const source = bytes.toString();
  const events = eventsOf(source, maxDepth).values();
  const take = (): yaml.Event => events.next().value ?? { type: POP };

  const write = (event: yaml.Event, isKey = false): string => {
    if (event.type === DOCUMENT || event.type === POP) throw unreadable('it must hold one document');
    if (event.type === ALIAS || event.tagStart >= 0) throw unreadable('write out its aliases and tags');
    if (event.type === SCALAR) {
      const text = yaml.getScalarValue(source, event);
      return isKey || event.style !== yaml.SCALAR_STYLE.PLAIN ? JSON.stringify(text) : plainValue(text);
    }
    const isMapping = event.type === MAPPING;
    const members = [];
    for (let next = take(); next.type !== POP; next = take())
      members.push(isMapping ? `${write(next, true)}:${write(take())}` : write(next));
    return isMapping ? `{${members.join()}}` : `[${members.join()}]`;
  };

  // The first event opens the document, and the one after its value closes it.
  take();
  const json = write(take());
  if ([...events].length > 1) throw unreadable('it must hold one document');
  return json;
}

function eventsOf(source: string, maxDepth: number): yaml.Event[] {
  try {
    return yaml.parseEvents(source, { maxDepth });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    throw unreadable(`${error.reason} on line ${(error.mark?.line ?? 0) + 1}`);
  }
}

function plainValue(text: string): string {
  if (AS_IN_JSON.test(text)) return text;
  if (!AMBIGUOUS.test(text)) return JSON.stringify(text);
  throw unreadable('a value such as yes, 010, ~ or nothing is ambiguous; quote it, or spell it as in JSON');
}
