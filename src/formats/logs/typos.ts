/** Likely typos in the log platforms' files, read in the sense that shows less. */
import { type Item, type ListKind, readDenied, readItem, type Warnable } from '../typos/lists.ts';
import { isRecord, type Location, nearestName } from '../validate.ts';
import { join, not, type Tree } from './filter/tree.ts';

/** With the prefix `logs`, the vendor's name for `logs-hr` is `-hr`, so a leading dash is then no typo. */
function kindFor(prefix: string): ListKind {
  const dashesAreNames = /[a-z\d]$/.test(prefix);
  return { hasNoMinus: true, isDefined: (name) => dashesAreNames && /^-[^\s,]+$/.test(name) };
}

/** A denied index's name. If it wrongly includes the prefix, the name without the prefix is denied too. */
function bothNames({ text, where }: Item, prefix: string): string[] {
  const [, dot = '', name = ''] = /^(\.?)(.*)$/s.exec(text.toLowerCase()) ?? [];
  const meant = (dot && '_') + name.slice(prefix.length);
  if (!name.startsWith(prefix) || meant === '' || meant === name) return [text];
  const message = `"${text}" is named as the engine names it, so it also covers "${meant}"`;
  where.warn('repeated_prefix', message, `write "${meant}", since logs.yml adds the prefix`);
  return [text, meant];
}

export function deniedIndexes(items: readonly Item[], prefix: string): string[] {
  return readDenied(items, kindFor(prefix)).flatMap((item) => bothNames(item, prefix));
}

/** What a list that grants takes away again with `-name`, wherever that stands in it. */
export function subtractedIndexes(items: readonly Item[], prefix: string): string[] {
  return items.flatMap(({ text, where }) =>
    readItem({ text, where }, kindFor(prefix)).subtracted.flatMap((name) =>
      bothNames({ text: name, where }, prefix),
    ),
  );
}

/** The filter, with `bothNames` applied to each index that it negates. */
export function withDeniedIndexes(tree: Tree, where: Warnable, prefix: string, isNegated = false): Tree {
  if (typeof tree === 'boolean' || 'field' in tree) return tree;
  if (tree.kind === 'not') return not(withDeniedIndexes(tree.part, where, prefix, !isNegated));
  if (tree.kind !== 'index')
    return { ...tree, parts: tree.parts.map((part) => withDeniedIndexes(part, where, prefix, isNegated)) };
  const patterns = isNegated ? bothNames({ text: tree.pattern, where }, prefix) : [tree.pattern];
  return join(
    'or',
    patterns.map((pattern) => ({ kind: 'index', pattern })),
  );
}

const RESTRICTS = /filter|predicate|query|condition|scope|restrict|mask|re_?expr|view|den(y|ied)|^indexes$/i;

/**
 * Whether a key that we do not read in a saved listing looks like a restriction, such as one of `ruleKeys`
 * misspelt. Other unknown keys are accepted, since the vendors' APIs add their own.
 */
export function hasUnreadRule(unread: object, ruleKeys: readonly string[], where: Location): boolean {
  const isFilled = (value: unknown): boolean =>
    (typeof value === 'string' || Array.isArray(value) || isRecord(value)) && Object.keys(value).length > 0;
  const strays = Object.entries(unread).filter(
    ([key, value]) => isFilled(value) && (RESTRICTS.test(key) || nearestName(key, ruleKeys)),
  );
  for (const [key] of strays) {
    const message = `"${key}" is not read and may be meant to restrict, so this entry shows no log`;
    where.at(key).warn('unknown_key', message, `remove it, or use "${ruleKeys.join('" or "')}"`);
  }
  return strays.length > 0;
}
