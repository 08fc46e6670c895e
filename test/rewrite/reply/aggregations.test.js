import { expect } from 'chai';
import { Unreadable } from '../../../src/common/json-scan.ts';
import { standIn } from '../../../src/rewrite/stand-in.ts';
import { ip, keyword, long } from '../fields.js';
import { masked, rewritten, rulesOn } from '../support.js';
import { filtered, replyWith } from './support.js';

const INNER = 'searchwarden_inner';
const properties = { team: keyword, card: keyword, pay: long, age: long, ip, on: { type: 'boolean' } };
const someDocuments = rulesOn({ staff: { properties, filter: { term: { team: 'red' } } } });
const someFields = rulesOn({ staff: { properties, fls: ['~pay'] } });

/** What the user gets for the aggregations that the engine gave. */
function finished(aggs, rules, aggregations, options) {
  return filtered({ hits: {}, aggregations }, rules, { request: { aggs }, ...options }).aggregations;
}

describe('an aggregation that was wrapped', () => {
  const global = { all: { global: {} }, n: { max: { field: 'age' } } };
  const wrapped = (key) => ({ doc_count: 9, [key]: { doc_count: 2 } });
  const apart = rulesOn({ a: { properties }, b: { properties, fls: ['~pay'] } });
  const typedKeys = true;
  const cases = [
    [
      'counts only the visible documents, and leaves its neighbours alone',
      global,
      someDocuments,
      { all: wrapped(INNER), n: { value: 1 } },
      { all: { doc_count: 2 }, n: { value: 1 } },
    ],
    [
      'keeps its own type if the filter went inside it',
      global,
      someDocuments,
      { 'global#all': wrapped(`filter#${INNER}`) },
      { 'global#all': { doc_count: 2 } },
      { typedKeys },
    ],
    [
      'gets its type back if the filter went around it',
      { n: { max: { field: 'pay' } } },
      apart,
      { 'filter#n': { doc_count: 9, [`max#${INNER}`]: { value: 7 } } },
      { 'max#n': { value: 7 } },
      { typedKeys },
    ],
    [
      'may have `#` in its name',
      { 'a#b': { global: {} } },
      someDocuments,
      { 'a#b': wrapped(INNER) },
      { 'a#b': { doc_count: 2 } },
    ],
  ];
  for (const [title, aggs, rules, given, wanted, options] of cases)
    it(title, () => expect(finished(aggs, rules, given, options)).to.eql(wanted));

  it('does not pass without the part that was added', () => {
    expect(() => finished(global, someDocuments, { all: { doc_count: 9 } })).to.throw(Unreadable, 'missing');
  });
});

describe('the hits in an aggregation', () => {
  const top = { top_hits: {} };
  const cases = [
    ['at the top', { top }, (hits) => ({ top: hits })],
    [
      'in a list of buckets',
      { by: { terms: { field: 'team' }, aggs: { top } } },
      (hits) => ({
        by: {
          buckets: [
            { key: 'a', top: hits },
            { key: 'b', top: hits },
          ],
        },
      }),
    ],
    [
      'in buckets by key',
      { by: { filters: { filters: {} }, aggs: { top } } },
      (hits) => ({ by: { buckets: { a: { doc_count: 1, top: hits } } } }),
    ],
    [
      'in a single bucket',
      { by: { filter: { match_all: {} }, aggs: { top } } },
      (hits) => ({ by: { doc_count: 1, top: hits } }),
    ],
    [
      'in buckets that have a count beside them',
      { by: { significant_terms: { field: 'team' }, aggs: { top } } },
      (hits) => ({ by: { doc_count: 1, buckets: [{ top: hits }] } }),
    ],
    [
      'when they are named `buckets`',
      { by: { filter: { match_all: {} }, aggs: { buckets: top } } },
      (hits) => ({ by: { doc_count: 1, buckets: hits } }),
    ],
    [
      "when they are named like a bucket's key",
      { by: { terms: { field: 'team' }, aggs: { key: top } } },
      (hits) => ({ by: { buckets: [{ key: 'a' }, { key: hits }] } }),
    ],
  ];
  for (const [title, aggs, around] of cases) {
    it(`are filtered ${title}`, () => {
      const holding = (_source) => around(replyWith({ _index: 'staff', _source }));
      expect(finished(aggs, someFields, holding({ team: 'a', pay: 7 }))).to.eql(holding({ team: 'a' }));
    });
  }
});

