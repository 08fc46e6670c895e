/** Writes a user's value into a filter so that the engine reads it as that value, and as nothing else. */
import type { Syntax } from './dls-query.ts';

/** The author's text on either side of a variable, within one JSON string. */
export interface Slot {
  readonly syntax: Syntax;
  readonly before: string;
  readonly after: string;
}

const NAME = /^[\p{L}\p{N}_.@-]+$/u;
const NUMBER = /^-?\d+(\.\d+)?$/;
const STRING_LITERAL = /'(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"/g;

const escapeSymbols = (text: string): string => text.replace(/[^\p{L}\p{N}_]/gu, '\\$&');

/** Escapes the text for the slot's syntax. Undefined when no escaping can make it literal there. */
export function literal(text: string, { syntax, before, after }: Slot): string | undefined {
  if (syntax === 'value' || syntax === 'terms' || syntax === 'params') return text;
  // Empty text would leave a pattern that matches everything, and the author's `\` would undo ours.
  if (text === '' || (syntax !== 'prefix' && /(?<!\\)(\\\\)*\\$/.test(before))) return undefined;
  switch (syntax) {
    case 'prefix':
      return text;
    case 'wildcard':
      return text.replace(/[\\*?]/g, '\\$&');
    case 'regexp':
      // Between the author's quotes, a backslash would not stop this one from ending them.
      return text.includes('"') ? undefined : escapeSymbols(text);
    case 'query_string':
      if (/^\S*:/.test(after) || /_exists_:\S*$/.test(before))
        return literal(text, { syntax: 'name', before, after });
      // These start or end a range even when they are escaped.
      return /[<>\]}]/.test(text) ? undefined : escapeSymbols(text).replace(/^(AND|OR|NOT|TO)$/, '\\$&');
    case 'script': {
      const isQuoted = /['"]/.test(before.replace(STRING_LITERAL, ''));
      return NUMBER.test(text) || (isQuoted && !/['"\\\p{Cc}]/u.test(text)) ? text : undefined;
    }
    case 'name':
      return NAME.test(text) ? text : undefined;
  }
}

/** Several values in one slot, if its syntax has a way to say "any of these". */
export function anyOf(texts: readonly string[], slot: Slot): string | undefined {
  const literals = texts.map((text) => literal(text, slot));
  if (literals.length === 0 || literals.includes(undefined)) return undefined;
  if (literals.length === 1) return literals[0];
  if (slot.syntax === 'regexp') return `(${literals.join('|')})`;
  const isGrouped = /\(\s*$/.test(slot.before) && /^\s*\)/.test(slot.after);
  return slot.syntax === 'query_string' && isGrouped ? literals.join(' OR ') : undefined;
}
