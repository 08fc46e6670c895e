import {
  absent,
  asAggregation,
  asAnsweredAggregation,
  each,
  filter,
  masked,
  promises,
  properties,
  rulesOn,
  someFields,
  staff,
  staffAndBoard,
} from './support.js';

const cards = (options) => ({ terms: { field: 'card', ...options } });
const plan = (more) => [
  { name: 'it', masked: { fields: ['card'], size: 10, minCount: 1, byCount: 'desc', ...more } },
];
const many = { size: 5000, min_doc_count: 1 };
const aggs = { n: { max: { field: 'age' } } };
const masking = (field, mask, properties) => staff({ properties, masks: [masked(field, mask)] });

promises(
  'the terms of a masked field',
  { as: asAggregation, under: someFields },
  {
    'are fetched in plenty, to be masked, merged and cut in the reply': {
      asks: cards({ size: 3, shard_size: 9 }),
      sends: cards({ ...many, shard_size: 9 }),
      steps: plan({ size: 3 }),
    },
    'are fetched in full if more are asked for': {
      asks: cards({ size: 7000 }),
      sends: cards({ ...many, size: 7000 }),
      steps: plan({ size: 7000 }),
    },
    'are fewer above other aggregations': {
      asks: { ...cards(), aggs },
      sends: { ...cards({ ...many, size: 100 }), aggs },
    },
    'are fewer below other buckets': {
      asks: { global: {}, aggs: { n: cards() } },
      sends: { global: {}, aggs: { n: cards({ ...many, size: 100 }) } },
    },
    "are left to the engine's error at a size of 0": { keeps: cards({ size: 0 }) },
    'meet their least count after merging': {
      asks: cards({ min_doc_count: '2.5' }),
      sends: cards(many),
      steps: plan({ minCount: 2 }),
    },
    'may include empty ones': {
      asks: cards({ min_doc_count: 0 }),
      sends: cards({ ...many, min_doc_count: 0 }),
      steps: plan({ minCount: 0 }),
    },
    'but not under a filter': {
      under: staff({ filter, masks: [masked('card')] }),
      asks: cards({ min_doc_count: 0 }),
      refused: '[min_doc_count: 0] in this [terms]',
    },
    'may be ordered by rising count': {
      asks: cards({ order: { _count: 'ASC' } }),
      steps: plan({ byCount: 'asc' }),
    },
    'with the usual tie-break': {
      asks: cards({ order: [{ _count: 'desc' }, { _key: 'asc' }] }),
      steps: plan(),
    },
    "keep the engine's order by a metric": {
      keeps: { ...cards({ order: [{ n: 'asc' }, { _count: 'desc' }] }), aggs },
      steps: [{ name: 'it', masked: { fields: ['card'], size: 10, minCount: 1 } }],
    },
    ...each(
      'by_key _keys',
      (name) => ({ keeps: cards({ order: { [name]: 'asc' } }) }),
      (name) => `may be ordered by a metric named ${name}`,
    ),
    'may be rare': {
      keeps: { rare_terms: { field: 'card' } },
      steps: plan({ size: 100_000, maxCount: 1, byCount: 'asc' }),
    },
    'may be a little less rare': {
      keeps: { rare_terms: { field: 'card', max_doc_count: 3 } },
      steps: plan({ size: 100_000, maxCount: 3, byCount: 'asc' }),
    },
    'may be a part of a key, beside clear and hidden fields': {
      asks: { multi_terms: { terms: [{ field: 'title' }, { field: 'card' }, { field: 'pay' }] } },
      sends: {
        multi_terms: { terms: [{ field: 'title' }, { field: 'card' }, { field: absent('pay') }], ...many },
      },
      steps: plan({ fields: ['title', 'card', 'pay'] }),
    },
    'come back masked, and the clear parts of a key as they are': {
      as: asAnsweredAggregation,
      asks: { multi_terms: { terms: [{ field: 'team' }, { field: 'card' }] } },
      world: { reply: { buckets: [{ key: ['red', '42'], key_as_string: 'red|42', doc_count: 1 }] } },
      shown: { buckets: [{ key: ['red', 'hash(42)'], key_as_string: 'red|hash(42)', doc_count: 1 }] },
    },
    'may be hashed whole numbers': {
      under: masking('age'),
      asks: { terms: { field: 'age' } },
      steps: plan({ fields: ['age'] }),
    },
    'may come from indices with the same mask, and from those without the field': {
      under: rulesOn({
        a: { properties, masks: [masked('card')] },
        b: { properties, masks: [masked('card')], fls: ['~pay'] },
        c: { properties: {}, fls: ['~pay'] },
      }),
      asks: cards(),
      sends: cards(many),
      steps: plan(),
    },
  },
);

