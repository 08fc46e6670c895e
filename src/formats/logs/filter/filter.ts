/** Turns a tree into the core model's filter. */
import { memoize } from '../../../common/memo.ts';
import { compileWildcard } from '../../../common/pattern.ts';
import type { Condition, Documents, Filter } from '../../../policy/model.ts';
import type { Warnable } from '../../typos/lists.ts';
import type { Location } from '../../validate.ts';
import { type LogSettings, vendorIndex } from '../settings.ts';
import { withDeniedIndexes } from '../typos.ts';
import { FilterSyntaxError, type Grammar, parse } from './parser.ts';
import { inexactReasons, queryOf, unmappedFields } from './query.ts';
import { ENGINE_FIELD } from './reach.ts';
import { foldIndex, not, type Pattern, testsOf, type Tree } from './tree.ts';

/** Replaces a filter whose `!` YAML dropped. It may or may not be meant negated, so it shows no document. */
export const NOTHING: Filter = { text: 'nothing, since YAML dropped a "!"', bind: () => false };

/** What the tree selects of each index. `index` is the engine's name, or the stream's for a backing index. */
export function documentsOf(tree: Tree, { prefix }: LogSettings): (index: string) => Documents {
  // No index name holds a quoted wildcard or a backslash, so such a pattern rightly fits none.
  const matcherOf = memoize((pattern) => compileWildcard(pattern.toLowerCase()));
  return (index) => {
    const name = vendorIndex(index, prefix) ?? index;
    const folded = foldIndex(tree, (pattern) => matcherOf(pattern)(name));
    return typeof folded === 'boolean' ? folded : conditionOf(folded);
  };
}

function conditionOf(tree: Exclude<Tree, boolean>): Condition {
  const isJunction = 'parts' in tree;
  return {
    key: JSON.stringify(tree),
    toQuery: (mapping) => queryOf(tree, mapping),
    inexact: (mapping) => inexactReasons(tree, mapping),
    unmapped: (mapping) => unmappedFields(tree, mapping),
    operator: isJunction ? tree.kind : undefined,
    // Built on demand, as only delegation needs them. After `foldIndex`, no part is `true` or `false`.
    get parts() {
      return isJunction ? (tree.parts as (typeof tree)[]).map(conditionOf) : undefined;
    },
  };
}

function indexPatterns(tree: Tree): Pattern[] {
  if (typeof tree === 'boolean' || 'field' in tree) return [];
  if (tree.kind === 'index') return [tree.pattern];
  return tree.kind === 'not' ? indexPatterns(tree.part) : tree.parts.flatMap(indexPatterns);
}

export function filterOf(text: string, tree: Tree, settings: LogSettings): Filter {
  const documents = documentsOf(tree, settings);
  const indices = indexPatterns(tree).flatMap((pattern) => [pattern, settings.prefix + pattern]);
  return { text, indices, bind: (_holder, index) => documents(index) };
}

/** A filter that cannot be read is reported, and shows nothing. */
export function readFilter(
  text: string,
  grammar: Grammar,
  where: Warnable & Pick<Location, 'error'>,
  settings: LogSettings,
  { negated, review }: { negated?: boolean; review?: (tree: Tree) => void } = {},
): Filter {
  if (where.lostNegation) return NOTHING;
  try {
    const tree = parse(text, grammar);
    review?.(tree);
    for (const { field } of testsOf(tree).filter(({ field }) => ENGINE_FIELD.test(field.path))) {
      const message = `no document can have a field "${field.path}", so this test shows nothing`;
      where.warn('reserved_field', message, 'map the name under "fields" in logs.yml');
    }
    const read = withDeniedIndexes(negated ? not(tree) : tree, where, settings.prefix);
    return filterOf(negated ? `NOT (${text})` : text, read, settings);
  } catch (error) {
    if (!(error instanceof FilterSyntaxError)) throw error;
    const rest = [...text].slice(error.column - 1, error.column + 29).join('');
    const hint = rest === '' ? 'complete the filter' : `correct it from ${JSON.stringify(rest)}`;
    where.error('invalid_filter', `column ${error.column} of the filter: ${error.message}`, hint);
    return filterOf(text, false, settings);
  }
}
