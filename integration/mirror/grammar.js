// Random roles and searches over the fields of world.js.
import { DEPTS, oneOf, REGIONS, WORDS } from './world.js';

const KEYWORDS = [
  'dept',
  'region',
  'tags',
  'payload',
  'badge',
  'pay.iban',
  'review.keyword',
  'name.keyword',
  'nowhere',
];
const TEXTS = ['bio', 'name', 'review', 'everything'];
const NUMBERS = ['n', 'salary', 'wage', 'pay.bonus'];
const PATTERNS = ['*', 'r*', 'pay*', 'pay.*', '*e', '*.keyword', 'b*', 's*'];
const ANY = [...KEYWORDS, ...TEXTS, ...NUMBERS, 'hired', 'ip', 'active', 'office', 'pay', 'big'];
const RULE_PATHS =
  'dept region name review bio badge salary big hired ip active office tags pay pay.iban pay* skills.note skills.level skills b* everything'.split(
    ' ',
  );

export function randomUsers(dice, count) {
  const filter = () =>
    dice.pick([
      () => oneOf('dept', dice.some(DEPTS, 1, 3)),
      () => oneOf('region', dice.some(REGIONS, 1, 2)),
      () => {
        const least = 1000 * dice.int(10, 60);
        return {
          query: { bool: { must_not: { range: { salary: { gte: least } } } } },
          test: ({ salary = 0 }) => salary < least,
        };
      },
    ])();
  // A nested object with no visible field stays in the index and not in a copy, so `skills.title` goes with the others.
  const fields = () =>
    dice.chance(0.6)
      ? dice.some(RULE_PATHS, 1, 6).map((path) => `~${path}`)
      : ['n', 'skills.title', ...dice.some(RULE_PATHS, 6, 14), ...dice.some(['~pay.iban', '~bio'], 0, 1)];
  const grants = () =>
    Array.from({ length: dice.chance(0.2) ? 2 : 1 }, () => dice.maybe({ dls: filter(), fls: fields() }, 0.8));
  return Object.fromEntries(
    Array.from({ length: count }, (_, at) => {
      const first = grants();
      return [`u${at}`, { a: first, b: at % 2 === 0 ? first : grants() }];
    }),
  );
}

