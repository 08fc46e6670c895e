import { expect } from 'chai';
import { mergeFieldCaps } from '../../../src/rewrite/metadata/field-caps.ts';
import { json, plain } from '../support.js';

/** One type of a field, as the engine lists it. */
const as = (type, rest) => ({ [type]: { type, searchable: true, aggregatable: true, ...rest } });
const long = (rest) => as('long', rest);
const unmapped = (indices, rest) =>
  as('unmapped', { searchable: false, aggregatable: false, indices, ...rest });
const reply = (indices, fields) => ({ indices: indices.split(' '), fields });

/** `hidden` lists `index:field`. */
function merged(replies, hidden = [], includeUnmapped = false) {
  const shows = (index, field) => !hidden.includes(`${index}:${field}`);
  return plain(mergeFieldCaps(json(replies), { shows, includeUnmapped }));
}

describe('field capabilities with hidden fields', () => {
  const both = reply('a b', { n: long() });
  const mixed = reply('a b', { n: { ...long({ indices: ['a'] }), ...as('text', { indices: ['b'] }) } });
  const partly = reply('a b', { n: { ...long({ indices: ['a'] }), ...unmapped(['b']) } });
  const cases = [
    ['lose a field that is hidden everywhere', both, ['a:n', 'b:n'], {}],
    ['keep one that shows somewhere', both, ['b:n'], { n: long() }],
    ['lose the type that it has where it is hidden', mixed, ['b:n'], { n: long() }],
    ['keep types that all show', mixed, [], mixed.fields],
    ['say nothing of unmapped fields unless asked', partly, [], { n: long() }],
    ['lose one that is hidden wherever it is mapped', partly, ['a:n'], {}, true],
    ['call it unmapped where it is hidden, as where it is missing', both, ['b:n'], partly.fields, true],
    ['call it unmapped nowhere if all have it', both, [], both.fields, true],
    [
      'say that an unmapped field is no metadata, if the engine says so of any',
      reply('a b', { n: long({ metadata_field: true }) }),
      ['b:n'],
      {
        n: {
          ...long({ metadata_field: true, indices: ['a'] }),
          ...unmapped(['b'], { metadata_field: false }),
        },
      },
      true,
    ],
    [
      'lose what only a hidden field lacks',
      reply('a b', { n: long({ searchable: false, non_searchable_indices: ['b'] }) }),
      ['b:n'],
      { n: long() },
    ],
  ];
  for (const [title, given, hidden, wanted, includeUnmapped] of cases)
    it(title, () => expect(merged([given], hidden, includeUnmapped).fields).to.eql(wanted));

  for (const type of ['object', 'nested', 'passthrough']) {
    const fields = { o: as(type), 'o.p': as(type), 'o.p.n': long(), 'other.n': long() };

    it(`list a field of type ${type} only for the sake of a leaf below it`, () => {
      expect(merged([reply('a', fields)]).fields).to.eql(fields);
      expect(merged([reply('a', fields)], ['a:o.p.n']).fields).to.have.all.keys('other.n');
    });
  }

  it('list an object only for the indices in which such a leaf shows', () => {
    const { fields } = merged([reply('a b', { o: as('object'), 'o.n': long() })], ['b:o.n'], true);
    expect(fields.o).to.eql({ ...as('object', { indices: ['a'] }), ...unmapped(['b']) });
  });

  it('list a leaf whose type is named like that of an object', () => {
    const fields = { a: as('flat_object'), b: as('nested_set') };
    expect(merged([reply('a', fields)]).fields).to.eql(fields);
  });
});

describe('field capabilities from several replies', () => {
  const [counter, gauge] = ['counter', 'gauge'].map((time_series_metric) => long({ time_series_metric }));
  const dimension = long({ time_series_dimension: true });
  const neither = { searchable: false, aggregatable: false };
  const conflicting = long({ metric_conflicts_indices: ['a', 'b', 'c'] });
  /** Each case has the field in `b` and `c`, then in `a`, then in all three. */
  const cases = [
    ['list equal types once', long(), long(), long()],
    [
      'say which indices have each type',
      long(),
      as('text'),
      { ...long({ indices: ['b', 'c'] }), ...as('text', { indices: ['a'] }) },
    ],
    [
      'list the indices that lack an ability',
      long(),
      long(neither),
      long({ ...neither, non_searchable_indices: ['a'], non_aggregatable_indices: ['a'] }),
    ],
    [
      'join such lists in order',
      long({ aggregatable: false, non_aggregatable_indices: ['c'] }),
      long({ aggregatable: false }),
      long({ aggregatable: false, non_aggregatable_indices: ['a', 'c'] }),
    ],
    ['list none if all lack it', long(neither), long(neither), long(neither)],
    ['keep a dimension that all have', dimension, dimension, dimension],
    [
      'list the indices in which it is no dimension',
      long({ non_dimension_indices: ['c'] }),
      dimension,
      long({ non_dimension_indices: ['c'] }),
    ],
    ['keep a metric that all have', gauge, gauge, gauge],
    ['report metrics that differ', gauge, counter, conflicting],
    [
      'report metrics that differ within one reply',
      long({ metric_conflicts_indices: ['b', 'c'] }),
      long(),
      conflicting,
    ],
    [
      'join the values of meta',
      long({ meta: { unit: ['s', 'ms'] } }),
      long({ meta: { unit: ['s', 'h'], by: ['x'] } }),
      long({ meta: { unit: ['h', 'ms', 's'], by: ['x'] } }),
    ],
  ];
  for (const [title, first, second, wanted] of cases) {
    it(title, () => {
      expect(merged([reply('b c', { n: first }), reply('a', { n: second })])).to.eql(
        reply('a b c', { n: wanted }),
      );
    });
  }

  it('take nothing from a reply in which the field is hidden', () => {
    const replies = [
      reply('a', { n: long() }),
      reply('b', { n: long({ meta: { unit: ['s'] }, time_series_metric: 'gauge' }) }),
    ];
    expect(merged(replies, ['b:n']).fields).to.eql({ n: long() });
  });
});
