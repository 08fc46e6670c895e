import {
  absent,
  all,
  APART,
  asAggregation,
  asBody,
  asKey,
  asQuery,
  both,
  each,
  filter,
  keyword,
  long,
  noRules,
  notNot,
  payInBoard,
  promises,
  properties,
  redTeam,
  rulesOn,
  someFields,
  staff,
  staffAndBoard,
} from './support.js';

const reading = (field) => `doc['${field}'].value`;
const approving = (...approved_scripts) => ({ settings: { approved_scripts } });
const allowing = { settings: { allow_matching_scripts: true } };
const term = (field) => ({ term: { [field]: 1 } });

const matching = {
  'a script query': (script) => ({ post_filter: { script: { script } } }),
  'the least number of terms': (script) => ({
    post_filter: { terms_set: { team: { minimum_should_match_script: script } } },
  }),
  'a filter of intervals': (script) => ({
    post_filter: { intervals: { title: { match: { filter: { script } } } } },
  }),
  'the filter of an aggregation': (script) => ({ aggs: { it: { filter: { script: { script } } } } }),
};
const scoring = {
  script_score: (script) => ({ post_filter: { script_score: { query: all, script } } }),
  function_score: (script) => ({ post_filter: { function_score: { script_score: { script } } } }),
  rescore: (script) => ({ rescore: { script: { script } } }),
};
const onHits = {
  ...scoring,
  'a sort': (script) => ({ sort: { _script: { script } } }),
  'a script field': (script) => ({ script_fields: { it: { script } } }),
  'inner hits': (script) => ({ post_filter: { nested: { inner_hits: { sort: { _script: { script } } } } } }),
  'an aggregation': (script) => ({ aggs: { it: { max: { script } } } }),
  'a scripted metric': (script) => ({
    aggs: { it: { scripted_metric: { map_script: script, reduce_script: 'states', params: {} } } },
  }),
  'a runtime field': (script) => ({ runtime_mappings: { it: { type: 'long', script } } }),
};
const inEach = (places, caseFor) =>
  Object.fromEntries(Object.entries(places).map(([name, put]) => [`in ${name}`, caseFor(put)]));
const filtered = (asks) => ({ asks, sends: { ...asks, query: both(all, filter) } });

promises(
  'a script may not read a hidden field',
  { as: asBody, under: someFields, refused: 'this script' },
  inEach({ ...matching, ...onHits }, (put) => ({ asks: put(reading('pay')) })),
);

promises(
  'under a filter, a script may not decide what matches',
  { as: asBody, under: redTeam },
  {
    ...inEach(matching, (put) => ({ asks: put('true'), refused: 'a script in a query' })),
    ...each(
      'script_score function_score',
      (type) => ({ asks: { query: { [type]: { min_score: 1 } } }, refused: '[min_score] inside a query' }),
      (type) => `by min_score in ${type}`,
    ),
    'unless that is allowed': { world: allowing, ...filtered(matching['a script query']('true')) },
  },
);

promises(
  'under a filter, any script may run on the hits',
  { as: asBody, under: redTeam },
  inEach(onHits, (put) => filtered(put('params._source.pay'))),
);

const scored = (script) => ({ script_score: { script } });
const statistics = 'a script that reads term statistics';
const stored = { storedScript: (id) => (id === 'counts' ? '_termStats.docFreq()' : '1') };

promises(
  'under a filter, a score may not count terms',
  { as: asQuery, under: redTeam, world: stored },
  {
    ...inEach(scoring, (put) => ({
      as: asBody,
      asks: put("sumTotalTermFreq('title')"),
      refused: statistics,
    })),
    ...each(
      'source inline',
      (key) => ({ asks: scored({ [key]: '_termStats' }), refused: statistics }),
      (key) => `in a script's ${key}`,
    ),
    ...each(
      'id stored',
      (key) => ({ asks: scored({ [key]: 'counts' }), refused: statistics }),
      (key) => `in a stored script, named by ${key}`,
    ),
    'though another stored script may run': { keeps: scored({ id: 'termStats', params: {} }) },
    'and so may an approved one': {
      world: { ...stored, ...approving('counts') },
      keeps: scored({ id: 'counts' }),
    },
    'and any, without a filter': { under: noRules, keeps: scored('_termStats') },
  },
);

