// A generator for each query type. One with `on` suits fields of those families, and gets such a field.
import { NUMBERS, ORDERED, TERMS, TEXTS } from './asker.js';
import { innerHits } from './fetching.js';
import { numberScript, scoreScript, testScript } from './scripts.js';
import { OWN } from './names.js';

const RANGES = ['numbers', 'dates', 'addresses'];
const BOX = { top_left: [-179, 70], bottom_right: [5, 0] };
const ENVELOPE = { type: 'envelope', coordinates: Object.values(BOX) };

function rows(types, on, weight, make) {
  return types.split(/\s+/).map((type) => [type, { on, weight, make }]);
}
/** The body is `{field: options}`. */
const byField = (types, on, weight, options) =>
  rows(types, on, weight, (ask, field) => ({ [field.path]: options(ask, field) }));
const whole = (types, weight, make) =>
  rows(types, undefined, weight, (ask, _, depth) => make(ask, depth + 1));

const anyCase = ({ dice }, { family }) =>
  TEXTS.includes(family) ? dice.maybe({ case_insensitive: true }, 0.5) : {};
const start = (ask, field) => String(ask.value(field)).slice(0, ask.dice.int(1, 5));
const lookup = (ask, path) => ({ index: ask.index(), id: ask.id(), path, routing: ask.routing() });
const several = (ask, depth) => Array.from({ length: ask.dice.int(1, 2) }, () => query(ask, depth));
const spanTerm = (ask, field) => ({ span_term: { [field.path]: ask.word(field) } });
const spans = (ask, field) => [spanTerm(ask, field), spanTerm(ask, field)];

export function queryText(ask) {
  const { dice } = ask;
  const clause = () => {
    const field = ask.field(TERMS);
    const [word, value] = [ask.word(field), JSON.stringify(String(ask.value(field)))];
    const forText = TEXTS.includes(field.family) ? [`${word.slice(0, 3)}*`, `/${word.slice(0, 2)}.*/`] : [];
    return dice.pick([
      `${field.path}:${dice.pick([value, value, `[${value} TO *]`, '*', ...forText])}`,
      `${field.path}:${value}`,
      `${ask.pattern().replaceAll('*', '\\*')}:${word}`,
      `_exists_:${ask.name()}`,
      dice.pick([word, value, `${word.slice(0, 2)}*`]),
    ]);
  };
  return dice.chance(0.7) ? clause() : `${clause()} ${dice.pick(['OR', 'AND', 'AND NOT'])} ${clause()}`;
}

function liked(ask, field) {
  const item = () =>
    ask.dice.pick([
      String(ask.value(field)),
      { _index: ask.index(), _id: ask.id() },
      { _index: ask.index(), doc: ask.source() },
    ]);
  const like = item();
  // With these limits every term is kept, however many documents hold it.
  const limits = { min_term_freq: 1, min_doc_freq: 0, max_query_terms: 500, minimum_should_match: 1 };
  return {
    like,
    // Among several fields, text is sought in the one where most documents hold it.
    ...ask.dice.maybe({ fields: [field.path] }, ask.isFiltered && typeof like === 'string' ? 1 : 0.5),
    ...ask.dice.maybe({ unlike: item() }, 0.1),
    ...limits,
  };
}

function scoreFunction(ask) {
  const { path } = ask.sortable(NUMBERS);
  return ask.dice.pick([
    { field_value_factor: { field: path, ...ask.dice.maybe({ missing: 1 }, 0.8) } },
    { gauss: { [path]: { origin: 1, scale: 1_000_000 } } },
    { weight: 2, filter: query(ask, 2) },
    ask.can.scripts ? { script_score: { script: scoreScript(ask) } } : { weight: 3 },
  ]);
}

function nestedQuery(ask, { path }, depth) {
  const inside = ask.within(path);
  return {
    path,
    query: ask.dice.chance(0.3) ? { match_all: {} } : query(inside, depth + 1),
    ignore_unmapped: true,
    ...ask.dice.maybe({ score_mode: 'sum', inner_hits: innerHits(inside) }, 0.5),
  };
}

