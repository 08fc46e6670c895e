import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { lineOf, readAction } from '../../../src/rewrite/write/action.ts';
import { readBulk, writeBulk } from '../../../src/rewrite/write/bulk-body.ts';
import { json } from '../support.js';

const itemsOf = (text, defaults) => [...readBulk(Buffer.from(text), { index: 'logs', ...defaults })];
const actionOf = (line, defaults) => itemsOf(`${JSON.stringify(line)}\n\n`, defaults)[0].action;

describe('an action line', () => {
  const url = { routing: 'r', pipeline: 'p', requiresAlias: true };
  const own = { _index: 'a', _id: 7, routing: 's', pipeline: 'q', require_alias: 'false' };
  const read = [
    [
      'has nothing by default',
      { index: {} },
      {},
      { id: undefined, pipeline: undefined, requiresAlias: false },
    ],
    ['takes from the URL what it does not say', { create: {} }, url, { index: 'logs', ...url }],
    ['takes it for a null too', { index: { _index: null, routing: null } }, url, { index: 'logs', ...url }],
    [
      'beats the URL',
      { index: own },
      url,
      { index: 'a', id: '7', routing: 's', pipeline: 'q', requiresAlias: false },
    ],
    ['may require an alias', { index: { require_alias: 'true' } }, {}, { requiresAlias: true }],
    ['has no routing if that is empty', { index: { routing: '' } }, url, { routing: undefined }],
    [
      'has no pipeline and needs no alias in a delete',
      { delete: { _id: '1', pipeline: 'q' } },
      url,
      { routing: 'r', pipeline: undefined, requiresAlias: false },
    ],
    ['turns an index into a create', { index: { op_type: 'create' } }, {}, { operation: 'create' }],
    ['turns no other operation', { delete: { _id: '1', op_type: 'create' } }, {}, { operation: 'delete' }],
    ['stays a create', { create: { op_type: 'index' } }, {}, { operation: 'create' }],
  ];
  for (const [promise, line, defaults, expected] of read) {
    it(promise, () => expect(actionOf(line, defaults)).to.include(expected));
  }

  const options = {
    ...{ version: '12', version_type: 'external', if_seq_no: -2, if_primary_term: 1, retry_on_conflict: 3 },
    ...{ _type: '_doc', require_data_stream: true, list_executed_pipelines: false },
    ...{ _source: ['a'], dynamic_templates: { a: 'b' } },
  };
  const source = { source: true };
  const written = [
    ['its options', { index: options }, {}, { index: options }],
    [
      "the URL's _source in an update",
      { update: { _id: 1 } },
      source,
      { update: { _id: '1', _source: true } },
    ],
    [
      'its own _source',
      { update: { _id: 1, _source: false } },
      source,
      { update: { _id: '1', _source: false } },
    ],
    ['no _source in another operation', { index: {} }, source, { index: {} }],
    ['no _source unasked', { update: { _id: 1 } }, {}, { update: { _id: '1' } }],
    ['neither its index nor op_type', { index: { _index: 'a', op_type: 'index' } }, {}, { index: {} }],
  ];
  for (const [what, line, defaults, expected] of written) {
    it(`is sent with ${what}`, () => expect(JSON.parse(lineOf(actionOf(line, defaults)))).to.eql(expected));
  }

  const refused = [
    [{ upsert: {} }, 'line [1], expected one of [create, delete, index, update] but found [upsert]'],
    [{ index: [] }, '[index] must be an object'],
    [{ index: {}, delete: {} }, 'exactly one key'],
    [{ index: { _index: ['a'] } }, '[_index] must be a string'],
    [{ index: { require_alias: 1 } }, '[require_alias] must be true or false'],
    [{ index: { version: 1.5 } }, '[version] must be a whole number'],
    [{ index: { if_seq_no: 'x1' } }, '[if_seq_no] must be a whole number'],
    [{ index: { version: '1'.repeat(20) } }, '[version] must be a whole number'],
    [{ update: {} }, /^Validation Failed: 1: id is missing/],
    [{ delete: { _id: '' } }, /^Validation Failed: 1: id is missing/],
  ];
  for (const [line, reason] of refused) {
    it(`is refused as ${JSON.stringify(line)}`, () => {
      expect(() => actionOf(line))
        .to.throw(Refusal, reason)
        .with.property('status', 400);
    });
  }

  it('needs no defaults in a single call', () => {
    expect(readAction('index', json({ _index: 'a' }))).to.include({ operation: 'index', index: 'a' });
  });
});

