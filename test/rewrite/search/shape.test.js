import { asBody, noRules, promises } from './support.js';

const magic = { magic: 'pay' };
const query = (query) => ({ query });
const suggestion = (it) => ({ suggest: { it } });

/** By the name that the error gives to the place. */
const places = {
  slice: { slice: magic },
  sort: { sort: { age: magic } },
  nested: { sort: { age: { nested: magic } } },
  _script: { sort: { _script: magic } },
  collapse: { collapse: magic },
  inner_hits: { collapse: { inner_hits: magic } },
  script_fields: { script_fields: { it: magic } },
  highlight: { highlight: magic },
  'highlight field': { highlight: { fields: { title: magic } } },
  suggest: suggestion(magic),
  term: suggestion({ term: magic }),
  completion: suggestion({ completion: magic }),
  phrase: suggestion({ phrase: magic }),
  direct_generator: suggestion({ phrase: { direct_generator: magic } }),
  rescore: { rescore: magic },
  'rescore query': { rescore: { query: magic } },
  'rescore script': { rescore: { script: magic } },
  retrievers: { retriever: { rrf: { retrievers: { retriever: null, ...magic } } } },
  knn: { knn: magic },
  query_vector_builder: { knn: { query_vector_builder: magic } },
  'runtime field': { runtime_mappings: { it: magic } },
  'value source': { aggs: { it: { weighted_avg: { value: magic } } } },
  exists: query({ exists: magic }),
  multi_match: query({ multi_match: magic }),
  query_string: query({ query_string: magic }),
  simple_query_string: query({ simple_query_string: magic }),
  terms_set: query({ terms_set: { team: magic } }),
  lookup: query({ terms: { team: magic } }),
  shape: query({ geo_shape: { area: magic } }),
  percolate: query({ percolate: magic }),
  more_like_this: query({ more_like_this: magic }),
  like: query({ more_like_this: { like: magic } }),
  'vector query': query({ neural: { face: magic } }),
  functions: query({ function_score: { functions: [magic] } }),
  script_score: query({ function_score: { script_score: magic } }),
  random_score: query({ function_score: { random_score: magic } }),
  field_value_factor: query({ function_score: { field_value_factor: magic } }),
};

promises(
  'an unknown key could name a field, so it is an error in',
  { as: asBody, under: noRules },
  Object.fromEntries(
    Object.entries(places).map(([place, asks]) => [
      place,
      { asks, malformed: `[${place}] does not support [magic]` },
    ]),
  ),
);

promises(
  'a name cannot be slipped past its check',
  { as: asBody, under: noRules },
  {
    'in a list for one field': {
      asks: { collapse: { field: ['pay'] } },
      malformed: '[field] must be a string',
    },
    'in a list for a nested path': {
      asks: query({ nested: { path: ['pay'] } }),
      malformed: '[path] must be a string',
    },
    'in an object for a stored field': {
      asks: { stored_fields: [{ field: 'pay' }] },
      malformed: '[stored_fields] must be a string',
    },
    'in a list for labelled entries': {
      asks: { suggest: [{ term: { field: 'pay' } }] },
      malformed: 'must be an object',
    },
  },
);
