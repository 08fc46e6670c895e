/** One file's bytes as a Document. JSON is read as the YAML that it is, which gives it positions too. */
import * as yaml from 'js-yaml';
import type { Origin } from '../policy/model.ts';
import { decode, EncodingError, strayTextHint } from './decode.ts';
import type { Document, Path, Report, SourceFile } from './model.ts';
import { findBareTags } from './typos/bare-tags.ts';

/** A number that would not be written back the same stays text: `007`, `1.10`, and 64-bit integers. */
const exactTag = (tag: yaml.ScalarTagDefinition<number>): yaml.ScalarTagDefinition<number> =>
  yaml.defineScalarTag(tag.tagName, {
    implicit: true,
    implicitFirstChars: tag.implicitFirstChars,
    identify: tag.identify,
    resolve: (source) => {
      const number = Number(source);
      return Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === source
        ? number
        : yaml.NOT_RESOLVED;
    },
  });

const SCHEMA = yaml.CORE_SCHEMA.withTags(
  exactTag(yaml.intCoreTag),
  exactTag(yaml.floatCoreTag),
  yaml.mergeTag,
);

const MAX_VALUES = 2_000_000;

const HINTS: readonly [RegExp, string][] = [
  [/duplicate/, 'keep one of the two, or merge them'],
  [/anchors/, 'do not use an anchor within itself'],
  [/merge/, 'give "<<" one map, or a list of at most 100'],
  [/alias|tag/, 'put quotes around a value that starts with * or !, as in "*"'],
  [/tab/, 'indent with spaces'],
];

/** The end of a js-yaml message, where it quotes a tag or an alias. That may be an unquoted password. */
const QUOTATION = /( with)?( !<| "(?!---)|: ).*/s;

/** The line of a value, with those of its members unless they are all on that line. */
type Position = number | { readonly line: number; readonly members: ReadonlyMap<string | number, Position> };

export function documentName(file: string): string {
  return file.replace(/\.yaml$/, '.yml');
}

/** Substitutes no variables. What cannot be read is reported, and has no value. */
export function parseDocument({ name: file, bytes, stored = false }: SourceFile, report: Report): Document {
  const name = documentName(file);
  const originAt = (line: number): Origin => (stored ? { file, line, stored } : { file, line });
  let text = '';
  let value: unknown;
  let root: Position = 1;
  let lostNegations: Path[] = [];
  try {
    text = decode(bytes);
    if (/\.(yml|json)$/.test(name)) ({ value, root, lostNegations } = parse(text));
  } catch (error) {
    if (error instanceof EncodingError) {
      const message = `${file} ${error.message}`;
      report({
        severity: 'error',
        code: 'invalid_encoding',
        at: originAt(error.line),
        message,
        hint: 'save it as UTF-8',
      });
    } else if (error instanceof yaml.YAMLException) {
      const { line = 0, column = 0 } = error.mark ?? {};
      const reason = error.reason.replace(QUOTATION, '');
      const isJson = name.endsWith('.json');
      report({
        severity: 'error',
        code: reason.startsWith('duplicate') ? 'duplicate_key' : 'invalid_syntax',
        at: { ...originAt(line + 1), column: column + 1 },
        message: `${file} is not valid ${isJson ? 'JSON' : 'YAML'}: ${reason}`,
        hint: strayTextHint(text, line + 1) ?? hintFor(reason, isJson),
      });
    } else throw error;
  }
  const originOf = (path: Path): Origin => originAt(lineOf(root, path));
  for (const path of lostNegations) {
    const message =
      'YAML drops a "!" that stands before a value, which may reverse its meaning; that value grants nothing';
    const hint = 'put quotes around the "!" and the value, or remove it';
    report({ severity: 'warning', code: 'bare_tag', at: originOf(path), path, message, hint });
  }
  return { file, name, stored, text, value, lostNegations, originOf };
}

function hintFor(reason: string, isJson: boolean): string {
  const what = isJson ? 'the commas, brackets and quotes' : 'the indentation and the quotes';
  return HINTS.find(([shape]) => shape.test(reason))?.[1] ?? `check ${what}, here and on the line before`;
}

function parse(source: string): { value: unknown; root: Position; lostNegations: Path[] } {
  const events = yaml.parseEvents(source, {});
  const values = yaml.constructFromEvents(events, { source, schema: SCHEMA, maxTotalMergeKeys: MAX_VALUES });
  const filled = values.flatMap((value, index) => (value == null ? [] : [index]));
  if (filled.length > 1) throw new yaml.YAMLException('a "---" line divides it into several documents');
  if (events.some(({ type }) => type === yaml.EVENT_ID.ALIAS)) checkExpansion(values);
  const [index = 0] = filled;
  const root = positions(source, events)[index] ?? 1;
  return { value: values[index] ?? undefined, root, lostNegations: findBareTags(source, events) };
}

/** An alias can hold itself, and a few lines of them can stand for billions of values. */
function checkExpansion(values: readonly unknown[]): void {
  const pending = [...values];
  for (let count = 0; pending.length > 0; count++) {
    if (count + pending.length > MAX_VALUES) throw new yaml.YAMLException('its anchors expand without end');
    const value = pending.pop();
    if (typeof value === 'object' && value !== null)
      for (const member of Object.values(value)) pending.push(member);
  }
}

function positions(source: string, events: readonly yaml.Event[]): Position[] {
  const { DOCUMENT, MAPPING, SCALAR, ALIAS, POP } = yaml.EVENT_ID;
  let next = 0;
  let line = 1;
  let lineEnd = source.indexOf('\n');
  const take = (): yaml.Event => events[next++] ?? { type: POP };

  /** A map's member is where its key is. */
  const read = (event: yaml.Event, keyLine?: number): Position => {
    if (event.type === DOCUMENT || event.type === POP) return line;
    const start =
      event.type === SCALAR ? event.valueStart : event.type === ALIAS ? event.anchorStart : event.start;
    for (; lineEnd >= 0 && lineEnd < start; line++) lineEnd = source.indexOf('\n', lineEnd + 1);
    const first = keyLine ?? line;
    if (event.type === SCALAR || event.type === ALIAS) return first;
    const members = new Map<string | number, Position>();
    for (let member = take(); member.type !== POP; member = take()) {
      const position = read(member);
      if (event.type !== MAPPING) members.set(members.size, position);
      else members.set(member.type === SCALAR ? yaml.getScalarValue(source, member) : '', read(take(), line));
    }
    return line === first ? first : { line: first, members };
  };

  const roots: Position[] = [];
  while (next < events.length) if (take().type === DOCUMENT) roots.push(read(take()));
  return roots;
}

function lineOf(position: Position, path: Path): number {
  if (typeof position === 'number') return position;
  // One key may spell several steps, with dots between them.
  for (let length = 1; length <= path.length; length++) {
    const member = position.members.get(length === 1 ? (path[0] ?? '') : path.slice(0, length).join('.'));
    if (member !== undefined) return lineOf(member, path.slice(length));
  }
  return position.line;
}
