import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../../src/common/refusal.ts';
import { readBulk, writeBulk } from '../../../src/rewrite/write/bulk-body.ts';
import { bulkBodies } from './bodies.js';
import { amount } from '../../support/amount.js';

const read = (text, defaults = { index: 'i' }) => [...readBulk(Buffer.from(text), defaults)];
const write = (items, writing) =>
  Buffer.concat([...writeBulk(items, { chunkBytes: 64, ...writing })]).toString();
function overwrite(text, implied) {
  const over = Buffer.from(text);
  return write(readBulk(over, { index: 'i' }), { over, implied });
}
const summary = (items) =>
  items.map(({ action, source }) => [action.operation, action.index, action.id, String(source)]);

function reference(text) {
  const lines = text.split('\n').slice(0, -1);
  const items = [];
  while (lines.length > 0) {
    const line = lines.shift();
    if (line.trim() === '') continue;
    const [[operation, { _index = 'i', _id }]] = Object.entries(JSON.parse(line));
    items.push([operation, _index, _id?.toString(), operation === 'delete' ? '' : lines.shift()]);
  }
  return items;
}

describe('the body of a bulk', () => {
  for (const [name, given, sent] of [
    ['names the index', '{ "index" : { } }\n{ "a" : 1 }\n', '{"index":{"_index":"i"}}\n{ "a" : 1 }\n'],
    [
      'decodes a name',
      '{"delete":{"_\\u0069ndex":"\\u006a","_id":1}}\r\n',
      '{"delete":{"_index":"j","_id":"1"}}\n',
    ],
    ['spells out a create', '{"index":{"op_type":"create","_id":null}}\n\n', '{"create":{"_index":"i"}}\n\n'],
    [
      'keeps a 64-bit version',
      '\n{"index":{"version":9007199254740993}}\n{}\n',
      '{"index":{"_index":"i","version":9007199254740993}}\n{}\n',
    ],
  ]) {
    it(name, () => expect(write(read(given))).to.equal(sent));
  }

  it('reads identical lines once', () => {
    const [a, b, c] = read('{"index":{"_id":1}}\n{}\n{"index":{"_id":1}}\n{}\n{"index":{"_id":2}}\n{}\n');
    expect([a.action === b.action, b.action === c.action]).to.eql([true, false]);
  });

  it('reads each line as it would read it alone', () => {
    const shapes = [
      '{"delete":{"_id":"?"}}',
      '{"delete":{"_index":"é","_id" : "?","routing":"1"}}',
      '{"delete":{"_id":1,"routing":"?"}}',
      '{"delete":{"dynamic_templates":{"_id":"?"},"_id":"1"}}',
      '{"delete":{"dynamic_templates":{"_id":"?"},"_\\u0069d":"1"}}',
      '{"delete":{/*"_id":"?"*/"_id":"1"}}',
      '{"delete":{"_id":/*:"?"*/"1"}}',
    ];
    const ids = ['1', '22', '', 'é', '\\u0031', 'a\\', '\t', '1","_index":"other', '1"}} {"x":{"a":"', '*/'];
    const last = (lines) => {
      try {
        return read(`${lines.join('\n')}\n`).at(-1).action;
      } catch (error) {
        return error.status;
      }
    };
    for (const shape of shapes) {
      for (const id of ids) {
        const line = shape.replace('?', id);
        expect(last([shape.replace('?', '1'), line]), line).to.eql(last([line]));
      }
    }
  });

  it('leaves out the index of the path, and needs no second body', () => {
    const over = Buffer.from('{"index": {}}\n{"a":1}\n{"delete":{"_index":"j","_id":"1"}}\n');
    const chunks = [...writeBulk(readBulk(over, { index: 'i' }), { over, implied: 'i' })];
    expect(chunks.map(String)).to.eql(['{"index":{}}\n{"a":1}\n{"delete":{"_index":"j","_id":"1"}}\n']);
    expect([chunks[0].buffer === over.buffer, chunks[0].byteOffset]).to.eql([true, over.byteOffset]);
  });

  it('replaces names', () => {
    const text = write(read('{"index":{}}\n{}\n'), { nameOf: ({ action }) => `${action.index}_2` });
    expect(text).to.equal('{"index":{"_index":"i_2"}}\n{}\n');
  });

  it('names the line that is malformed', () => {
    expect(() => read('{"index":{}}\n{}\n\n{"index":{"id":1}}\n{}\n')).to.throw(
      'line [4], unknown parameter [id]',
    );
    expect(() => read('{"delete":{"_id":"\\ud800"}}\n')).to.throw('not valid Unicode');
    expect(() => read('{"index":{}}\n{}\n', {})).to.throw('index is missing');
  });

  it('agrees with a plain reader or refuses, also when bytes are cut out', () => {
    let accepted = 0;
    const damaged = fc
      .tuple(bulkBodies, fc.nat(200), fc.constantFrom(0, 0, 1, 7))
      .map(([text, at, length]) => text.slice(0, at) + text.slice(at + length));
    const agrees = (text) => {
      let items;
      try {
        items = read(text);
      } catch (error) {
        return void expect(error).to.be.instanceOf(Refusal).and.include({ status: 400 });
      }
      accepted++;
      expect(summary(items)).to.eql(reference(text));
      expect(reference(write(items))).to.eql(reference(text));
      for (const implied of [undefined, 'i'])
        expect(overwrite(text, implied)).to.equal(write(items, { implied }));
    };
    fc.assert(fc.property(damaged, agrees), { seed: 3, numRuns: amount(3000) });
    expect(accepted).to.be.above(amount(1000));
  });
});
