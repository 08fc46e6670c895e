// Searches, gets and what continues them.
import { TEXTS } from '../asker.js';
import { fetchOptions, sometimes, sort, sourceFilter } from '../fetching.js';
import { query } from '../queries.js';
import { queryParameters, searchBody, searchParameters, sourceParameters } from '../searches.js';
import { generator, get, head, onElasticsearch, onOpenSearch, post, remove, SEALED } from './step.js';

const single = true;
const KEEP = '1m';
const times = (count, make) => Array.from({ length: count }, make);
const needsTemplates = { needs: ({ templates }) => templates };

const searchOptions = ({ dice }) =>
  dice.maybe({ typed_keys: true, search_type: 'dfs_query_then_fetch', rest_total_hits_as_int: true }, 0.04);
const template = (ask) => ({ source: JSON.stringify(searchBody(ask)), params: {} });
const withQuery = (ask, path) =>
  ask.dice.chance(0.3) ? get(path, queryParameters(ask)) : post(path, {}, { query: query(ask) });

/** The items of an msearch have scores that can be compared either all or none. */
function items(ask, another, count, body) {
  const alike = () => [another(), ask].find((each) => each.hasScores === ask.hasScores);
  return times(count, alike).map((each) => [{ index: each.target }, body(each)]);
}

const getOptions = (ask) => ({
  ...sourceParameters(ask),
  routing: ask.routing(),
  ...sometimes(ask.dice, { stored_fields: [0.25, () => ask.names().join()], realtime: [0.15, () => false] }),
});

function termVectorOptions(ask) {
  const statistics = !ask.isFiltered || ask.dice.chance(0.05);
  return {
    field_statistics: statistics,
    term_statistics: statistics,
    ...sometimes(ask.dice, {
      fields: [0.8, () => [ask.field(TEXTS).path, ask.pattern()]],
      per_field_analyzer: [0.15, () => ({ [ask.field(TEXTS).path]: 'keyword' })],
    }),
  };
}

function scroll(ask) {
  const { aggs, query: selected } = searchBody(ask);
  const next = post('/_search/scroll', {}, { scroll: KEEP, scroll_id: SEALED });
  return [
    post(
      `/${ask.target}/_search`,
      { scroll: KEEP },
      { query: selected, aggs, ...fetchOptions(ask), size: 2, sort: sort(ask) },
    ),
    next,
    ...(ask.dice.chance(0.3) ? [next] : []),
    remove('/_search/scroll', {}, { scroll_id: SEALED }),
  ];
}

const inPointInTime = (ask) =>
  times(ask.dice.int(2, 4), () => post('/_search', {}, { ...searchBody(ask), pit: { id: SEALED } }));

