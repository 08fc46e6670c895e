import { expect } from 'chai';
import { standIn } from '../../../src/rewrite/stand-in.ts';
import {
  alias,
  double,
  flattened,
  ip,
  keyword,
  long,
  maskedInPart,
  nested,
  object,
  passthrough,
  synthetic,
  text,
} from '../fields.js';
import { masked, rulesOn } from '../support.js';
import { filteredHit, filteredText, replyWith } from './support.js';

/** A case without a result loses the whole part. */
function filters(part, cases) {
  for (const [title, index, listed, wanted] of cases)
    it(title, () => expect(filteredHit({ [part]: listed }, index)[part]).to.eql(wanted));
}

const staff = {
  properties: { name: keyword, pay: long, card: keyword, db: text, salary: alias('pay') },
  fls: ['~pay', '~pin', '~db.pw', '~extra.pin'],
  masks: [masked('card'), masked('code')],
};

describe('the fields of a hit', () => {
  const jobs = nested({ title: keyword, pay: long, tasks: nested({ pay: long, n: long }) });
  const twice = { properties: { jobs, tags: passthrough({ jobs: keyword }) } };
  filters('fields', [
    [
      'are clear, masked or gone',
      staff,
      { name: ['a'], card: ['1', '2'], pay: [7], salary: [7] },
      { name: ['a'], card: ['hash(1)', 'hash(2)'] },
    ],
    ['go with the last of them', staff, { pay: [7] }],
    ['stay if there were none', staff, {}, {}],
    [
      'are judged by their paths if they are not mapped',
      staff,
      { pin: [1], code: [2], other: [3], extra: [{ pin: 4, n: 5 }] },
      { code: ['hash(2)'], other: [3], extra: [{ n: 5 }] },
    ],
    [
      "keep harmless metadata, and lose the engine's other fields",
      staff,
      { _id: ['1'], _routing: 'r', _size: [9], _ignored_source: ['x'] },
      { _id: ['1'], _routing: 'r' },
    ],
    [
      'keep metadata under a list of grants',
      { properties: {}, fls: ['name'] },
      { _id: ['1'] },
      { _id: ['1'] },
    ],
    [
      'keep a mapped field that starts like metadata',
      { properties: { _own: keyword }, fls: ['~pay'] },
      { _own: ['a'] },
      { _own: ['a'] },
    ],
    [
      "keep the slots of a percolator's documents",
      staff,
      { _percolator_document_slot_q: [0] },
      { _percolator_document_slot_q: [0] },
    ],
    [
      'list only clear fields as ignored',
      staff,
      { _ignored: ['name', 'pay', 'card'] },
      { _ignored: ['name'] },
    ],
    ["give a request's own field its name back", staff, { [standIn('pay')]: [1] }, { pay: [1] }],
    [
      'lose an object with a hidden child at a leaf, printed or not',
      staff,
      { db: ['main', '{pw=x}', { pw: 'x' }, 7] },
      { db: ['main', 7] },
    ],
    ['lose a leaf that had only such objects', staff, { db: ['{pw=x}'] }],
    ['keep a text in braces where no child is restricted', staff, { name: ['{a=b}'] }, { name: ['{a=b}'] }],
    [
      'have an object filtered as in the source',
      { properties: { o: object({}) }, fls: ['~o.pin'] },
      { o: [{ pin: 1, n: 2 }] },
      { o: [{ n: 2 }] },
    ],
    [
      'have a key of a flattened field filtered at its own path',
      {
        properties: { tags: flattened, t: alias('tags') },
        fls: ['~tags.db.pw'],
        masks: [masked('tags.card')],
      },
      { 't.db': [{ pw: 1, n: 2 }], 'tags.card': [{ n: 3 }] },
      { 't.db': [{ n: 2 }], 'tags.card': [{ n: 'hash(3)' }] },
    ],
    [
      'have nested objects filtered by their full names',
      { properties: { jobs }, fls: ['~jobs.pay', '~jobs.tasks.pay'], masks: [masked('jobs.title')] },
      { jobs: [{ title: ['a'], pay: [1], tasks: [{ pay: [2], n: [3] }] }, { pay: [4] }, 'stray'] },
      { jobs: [{ title: ['hash(a)'], tasks: [{ n: [3] }] }] },
    ],
    [
      'lose a nested field that showed nothing',
      { properties: { jobs }, fls: ['~jobs.pay'] },
      { jobs: [{ pay: [1] }] },
    ],
    [
      'keep the values of a clear leaf that is named like a nested field',
      { ...twice, fls: ['~jobs.pay'] },
      { jobs: ['a', { pay: [1] }] },
      { jobs: ['a'] },
    ],
    [
      'lose those of a masked one',
      { ...twice, masks: [masked('tags.jobs')] },
      { jobs: ['a', { pay: [1] }] },
      { jobs: [{ pay: [1] }] },
    ],
  ]);
});

