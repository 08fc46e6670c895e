/**
 * Document filters. The JSON is parsed once, with a marker for each variable, and a user's values go into
 * the parsed tree. No value is ever parsed as part of a query.
 */
import { isMap, type Json, type JsonOut, RawJson, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { forbidden, Refusal } from '../../common/refusal.ts';
import type { Documents, Filter, Holder } from '../../policy/model.ts';
import { parseExactJson } from '../expression.ts';
import { type Location, tryPattern } from '../validate.ts';
import type { Dialect } from './dialects.ts';
import { checkQuery, DlsError } from './dls-query.ts';
import { anyOf, literal, type Slot } from './dls-values.ts';
import { isScalar, parseTemplate, valueTexts, type Variable } from './variables.ts';

/** Unicode reserves these characters for a program's own use. */
const MARKER = /\ufdd0(\d+)\ufdd1/g;
const LONE_MARKER = /^\ufdd0(\d+)\ufdd1$/;

interface Placeholder {
  readonly variable: Variable;
  /** False where the variable stands for a whole JSON value. */
  readonly inString: boolean;
  slot?: Slot;
}

export function compileDls(text: string, dialect: Dialect, where: Location): Filter | undefined {
  const parts = tryPattern(where, () => parseTemplate(text, dialect, where));
  if (parts === undefined) return undefined;
  const { json, placeholders } = mark(parts);
  try {
    const query = parseJson(json);
    checkQuery(query, (content, syntax) => {
      for (const { 0: marker, 1: number, index } of placeholders.length > 0 ? content.matchAll(MARKER) : []) {
        const placeholder = placeholders[Number(number)];
        if (placeholder)
          placeholder.slot = {
            syntax,
            before: content.slice(0, index),
            after: content.slice(index + marker.length),
          };
      }
    });
    if (placeholders.length > 0)
      return { text, bind: (holder) => documentsOf(fill(query, placeholders, holder, dialect)) };
    const documents = documentsOf(query);
    return { text, bind: () => documents };
  } catch (error) {
    if (!(error instanceof DlsError || error instanceof Refusal)) throw error;
    const hint = error instanceof DlsError ? error.hint : 'write a query as JSON, between single quotes';
    where.error('invalid_dls', `the filter is not valid: ${error.message.replace(MARKER, '${…}')}`, hint);
    return undefined;
  }
}

function mark(parts: readonly (string | Variable)[]): { json: string; placeholders: Placeholder[] } {
  const placeholders: Placeholder[] = [];
  let json = '';
  for (const part of parts) {
    if (typeof part === 'string') json += part;
    else {
      const inString = json.replace(/\\[^]|[^"]/g, '').length % 2 === 1;
      const marker = `\ufdd0${placeholders.push({ variable: part, inString }) - 1}\ufdd1`;
      json += inString ? marker : `"${marker}"`;
    }
  }
  return { json, placeholders };
}

function documentsOf(query: JsonOut): Documents {
  const key = stringify(query);
  if (key === '{"match_all":{}}') return true;
  const serialised = new RawJson(key);
  return key !== '{"match_none":{}}' && { key, toQuery: () => serialised };
}

function fill(query: Json, placeholders: readonly Placeholder[], holder: Holder, dialect: Dialect): JsonOut {
  const write = <T>(
    { variable, slot }: Placeholder,
    writer: (value: unknown, slot: Slot) => T | undefined,
  ): T => {
    const value = variable.valueFor(holder);
    if (value === undefined)
      throw forbidden(`your document filter needs [${variable.name}], which is not set for you`);
    const written = slot && writer(value, slot);
    if (written !== undefined) return written;
    throw forbidden(`your value of [${variable.name}] cannot be used where your document filter needs it`);
  };
  const inText = (text: string): string =>
    text.replace(MARKER, (marker, number: string) => {
      const placeholder = placeholders[Number(number)];
      return placeholder
        ? write(placeholder, (value, slot) => anyOf(valueTexts(placeholder.variable, value) ?? [], slot))
        : marker;
    });
  const walk = (node: Json, inList = false): JsonOut => {
    if (Array.isArray(node))
      return node.flatMap((item) => (Array.isArray(item) ? [walk(item)] : walk(item, true)));
    if (isMap(node)) return new Map([...node].map(([key, member]) => [inText(key), walk(member)]));
    if (typeof node !== 'string') return node;
    const placeholder = placeholders[Number(LONE_MARKER.exec(node)?.[1])];
    if (placeholder === undefined || placeholder.inString) return inText(node);
    const spellsList = !dialect.pipes && placeholder.variable.name.startsWith('attr');
    return write(placeholder, (value, slot) => asJson(spellsList ? spelledList(value, inList) : value, slot));
  };
  return walk(query);
}

/** An object could turn a value into options or a terms lookup, so only a script's parameters take one. */
function asJson(value: unknown, slot: Slot): JsonOut | undefined {
  if (slot.syntax === 'params') return value as JsonOut;
  const items = [value]
    .flat()
    .map((item) => (typeof item === 'string' ? literal(item, slot) : isScalar(item) ? item : undefined));
  if (!items.every((item) => item !== undefined)) return undefined;
  return Array.isArray(value) || slot.syntax === 'terms' ? items : items[0];
}

/** OpenSearch's attributes are text, so its guide spells a list as `"a", "b"`. */
function spelledList(value: unknown, inList: boolean): unknown {
  if (typeof value !== 'string') return value;
  try {
    return parseExactJson(inList && !value.startsWith('[') ? `[${value}]` : value);
  } catch {
    return value;
  }
}