describe('an aggregation that lists fields', () => {
  it('gives hidden ones the names that the user wrote', () => {
    const listing = (name) => ({
      m: { fields: [{ name, count: 0, covariance: { [name]: null, age: 1 } }, { name: 'age' }] },
    });
    const aggs = { m: { matrix_stats: { fields: ['pay', 'age'] } } };
    expect(finished(aggs, someFields, listing(standIn('pay')))).to.eql(listing('pay'));
  });
});

describe('empty buckets from several shards', () => {
  const request = { aggs: { by: { terms: { field: 'team', min_doc_count: 0 } } } };
  const by = { buckets: [{ key: 'red', doc_count: 0 }] };
  const search = (body) => ({
    _shards: { total: 2, successful: 2, failed: 0 },
    aggregations: Object.fromEntries(
      Object.keys(body.aggs ?? body.aggregations).map((name) => [name, { ...by, sum_other_doc_count: 0 }]),
    ),
  });
  const after = (timed_out, successful) => {
    const reply = { timed_out, _shards: { total: 2, successful }, aggregations: { by, [INNER]: {} } };
    return filtered(reply, someDocuments, { request, world: { search } }).aggregations;
  };

  it('are given when every shard has answered', () => expect(after(false, 2)).to.eql({ by }));

  for (const [title, ...outcome] of [
    ['ran out of time', true, 2],
    ['failed', false, 1],
  ]) {
    it(`are refused when a shard ${title}`, () => {
      expect(() => after(...outcome))
        .to.throw(/not every shard has answered.*use 1/)
        .with.property('status', 403);
    });
  }
});

