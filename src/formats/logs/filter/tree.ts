/** The one tree that every filter language parses to. */

/** Text in the engines' wildcard syntax: `*` is any run, `?` one character, and `\` quotes. */
export type Pattern = string;

export interface FieldName {
  readonly path: string;
  /** The language does not mind how the name is capitalised. */
  readonly anyCase?: boolean;
}

export type Bound = 'gt' | 'gte' | 'lt' | 'lte';

export const BOUNDS: Readonly<Record<string, Bound>> = { '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' };

/** A test on one field. With several values, it holds when any of them passes. */
export type Test = { readonly field: FieldName } & (
  | { readonly kind: 'exists' }
  | { readonly kind: 'value'; readonly pattern: Pattern; readonly ignoreCase: boolean }
  /** Adjacent terms, ignoring case. `*` stays within one term unless `spans` is set. */
  | { readonly kind: 'words'; readonly pattern: Pattern; readonly spans: boolean }
  | { readonly kind: 'range'; readonly bounds: Readonly<Partial<Record<Bound, string>>> }
  | { readonly kind: 'network'; readonly cidr: string }
);

export type Tree =
  | boolean
  | Test
  | { readonly kind: 'index'; readonly pattern: Pattern }
  | { readonly kind: 'not'; readonly part: Tree }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Tree[] };

export function join(kind: 'and' | 'or', trees: readonly Tree[]): Tree {
  const decisive = kind === 'or';
  if (trees.includes(decisive)) return decisive;
  const parts = trees.filter((tree) => tree !== !decisive);
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? !decisive);
}

export function not(part: Tree): Tree {
  if (typeof part === 'boolean') return !part;
  return part.kind === 'not' ? part.part : { kind: 'not', part };
}

export function valueTest(field: FieldName, pattern: Pattern, ignoreCase: boolean): Tree {
  if (/^\*+$/.test(pattern)) return { kind: 'exists', field };
  return eitherForm(pattern, (form) => ({ kind: 'value', field, pattern: form, ignoreCase }));
}

/** Some editors save `é` as a letter and an accent, where logs hold one character. */
export function eitherForm(pattern: Pattern, test: (form: Pattern) => Test): Tree {
  return join('or', [...new Set([pattern, pattern.normalize('NFC')])].map(test));
}

/** The tree with its conditions on the index answered. */
export function foldIndex(tree: Tree, fits: (pattern: Pattern) => boolean): Tree {
  if (typeof tree === 'boolean' || 'field' in tree) return tree;
  if (tree.kind === 'index') return fits(tree.pattern);
  if (tree.kind === 'not') return not(foldIndex(tree.part, fits));
  const parts = tree.parts.map((part) => foldIndex(part, fits));
  return join(tree.kind, parts);
}

export function testsOf(tree: Tree): Test[] {
  if (typeof tree === 'boolean' || tree.kind === 'index') return [];
  if ('field' in tree) return [tree];
  return tree.kind === 'not' ? testsOf(tree.part) : tree.parts.flatMap(testsOf);
}

/** The pattern for this text, in which only the given wildcards are live. */
export function patternOf(text: string, wildcards: '' | '*' | '*?' = ''): Pattern {
  return text.replace(/[\\*?]/g, (symbol) => (wildcards.includes(symbol) ? symbol : `\\${symbol}`));
}

/** A pattern's characters, each with its backslash if it has one. */
export function symbolsOf(pattern: Pattern): string[] {
  return pattern.match(/\\?[^]/gu) ?? [];
}

export function isWildcard(symbol: string): boolean {
  return symbol === '*' || symbol === '?';
}

/** The only text that fits the pattern, if it has no wildcard. */
export function literalOf(pattern: Pattern): string | undefined {
  return symbolsOf(pattern).some(isWildcard) ? undefined : pattern.replace(/\\([^])/g, '$1');
}

export function isNumber(text: string): boolean {
  return /^-?\d+(\.\d+)?$/.test(text);
}