const running = (script) => ({ script: { script } });
const refusing = (script) => ({ asks: running(script), refused: 'this script' });

promises(
  'under field rules, a script',
  { as: asQuery, under: someFields },
  {
    'may read clear fields': { keeps: running(`${reading('age')} + ${reading('team')}`) },
    'may be written as an object': {
      keeps: running({ source: reading('age'), lang: 'painless', params: { n: 1 } }),
    },
    'may not read a hidden field beside a clear one': refusing(`${reading('age')} + ${reading('pay')}`),
    'may not read a masked field': refusing(reading('card')),
    'may not read a field that one index hides': {
      under: payInBoard,
      asks: scored(reading('pay')),
      refused: 'this script',
    },
    'may not read the source': refusing('params._source.age'),
    'may not be in another language': refusing({ source: '1', lang: 'expression' }),
    ...each(
      'id stored',
      (key) => refusing({ [key]: '1' }),
      (key) => `may not be a stored one, named by ${key}`,
    ),
    'may not have two texts': refusing({ source: '1', inline: reading('pay') }),
    'may not have none': refusing({}),
    'must have an object for parameters': {
      asks: running({ source: '1', params: 'x' }),
      malformed: '[params] must be an object',
    },
    'may do anything if its text is approved': {
      world: approving(reading('pay')),
      keeps: running(reading('pay')),
    },
    'or its id': { world: approving('bonus'), keeps: running({ id: 'bonus' }) },
    'but not beside another text': {
      world: approving('bonus'),
      ...refusing({ id: 'bonus', source: reading('pay') }),
    },
  },
);

const bonus = { type: 'long', script: 'x' };
const mappings = {
  properties,
  runtime: { bonus },
  derived: { stats: { type: 'object', script: 'x', properties: { sum: 'long' } } },
};
const guarded = (query) => ({
  bool: {
    filter: {
      function_score: {
        query: { constant_score: { filter: notNot(filter) } },
        functions: [{ filter: query, weight: 2 }],
        boost_mode: 'replace',
        min_score: 2,
      },
    },
    should: query,
  },
});
const scripted = staff({ mappings, filter });
const inNested = 'a query on a scripted field inside [nested]';

promises(
  "under a filter, a query on a mapping's scripted field",
  { as: asQuery, under: scripted },
  {
    'runs only on documents that have passed': { asks: term('bonus'), sends: guarded(term('bonus')) },
    'is guarded apart from the other clauses': {
      asks: { bool: { must: [term('bonus'), term('age')] } },
      sends: { bool: { must: [guarded(term('bonus')), term('age')] } },
    },
    'is guarded if only one index has the script': {
      under: staffAndBoard({ mappings, filter }, { filter }),
      asks: term('bonus'),
      sends: guarded(term('bonus')),
    },
    'is found behind a pattern': {
      asks: { multi_match: { fields: ['age', 'b*'] } },
      sends: guarded({ multi_match: { fields: ['age', 'bonus'] } }),
    },
    'is found in a query string': {
      asks: { query_string: { query: 'bonus:1', fields: ['age'] } },
      sends: guarded({ query_string: { query: 'bonus:1', fields: [absent('*')] } }),
    },
    'is found in exists': {
      asks: { exists: { field: 'b*' } },
      sends: guarded({ exists: { field: 'bonus' } }),
    },
    'is guarded on a declared part': { asks: term('stats.sum'), sends: guarded(term('stats.sum')) },
    'is refused on an undeclared part': {
      asks: term('stats.other'),
      refused: 'the part [stats.other] of a scripted field',
    },
    'also as the suffix of a phrase': {
      asks: { simple_query_string: { fields: ['stats'], quote_field_suffix: '.other' } },
      refused: 'the part [stats.other]',
    },
    'is refused in terms_set': {
      asks: { terms_set: { bonus: {} } },
      refused: '[terms_set] on a scripted field',
    },
    'is refused inside nested': { asks: { nested: { query: term('bonus') } }, refused: inNested },
    'and in a nested sort': {
      as: asKey('sort'),
      asks: { age: { nested_filter: term('bonus') } },
      refused: inNested,
    },
    'and below a nested aggregation': {
      as: asAggregation,
      asks: { nested: {}, aggs: { n: { filter: term('bonus') } } },
      refused: inNested,
    },
    'but not below other aggregations': {
      as: asAggregation,
      asks: { sampler: {}, aggs: { n: { filter: term('bonus') } } },
      sends: { sampler: {}, aggs: { n: { filter: guarded(term('bonus')) } } },
    },
    'nor inside a join': {
      asks: { has_child: { query: term('bonus') } },
      sends: { has_child: { query: both(guarded(term('bonus')), filter) } },
    },
    'needs no guard if the field is hidden': {
      under: staff({ mappings, filter, fls: ['~pay'] }),
      asks: term('bonus'),
      sends: term(absent('bonus')),
    },
    'nor if matching scripts are allowed': { world: allowing, keeps: term('bonus') },
    'nor without a filter': {
      under: staff({ mappings }),
      keeps: { multi_match: { fields: ['b*', 'stats.other'] } },
    },
    'and patterns stay as they are where no field is scripted': {
      under: redTeam,
      keeps: { multi_match: { fields: ['t*'] } },
    },
  },
);

