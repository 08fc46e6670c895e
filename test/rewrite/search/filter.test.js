import {
  all,
  asBody,
  asKey,
  both,
  each,
  either,
  filter,
  inIndices,
  noRules,
  notNot,
  promises,
  properties,
  redTeam,
  rulesOn,
  someFields,
  staff,
  staffAndBoard,
  throughAlias,
} from './support.js';

const blue = { term: { team: 'blue' } };
const young = { range: { age: { lt: 30 } } };
const within = (...filter) => ({ bool: { filter } });
const knn = { field: 'face', query_vector: [1], k: 3 };
const nearestVisible = { ...knn, filter: within(filter) };

promises(
  'the document filter of a search',
  { as: asKey('query'), asks: blue },
  {
    'is left out under no rule': { under: noRules, sends: blue },
    'is left out under field rules alone': { under: someFields, sends: blue },
    'is left out where there is no index': { under: rulesOn({}), sends: blue },
    'adds nothing to the score': { under: redTeam, sends: both(blue, filter) },
    'may test a hidden field': {
      under: staff({ filter, fls: ['~team'] }),
      asks: all,
      sends: both(all, filter),
    },
    'holds when the query is null': { under: redTeam, asks: null, sends: both(all, filter) },
    'matches nothing where no document is granted': {
      under: staff({ filter: false }),
      sends: both(blue, { match_none: {} }),
    },
    'is given once for indices that share it': {
      under: staffAndBoard({ filter }, { filter }),
      sends: both(blue, filter),
    },
    'binds each filter to its own indices': {
      under: rulesOn({
        a: { properties, filter },
        b: { properties, filter: young },
        c: { properties, filter },
      }),
      sends: both(blue, either(within(inIndices('a', 'c'), filter), within(inIndices('b'), young))),
    },
    'lets all of an unfiltered index through': {
      under: staffAndBoard({ filter }),
      sends: both(blue, either(within(inIndices('staff'), filter), inIndices('board'))),
    },
    'leaves out an index of which nothing is granted': {
      under: staffAndBoard({ filter: false }),
      sends: both(blue, inIndices('board')),
    },
    'keeps an alias to the indices that were judged': {
      under: throughAlias,
      sends: both(blue, inIndices('staff')),
    },
    'keeps an alias with no judged index to nothing': {
      under: rulesOn({}, { mayReachOthers: true }),
      sends: both(blue, { match_none: {} }),
    },
  },
);

promises(
  'whatever selects hits is filtered',
  { as: asBody, under: redTeam },
  {
    'an empty search': { asks: {}, sends: { query: both(all, filter) } },
    'an empty search, unless there is no rule': { under: noRules, keeps: {} },
    'kNN, inside, and with no query to add hits': { asks: { knn }, sends: { knn: nearestVisible } },
    'kNN with a filter of its own': {
      asks: { knn: [{ ...knn, filter: blue }] },
      sends: { knn: [{ ...knn, filter: within(blue, filter) }] },
    },
    'kNN with several filters': {
      asks: { knn: { ...knn, filter: [blue, young] } },
      sends: { knn: { ...knn, filter: within(blue, young, filter) } },
    },
    'kNN beside a query': {
      asks: { knn, query: blue },
      sends: { knn: nearestVisible, query: both(blue, filter) },
    },
    'a search with an empty list for kNN': {
      asks: { knn: [] },
      sends: { knn: [], query: both(all, filter) },
    },
    'a search with null for kNN': { asks: { knn: null }, sends: { knn: null, query: both(all, filter) } },
    'each sub-search': {
      asks: { sub_searches: [{ query: blue }, {}] },
      sends: { sub_searches: [{ query: both(blue, filter) }, { query: both(all, filter) }] },
    },
    'an empty sub-search, unless there is no rule': {
      under: noRules,
      asks: { sub_searches: {} },
      sends: { sub_searches: { query: all } },
    },
    'a retriever': { asks: { retriever: { knn } }, sends: { retriever: { knn: nearestVisible } } },
    'each part of a hybrid query, which stays at the top': {
      asks: { query: { hybrid: { queries: [blue, young], pagination_depth: 5 } } },
      sends: {
        query: { hybrid: { queries: [both(blue, filter), both(young, filter)], pagination_depth: 5 } },
      },
    },
    'a hybrid query that has no part to carry the filter': {
      asks: { query: { hybrid: { filter: blue } } },
      sends: { query: both({ hybrid: { filter: blue } }, filter) },
    },
    'the inner hits of a collapse beside kNN': {
      asks: { knn, collapse: { field: 'age', inner_hits: {} } },
      sends: { knn: nearestVisible, collapse: { field: 'age', inner_hits: {} }, post_filter: within(filter) },
    },
    'the inner hits of a collapse, by the query alone': {
      asks: { collapse: { field: 'age', inner_hits: {} } },
      sends: { collapse: { field: 'age', inner_hits: {} }, query: both(all, filter) },
    },
  },
);

const standard = { standard: { query: blue } };
const visibleStandard = { standard: { query: both(blue, filter) } };