export const READ_GENERATORS = [
  generator('GET /_search', 20, (ask) => post(`/${ask.target}/_search`, searchOptions(ask), searchBody(ask))),
  generator('GET /_search', 4, (ask) => get(`/${ask.target}/_search`, searchParameters(ask))),
  generator('GET /_msearch', 9, (ask, another) => post('/_msearch', {}, items(ask, another, 12, searchBody))),
  generator('GET /_count', 4, (ask) => withQuery(ask, `/${ask.target}/_count`)),
  generator(
    'GET /_search/template',
    0.7,
    (ask) => post(`/${ask.target}/_search/template`, {}, template(ask)),
    needsTemplates,
  ),
  generator(
    'GET /_msearch/template',
    0.3,
    (ask, another) => post('/_msearch/template', {}, items(ask, another, 2, template)),
    needsTemplates,
  ),
  generator(
    'GET /_render/template',
    0.1,
    (ask) => post('/_render/template', {}, template(ask)),
    needsTemplates,
  ),
  generator(
    'GET /{index}/_explain/{_id}',
    2,
    (ask) => withQuery(ask, `/${ask.target}/_explain/${ask.id()}`),
    { single },
  ),
  generator('GET /_validate/query', 1.5, (ask) => ({
    ...withQuery(ask, `/${ask.target}/_validate/query`),
    ...(ask.dice.chance(0.15) && { parameters: { [ask.dice.pick(['explain', 'rewrite'])]: true } }),
  })),
  generator(
    'GET /{index}/_terms_enum',
    3,
    (ask) => {
      const field = ask.field(['keyword', 'flat', 'ip', 'version']);
      const options = sometimes(ask.dice, {
        string: [0.5, () => String(ask.value(field)).slice(0, 1)],
        case_insensitive: [0.3, () => true],
        index_filter: [0.2, () => query(ask, 2)],
      });
      return post(`/${ask.target}/_terms_enum`, {}, { field: field.path, ...options });
    },
    { needs: onElasticsearch },
  ),

  generator(
    'GET /{index}/_doc/{_id}',
    4,
    (ask) =>
      (ask.dice.chance(0.1) ? head : get)(`/${ask.index()}/_doc/${ask.id()}`, {
        ...getOptions(ask),
        ...ask.dice.maybe({ version: ask.dice.int(1, 2) }, 0.1),
      }),
    { single },
  ),
  generator(
    'GET /{index}/_source/{_id}',
    1.5,
    (ask) => get(`/${ask.index()}/_source/${ask.id()}`, sourceParameters(ask)),
    {
      single,
    },
  ),
  generator('GET /_mget', 3, (ask) => {
    const options = () =>
      sometimes(ask.dice, { _source: [0.3, () => sourceFilter(ask)], stored_fields: [0.25, ask.names] });
    return post(
      '/_mget',
      {},
      { docs: times(4, () => ({ _index: ask.index(), _id: ask.id(), ...options() })) },
    );
  }),
  generator(
    'GET /{index}/_termvectors',
    3,
    (ask) =>
      ask.dice.chance(0.7)
        ? post(`/${ask.target}/_termvectors/${ask.id()}`, {}, termVectorOptions(ask))
        : post(
            `/${ask.target}/_termvectors`,
            { routing: 'r' },
            { ...termVectorOptions(ask), doc: ask.source() },
          ),
    { single },
  ),
  generator('GET /_mtermvectors', 1, (ask) =>
    post(
      '/_mtermvectors',
      {},
      { docs: times(3, () => ({ _index: ask.index(), _id: ask.id(), ...termVectorOptions(ask) })) },
    ),
  ),

  generator(['GET /_search/scroll', 'DELETE /_search/scroll'], 1.2, scroll),
  generator(
    ['POST /{index}/_pit', 'DELETE /_pit'],
    3,
    (ask) => [
      post(`/${ask.target}/_pit`, { keep_alive: KEEP }),
      ...inPointInTime(ask),
      remove('/_pit', {}, { id: SEALED }),
    ],
    { needs: onElasticsearch },
  ),
  generator(
    ['POST /{index}/_search/point_in_time', 'DELETE /_search/point_in_time'],
    3,
    (ask) => [
      post(`/${ask.target}/_search/point_in_time`, { keep_alive: KEEP }),
      ...inPointInTime(ask),
      remove('/_search/point_in_time', {}, { pit_id: [SEALED] }),
    ],
    { needs: onOpenSearch },
  ),

  generator('POST /_searchwarden/filters/fields', 0.3, (ask) =>
    post('/_searchwarden/filters/fields', {}, { index: ask.target }),
  ),
  generator('POST /_searchwarden/filters/values', 1, (ask) =>
    post('/_searchwarden/filters/values', {}, { index: ask.target, field: ask.sortable().path, seconds: 0 }),
  ),
  generator('POST /_searchwarden/explain', 0.2, (ask) =>
    post(
      '/_searchwarden/explain',
      {},
      { method: 'POST', path: `/${ask.target}/_search`, body: searchBody(ask) },
    ),
  ),
];