promises(
  "under a filter, other uses of a mapping's scripted field",
  { as: asBody, under: scripted },
  {
    'may read it in the hits': filtered({
      sort: 'bonus',
      fields: ['stats', 'stats.sum', 'stats.*'],
      aggs: { it: { terms: { field: 'bonus' } } },
    }),
    'may not slice by it': {
      asks: { slice: { field: 'bonus' } },
      refused: '[slice] on the scripted field [bonus]',
    },
    'may not weigh its significance': {
      asks: { aggs: { it: { significant_terms: { field: 'bonus' } } } },
      refused: 'this [significant_terms] on the scripted field [bonus]',
    },
    'may not weigh it by a name that is written as a number': {
      asks: {
        runtime_mappings: { 5: { type: 'keyword', script: 'emit("a")' } },
        aggs: { it: { significant_terms: { field: 5 } } },
      },
      refused: 'this [significant_terms] on the scripted field [5]',
    },
    'may not list its empty buckets': {
      asks: { aggs: { it: { terms: { field: 'bonus', min_doc_count: 0 } } } },
      refused: 'this [terms] on the scripted field [bonus]',
    },
    ...Object.fromEntries(
      Object.entries({
        fields: ['stats.other'],
        docvalue_fields: [{ field: 'stats.other' }],
        stored_fields: ['stats.other'],
        sort: 'stats.other',
      }).map(([key, value]) => [
        `may not name an undeclared part in ${key}`,
        { asks: { [key]: value }, refused: 'the part [stats.other]' },
      ]),
    ),
    'even if another index declares it': {
      under: staffAndBoard(
        { mappings, filter },
        {
          filter,
          mappings: { derived: { stats: { type: 'object', script: 'x', properties: { other: 'long' } } } },
        },
      ),
      asks: { sort: 'stats.other' },
      refused: 'the part [stats.other]',
    },
  },
);

const parts = { properties: { stats: { properties: { sum: long, other: keyword } } } };
const besideScript = (fls) => rulesOn({ staff: { mappings, fls }, board: parts });

promises(
  'a field that is a part of a script in another index',
  { as: asQuery },
  {
    'is refused if that script is hidden, since every index parses the query': {
      under: besideScript(['~pay']),
      asks: term('stats.other'),
      refused: `[stats.other], ${APART}`,
    },
    'passes if that script is granted': { under: besideScript(['stats']), keeps: term('stats.other') },
  },
);

promises(
  'under field rules, a script that decides what matches',
  { as: asBody, under: staff({ fls: ['~pay'] }) },
  {
    'may not read a field that another script computes': {
      asks: {
        runtime_mappings: { age: { type: 'long', script: 'emit(1)' } },
        query: { script: { script: "doc['age'].value > 0" } },
      },
      refused: 'this script',
    },
  },
);
