import {
  absent,
  asQuery,
  byIndex,
  keyword,
  long,
  masked,
  noRules,
  payInBoard,
  promises,
  someFields,
  staff,
} from './support.js';

const point = { type: 'point', coordinates: [1, 2] };
const stored = {
  'lists/1': { ids: [1, [2, null], { a: 3 }], deep: [{ id: 4 }, { id: 5 }], area: point, face: [0.5, 1] },
  'lists/1/east': { ids: [9] },
  'shapes/1': { shape: point },
  'staff/1': { title: 'x', pay: 7 },
  'staff/1/east': { title: 'y' },
};
/** What a get would give the user. */
const world = { document: (...address) => stored[address.filter(Boolean).join('/')] };
const at = (path, more) => ({ index: 'lists', id: '1', path, ...more });
const terms = (age) => ({ terms: { age } });
const shape = (area) => ({ geo_shape: { area } });
const knn = (rest) => ({ knn: { field: 'face', ...rest } });

promises(
  'a document that a query names is fetched as the user',
  { as: asQuery, under: noRules, world },
  {
    'for terms, of which only the values count': { asks: terms(at('ids')), sends: terms([1, 2]) },
    'for terms in a list of objects': { asks: terms(at('deep.id')), sends: terms([4, 5]) },
    'with its routing': { asks: terms(at('ids', { routing: 'east' })), sends: terms([9]) },
    'a hidden one has no terms': { asks: terms(at('ids', { id: '2' })), sends: terms([]) },
    'but not from stored fields': {
      asks: terms(at('ids', { store: true })),
      refused: 'a lookup in stored fields',
    },
    'nor by a query': { asks: terms(at('ids', { query: {} })), refused: 'a terms lookup by query' },
    'nor without an index': { asks: terms({ id: '1', path: 'ids' }), malformed: '[index] must be a string' },
    'for a shape': {
      asks: shape({ indexed_shape: at('area'), relation: 'within' }),
      sends: shape({ shape: point, relation: 'within' }),
    },
    "for a shape at the engine's default place": {
      asks: shape({ indexed_shape: { id: '1' } }),
      sends: shape({ shape: point }),
    },
    'a shape that is written out passes': { keeps: shape({ shape: point }) },
    'a hidden shape is a missing one': {
      asks: shape({ indexed_shape: { id: '2' } }),
      malformed: 'Shape with ID [2] not found',
    },
    'for a vector': {
      asks: knn({ query_vector_builder: { lookup: at('face') } }),
      sends: knn({ query_vector: [0.5, 1] }),
    },
    'a vector from a model passes': {
      keeps: knn({ query_vector_builder: { text_embedding: { model_text: 'x' } } }),
    },
    'a hidden vector is a missing one': {
      asks: knn({ query_vector_builder: { lookup: at('face', { id: '2' }) } }),
      malformed: 'Vector with ID [2] not found',
    },
    'to be percolated, without its hidden fields': {
      under: someFields,
      asks: { percolate: { index: 'staff', id: '1', name: 'x' } },
      sends: { percolate: { document: { title: 'x' }, name: 'x' } },
    },
    'to be percolated, leaving the engine nothing to fetch': {
      asks: { percolate: { index: 'staff', id: '1', routing: 'east', preference: '_local' } },
      sends: { percolate: { document: { title: 'y' } } },
    },
    'a hidden one cannot be percolated': {
      asks: { percolate: { index: 'staff', id: '2' } },
      malformed: 'Document with ID [2] not found',
    },
    'nor one with only an id': { asks: { percolate: { id: '1' } }, malformed: '[index] must be a string' },
    'nor one with only an index': {
      asks: { percolate: { index: 'staff' } },
      malformed: '[id] must be a string',
    },
  },
);

const percolated = (document, sent = document) => ({
  asks: { percolate: { document } },
  sends: { percolate: { document: sent } },
});
const cv = staff({
  properties: { cv: { properties: { city: keyword, grade: long } }, wage: { type: 'alias', path: 'pay' } },
  fls: ['~pay', '~cv.grade', '~new'],
  masks: [masked('card')],
});

