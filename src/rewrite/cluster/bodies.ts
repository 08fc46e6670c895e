/** Finds the parts of an administrative body that reach beyond the thing being defined. */
import { glob } from '../../common/glob.ts';
import { asTexts, isMap, type Json, stringify } from '../../common/json.ts';
import { lastMatch } from '../../common/pattern.ts';

/** Every member of every object, at any depth. */
export function* membersIn(value: Json | undefined): Generator<[string, Json]> {
  if (Array.isArray(value)) for (const item of value) yield* membersIn(item);
  if (!isMap(value)) return;
  for (const member of value) {
    yield member;
    yield* membersIn(member[1]);
  }
}

export function valuesOf(value: Json | undefined, ...keys: string[]): Json[] {
  return [...membersIn(value)].filter(([key]) => keys.includes(key)).map(([, member]) => member);
}

/** A list of names, which the engines also take as one text with commas. */
export function namesIn(value: Json | undefined): string[] {
  return asTexts(value, 'names').flatMap((list) => list.split(',').map((name) => name.trim()));
}

/** Matches by a list of names and patterns, in which `-` takes away from what came before. */
export function nameListMatcher(parts: readonly string[]): (name: string) => boolean {
  return lastMatch(
    parts.map((part) => ({ subtracts: part.startsWith('-'), matches: glob(part.replace(/^-/, '')) })),
  );
}

/** Index settings by dotted name, without the prefixes that the engines let one leave out. */
export function flatSettings(value: Json | undefined, path = ''): [string, Json][] {
  if (isMap(value)) return [...value].flatMap(([key, member]) => flatSettings(member, `${path}${key}.`));
  return value === undefined ? [] : [[path.replace(/^(settings\.)?(index\.)?/, '').slice(0, -1), value]];
}

export function pipelinesIn(settings: Json | undefined): string[] {
  return flatSettings(settings)
    .filter(([name]) => name === 'default_pipeline' || name === 'final_pipeline')
    .flatMap(([name, value]) => asTexts(value, name))
    .filter((id) => id !== '_none');
}

/** A dynamic template fills these in, in keys as in values. `{dynamic_type}` only ever gives a plain type. */
const PLACEHOLDER = /\{(?!dynamic_type\}).*\}/s;

export function hasPlaceholder(text: string): boolean {
  return PLACEHOLDER.test(text);
}

/** Whether this text in a mapping is the word, or could become it when a dynamic template fills in a field's name. */
export function mayBecome(text: string, word: string): boolean {
  return hasPlaceholder(text) ? glob(text.replace(PLACEHOLDER, '*'))(word) : text === word;
}

/** The texts that a mapping could give to one parameter, at any depth and in dynamic templates too. */
export function parameterValues(mappings: Json | undefined, parameter: string): string[] {
  return [...membersIn(mappings)]
    .filter(([key]) => mayBecome(key, parameter))
    .flatMap(([, value]) => (isMap(value) ? [] : [value].flat().filter((item) => !isMap(item))))
    .map((value) => (typeof value === 'string' ? value : stringify(value)));
}
