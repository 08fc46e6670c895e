import { expect } from 'chai';
import { keyword, long, maskedInPart, nested } from '../fields.js';
import { masked, rulesOn } from '../support.js';
import { filtered, filteredDocument, filteredHit, replyWith } from './support.js';

const properties = { name: keyword, pay: long, jobs: nested({ pay: long, tasks: nested({ pay: long }) }) };

describe('a hit under field rules', () => {
  const index = {
    properties,
    fls: ['~pay', '~jobs.pay', '~jobs.tasks.cost'],
    masks: [maskedInPart('jobs.rate')],
  };
  const job = { field: 'jobs', offset: 0 };
  const task = { ...job, _nested: { field: 'tasks', offset: 1 } };
  const within = (hit) => ({
    inner_hits: { a: { hits: { total: 1, hits: [{ _index: 'staff', ...hit }] } } },
  });
  const cases = [
    [
      'keeps what tells of no field',
      {
        _id: '1',
        _type: '_doc',
        _version: 2,
        _seq_no: 3,
        _primary_term: 1,
        _score: 1,
        _rank: 1,
        _routing: 'r',
        sort: [1],
        matched_queries: ['q'],
        found: true,
      },
    ],
    [
      'loses its explanation, and any part that is not known',
      { _explanation: { description: 'pay:7' }, _size: 9, novel: 7 },
      {},
    ],
    [
      'lists only clear fields as ignored',
      { _ignored: ['pay', 'name', 'jobs.rate'] },
      { _ignored: ['name'] },
    ],
    ['loses the list of ignored fields with the last of them', { _ignored: ['pay'] }, {}],
    [
      'has a nested source judged from its path',
      { _nested: job, _source: { pay: 1, cost: 2 } },
      { _nested: job, _source: { cost: 2 } },
    ],
    [
      'has that path followed through every level',
      { _nested: task, _source: { pay: 1, cost: 2 } },
      { _nested: task, _source: { pay: 1 } },
    ],
    [
      'has a decimal of a nested source blanked, as the engine printed it again',
      { _nested: job, _source: { rate: 7.5 } },
      { _nested: job, _source: { rate: '***' } },
    ],
    [
      'has its inner hits filtered',
      within({ _source: { name: 'a', pay: 1 } }),
      within({ _source: { name: 'a' } }),
    ],
  ];
  for (const [title, hit, wanted = hit] of cases)
    it(title, () => expect(filteredHit(hit, index)).to.eql(wanted));

  it('loses an empty object of a nested source that excludes may have emptied', () => {
    const left = filteredHit({ _nested: job, _source: { tasks: {} } }, index, {
      _source: { excludes: ['*.x'] },
    });
    expect(left._source).to.eql({});
  });

  it('loses a source that was fetched only to mask its fields, but not those of its inner hits', () => {
    const request = { _source: false, fields: ['pay'] };
    const inner = within({ _source: { name: 'a' } });
    const hit = { _source: { pay: '007' }, fields: { pay: [7] }, ...inner };
    expect(filteredHit(hit, { properties, masks: [maskedInPart('pay')] }, request)).to.eql({
      fields: { pay: ['part(007)'] },
      ...inner,
    });
  });
});

describe('a fetched document', () => {
  it('has its source filtered as it was stored', () => {
    const rules = rulesOn({ staff: { properties, fls: ['~pay'], masks: [maskedInPart('rate')] } });
    const found = (_source) => ({ _index: 'staff', found: true, _source });
    expect(filteredDocument(found({ pay: 7, rate: 7.5 }), rules)).to.eql(found({ rate: 'part(7.5)' }));
  });
});

describe('hits from several indices', () => {
  const rules = rulesOn({
    a: { properties, fls: ['~pay'] },
    ab: { properties, masks: [masked('pay')] },
    open: { properties },
  });
  const content = {
    _source: { pay: 7 },
    fields: { pay: [7] },
    ignored_field_values: { pay: [7] },
    highlight: { pay: ['7'] },
    _ignored: ['pay'],
    novel: 7,
  };

  it('each get the rules of their own index', () => {
    const hits = (...pays) =>
      replyWith(
        ...['a', 'ab', 'ab', 'open', 'a'].map((_index, at) => ({
          _index,
          _source: pays[at] ? { pay: pays[at] } : {},
        })),
      );
    expect(filtered(hits(1, 2, 3, 4, 5), rules)).to.eql(hits(null, 'hash(2)', 'hash(3)', 4, null));
  });

  it('stay whole where an index has no rules', () => {
    const reply = replyWith({
      _index: 'open',
      ...content,
      _source: { _inference_fields: 1 },
      fields: { _size: [1], pay: [] },
    });
    expect(filtered(reply, rules)).to.eql(reply);
  });

  it('lose their content if their index was not judged', () => {
    expect(filtered(replyWith({ _index: 'new', _id: '1', ...content }), rules)).to.eql(
      replyWith({ _index: 'new', _id: '1' }),
    );
  });

  it('lose their content if they name no index, whatever the hit before them named', () => {
    const first = { _index: 'open' };
    expect(filtered(replyWith(first, { _id: '1', ...content }), rules)).to.eql(
      replyWith(first, { _id: '1' }),
    );
  });
});