describe('the masked fields of a hit', () => {
  const whole = (a, rest) => ({ properties: { a }, masks: [masked('a')], ...rest });
  const inPart = (a, rest) => ({ properties: { a }, masks: [maskedInPart('a')], ...rest });
  const date = { type: 'date' };
  const cases = [
    ['a keyword is masked as it is listed', whole(keyword), { a: ['x', 'too long'] }, ['x'], ['hash(x)']],
    ["a whole number is hashed in the source's spelling", whole(long), { a: '007' }, [7], ['hash(007)']],
    ["without a source, it is hashed in the engine's", whole(long), undefined, [7], ['hash(7)']],
    [
      'without a source, an IPv6 address is left out',
      whole(ip),
      undefined,
      ['::1', '10.0.0.1'],
      ['hash(10.0.0.1)'],
    ],
    [
      'a date comes from the source',
      whole(date),
      { a: '2024-01-02' },
      ['2024-01-02T00:00:00.000Z'],
      ['hash(2024-01-02)'],
    ],
    ['without a source, a date is left out', whole(date), undefined, ['2024-01-02T00:00:00.000Z'], undefined],
    [
      'without a source, a number is left out if the mask could miss it',
      inPart(long),
      undefined,
      [7],
      undefined,
    ],
    [
      'under such a mask a keyword comes from the source too',
      inPart(keyword),
      { a: 'X' },
      ['x'],
      ['part(X)'],
    ],
    [
      'without a source, that keyword is masked as it is listed',
      inPart(keyword),
      undefined,
      ['7.5'],
      ['part(7.5)'],
    ],
    [
      'nulls and objects of the source are passed over',
      inPart(double),
      { a: [[7.5], null, { n: 1 }, 8] },
      [7.5, 8],
      ['part(7.5)', 'part(8)'],
    ],
    [
      'a decimal is blanked once the engine has printed the source again',
      inPart(double),
      { a: [7.5, '8.50'] },
      [7.5, 8.5],
      ['***', 'part(8.50)'],
      { _source: ['a'] },
    ],
    [
      'a rebuilt source has no spelling to give',
      inPart(long, { settings: synthetic }),
      { a: 7 },
      [7],
      undefined,
    ],
    [
      'a value that may be an object with a hidden child is left out',
      whole(keyword, { fls: ['~a.pw'] }),
      undefined,
      ['{pw=x}'],
      undefined,
    ],
  ];
  for (const [title, index, _source, listed, wanted, request] of cases)
    it(title, () =>
      expect(filteredHit({ _source, fields: { a: listed } }, index, request).fields?.a).to.eql(wanted),
    );

  const jobs = { properties: { jobs: nested({ pay: long }) }, masks: [masked('jobs.pay')] };

  it('a nested object does not get the values of the others', () => {
    const hit = {
      _source: { jobs: [{ pay: 1 }, { pay: 2 }] },
      fields: { jobs: [{ pay: [1] }, { pay: [2] }] },
    };
    expect(filteredHit(hit, jobs).fields).to.eql({ jobs: [{ pay: ['hash(1)'] }, { pay: ['hash(2)'] }] });
  });

  it('a nested hit does not take its source for that of the whole document', () => {
    const hit = { _nested: { field: 'jobs' }, _source: { jobs: { pay: 1 } }, fields: { 'jobs.pay': [2] } };
    expect(filteredHit(hit, jobs).fields).to.eql({ 'jobs.pay': ['hash(2)'] });
  });
});

describe('the ignored values of a hit', () => {
  const copying = {
    db: { ...text, copy_to: 'all' },
    name: { ...text, copy_to: 'names' },
    all: keyword,
    names: keyword,
  };
  filters('ignored_field_values', [
    [
      'are filtered as the source is',
      staff,
      { pay: ['x'], card: [{ n: 1 }], db: [{ pw: 1, n: 2 }] },
      { card: [{ n: 'hash(1)' }], db: [{ n: 2 }] },
    ],
    [
      'go if they may be copies of an object with a hidden child',
      { properties: copying, fls: ['~db.pw'] },
      { all: [{ pw: 1 }], names: ['a'] },
      { names: ['a'] },
    ],
    [
      'have a decimal blanked if the mask could miss it',
      { properties: { a: long }, masks: [maskedInPart('a')] },
      { a: [7.5] },
      { a: ['***'] },
    ],
  ]);
});

describe('the highlights of a hit', () => {
  filters('highlight', [
    [
      'stay for clear fields only',
      staff,
      { name: ['a'], card: ['b'], pay: ['c'], unmapped: ['d'] },
      { name: ['a'] },
    ],
    ['go for a leaf with a hidden child', staff, { db: ['pw=<em>x</em>'] }],
  ]);
});

describe('whether the fields of a hit hold only if the catalog is up to date', () => {
  const flat = { mappings: { subobjects: false, properties: { db: text } }, fls: ['~db.pw'] };
  const cases = [
    ['they do if an unmapped one is shown', staff, { other: [1] }, true],
    ['they do if a leaf may have got a hidden child', flat, { db: ['main'] }, true],
    ['they do not if all are mapped', staff, { name: ['a'] }, false],
    ['they do not if the unmapped one is left out', staff, { pin: [1] }, false],
  ];
  for (const [title, index, fields, wanted] of cases) {
    it(title, () => {
      const reply = JSON.stringify(replyWith({ _index: 'staff', fields }));
      expect(filteredText(reply, rulesOn({ staff: index })).needsFreshCatalog).to.equal(wanted);
    });
  }
});