describe('the buckets of a masked field', () => {
  const last = masked('card', { key: 'last', apply: (value) => `*${value.at(-1)}` });
  const rules = rulesOn({ staff: { properties, masks: [last, masked('pay'), masked('ip'), masked('on')] } });
  const terms = (options) => ({ terms: { field: 'card', ...options } });
  const multi = (...fields) => ({ multi_terms: { terms: fields.map((field) => ({ field })) } });
  const finishedBy = (by, given, others = rules) => finished({ by }, others, { by: given }).by;
  /** `a1:3 b2:1` is two buckets with their counts. */
  const bucketsOf = (text) =>
    text
      .split(' ')
      .map((each) => each.split(':'))
      .map(([key, count]) => ({ key, doc_count: Number(count) }));

  const cases = [
    ['have masked keys', terms(), 'a1:3 a2:2', '*1:3 *2:2'],
    ['are merged if their masks are equal, and ordered again', terms(), 'a1:4 a2:3 b2:2', '*2:5 *1:4'],
    ['break ties by the masked keys', terms(), 'a2:1 b3:1 c1:1', '*1:1 *2:1 *3:1'],
    [
      'break ties by the alphabet, not by length',
      terms({ field: 'pay' }),
      '2:1 10:1',
      'hash(10):1 hash(2):1',
    ],
    [
      'may be ordered by rising count',
      terms({ order: { _count: 'asc' } }),
      'a1:2 b1:2 a3:3 b2:3',
      '*2:3 *3:3 *1:4',
    ],
    [
      "keep the engine's order by a sub-aggregation",
      { ...terms({ order: { n: 'desc' } }), aggs: { n: { max: { field: 'age' } } } },
      'a2:1 a1:5 a3:2',
      '*2:1 *1:5 *3:2',
    ],
    ['reach the least count together', terms({ min_doc_count: 2 }), 'a1:1 a2:1 b2:1', '*2:2'],
    ['are no longer rare together', { rare_terms: { field: 'card' } }, 'a1:1 a2:1 b2:1', '*1:1'],
  ];
  for (const [title, by, given, wanted] of cases)
    it(title, () =>
      expect(finishedBy(by, { buckets: bucketsOf(given) })).to.eql({ buckets: bucketsOf(wanted) }),
    );

  it('are cut to the size that was asked for, and the rest is counted', () => {
    const given = { sum_other_doc_count: 10, buckets: bucketsOf('a1:4 a2:3 b2:2 a3:1') };
    expect(finishedBy(terms({ size: 1 }), given)).to.eql({
      sum_other_doc_count: 15,
      buckets: bucketsOf('*2:5'),
    });
  });

  it("are masked in the source's spelling, and lose the engine's", () => {
    const buckets = [{ key: 1, key_as_string: 'true', doc_count: 1 }];
    expect(finishedBy(terms({ field: 'on' }), { buckets }).buckets).to.eql([
      { key: 'hash(true)', doc_count: 1 },
    ]);
  });

  it('have only the masked parts of a compound key masked, and are ordered by each part', () => {
    const bucket = (key, doc_count) => ({
      key,
      key_as_string: key.join('|'),
      doc_count,
      doc_count_error_upper_bound: 0,
    });
    const buckets = [bucket([10, 'a1'], 2), bucket([9, 'a2'], 2), bucket([9, 'a1'], 1), bucket([9, 'b1'], 1)];
    expect(finishedBy(multi('age', 'card'), { buckets }).buckets).to.eql([
      bucket([9, '*1'], 2),
      bucket([9, '*2'], 2),
      bucket([10, '*1'], 2),
    ]);
  });

  it('are not merged because the parts of their keys read alike when joined', () => {
    const buckets = [
      ['a', 'bc', 'x1'],
      ['ab', 'c', 'x1'],
    ].map((key) => ({ key, doc_count: 1 }));
    expect(
      finishedBy(multi('team', 'team', 'card'), { buckets }).buckets.map(
        ({ key_as_string }) => key_as_string,
      ),
    ).to.eql(['a|bc|*1', 'ab|c|*1']);
  });

  for (const [given, wanted] of [
    ['lterms', 'sterms'],
    ['dterms', 'sterms'],
    ['unsigned_lterms', 'sterms'],
    ['lrareterms', 'srareterms'],
    ['umterms', 'umterms'],
  ]) {
    it(`are of the type ${wanted} where the engine says ${given}`, () => {
      const left = finished(
        { by: terms({ field: 'pay' }) },
        rules,
        { [`${given}#by`]: { buckets: [] } },
        { typedKeys: true },
      );
      expect(left).to.have.all.keys(`${wanted}#by`);
    });
  }

  it('keep their sub-aggregations, and are refused if those would have to be merged', () => {
    const withMax = (text) => ({
      buckets: bucketsOf(text).map((bucket) => ({ ...bucket, n: { value: 1 } })),
    });
    const by = { ...terms(), aggs: { n: { max: { field: 'age' } } } };
    expect(finishedBy(by, withMax('a1:1 a2:1'))).to.eql(withMax('*1:1 *2:1'));
    expect(() => finishedBy(by, withMax('a1:1 b1:1')))
      .to.throw('masked values that are equal')
      .with.property('status', 403);
  });

  it('take IPv4 addresses, and are refused if any index may have respelled an IPv6 address', () => {
    const masks = [masked('ip')];
    const mixed = rulesOn({ a: { properties, masks }, b: { properties: { ip: keyword }, masks } });
    const of = (key) => finishedBy(terms({ field: 'ip' }), { buckets: [{ key, doc_count: 1 }] }, mixed);
    expect(of('10.0.0.1').buckets).to.eql([{ key: 'hash(10.0.0.1)', doc_count: 1 }]);
    expect(() => of('::1'))
      .to.throw('masked IPv6 addresses in [ip]')
      .with.property('status', 403);
  });

  it('do not pass if the mask has gone since the search began', () => {
    const { steps } = rewritten({ aggs: { by: terms() } }, rules);
    expect(() => finished({}, someFields, { by: { buckets: bucketsOf('a1:1') } }, { steps })).to.throw(
      Unreadable,
      'mask',
    );
  });
});
