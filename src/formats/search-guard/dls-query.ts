/** Checks the query of a document filter, and finds out how the engine reads each text in it. */
import { isMap, type Json, type JsonMap } from '../../common/json.ts';
import { words } from '../../common/lists.ts';
import { didYouMean } from '../validate.ts';

export class DlsError extends Error {
  readonly hint: string;

  constructor(message: string, hint: string) {
    super(message);
    this.hint = hint;
  }
}

/** `name` is a field, an index, an option, or anything else whose syntax we do not know. */
export type Syntax =
  'value' | 'terms' | 'prefix' | 'wildcard' | 'regexp' | 'query_string' | 'script' | 'params' | 'name';

type Visit = (text: string, syntax: Syntax) => void;

interface Compound {
  /** The keys that hold queries. */
  readonly queries: readonly string[];
  readonly options?: readonly string[];
}

const SCORE_OPTIONS = words(`functions script_score field_value_factor weight
  score_mode boost_mode max_boost min_score`);
const OCCURRENCES = ['must', 'filter', 'should', 'must_not'];

/** Queries that hold other queries. */
const COMPOUND = new Map<string, Compound>([
  ['bool', { queries: OCCURRENCES, options: ['minimum_should_match', 'adjust_pure_negative'] }],
  ['constant_score', { queries: ['filter'] }],
  ['dis_max', { queries: ['queries'], options: ['tie_breaker'] }],
  ['boosting', { queries: ['positive', 'negative'], options: ['negative_boost'] }],
  ['nested', { queries: ['query'], options: ['path', 'score_mode', 'ignore_unmapped'] }],
  ['script_score', { queries: ['query'], options: ['script', 'min_score'] }],
  ['span_near', { queries: ['clauses'], options: ['slop', 'in_order'] }],
  ['span_or', { queries: ['clauses'] }],
  ['span_first', { queries: ['match'], options: ['end'] }],
  ['span_multi', { queries: ['match'] }],
  ['span_not', { queries: ['include', 'exclude'], options: ['pre', 'post', 'dist'] }],
  ['function_score', { queries: ['query'], options: SCORE_OPTIONS }],
]);

function withSyntax(syntax: Syntax, types: string): [string, Syntax][] {
  return words(types).map((type) => [type, syntax]);
}

/** Queries whose key is a field, and how they read its value. */
const ON_FIELD = new Map<string, Syntax>([
  ...withSyntax('value', 'term span_term terms_set range fuzzy match match_phrase'),
  ...withSyntax('prefix', 'prefix match_phrase_prefix match_bool_prefix'),
  ['wildcard', 'wildcard'],
  ['regexp', 'regexp'],
  ['intervals', 'name'],
]);

/** The remaining queries, and how they read their text. */
const OTHERS = new Map<string, Syntax>([
  ...withSyntax('value', 'terms ids multi_match combined_fields'),
  ...withSyntax('query_string', 'query_string simple_query_string'),
  ...withSyntax('name', 'match_all match_none exists script'),
  ...withSyntax('name', 'geo_bounding_box geo_distance geo_polygon geo_shape geo_grid shape'),
]);

const JOINS = ['has_child', 'has_parent', 'parent_id'];
const VALUE_KEYS = words('value values query terms wildcard id gt gte lt lte from to');

/** Throws a DlsError. Removes `_name` and `inner_hits`, which would show in the user's hits. */
export function checkQuery(query: Json, visit: Visit): void {
  const [first, second] = isMap(query) ? query : [];
  if (first === undefined || second !== undefined) {
    const hint = 'write one query, such as {"term": {"team": "red"}}, and join several with "bool"';
    throw new DlsError('a query must be an object with exactly one key', hint);
  }
  const [type, body] = first;
  const compound = COMPOUND.get(type);
  const syntax = ON_FIELD.get(type) ?? OTHERS.get(type);
  if (compound === undefined && syntax === undefined) throw unknownType(type);
  if (!isMap(body)) throw new DlsError(`"${type}" must hold an object`, `write {"${type}": {…}}`);
  if (!ON_FIELD.has(type)) for (const key of ['_name', 'inner_hits']) body.delete(key);
  const isEmpty = type === 'bool' ? [...body.values()].flat().length === 0 : body.size === 0;
  if (isEmpty && type !== 'match_all' && type !== 'match_none') {
    throw new DlsError(`"${type}" is empty`, 'complete it; {"match_all": {}} shows every document');
  }
  if (ON_FIELD.has(type) && body.size > 1) {
    throw new DlsError(`"${type}" takes exactly one field`, 'join several queries with "bool"');
  }
  if (compound !== undefined) return checkCompound(type, body, compound, visit);
  for (const [key, value] of body) {
    visit(key, 'name');
    // The engine reads wildcards in a value of `_index`.
    const own = key === '_index' || syntax === undefined ? 'name' : syntax;
    if (type === 'terms' && typeof value === 'string' && own === 'value') visit(value, 'terms');
    else if (ON_FIELD.has(type) || type === 'terms') visitTexts(value, own, own, visit);
    else visitTexts(value, syntaxAt(key, own), own, visit);
  }
}

function checkCompound(type: string, body: JsonMap, { queries, options = [] }: Compound, visit: Visit): void {
  const known = [...queries, ...options, 'boost'];
  for (const [key, value] of body) {
    if (queries.includes(key))
      for (const inner of Array.isArray(value) ? value : [value]) checkQuery(inner, visit);
    else if (known.includes(key)) visitTexts(value, syntaxAt(key, 'name'), 'name', visit);
    else
      throw new DlsError(`"${type}" has no key "${key}"`, didYouMean(key, known, `use ${known.join(', ')}`));
  }
}

function visitTexts(value: Json, here: Syntax, ofQuery: Syntax, visit: Visit): void {
  if (typeof value === 'string') visit(value, here);
  else if (Array.isArray(value)) for (const item of value) visitTexts(item, here, ofQuery, visit);
  else if (isMap(value)) {
    if (here !== 'params') value.delete('_name');
    for (const [key, member] of value) {
      visit(key, 'name');
      visitTexts(member, here === 'params' ? here : syntaxAt(key, ofQuery), ofQuery, visit);
    }
  }
}

function syntaxAt(key: string, ofQuery: Syntax): Syntax {
  if (key === 'params') return key;
  if (key === 'script' || key === 'source' || key === 'inline') return 'script';
  return VALUE_KEYS.includes(key) ? ofQuery : 'name';
}

function unknownType(type: string): DlsError {
  if (type === 'query') return new DlsError('a filter has no "query" around it', 'keep only what is inside');
  if (JOINS.includes(type)) {
    return new DlsError(
      `a filter cannot use the join "${type}"`,
      'copy the deciding field into each document',
    );
  }
  const known = [...COMPOUND.keys(), ...ON_FIELD.keys(), ...OTHERS.keys()];
  const hint = didYouMean(type, known, `use one of ${known.sort().join(', ')}`);
  return new DlsError(`"${type}" is not a query type that a filter can use`, hint);
}
