/** Removes the names of indices that the user may not know of from replies that have no filter of their own. */
import { dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { keepMembers, mapMembers } from './members.ts';

/** Each test takes a name or a pattern. */
export interface KnownNames {
  readonly mayName: (name: string) => boolean;
  /** For a word of free text, which may be no name at all. */
  readonly isUnknown: (word: string) => boolean;
}

/** These hold a name, a list of names, or an object by name. */
const LISTS = /^(indices|data_streams|index_details|index_patterns)$/;
const NAMES = /^((source_|target_)?index|\w*index_name|provided_name|alias)$/;
const FREE_TEXT = /^(reason|details|explanation|message|cause)$/;
const NAMING_SETTINGS =
  /^index\.(provided_name|\w+\.(source|origin)\.name|store\.snapshot\.index_name|.*\.rollover_alias)$/;
/** The engines write a name as `[name]`, `[name/uuid]` or `[one, two]`, and as a member of an error. */
const QUOTED = /(?<=\[|, ?)[^\s[\],"/\\]+(?=[\],/])|(?<="(?:index|resource\.id)" ?: ?")[^"]+/g;

export function withoutUnknownNames(value: Json, known: KnownNames): Json {
  if (Array.isArray(value)) {
    const namesUnknownIndex = (item: Json): boolean => {
      const index = dig(item, 'index');
      return typeof index === 'string' && !known.mayName(index);
    };
    return value.filter((item) => !namesUnknownIndex(item)).map((item) => withoutUnknownNames(item, known));
  }
  if (!isMap(value)) return value;
  return mapMembers(value, (member, key) => {
    if (typeof member === 'string' && FREE_TEXT.test(key)) return withholdNames(member, known);
    const isNaming = LISTS.test(key) || (NAMES.test(key) && !isMap(member));
    const kept = isNaming ? knownIn(member, known) : member;
    return kept === undefined ? undefined : withoutUnknownNames(kept, known);
  });
}

export function withholdNames(text: string, { isUnknown }: KnownNames): string {
  return text.replace(QUOTED, (word) => (isUnknown(word) ? '(withheld)' : word));
}

/** A clone, a shrunk or a mounted index names its original in its settings. Takes nested and flat settings alike. */
export function settingsWithoutUnknownNames(settings: Json, known: KnownNames, prefix = ''): JsonMap {
  return mapMembers(settings, (value, key) => {
    if (isMap(value)) return settingsWithoutUnknownNames(value, known, `${prefix}${key}.`);
    return NAMING_SETTINGS.test(prefix + key) ? knownIn(value, known) : value;
  });
}

function knownIn(names: Json, { mayName }: KnownNames): Json | undefined {
  if (isMap(names)) return keepMembers(names, mayName);
  if (Array.isArray(names)) return names.filter((name) => typeof name !== 'string' || mayName(name));
  if (typeof names !== 'string') return names;
  const kept = names.split(',').filter((name) => mayName(name.trim()));
  return kept.length > 0 ? kept.join() : undefined;
}
