/** Tests on a field that is indexed whole (`keyword`), in tokens (`text`), or both ways. */
import type { MappedField, Mapping } from '../../../catalog/model.ts';
import { exists, fits, hasCase, ignored, regexp } from './clauses.ts';
import { all, any, atMost, type Estimate, exactly, none } from './estimate.ts';
import { certainTermsOf, joinedRegex, termsOf, wordsRegex } from './terms.ts';
import { literalOf, type Test } from './tree.ts';

type StringTest = Extract<Test, { kind: 'value' | 'words' }>;
type WordsTest = Extract<Test, { kind: 'words' }>;

/** Not `wildcard`: on OpenSearch that type misses values that a query names. */
const WHOLE = ['keyword', 'constant_keyword'];
const TOKENS = ['text', 'match_only_text'];

export function isString({ type }: MappedField): boolean {
  return WHOLE.includes(type) || TOKENS.includes(type);
}

/** `forms` are the field and its multi-fields. `present` are the documents that have a value. */
export function testString(
  test: StringTest,
  forms: readonly MappedField[],
  present: Estimate,
  mapping: Mapping,
): Estimate {
  const whole = forms.find((form) => keepsValues(form, test));
  const tokens = forms.find((form) => keepsTerms(form, mapping));
  const name = `"${test.field.path}"`;

  let rough: Estimate;
  if (tokens === undefined) {
    rough = atMost(present, `${name} is indexed in a form that cannot answer this test`);
  } else if (test.kind === 'words') {
    rough = wordsInTokens(test, tokens);
  } else {
    const reason = `${name} is text without a keyword field that keeps whole values`;
    rough = atMost(all(present, ...holdsEachTerm(test, tokens.path)), reason);
  }
  if (whole === undefined || rough.reasons.length === 0) return rough;

  const found =
    test.kind === 'value'
      ? fits(whole.path, test.pattern, test.ignoreCase)
      : regexp(whole.path, wordsRegex(termsOf(test.pattern), test.spans));
  const limit = whole.definition.get('ignore_above');
  // `ignore_above` may also be an index setting, but only on engines that list such values in `_ignored`.
  if (typeof limit !== 'number') return any(found, atMost(ignored(whole.path)));
  const literal = test.kind === 'value' ? literalOf(test.pattern) : undefined;
  if (literal !== undefined && literal.length <= limit) return found;

  // Without `_ignored`, a long value shows only in that the tokens hold a term that no whole value does.
  const accounted = all(exists(whole.path), ...(tokens ? holdsEachTerm(test, whole.path) : []));
  const overlong = mapping.listsIgnored ? ignored(whole.path) : none(accounted);
  const reasons = [`${name} keeps no whole value of more than ${limit} characters`];
  return any(found, { ...all(overlong, rough), reasons });
}

function keepsValues({ type, definition }: MappedField, test: StringTest): boolean {
  if (!WHOLE.includes(type)) return false;
  const normalizer = definition.get('normalizer') ?? undefined;
  const mindsCase = test.kind === 'value' && !test.ignoreCase && hasCase(test.pattern);
  // OpenSearch calls the absence of a normalizer `default`.
  return normalizer === undefined || normalizer === 'default' || (normalizer === 'lowercase' && !mindsCase);
}

/** Other analyzers may stem or drop words. */
function keepsTerms({ type, definition }: MappedField, mapping: Mapping): boolean {
  const analyzer = definition.get('analyzer') ?? 'default';
  return (
    TOKENS.includes(type) && (analyzer === 'standard' || (analyzer === 'default' && !mapping.customAnalyzer))
  );
}

function holdsEachTerm({ pattern }: StringTest, field: string): Estimate[] {
  return certainTermsOf(pattern).map((term) => regexp(field, wordsRegex([term])));
}

/** The standard analyzer keeps `top.secret` and `top_secret` in one token, so terms are sought inside tokens. */
function wordsInTokens(test: WordsTest, { path, definition }: MappedField): Estimate {
  const terms = termsOf(test.pattern);
  const inOneToken = regexp(path, wordsRegex(terms, test.spans));
  if (terms.length === 1 && !(test.spans && /[^*]\*+[^*]/.test(terms.join()))) return inOneToken;

  const reason = `"${test.field.path}" is text, in which a phrase with wildcards or joined words may be missed`;
  const eachTerm = all(exists(path), ...holdsEachTerm(test, path));
  const literal = literalOf(test.pattern);
  const options = definition.get('index_options');
  if (literal === undefined || options === 'docs' || options === 'freqs') {
    return any(inOneToken, atMost(eachTerm, reason));
  }
  const phrases = [...new Set([literal, terms.join(' ')])].map((query) =>
    exactly({ match_phrase: { [path]: { query, analyzer: 'standard' } } }),
  );
  const joined = any(...terms.map((term) => regexp(path, joinedRegex(term))));
  return any(...phrases, inOneToken, atMost(all(eachTerm, joined), reason));
}
