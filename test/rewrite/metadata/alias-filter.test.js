import { expect } from 'chai';
import { cutFilter } from '../../../src/rewrite/metadata/alias-filter.ts';
import { alias, keyword, long, nested } from '../fields.js';
import { fieldsOf, json, masked, plain } from '../support.js';

const properties = {
  n: long,
  pay: long,
  mail: keyword,
  salary: alias('pay'),
  jobs: nested({ n: long }),
  cases: nested({}),
};
const restricted = {
  properties,
  fls: ['~pay', '~ssn', '~cases', '~boost*', '~*_name'],
  masks: [masked('mail')],
};
const cut = (entry, index) =>
  plain(cutFilter(json(entry), index && fieldsOf(index), { mayName: (name) => name.startsWith('staff') }));

const [clear, hidden] = [{ term: { n: 1 } }, { term: { pay: 1 } }];
const free = { query_string: { query: 'n:1' } };
const lookup = (index) => ({ terms: { n: { index, id: '1', path: 'n' } } });
const onField = (name) =>
  'term terms range prefix wildcard regexp fuzzy match match_phrase match_phrase_prefix geo_bounding_box'
    .split(' ')
    .map((type) => ({ [type]: { [name]: 1 } }));
const around = (query) => [
  ...['must', 'must_not', 'should', 'filter'].map((clause) => ({
    bool: { [clause]: [clear, query], boost: 2 },
  })),
  { constant_score: { filter: query } },
  { nested: { path: 'jobs', query } },
];

describe("an alias's filter", () => {
  const shown = [
    ['if it tests a clear field', [...onField('n'), { exists: { field: 'n' } }], restricted],
    ['if it tests an unmapped field that no rule covers', onField('other'), restricted],
    ['if it tests no field', [{ match_all: {} }, { match_none: {} }, { ids: { values: ['1'] } }], restricted],
    ['if all its clauses are', [...around(clear), { bool: { minimum_should_match: 1 } }], restricted],
    ['with the options of `terms`', [{ terms: { n: [1], boost: 2, _name: 'a' } }], restricted],
    ['if it looks into a known index', [lookup('staff')], restricted],
    [
      'whatever it tests, without field rules',
      [free, hidden, { term: { index: { value: 1 } } }],
      { properties },
    ],
    ['whatever it tests, without an index', [free]],
  ];
  for (const [title, filters, index] of shown) {
    it(`is shown ${title}`, () => {
      for (const filter of filters) expect(cut({ filter }, index)).to.eql({ filter });
    });
  }

  const withheld = [
    ['it tests a hidden field', [...onField('pay'), { exists: { field: 'pay' } }], restricted],
    [
      'it tests a masked field, an alias of a hidden one, or one that is not mapped yet',
      ['mail', 'salary', 'ssn'].flatMap(onField),
      restricted,
    ],
    ['its field is a pattern, or no name', [{ exists: { field: 'p*' } }, { exists: {} }], restricted],
    [
      'any of its clauses tests a hidden field',
      [...around(hidden), { ...clear, range: { pay: {} } }],
      restricted,
    ],
    ['its nested path is hidden', [{ nested: { path: 'cases', query: clear } }], restricted],
    [
      'a hidden field is named like an option',
      [
        { terms: { n: [1], boost: [2] } },
        { term: { boost: 2 } },
        { terms: { boosted: {} } },
        { terms: { last_name: {} } },
      ],
      restricted,
    ],
    [
      'it is of any other kind',
      [
        free,
        'n:1',
        ...['span_term', 'terms_set', 'boolean', 'not_nested', 'ids_2', 'all_ids'].map((type) => ({
          [type]: { n: 1 },
        })),
      ],
      restricted,
    ],
    [
      'it looks into an unknown index, even without field rules',
      [
        lookup('vault'),
        { more_like_this: { like: [{ _index: 'staff' }, { _index: 'vault' }] } },
        { terms: { _index: ['vault'] } },
      ],
    ],
  ];
  for (const [title, filters, index] of withheld) {
    it(`is left out if ${title}`, () => {
      for (const filter of filters) expect(cut({ filter }, index), JSON.stringify(filter)).to.eql({});
    });
  }

  const routings = { routing: '1', index_routing: '1', search_routing: '1' };

  it('takes its routings with it, and nothing else', () => {
    const rest = { is_write_index: true, filtered: true, has_filter: true, routing_size: 1 };
    expect(cut({ filter: hidden, ...routings, ...rest }, restricted)).to.eql(rest);
  });

  it('leaves the routings if there is none', () => expect(cut(routings, restricted)).to.eql(routings));
});