promises(
  'a document inside a query',
  { as: asQuery, under: cv },
  {
    'is whole under no rule': { under: noRules, ...percolated({ pay: 7 }) },
    'loses its hidden fields': percolated(
      { age: 1, pay: 7, cv: { city: 'x', grade: 1 } },
      { age: 1, cv: { city: 'x' } },
    ),
    'loses them under dotted keys': percolated({ 'cv.city': 'x', 'cv.grade': 1 }, { 'cv.city': 'x' }),
    'loses them in lists': percolated(
      { pay: [7, 8], cv: [{ grade: 1 }, { city: 'x' }] },
      { cv: [{ city: 'x' }] },
    ),
    'loses those that are not mapped yet': percolated({ new: 1, other: 2 }, { other: 2 }),
    'loses an alias of one': percolated({ wage: 7 }, {}),
    'loses an object that is emptied': percolated({ age: 1, cv: { grade: 1 } }, { age: 1 }),
    'keeps what was empty, unless it is hidden': percolated(
      { age: [], cv: {}, pay: [], new: {} },
      { age: [], cv: {} },
    ),
    'keeps only what an allow-list names': {
      under: staff({ fls: ['age'] }),
      ...percolated({ age: 1, title: 'x' }, { age: 1 }),
    },
    'is cut in a list of documents too': {
      asks: { percolate: { documents: [{ pay: 7 }, { age: 1 }] } },
      sends: { percolate: { documents: [{}, { age: 1 }] } },
    },
    'is shared by indices that agree on it': { under: payInBoard, ...percolated({ age: 1 }) },
    'is cut for each index where they differ': {
      under: payInBoard,
      asks: { percolate: { document: { pay: 7 } } },
      sends: byIndex({
        staff: { percolate: { document: {} } },
        board: { percolate: { document: { pay: 7 } } },
      }),
    },
  },
);

const like = (options) => ({ more_like_this: options });
const without = (query, ...values) => ({ bool: { must: query, must_not: { ids: { values } } } });
const fields = ['title'];
const first = { title: 'x', pay: 7 };

promises(
  'more_like_this',
  { as: asQuery, under: noRules, world },
  {
    'passes with a text': { keeps: like({ like: ['x'], min_term_freq: 1 }) },
    'gets a liked document written out, and left out of the hits': {
      asks: like({ fields, like: { _id: '1' } }),
      sends: without(like({ fields, like: [{ doc: first, fields }] }), '1'),
    },
    'keeps it in the hits if asked to': {
      asks: like({ like: { _id: '1' }, include: true }),
      sends: like({ like: [{ doc: first }], include: true }),
    },
    'keeps an unliked one in the hits': {
      asks: like({ unlike: { _id: '1', routing: 'east' } }),
      sends: like({ unlike: [{ doc: { title: 'y' }, routing: 'east' }] }),
    },
    'takes a hidden document as an empty one': {
      asks: like({ unlike: { _id: '2' } }),
      sends: like({ unlike: [{ doc: {} }] }),
    },
    'fetches from the index that is named': {
      asks: like({ unlike: { _index: 'shapes', _id: '1' } }),
      sends: like({ unlike: [{ _index: 'shapes', doc: { shape: point } }] }),
    },
    'drops a document for an index that the user may not search': {
      world: { indices: () => [] },
      asks: like({ like: ['x', { _index: 'vault', doc: {} }] }),
      sends: like({ like: ['x'] }),
    },
    'needs the index of a document if there are several': {
      under: payInBoard,
      asks: like({ like: { _id: '1' } }),
      refused: 'without [_index]',
    },
  },
);

promises(
  'more_like_this under field rules',
  { as: asQuery, under: someFields, world },
  {
    'has a hidden field absent': {
      asks: like({ fields: ['title', 'pay'] }),
      sends: like({ fields: ['title', absent('pay')] }),
    },
    'searches the clear texts and keywords by default': {
      under: staff({
        properties: { kind: { type: 'constant_keyword' }, shape: { type: 'text_of_a_plugin' } },
        fls: ['~card'],
      }),
      asks: like({}),
      sends: like({ fields: ['team', 'title'], fail_on_unsupported_field: false }),
    },
    'reads only the clear fields of a document that is written out': {
      asks: like({ fields, like: { doc: first } }),
      sends: like({ fields, like: [{ doc: { title: 'x' }, fields: ['team', 'title', 'age'] }] }),
    },
    "reads a fetched document by the query's fields": {
      asks: like({ fields, unlike: { _id: '1' } }),
      sends: like({ fields, unlike: [{ doc: { title: 'x' }, fields }] }),
    },
    "or by the item's own": {
      asks: like({ fields, unlike: { _id: '1', fields: ['pay'] } }),
      sends: like({ fields, unlike: [{ doc: { title: 'x' }, fields: [absent('pay')] }] }),
    },
  },
);