const otherMasks = staffAndBoard({ masks: [masked('card')] }, { masks: [masked('card', { key: 'other' })] });
const orderedBy = (order) => ({
  asks: cards({ order }),
  refused: 'ordering by key on the masked field [card]',
});

promises(
  'what would tell of the clear values is refused',
  { as: asAggregation, under: someFields },
  {
    ...each('include exclude missing format script value_type time_zone', (key) => ({
      asks: cards({ [key]: 'x' }),
      refused: `[${key}] on the masked field [card]`,
    })),
    'an option on any part of a key': {
      asks: { multi_terms: { terms: [{ field: 'card' }, { script: '1' }] } },
      refused: '[script] on the masked field [card]',
    },
    'an order by key': orderedBy({ _key: 'asc' }),
    'an order by term': orderedBy([{ _term: 'asc' }]),
    'a falling tie-break': orderedBy([{ _count: 'desc' }, { n: 'asc' }, { _key: 'desc' }]),
    "a tie-break in the engine's order": orderedBy([{ n: 'desc' }, { _key: 'asc' }]),
    'a pipeline below the buckets': {
      asks: { ...cards(), aggs: { ...aggs, cut: { bucket_sort: {} } } },
      refused: 'a pipeline under buckets',
    },
    'the pages of a composite': {
      asks: { composite: { sources: { by: cards() } } },
      refused: '[composite] on the masked field [card]',
    },
    'the words of a text': {
      under: masking('title'),
      asks: { terms: { field: 'title' } },
      refused: '[terms] on the masked field [title]',
    },
    'a number under a partial mask': {
      under: masking('age', { key: 'partial', isWhole: false }),
      asks: { terms: { field: 'age' } },
      refused: 'spells its keys otherwise',
    },
    'a field that is a text in one of the indices': {
      under: staffAndBoard(
        { masks: [masked('card')] },
        { masks: [masked('card')], properties: { card: { type: 'text' } } },
      ),
      asks: cards(),
      refused: 'spells its keys otherwise',
    },
    'a field that indices mask in different ways': {
      under: otherMasks,
      asks: cards(),
      refused: 'mask in different ways',
    },
    'a field that is clear in one index': {
      under: staffAndBoard({ masks: [masked('card')] }),
      asks: cards(),
      refused: 'mask in different ways',
    },
  },
);

const count = (type, field, options) => ({ [type]: { field, ...options } });

promises(
  'the values of a masked field',
  { as: asAggregation, under: someFields },
  {
    ...each(
      'value_count cardinality missing',
      (type) => ({ keeps: count(type, 'card', { format: '0' }), steps: [] }),
      (type) => `are counted by ${type}`,
    ),
    ...each(
      'max histogram significant_terms',
      (type) => ({ asks: count(type, 'card'), sends: count(type, absent('card')) }),
      (type) => `are absent from ${type}`,
    ),
    'are counted if they are dates': {
      under: masking('born', {}, { born: { type: 'date' } }),
      keeps: count('value_count', 'born'),
    },
    'are not counted by their words': {
      under: masking('title'),
      asks: count('value_count', 'title'),
      refused: 'the words or parts of its values',
    },
    'even if one index alone masks them': {
      under: staffAndBoard({ masks: [masked('title')] }),
      asks: count('value_count', 'title'),
      refused: 'the words or parts',
    },
    'though the words of a clear index are counted': {
      under: staffAndBoard({ masks: [masked('card')] }, { properties: { card: { type: 'text' } } }),
      keeps: count('value_count', 'card'),
    },
    'and a masked text may be missing': { under: masking('title'), keeps: count('missing', 'title') },
    'are counted under different masks': { under: otherMasks, keeps: count('value_count', 'card') },
    'but not told apart under them': {
      under: otherMasks,
      asks: count('cardinality', 'card'),
      refused: 'mask in different ways',
    },
    ...each(
      'missing script',
      (key) => ({
        asks: count('cardinality', 'card', { [key]: '1' }),
        refused: '[missing] or a script on the masked field [card]',
      }),
      (key) => `cannot be guessed by ${key}`,
    ),
  },
);