promises(
  'a retriever is filtered',
  { as: asKey('retriever'), under: redTeam },
  {
    'in its query': { asks: standard, sends: visibleStandard },
    'in a query that is added if it selects nothing': {
      asks: { standard: {} },
      sends: { standard: { query: both(all, filter) } },
    },
    'in its filter if it has no query, so that scores stay 0': {
      asks: { standard: { filter: blue } },
      sends: { standard: { filter: within(blue, filter) } },
    },
    'in its query if it has both': {
      asks: { standard: { query: blue, filter: young } },
      sends: { standard: { query: both(blue, filter), filter: young } },
    },
    ...each(
      'rrf linear',
      (type) => ({
        asks: { [type]: { retrievers: [standard, { retriever: { knn }, weight: 2 }] } },
        sends: {
          [type]: {
            retrievers: [visibleStandard, { retriever: { knn: nearestVisible }, weight: 2 }],
            filter: within(filter),
          },
        },
      }),
      (type) => `in ${type} and in each of its parts`,
    ),
    ...each(
      'rescorer text_similarity_reranker',
      (type) => ({
        asks: { [type]: { retriever: standard } },
        sends: { [type]: { retriever: visibleStandard, filter: within(filter) } },
      }),
      (type) => `in ${type} and below it`,
    ),
    'when it searches the default fields': {
      asks: { rrf: { query: 'x' } },
      sends: { rrf: { query: 'x', filter: within(filter) } },
    },
  },
);

const fields = { title: {} };

promises(
  'a highlight never shows the terms of the filter',
  { as: asBody, under: redTeam },
  {
    "the main hits are highlighted by the user's query": {
      asks: { query: blue, highlight: { fields } },
      sends: { query: both(blue, filter), highlight: { fields, highlight_query: blue } },
    },
    'or by nothing, if there is none': {
      asks: { highlight: { fields } },
      sends: { query: both(all, filter), highlight: { fields, highlight_query: all } },
    },
    "or by the user's own highlight query": {
      asks: { query: blue, highlight: { highlight_query: young } },
      sends: { query: both(blue, filter), highlight: { highlight_query: young } },
    },
    'also where only one of the indices is filtered': {
      under: staffAndBoard({ filter: false }),
      asks: { highlight: {} },
      sends: { query: both(all, inIndices('board')), highlight: { highlight_query: all } },
    },
    'beside kNN the filter is negated twice': {
      asks: { knn, highlight: { fields } },
      sends: { knn: { ...knn, filter: within(notNot(filter)) }, highlight: { fields } },
    },
    'and in a hybrid query': {
      asks: { query: { hybrid: { queries: [blue] } }, highlight: { fields } },
      sends: { query: { hybrid: { queries: [both(blue, notNot(filter))] } }, highlight: { fields } },
    },
    'and for the hits of an aggregation': {
      asks: { size: 0, aggs: { top: { top_hits: { highlight: { fields } } }, n: { max: { field: 'age' } } } },
      sends: {
        size: 0,
        aggs: { top: { top_hits: { highlight: { fields } } }, n: { max: { field: 'age' } } },
        query: both(all, notNot(filter)),
      },
    },
    'and for any one of a list of inner hits': {
      asks: { collapse: { inner_hits: [{}, { highlight: {} }] } },
      sends: { collapse: { inner_hits: [{}, { highlight: {} }] }, query: both(all, notNot(filter)) },
    },
    'with no filter, nothing is added': { under: someFields, keeps: { query: blue, highlight: { fields } } },
  },
);

const window = { field: 'at', seconds: 60 };
const at = (bounds) => ({ range: { at: bounds } });
const inTime = (bounds) => either(at(bounds), { bool: { must_not: inIndices('staff') } });
const limited = (asks, bounds) => ({ asks, sends: both(asks, inTime(bounds)) });
const lastMinute = { gte: 'now-60s' };
const [yesterday, beforeYesterday] = [at({ lt: 'now-1d' }), { gte: 'now-1d-60s', lt: 'now-1d' }];

promises(
  'a time limit counts back',
  { as: asKey('query'), under: staff({ window }) },
  {
    'from now, if the query has no end': limited(blue, lastMinute),
    'from now, if its range has only a start': limited(at({ gte: 'now-1y', format: 'yyyy' }), lastMinute),
    'from now, if its end is null': limited(at({ lte: null }), lastMinute),
    'from now, if the range is on another field': limited(young, lastMinute),
    'from now, if a hit need not lie in the range': limited(either(yesterday, blue), lastMinute),
    'from an end in date math': limited(yesterday, beforeYesterday),
    'from the end that is not null': limited(at({ lte: null, lt: 'now-1d' }), beforeYesterday),
    'from a number': limited(at({ lte: 5000 }), { gte: '5000||-60s', lte: '5000' }),
    'from a date with math of its own': limited(at({ lt: '2024-05-01||+1h' }), {
      gte: '2024-05-01||+1h-60s',
      lt: '2024-05-01||+1h',
    }),
    "from a date in the user's format and zone": limited(
      at({ lt: '2024', format: 'yyyy', time_zone: 'CET' }),
      { gte: '2024||-60s', lt: '2024', format: 'yyyy', time_zone: 'CET' },
    ),
    'from an end that is rounded up': limited(at({ lte: 'now/y' }), { gt: 'now/y-60s', lte: 'now/y' }),
    'from an end that is rounded down': limited(at({ lt: 'now/y' }), { gte: 'now/y-60s', lt: 'now/y' }),
    'from the first end among the filters': limited(
      within(blue, at({ gte: 0 }), yesterday, at({ lt: 'now' })),
      beforeYesterday,
    ),
    'from an end that must match': limited({ bool: { must: yesterday } }, beforeYesterday),
    'from an end under a constant score': limited(
      { constant_score: { filter: within(yesterday) } },
      beforeYesterday,
    ),
    'in the indices that it binds': {
      under: rulesOn({ board: { properties }, staff: { properties, window } }),
      ...limited(blue, lastMinute),
    },
    'beside the document filter': {
      under: staff({ window, filter }),
      asks: blue,
      sends: both(blue, within(filter, inTime(lastMinute))),
    },
    'and hides documents as a filter does': {
      asks: { script: { script: 'true' } },
      refused: 'a script in a query',
    },
  },
);
