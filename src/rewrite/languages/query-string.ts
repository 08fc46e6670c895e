import { unsupported } from '../../common/refusal.ts';
import { escape, type Leaf, parse, type Token, unescape, unreadable } from './lucene-syntax.ts';

interface QueryStringFields {
  /** The name to send in place of one exact field: the same, or a reserved unmapped one. */
  rename(name: string): string;
  /** Clear fields for a pattern such as `a*` or `*`; never empty. */
  expand(pattern: string): string[];
  /** What an existence test on a name, object or pattern must test: visible leaves; never empty. */
  exists(nameOrPattern: string): string[];
  /** True when the default fields are `*`, so that a bare `*` must become `*:*`. */
  readonly defaultsToAll: boolean;
  /** `default_field`, for which a bare `*` is an existence test. */
  readonly defaultField?: string;
}

interface RewrittenQueryString {
  readonly text: string;
  readonly usesDefaultFields: boolean;
  /**
   * A field pattern became an OR of fields. That selects the same documents and is as lenient, but sums the fields'
   * scores. So it differs under `cross_fields`, which blends them, and under `time_zone`, which reaches a plain
   * date.
   */
  readonly expandsPatterns: boolean;
  /** The text's only clause became several, which `minimum_should_match` would count: leave it out. */
  readonly dropMinimumShouldMatch: boolean;
}

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const EXISTS = '_exists_';
const MAX_LENGTH = 1_000_000;

/**
 * Rewrites a `query_string` text so that it names clear fields only. Each term under a field pattern gets explicit
 * fields: `a\*:x` becomes `a\*:(ab:x OR ac:x)`. The pattern then applies to no term, and is kept only because
 * removing it would change how the parser groups the terms before it.
 */
export function rewriteQueryString(
  text: string,
  fields: QueryStringFields,
  maxDepth: number,
): RewrittenQueryString {
  let room = MAX_LENGTH - text.length;
  if (room < 0) throw unreadable(`it is longer than ${MAX_LENGTH} characters`);
  if (!text.isWellFormed()) throw unreadable('it holds half of a surrogate pair');
  const syntax = parse(text, maxDepth);
  const edits: Edit[] = [];
  let usesDefaultFields = false;
  let expandsPatterns = false;
  let splitsClause = false;

  function anyOf(names: string[], clause: (name: string) => string): string {
    splitsClause ||= names.length > 1;
    const clauses = names.map((name) => {
      const written = clause(spell(name));
      room -= written.length;
      if (room < 0) throw unreadable('its field patterns match too many fields');
      return written;
    });
    return `(${clauses.join(' OR ')})`;
  }

  function existence(names: string[], leaf: Leaf): string {
    const any = anyOf(names, (name) => `${EXISTS}:${name}`);
    // The engine scores 1 however many of an object's fields exist.
    return (names.length > 1 ? `(+*:* +${any}^0)` : any) + leaf.boost;
  }

  function expansion(leaf: Leaf, pattern: string): string {
    const source = text.slice(leaf.first.start, leaf.end);
    expandsPatterns = true;
    return anyOf(
      fields.expand(pattern),
      (name) => `${name}:${leaf.words.length > 1 ? `(${source})` : source}`,
    );
  }

  function rewriteStar(leaf: Leaf, field: string): string | undefined {
    if (field === '*') return undefined;
    const names = fields.exists(field);
    if (isExact(field) && isOnly(names, fields.rename(field))) return undefined;
    // A `*` stops the parser from joining the two terms before it into one text, so the replacement starts with one
    // too.
    return (leaf.inheritsField ? '*:' : '') + existence(names, leaf);
  }

  function rewriteLeaf(leaf: Leaf): string | undefined {
    const source = text.slice(leaf.first.start, leaf.end);
    const isStar = leaf.first.kind === '*';
    if (leaf.field === undefined) {
      if (isStar && fields.defaultsToAll) return `*:${source}`;
      if (isStar && fields.defaultField !== undefined)
        return `*:${existence(fields.exists(fields.defaultField), leaf)}`;
      // `>=1` is a range under the default field `*`, but a plain term under the list that replaces it.
      if (fields.defaultsToAll && /^[<>]./s.test(plainText(leaf) ?? '')) return expansion(leaf, '*');
      usesDefaultFields = true;
      return undefined;
    }
    const field = unescape(leaf.field.text);
    if (isStar) return rewriteStar(leaf, field);
    if (isExact(field)) return undefined;
    if (field !== EXISTS) return expansion(leaf, field);
    // Before a wildcard, range, regex or fuzzy term, `_exists_` is an ordinary field name.
    const tested = leaf.first.kind === 'phrase' ? unescape(leaf.first.text.slice(1, -1)) : plainText(leaf);
    if (tested === undefined) {
      const renamed = fields.rename(EXISTS);
      return renamed === EXISTS ? undefined : anyOf([renamed], (name) => `${name}:${source}`);
    }
    const names = fields.exists(tested);
    return leaf.words.length === 1 && isExact(tested) && isOnly(names, tested)
      ? undefined
      : existence(names, leaf);
  }

  for (const token of syntax.fields) {
    const name = unescape(token.text);
    const renamed = isExact(name) ? fields.rename(name) : name;
    if (renamed !== name) edits.push({ ...token, text: spell(renamed) });
  }
  for (const leaf of syntax.leaves) {
    const replacement = rewriteLeaf(leaf);
    if (replacement !== undefined) edits.push({ start: leaf.first.start, end: leaf.end, text: replacement });
  }
  const isOneClause = syntax.leaves.length === 1 && !syntax.tokens.some(({ kind }) => kind === 'modifier');
  const dropMinimumShouldMatch = splitsClause && isOneClause;
  return {
    text: applyEdits(text, syntax.tokens, edits),
    usesDefaultFields,
    expandsPatterns,
    dropMinimumShouldMatch,
  };
}

function isExact(name: string): boolean {
  return name !== EXISTS && !name.includes('*');
}

function isOnly(names: string[], name: string): boolean {
  return names.length === 1 && names[0] === name;
}

/** No escape stops the engine from reading a star in a name as a pattern, or `_exists_` as a test. */
function spell(name: string): string {
  if (isExact(name)) return escape(name);
  throw unsupported(`a query_string pattern that matches the field [${name}]`, 'name the fields to search');
}

function plainText({ first, words, fuzzy }: Leaf): string | undefined {
  if (fuzzy) return undefined;
  if (first.kind === 'sign') return first.text.charAt(0);
  return first.kind === 'term' ? unescape(words.map((word) => word.text).join(' ')) : undefined;
}

/**
 * Whether the token could extend further if the text after it changed, which would alter what the engine reads as a
 * field.
 */
function isOpenEnded({ kind, text }: Token): boolean {
  if (kind === 'bound') return text.startsWith('"');
  return (kind === 'regex' || kind === 'quotedBound') && text.at(-2) === '\\';
}

function applyEdits(text: string, tokens: readonly Token[], edits: Edit[]): string {
  if (edits.length === 0) return text;
  const unclear = tokens.find(isOpenEnded);
  if (unclear) throw unreadable(`it is unclear where [${unclear.text}] ends`);
  let result = '';
  let copied = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}