const joined = (options) => (ask, _, depth) => ({
  ...options,
  query: ask.dice.chance(0.4) ? { match_all: {} } : query(ask, depth + 1),
  ignore_unmapped: true,
  ...ask.dice.maybe({ inner_hits: innerHits(ask) }, 0.5),
});

export const nearest = (ask, { path }) =>
  ask.can.engine === 'opensearch'
    ? { [path]: { vector: [1, 2], k: 100 } }
    : { field: path, query_vector: [1, 2], k: ask.dice.pick([2, 100]), num_candidates: 100 };

export const QUERY_GENERATORS = new Map([
  ...byField('term', [...TERMS, ...RANGES, 'join'], 5, (ask, field) => ({
    value: field.family === 'text' ? ask.word(field) : ask.value(field),
    ...anyCase(ask, field),
  })),
  ...byField('terms', TERMS, 3, (ask, field) =>
    ask.dice.chance(0.5)
      ? [ask.value(field), ask.value(field)]
      : lookup(ask, ask.field([field.family]).source ?? 'n'),
  ),
  ...byField('terms_set', ['keyword'], 0.3, (ask, field) => ({
    terms: [ask.value(field), ask.value(field)],
    ...(ask.can.scripts && ask.dice.chance(0.3)
      ? { minimum_should_match_script: numberScript(ask) }
      : { minimum_should_match_field: ask.sortable(NUMBERS).path }),
  })),
  ...byField('range', [...ORDERED, ...RANGES, 'flat'], 3, (ask, field) => ({
    ...(TEXTS.includes(field.family) && ask.dice.maybe({ gte: '0', lte: 'zz' }, 0.5)),
    [ask.dice.pick(['gte', 'lte'])]: ask.value(field),
  })),
  ...byField('prefix', TEXTS, 2, (ask, field) => ({ value: start(ask, field), ...anyCase(ask, field) })),
  ...byField('wildcard', TEXTS, 2, (ask, field) => ({
    value: ask.dice.pick([`${start(ask, field)}*`, `*${ask.word(field).slice(1)}*`, '*']),
    ...anyCase(ask, field),
  })),
  ...byField('regexp', TEXTS, 1, (ask, field) => ({
    value: `.*${ask.word(field).slice(1)}.*`,
    ...anyCase(ask, field),
  })),
  ...byField('fuzzy', TEXTS, 0.5, (ask, field) => ({ value: `${ask.word(field)}x` })),
  ...byField('match', [...TERMS, 'completion'], 4, (ask, field) => ({
    query: ask.value(field),
    ...ask.dice.maybe({ operator: 'and', lenient: true }),
  })),
  ...byField('match_phrase match_phrase_prefix match_bool_prefix common', ['text'], 0.7, (ask, field) => ({
    query: ask.value(field),
  })),
  ...byField('intervals', ['text'], 0.5, (ask, field) => ({
    match: { query: ask.word(field), ...ask.dice.maybe({ use_field: ask.field(['text']).path }) },
  })),
  ...rows('exists', undefined, 6, (ask, field) => ({
    field: ask.dice.chance(0.2) ? ask.pattern() : field.path,
  })),
  ...rows('more_like_this', ['text', 'keyword'], 1.5, liked),
  ...rows('multi_match', TEXTS, 2, (ask, field) => ({
    query: ask.value(field),
    lenient: true,
    ...ask.dice.maybe({ fields: ask.names().filter((name) => !name.startsWith('_')) }, 0.7),
    ...ask.dice.maybe({ type: ask.dice.pick(['most_fields', 'cross_fields', 'phrase', 'bool_prefix']) }),
  })),
  ...rows('combined_fields', ['text'], 0.3, (ask, field) => ({
    query: ask.value(field),
    fields: [field.path],
  })),
  ...rows('query_string', TERMS, 3, (ask, field) => ({
    query: queryText(ask),
    ...ask.dice.maybe({ lenient: true }, 0.7),
    ...ask.dice.pick([{}, {}, { default_field: field.path }, { fields: [ask.pattern()] }]),
    ...ask.dice.maybe({ quote_field_suffix: '.keyword' }, 0.15),
  })),
  ...rows('simple_query_string', TEXTS, 1, (ask, field) => ({
    query: ask.dice.pick([`"${ask.value(field)}"`, `${ask.word(field)} | ${start(ask, field)}*`]),
    lenient: true,
    ...ask.dice.maybe({ fields: [field.path, ask.pattern()], quote_field_suffix: '.keyword' }, 0.5),
  })),

  ...byField('span_term', ['text'], 0.2, (ask, field) => ask.word(field)),
  ...byField('span_gap', ['text'], 0.01, () => 1),
  ...rows('span_near', ['text'], 0.2, (ask, field) => ({
    clauses: spans(ask, field),
    slop: 3,
    in_order: false,
  })),
  ...rows('span_or', ['text'], 0.2, (ask, field) => ({ clauses: spans(ask, field) })),
  ...rows('span_not', ['text'], 0.2, (ask, field) => ({
    include: spanTerm(ask, field),
    exclude: spanTerm(ask, field),
  })),
  ...rows('span_first', ['text'], 0.2, (ask, field) => ({ match: spanTerm(ask, field), end: 2 })),
  ...rows('span_multi', ['text'], 0.2, (ask, field) => ({
    match: { prefix: { [field.path]: ask.word(field).slice(0, 3) } },
  })),
  ...rows('span_containing span_within', ['text'], 0.1, (ask, field) => ({
    big: spanTerm(ask, field),
    little: spanTerm(ask, field),
  })),
  ...rows('span_field_masking field_masking_span', ['text'], 0.2, (ask, field) => ({
    field: ask.field(['text']).path,
    query: spanTerm(ask, field),
  })),

  ...rows('geo_distance', ['point'], 2, (_, { path }) => ({
    distance: '700km',
    [path]: [2, 2],
    ignore_unmapped: true,
  })),
  ...byField('geo_bounding_box', ['point', 'shape'], 2, () => BOX),
  ...byField('geo_polygon', ['point'], 1, () => ({
    points: [
      [0, 0],
      [9, 0],
      [0, 9],
    ],
  })),
  ...byField('geo_grid', ['point'], 1, () => ({ geohash: 's' })),
  ...byField('geo_shape', ['point', 'shape'], 3, (ask, field) =>
    ask.dice.chance(0.6) ? { shape: ENVELOPE } : { indexed_shape: lookup(ask, field.source) },
  ),
  ...byField('shape xy_shape', ['xy'], 2, () => ({ shape: ENVELOPE })),
  ...rows('distance_feature', ['date', 'point'], 0.5, (_, { path, family }) => ({
    field: path,
    ...(family === 'date' ? { origin: '2020-01-01', pivot: '900d' } : { origin: [0, 0], pivot: '900km' }),
  })),
  ...rows('rank_feature', ['feature', 'features'], 6, ({ dice }, { path, family }) => ({
    field: family === 'features' ? `${path}.${dice.pick(['name', 'code'])}` : path,
    ...dice.pick([{}, { saturation: { pivot: 5 } }, { linear: {} }]),
  })),
  ...rows('sparse_vector', ['features'], 2, (_, { path }) => ({
    field: path,
    query_vector: { name: 1, code: 2 },
  })),
  ...byField('weighted_tokens', ['features'], 1, () => ({ tokens: { name: 1, code: 2 } })),
  ...byField('neural_sparse', ['features'], 1, () => ({ query_tokens: { name: 1, code: 2 } })),
  ...byField('text_expansion', ['features'], 0.1, () => ({ model_id: 'none', model_text: 'red' })),
  ...byField('neural', ['vector'], 0.1, () => ({ query_text: 'red', model_id: 'none' })),
  ...rows('semantic', ['text'], 0.02, (ask, field) => ({ field: field.path, query: ask.word(field) })),
  ...rows('knn', ['vector'], 8, nearest),
  ...rows('percolate', ['query'], 12, (ask, { path, values }) => ({
    field: path,
    ...(ask.dice.chance(0.6)
      ? { document: { ...ask.source(), ...ask.dice.maybe({ org: ask.dice.pick(values), level: 1 }, 0.6) } }
      : { index: ask.index(), id: ask.id() }),
  })),

  ...rows('nested', ['nested'], 15, nestedQuery),
  ...rows('has_child', ['join'], 8, joined({ type: 'child' })),
  ...rows('has_parent', ['join'], 8, joined({ parent_type: 'parent' })),
  ...rows('parent_id', ['join'], 4, (ask) => ({ type: 'child', id: ask.id(), ignore_unmapped: true })),

  ...whole('match_all', 0.3, () => ({})),
  ...whole('match_none', 0.05, () => ({})),
  ...whole('ids', 0.3, (ask) => ({ values: [ask.id(), ask.id()] })),
  ...whole('script', 0.2, (ask) => ({ script: testScript(ask) })),
  ...whole('bool', 2.5, (ask, depth) =>
    Object.fromEntries(
      ask.dice.some(['must', 'filter', 'should', 'must_not'], 1, 2).map((key) => [key, several(ask, depth)]),
    ),
  ),
  ...whole('boosting', 0.2, (ask, depth) => ({
    positive: query(ask, depth),
    negative: query(ask, depth),
    negative_boost: 0.5,
  })),
  ...whole('constant_score', 0.2, (ask, depth) => ({ filter: query(ask, depth), _name: 'named' })),
  ...whole('dis_max hybrid', 0.2, (ask, depth) => ({ queries: several(ask, depth) })),
  ...whole('pinned', 0.2, (ask, depth) => ({ ids: [ask.id()], organic: query(ask, depth) })),
  ...whole('script_score', 0.7, (ask, depth) => ({
    query: ask.dice.chance(0.6) ? { match_all: {} } : query(ask, depth),
    script: scoreScript(ask),
  })),
  ...whole('function_score', 0.7, (ask, depth) => ({
    functions: [scoreFunction(ask)],
    ...ask.dice.maybe({ query: query(ask, depth), boost_mode: 'replace' }, 0.5),
  })),
  ...whole('wrapper', 0.2, (ask, depth) => {
    const text = JSON.stringify(query(ask, depth));
    return { query: btoa(text.includes(OWN) ? '{"match_all":{}}' : text) };
  }),
  // These are always refused.
  ...whole('rule rule_query sltr learning_to_rank template agentic kql', 0.01, (ask) => ({
    query: queryText(ask),
  })),
]);

const NEEDS_SCRIPTS = new Set(['script', 'script_score']);
const COMPOUND = /^(bool|boosting|constant_score|dis_max|hybrid|pinned|script_score|function_score|wrapper)$/;

/** Draws a field, and then a query that suits it. */
export function query(ask, depth = 0) {
  const { dice, can } = ask;
  const field = ask.field();
  if (field.nested && dice.chance(0.85)) return { nested: nestedQuery(ask, { path: field.nested }, depth) };
  const family = field.type === 'nested' && field.mapped ? 'nested' : field.family;
  const weightOf = ([type, { on, weight }]) => {
    if (depth > 1 && COMPOUND.test(type)) return 0;
    const isThere = can.queries.includes(type) && (can.scripts || !NEEDS_SCRIPTS.has(type));
    const suits = !on || on.includes(family) || (family === 'object' && on.includes('flat'));
    return weight * (isThere ? 1 : 0.01) * (suits ? 1 : 0.003);
  };
  const [type, { make }] = dice.weighted([...QUERY_GENERATORS], weightOf);
  return { [type]: make(ask, field, depth) };
}