export function searchGrammar(dice) {
  const { pick, int, maybe, chance } = dice;
  const run = (choices) => pick(choices)();
  const many = (make, most = 3) => Array.from({ length: int(1, most) }, make);
  const word = () => pick([...WORDS, ...DEPTS, ...REGIONS, 'p1', 'iban3x', 'badge4x', '30000']);
  const words = () => many(word).join(' ');
  const searched = () => many(() => pick([...TEXTS, ...KEYWORDS, ...PATTERNS]) + pick(['', '', '^2']));
  const bounds = () => ({ [pick(['gte', 'lt'])]: pick([5, 20, 30000, 60000]) });

  const clause = (depth) =>
    run([
      word,
      () => `"${words()}"`,
      () => `${word().slice(0, 3)}*`,
      () => `${pick([...TEXTS, ...KEYWORDS])}:${word()}`,
      () => `${pick(NUMBERS)}:${pick(['[10 TO 40000]', '>20', '{* TO 30}'])}`,
      () => `_exists_:${pick(ANY)}`,
      () => `${pick(ANY)}:*`,
      () => `${pick(['r\\*', 'pay.\\*', 'b\\*'])}:${word()}`,
      () => (depth > 0 ? `${pick(['', `${pick(TEXTS)}:`])}(${queryText(depth - 1)})` : '*'),
    ]);
  const queryText = (depth) =>
    many(() => pick(['', '', '', 'NOT ', '+', '-']) + clause(depth)).join(pick([' ', ' AND ', ' OR ']));
  const span = (field) => ({ span_term: { [field]: word() } });
  const skill = () =>
    run([
      () => ({ match: { 'skills.note': word() } }),
      () => ({ range: { 'skills.level': { gte: 3 } } }),
      () => ({ term: { 'skills.title': word() } }),
    ]);

  const leaves = [
    () => ({ match_all: {} }),
    () => ({ [pick(['term', 'prefix', 'match'])]: { [pick(KEYWORDS)]: word() } }),
    () => ({ terms: { [pick(KEYWORDS)]: many(word), ...maybe({ boost: 2 }) } }),
    () => ({ wildcard: { [pick(KEYWORDS)]: { value: '*e*' } } }),
    () => ({ regexp: { [pick([...KEYWORDS, ...TEXTS])]: '.*o.*' } }),
    () => ({ [pick(['match', 'match_phrase', 'match_bool_prefix'])]: { [pick(TEXTS)]: words() } }),
    () => ({ range: { [pick(NUMBERS)]: bounds() } }),
    () => ({ range: { hired: { gte: '2022-01-01' } } }),
    () => ({ term: pick([{ ip: '10.1.0.0/16' }, { active: true }]) }),
    () => ({ exists: { field: pick([...ANY, 'r*', 'pa*']) } }),
    () => ({ ids: { values: many(() => String(int(1, 60)), 9) } }),
    () => ({
      geo_distance: {
        distance: '900km',
        office: { lat: 10, lon: 10 },
        ...maybe({ ignore_unmapped: true }, 0.8),
      },
    }),
    () => ({
      multi_match: {
        query: words(),
        ...maybe({ fields: searched(), lenient: true }, 0.7),
        ...maybe({ operator: 'and', type: pick(['phrase', 'most_fields']) }),
      },
    }),
    () => ({
      simple_query_string: {
        query: many(word).join(pick([' | ', ' + ', ' -'])),
        ...maybe({ fields: searched(), lenient: true }, 0.5),
      },
    }),
    () => ({
      query_string: {
        query: queryText(1),
        ...maybe({ default_operator: 'AND', lenient: true }),
        ...pick([{}, { fields: searched() }, { default_field: pick([...TEXTS, '*']) }]),
      },
    }),
    () => ({ intervals: { [pick(TEXTS)]: { match: { query: words(), max_gaps: 2 } } } }),
    (field = pick(TEXTS)) => ({ span_or: { clauses: many(() => span(field)) } }),
    () => ({ nested: { path: 'skills', query: skill(), ignore_unmapped: chance(0.8) } }),
  ];
  const query = (depth = 2) => {
    if (depth === 0 || chance(0.5)) return run(leaves);
    const inner = () => query(depth - 1);
    return run([
      () => ({
        bool: maybe({ must: inner(), filter: many(inner, 2), should: many(inner), must_not: inner() }, 0.45),
      }),
      () => ({ bool: { should: many(inner), minimum_should_match: int(1, 2) } }),
      () => ({ dis_max: { queries: many(inner) } }),
      () => ({ constant_score: { filter: inner() } }),
      () => ({ boosting: { positive: inner(), negative: inner(), negative_boost: 0.5 } }),
      () => ({
        function_score: {
          query: inner(),
          functions: [{ filter: inner(), field_value_factor: { field: pick(NUMBERS), missing: 1 } }],
        },
      }),
      () => ({ wrapper: { query: Buffer.from(JSON.stringify(inner())).toString('base64') } }),
    ]);
  };

  const sort = () => [
    ...dice.some([...NUMBERS, 'dept', 'hired', 'big', 'badge'], 0, 2).map((field) => ({
      [field]: {
        order: pick(['asc', 'desc']),
        ...maybe(
          {
            unmapped_type:
              { dept: 'keyword', badge: 'keyword', hired: 'date', 'pay.bonus': 'double' }[field] ?? 'long',
          },
          0.9,
        ),
      },
    })),
    'n',
  ];
  const names = (from) => dice.some(from, 1, 4);
  const fetch = () =>
    maybe(
      {
        _source: pick([false, names([...ANY, ...PATTERNS]), { excludes: names([...ANY, ...PATTERNS]) }]),
        docvalue_fields: names([...KEYWORDS, ...NUMBERS, 'pay.*', 'hired']),
        stored_fields: names(['badge', '*', 'b*']),
        highlight: {
          fields: Object.fromEntries(names([...TEXTS, '*', 'r*']).map((name) => [name, {}])),
          ...maybe({ require_field_match: false }),
        },
      },
      0.2,
    );

  // OpenSearch miscounts the buckets above a `min` or `max` of an unmapped field, so a copy is no reference there.
  const metric = (isTop) =>
    run([
      () => ({
        [pick(['sum', 'avg', 'stats', ...(isTop ? ['min', 'max'] : [])])]: {
          field: pick(NUMBERS),
          ...maybe({ missing: 1 }, 0.1),
        },
      }),
      () => ({ [pick(['value_count', 'cardinality'])]: { field: pick([...KEYWORDS, ...NUMBERS]) } }),
      () => ({ top_hits: { size: 2, sort: sort(), ...fetch() } }),
    ]);
  const aggregation = (depth, isTop) => {
    if (depth === 0 || chance(0.3)) return metric(isTop);
    const bucket = run([
      () => ({
        terms: {
          field: pick(KEYWORDS),
          size: 100,
          ...maybe({ min_doc_count: 0, missing: 'none', order: { _key: 'desc' } }, 0.15),
        },
      }),
      () => ({ histogram: { field: pick(['salary', 'wage']), interval: 30000 } }),
      () => ({ date_histogram: { field: 'hired', calendar_interval: 'year' } }),
      () => ({ range: { field: pick(NUMBERS), ranges: [{ to: 25 }, { from: 25 }], keyed: chance(0.5) } }),
      () => ({ missing: { field: pick(KEYWORDS) } }),
      () => ({ filter: query(1) }),
      () => ({ filters: { filters: { one: query(1), two: query(0) }, other_bucket: chance(0.3) } }),
      () => (isTop ? { global: {} } : { filter: query(0) }),
      () =>
        isTop
          ? {
              composite: {
                size: 5,
                sources: [{ k: { terms: { field: pick(KEYWORDS), missing_bucket: chance(0.5) } } }],
              },
            }
          : { filter: query(0) },
    ]);
    return {
      ...bucket,
      ...maybe({ aggs: { below: aggregation(depth - 1, false) } }, 0.6),
      ...maybe({ meta: { label: 'kept' } }, 0.1),
    };
  };
  const aggregations = () =>
    run([
      () => ({ 2: aggregation(2, true), 1: aggregation(1, true) }),
      () => ({ a: aggregation(2, true) }),
      () => ({
        a: {
          nested: { path: 'skills' },
          aggs: {
            t: {
              terms: { field: 'skills.title', size: 100 },
              aggs: { up: { reverse_nested: {}, aggs: { m: { sum: { field: pick(NUMBERS) } } } } },
            },
          },
        },
      }),
      () => ({
        a: {
          terms: { field: 'n', size: 4, order: [{ m: 'desc' }, { _key: 'asc' }] },
          aggs: { m: { sum: { field: pick(NUMBERS) } } },
        },
        best: { max_bucket: { buckets_path: 'a>m' } },
      }),
    ]);

  return () => ({
    size: pick([3, 100]),
    sort: sort(),
    ...maybe({ query: query() }, 0.9),
    ...maybe({ aggs: aggregations() }, 0.45),
    ...maybe({ post_filter: query(1), from: 2, fields: names([...ANY, ...PATTERNS]) }, 0.15),
    ...maybe(
      {
        collapse: { field: pick(['dept', 'region']), inner_hits: { name: 'rest', sort: ['n'], ...fetch() } },
      },
      0.04,
    ),
    ...fetch(),
  });
}