describe('the lines of a bulk', () => {
  const ONE = '{"delete":{"_id":"1"}}';
  const paired = [
    ['an empty body has none', '', []],
    ['a delete has no source', `${ONE}\n{"index":{}}\n{}\n`, ['delete ', 'index {}']],
    ['blank lines between items are skipped', ` \t\r\n\n${ONE}\n \n`, ['delete ']],
    ['a source is never read as an action', `{"index":{}}\n${ONE}\n`, [`index ${ONE}`]],
    ['a blank line after an action is its source', `{"index":{}}\n \n${ONE}\n`, ['index  ', 'delete ']],
  ];
  for (const [promise, text, expected] of paired) {
    it(promise, () => {
      expect(itemsOf(text).map(({ action, source }) => `${action.operation} ${source}`)).to.eql(expected);
    });
  }

  const refused = [
    ['without a last newline', ONE, 'must be terminated by a newline'],
    ['without a last source', `${ONE}\n{"index":{}}\n`, 'line [2] has no source line'],
    ['with a line of over 1 MiB', `${ONE}\n${ONE.padEnd(2 ** 20 + 1)}\n`, 'line [2], it is longer than'],
  ];
  for (const [how, text, reason] of refused) {
    it(`are refused ${how}`, () => {
      expect(() => itemsOf(text))
        .to.throw(Refusal, reason)
        .with.property('status', 400);
    });
  }

  it('may be 1 MiB long, wherever they stand', () => {
    expect(itemsOf(`${ONE}\n${' '.repeat(2 ** 20 - ONE.length)}${ONE}\n`)).to.have.length(2);
  });

  const second = [
    ['another index', ONE, '{"delete":{"_id":"1","_index":"hr"}}', { index: 'hr', id: '1' }],
    ['another operation', ONE, '{"update":{"_id":"2"}}', { operation: 'update', id: '2' }],
    ['another id', ONE, '{"delete":{"_id":"two"}}', { index: 'logs', id: 'two' }],
    ['an id that ends alike', '{"delete":{"_id":"12"}}', '{"delete":{"_id":"32"}}', { id: '32' }],
    [
      'a longer number for an id',
      '{"delete":{"_id":1,"routing":"r"}}',
      '{"delete":{"_id":12,"routing":"r"}}',
      { id: '12' },
    ],
    [
      'another index after the same start',
      '{"delete":{"_id":"1","_index":"aa"}}',
      '{"delete":{"_id":"2","_index":"hr"}}',
      { index: 'hr', id: '2' },
    ],
    [
      'no id, but another nested key of that name',
      '{"create":{"dynamic_templates":{"_id":"a"}}}\n',
      '{"create":{"dynamic_templates":{"_id":"b"}}}',
      { id: undefined },
    ],
  ];
  for (const [what, first, line, expected] of second) {
    it(`may look alike and have ${what}`, () => {
      expect(itemsOf(`${first}\n${line}\n\n`)[1].action).to.include(expected);
    });
  }

  for (const shape of ['{"delete":{"_id":"?"}}', '{"delete":{"_index":"a", "_id" : "?", "routing":"r"}}']) {
    it(`are parsed once if they differ only in the id of ${shape}`, () => {
      const [first, next] = itemsOf(['one', 'another'].map((id) => `${shape.replace('?', id)}\n`).join(''));
      expect(next.action).to.include({ id: 'another', options: first.action.options });
    });
  }
});

describe('a bulk that is written afresh', () => {
  const item = (n) => `{"index":{}}\n{"n":${n}}\n`;
  const sent = (n, index = 'logs') => `{"index":{"_index":"${index}"}}\n{"n":${n}}\n`;
  const BODY = item(1) + item(2) + item(3);
  const chunksOf = (items, writing) => [...writeBulk(items, writing)].map(String);
  function overwritten(text, writing) {
    const over = Buffer.from(text);
    return chunksOf(readBulk(over, { index: 'logs' }), { over, ...writing });
  }

  it('is nothing without items', () => expect(chunksOf([])).to.eql([]));

  it('is one chunk when it is small', () => {
    expect(chunksOf(itemsOf(BODY))).to.eql([sent(1) + sent(2) + sent(3)]);
  });

  // Each item takes 36 bytes.
  for (const [chunkBytes, chunks] of [
    [1, [sent(1), sent(2), sent(3)]],
    [71, [sent(1), sent(2), sent(3)]],
    [72, [sent(1) + sent(2), sent(3)]],
  ]) {
    it(`keeps items whole in chunks of ${chunkBytes} bytes`, () => {
      expect(chunksOf(itemsOf(BODY), { chunkBytes })).to.eql(chunks);
    });
  }

  it('gives each item its own line', () => {
    const text = '{"delete":{"_id":"1"}}\n{"delete":{"_id":"2"}}\n{"create":{}}\n{}\n';
    expect(chunksOf(itemsOf(text), { implied: 'logs' })).to.eql([text]);
  });

  it('sends each of some equal lines to its own index', () => {
    const nameOf = ({ source }) => (source.includes('2') ? 'é' : 'logs');
    expect(chunksOf(itemsOf(BODY), { nameOf })).to.eql([sent(1) + sent(2, 'é') + sent(3)]);
  });

  it('comes in chunks over the old body too', () => {
    expect(overwritten(BODY + item(4), { implied: 'logs', chunkBytes: 42 })).to.eql([
      item(1) + item(2),
      item(3) + item(4),
    ]);
  });

  it('overwrites no source when its lines grow', () => {
    expect(overwritten(BODY).join('')).to.equal(sent(1) + sent(2) + sent(3));
    expect(overwritten(sent(0) + BODY).join('')).to.equal(sent(0) + sent(1) + sent(2) + sent(3));
  });
});
