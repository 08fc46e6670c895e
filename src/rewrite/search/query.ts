/** Every query type of both engines, as rows. A type or a key without a row is refused. */
import type { Json, JsonOut } from '../../common/json.ts';
import { asFlag, asList, asMap, asText, dig, isMap, onlyMember, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { words } from '../../common/lists.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import { anyOf, inIndices, narrowed } from '../access.ts';
import { type Context, DiffersByIndex } from './context.ts';
import { innerHits } from './fetch.ts';
import { inlineVector, moreLikeThis, percolate, shapeOrLookup, termsOrLookup } from './lookups.ts';
import { scoreScript, script } from './script.ts';
import { onVisibleDocuments, runsScript } from './scripted-fields.ts';
import type { Members, Rule } from './shape.ts';
import { byField, field, keep, nestedPath, object, oneOrMany, plain, refuse, withFilter } from './shape.ts';
import { exists, multiField, queryString, requireNoCutoff } from './text-queries.ts';

const queries = oneOrMany(query);
const GEO_OPTIONS = 'boost _name validation_method ignore_unmapped';
const MAX_WRAPPERS = 10;

function row(type: string, keys: string, rules: Readonly<Record<string, Rule>> = {}): [string, Rule] {
  return [type, object(type, { ...plain(`boost _name ${keys}`), ...rules })];
}

function rowsByField(types: string, rule?: Rule, options?: string): [string, Rule][] {
  return words(types).map((type) => [type, byField(type, rule, options)]);
}

/** A score that is compared decides what matches, so whatever computes it runs on hidden documents too. */
const minScore: Rule = (value, context) => {
  context.requireMatchingScripts('[min_score] inside a query');
  return value;
};

/** A query on one field, with the two options that reach beyond it. */
function onOneField(type: string): [string, Rule] {
  const members = byField(type);
  const rule: Rule = (value, context) => {
    for (const [name, options] of asMap(value, type)) {
      if (type === 'common' || dig(options, 'cutoff_frequency') !== undefined) requireNoCutoff(context);
      const foldsCase = asFlag(dig(options, 'case_insensitive'), 'case_insensitive');
      if (foldsCase && context.groupsShowing(name, 'values').some(({ view }) => !view.isClearInAnyCase(name)))
        throw unsupported(
          `[case_insensitive] on the key [${name}]`,
          'it would ignore the case of the key too, so leave it out',
        );
    }
    return members(value, context);
  };
  return [type, rule];
}

const decay = byField('decay function', keep, 'multi_value_mode');
const SCORE_FUNCTIONS = {
  weight: keep,
  gauss: decay,
  linear: decay,
  exp: decay,
  script_score: object('script_score', { script: scoreScript }),
  random_score: object('random_score', { seed: keep, field }),
  field_value_factor: object('field_value_factor', { ...plain('factor modifier missing'), field }),
};

/** Any key of an interval rule may hold further rules. */
const intervals: Rule = (value, context) => {
  if (Array.isArray(value)) return value.map((item) => intervals(item, context) ?? null);
  if (!isMap(value)) return value;
  const ruleFor = (key: string): Rule =>
    key === 'use_field' ? field : key === 'script' ? script : intervals;
  return new Map([...value].map(([key, member]) => [key, ruleFor(key)(member, context)]));
};

export function requireJoins(what: string, context: Context): void {
  const hidesJoin = context.groups.some(({ view }) =>
    [...view.mapping.fields.values()].some(
      (mapped) => mapped.type === 'join' && view.verdict(mapped) !== 'clear',
    ),
  );
  if (hidesJoin) throw unsupported(`[${what}]`, 'search parents and children apart');
}

/** A query on other documents than the hits, which may be listed as inner hits. */
function related(type: string, keys: string, rules: Record<string, Rule> = {}): [string, Rule] {
  const options = object(type, {
    ...plain(`boost _name ignore_unmapped inner_hits ${keys}`),
    query,
    ...rules,
  });
  const rule: Rule = (value, outer) => {
    const context = type === 'nested' ? outer.with({ isNested: true }) : outer;
    const members = options(value, context);
    const inner = members.get('query');
    const listed = members.get('inner_hits') as Json | undefined;
    if (listed) members.set('inner_hits', innerHits(listed, context.with({ matching: false })));
    if (type === 'nested') return members;
    requireJoins(type, context);
    return context.filter && inner ? members.set('query', narrowed(inner, context.filter)) : members;
  };
  return [type, rule];
}

const elasticKnn = object('knn', {
  ...plain(
    'query_vector query_vector_builder k num_candidates visit_percentage similarity rescore_vector boost _name',
  ),
  field,
  filter: queries,
  inner_hits: (value, context) => innerHits(value, context),
});

/** The nearest documents are chosen first and an outer filter applied after, so the filter goes inside. */
export function nearest(value: Json, context: Context): Members {
  return withFilter(inlineVector(elasticKnn(value, context), context), context);
}

const vectorOptions = object('vector query', {
  ...plain(`vector k min_score max_distance method_parameters rescore expand_nested_docs ignore_unmapped query_text
    query_image query_tokens model_id semantic_field_search_analyzer boost _name`),
  filter: query,
});
const nearestByField = byField('knn', (value, context) => withFilter(vectorOptions(value, context), context));

const RULES = new Map<string, Rule>([
  ...words(`term range prefix wildcard regexp fuzzy match match_phrase match_phrase_prefix match_bool_prefix
    common span_term span_gap text_expansion weighted_tokens neural_sparse`).map(onOneField),
  ...rowsByField('terms', termsOrLookup, 'boost _name value_type'),
  ...rowsByField('intervals', intervals),
  ...rowsByField(
    'terms_set',
    object('terms_set', {
      ...plain('terms minimum_should_match boost _name'),
      minimum_should_match_field: field,
      minimum_should_match_script: script,
    }),
  ),
  ...rowsByField('geo_distance', keep, `distance distance_type ${GEO_OPTIONS}`),
  ...rowsByField('geo_bounding_box', keep, `type ${GEO_OPTIONS}`),
  ...rowsByField('geo_polygon geo_grid', keep, GEO_OPTIONS),
  ...rowsByField('geo_shape shape xy_shape', shapeOrLookup, GEO_OPTIONS),

  row('match_all', ''),
  row('match_none', ''),
  row('ids', 'values'),
  row('distance_feature', 'origin pivot', { field }),
  row('rank_feature', 'saturation log sigmoid linear', { field }),
  row('semantic', 'query lenient', { field }),
  row('sparse_vector', 'query_vector inference_id query prune pruning_config', { field }),
  row('script', '', { script }),
  ['multi_match', multiField('multi_match')],
  ['combined_fields', multiField('combined_fields')],
  ['simple_query_string', multiField('simple_query_string')],
  ['query_string', queryString],
  ['percolate', percolate],
  [
    'knn',
    (value, context) => (context.services.traits.keysKnnByField ? nearestByField : nearest)(value, context),
  ],
  ['neural', nearestByField],

  row('bool', 'minimum_should_match adjust_pure_negative', {
    must: queries,
    filter: queries,
    should: queries,
    must_not: queries,
  }),
  row('boosting', 'negative_boost', { positive: query, negative: query }),
  row('constant_score', '', { filter: query }),
  row('dis_max', 'tie_breaker', { queries }),
  row('pinned', 'ids docs', { organic: query }),
  row('script_score', '', { query, script: scoreScript, min_score: minScore }),
  row('function_score', 'score_mode boost_mode max_boost', {
    ...SCORE_FUNCTIONS,
    query,
    min_score: minScore,
    functions: oneOrMany(object('functions', { ...SCORE_FUNCTIONS, _name: keep, filter: query })),
  }),
  row('hybrid', 'pagination_depth', { queries: oneOrMany(restrictedQuery), filter: query }),

  row('span_near', 'slop in_order', { clauses: oneOrMany(span) }),
  row('span_or', '', { clauses: oneOrMany(span) }),
  row('span_not', 'pre post dist', { include: span, exclude: span }),
  row('span_first', 'end', { match: span }),
  row('span_multi', '', { match: span }),
  row('span_containing', '', { big: span, little: span }),
  row('span_within', '', { big: span, little: span }),
  row('span_field_masking', '', { field, query: span }),
  row('field_masking_span', '', { field, query: span }),

  related('nested', 'score_mode', { path: nestedPath }),
  related('has_child', 'type score_mode min_children max_children'),
  related('has_parent', 'parent_type score'),
  [
    'parent_id',
    (value, context) => {
      requireJoins('parent_id', context);
      return value;
    },
  ],

  ...words('rule rule_query sltr learning_to_rank template agentic kql').map((type): [string, Rule] => [
    type,
    refuse(`the [${type}] query`, 'the fields that it uses cannot be checked, so write the query out'),
  ]),
]);

/** These may become another type, so they give the whole query. */
const WHOLE_RULES = new Map<string, Rule>([
  ['exists', exists],
  ['more_like_this', moreLikeThis],
]);

export const QUERY_TYPES: readonly string[] = [...RULES.keys(), ...WHOLE_RULES.keys(), 'wrapper'];

const COMPOUND = new Set(
  words(
    'bool boosting constant_score dis_max pinned script_score function_score hybrid nested has_child has_parent',
  ),
);

/** Makes a query name only what the user may search. It does not yet narrow it to their documents. */
export function query(value: Json, outer: Context): JsonOut {
  const context = outer.matching ? outer : outer.with({ matching: true });
  const [type, body] = unwrapped(value, context);
  const { state, services, access } = context;
  const start = state.named.length;
  let rewritten = inEachGroup(context, (within) => rewrite(type, body, within));
  const named = state.named.splice(start);
  if (COMPOUND.has(type)) return rewritten;
  if (type.includes('span') && access.hidesDocuments)
    for (const name of named) requirePositions(name, context);
  if (named.some((name) => runsScript(name, context)))
    rewritten = onVisibleDocuments(type, rewritten, context);
  // A score rests on counts over all documents, and over all keys of a flattened field.
  const hidesScores =
    services.settings.constant_score &&
    (access.hidesDocuments ||
      context.groups.some(({ view }) => named.some((name) => view.sharesTerms(name))));
  return hidesScores ? { constant_score: { filter: rewritten } } : rewritten;
}

/** A query that selects hits. */
export function restrictedQuery(value: Json | undefined, context: Context): JsonOut {
  return restrict(value === undefined ? undefined : query(value, context), context) ?? { match_all: {} };
}

export function restrict(rewritten: JsonOut | undefined, { filter }: Context): JsonOut | undefined {
  // A hybrid query must stay at the top. Its row puts each of its parts under the filter.
  return filter === undefined || hasNarrowedParts(rewritten) ? rewritten : narrowed(rewritten, filter);
}

function hasNarrowedParts(rewritten: JsonOut | undefined): boolean {
  return isHybrid(rewritten) && asList(dig((rewritten as { hybrid: Json }).hybrid, 'queries')).length > 0;
}

export function isHybrid(rewritten: JsonOut | undefined): boolean {
  return typeof rewritten === 'object' && rewritten !== null && 'hybrid' in rewritten;
}

/** A clause of a span query cannot be split by index, so the outermost one is. */
function span(value: Json, context: Context): JsonOut {
  return rewrite(...unwrapped(value, context), context);
}

/** Without positions, a span query fails exactly when its term is in the index, even if only in a hidden document. */
function requirePositions(name: string, context: Context): void {
  for (const { view } of context.groups) {
    const holder = view.fieldFor(name);
    if (!holder) context.state.needsFreshCatalog = true;
    const isIndexed = holder ? holder.row.feeds !== 'object' : name.startsWith('_');
    if (isIndexed && !holder?.row.hasPositions && view.visibility(name) === 'clear')
      throw unsupported(`a span query on [${name}], which has no positions,`, 'use a [term] query');
  }
}

function rewrite(type: string, body: Json, context: Context): JsonOut {
  const whole = WHOLE_RULES.get(type);
  if (whole) return whole(body, context) ?? null;
  const rule = RULES.get(type);
  if (!rule) throw malformed(`unknown query [${type}]`, 'parsing_exception');
  return { [type]: rule(body, context) };
}

function unwrapped(value: Json, context: Context): [string, Json] {
  let [type, body] = onlyMember(value, 'query');
  for (let depth = 0; type === 'wrapper'; depth++) {
    if (depth === MAX_WRAPPERS) throw malformed('[wrapper] queries are nested too deeply');
    const encoded = asText(asMap(body, 'wrapper').get('query'), 'wrapper');
    [type, body] = onlyMember(
      parseJson(Buffer.from(encoded, 'base64'), context.services.maxJsonDepth),
      'query',
    );
  }
  return [type, body];
}

/** Where indices differ on a field that the query names, each gets a branch of its own. */
function inEachGroup(context: Context, build: (context: Context) => JsonOut): JsonOut {
  try {
    return build(context);
  } catch (error) {
    if (!(error instanceof DiffersByIndex)) throw error;
  }
  const built = context.groups.map((group) => ({ group, query: build(context.with({ groups: [group] })) }));
  const alike = [...Map.groupBy(built, (branch) => stringify(branch.query)).values()];
  return anyOf(
    alike.map((same) => narrowed(same[0]?.query, inIndices(same.flatMap(({ group }) => group.indices)))),
  );
}
