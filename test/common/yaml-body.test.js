import { expect } from 'chai';
import { Refusal } from '../../src/common/refusal.ts';
import { yamlAsJson } from '../../src/common/yaml-body.ts';

describe('a body in YAML', () => {
  const read = (text) => yamlAsJson(Buffer.from(text), 20);

  for (const [name, text, json] of [
    ['keeps the digits of numbers', 'a: [9007199254740993, 1.0]', '{"a":[9007199254740993,1.0]}'],
    ['keeps the order of keys, which are text', '2: a\n1: b\nyes: c', '{"2":"a","1":"b","yes":"c"}'],
    ['keeps quoted values text', `a: ['1', "null", '']`, '{"a":["1","null",""]}'],
    ['escapes what would be JSON', 'a: b","c', '{"a":"b\\",\\"c"}'],
    ['leaves a repeated key for the JSON parser to refuse', 'a: 1\na: 2', '{"a":1,"a":2}'],
  ])
    it(name, () => expect(read(text)).to.equal(json));

  const refused = {
    'ambiguous values': ['yes', 'True', '010', '0x1F', '1_000', '+1', '.5', '~', ''].map((v) => `a: ${v}`),
    'aliases and tags': ['a: &x 1\nb: *x', 'a: !!binary aGk=', 'a: !!set {}'],
    'no document, or two': ['# nothing', 'a: 1\n---\nb: 2'],
    'bad syntax and bad bytes': ['a: [', Buffer.of(0x61, 0x3a, 0x20, 0xff)],
    'too much': ['['.repeat(30) + ']'.repeat(30), `a: ${'x'.repeat(2 ** 20)}`],
  };
  for (const [name, texts] of Object.entries(refused)) {
    it(`is refused for ${name}`, () => {
      for (const text of texts) expect(() => read(text), String(text).slice(0, 30)).to.throw(Refusal);
    });
  }
});
