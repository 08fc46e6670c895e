import { expect } from 'chai';
import {
  alias,
  answers,
  double,
  flattened,
  ip,
  keyword,
  long,
  object,
  passthrough,
  scripted,
  synthetic,
  text,
} from './fields.js';
import { fieldsOf } from './support.js';

describe('the field that answers for a name', () => {
  const flat = (properties) => ({ mappings: { subobjects: false, properties } });
  answers(
    (fields, name) => fields.fieldFor(name)?.path,
    [
      [
        'is its own, or the target of an alias',
        { properties: { a: keyword, b: alias('a') } },
        { a: 'a', b: 'a', c: undefined },
      ],
      [
        'is the leaf that it is a part of',
        { properties: { tags: flattened, t: alias('tags'), link: { type: 'join' } } },
        { 'tags.a.b': 'tags', 't.a': 'tags', 'link#parent': 'link', tagsa: undefined },
      ],
      [
        'is never an object above it',
        { properties: { o: object({ a: keyword }) } },
        { 'o.b': undefined, 'o.a.b': 'o.a' },
      ],
      [
        'is the nearest of several leaves',
        flat({ a: keyword, 'a.b': keyword, 'a.b.c': keyword }),
        { 'a.b.c.d': 'a.b.c' },
      ],
      ['is the outermost leaf that takes any key', flat({ a: flattened, 'a.b': keyword }), { 'a.b.c': 'a' }],
      [
        'is such a leaf even if a runtime field has taken its name',
        { mappings: { properties: { a: flattened }, runtime: { a: keyword, 'a.b': keyword } } },
        { 'a.b.c': 'a' },
      ],
    ],
  );
});

describe('whether a name is an object', () => {
  answers(
    (fields, name) => fields.hasObjectAt(name),
    [
      [
        'it is for each type that holds fields',
        { properties: { a: object({}), b: { type: 'nested' }, c: flattened } },
        { a: true, b: true, c: false, d: false },
      ],
      [
        'it still is when a leaf has the name too',
        { mappings: { properties: { a: object({}), b: long }, runtime: { a: keyword, b: keyword } } },
        { a: true, b: false },
      ],
    ],
  );
});

describe('whether a name is a key that the engine keeps apart', () => {
  answers(
    (fields, name) => fields.isKey(name),
    [
      [
        'it is below a flattened field or its alias',
        { properties: { tags: flattened, t: alias('tags') } },
        { 'tags.a': true, 'tags.a.b': true, 't.a': true, tags: false, 'other.a': false },
      ],
      [
        'it is not for the name of all keys, or with `#`',
        { properties: { tags: flattened, t: alias('tags') } },
        { 'tags._keyed': false, 't._keyed': false, 'tags#a': false },
      ],
      [
        'it is not below other leaves',
        { properties: { a: { type: 'flat_object' }, b: keyword } },
        { 'a.x': false, 'b.x': false },
      ],
      [
        'it is not if a field has that name',
        { mappings: { properties: { tags: flattened }, runtime: { 'tags.a': keyword } } },
        { 'tags.a': false },
      ],
      [
        'it is not if another field is copied into a key',
        { properties: { tags: flattened, pin: { ...keyword, copy_to: 'tags.pin' } } },
        { 'tags.a': false },
      ],
      [
        'it is not if an object has the same name',
        { properties: { all: passthrough({ tags: flattened }), tags: object({}) } },
        { 'tags.a': false, 'all.tags.a': true },
      ],
    ],
  );
});

describe('how values are spelled, in buckets and in fields', () => {
  const lower = { ...keyword, normalizer: 'lowercase' };
  const shadowing = { properties: { n: double }, runtime: { n: keyword, own: keyword, sum: scripted } };
  answers(
    (fields, name) => `${fields.spelling(name, 'aggregates')} ${fields.spelling(name, 'fetches')}`,
    [
      [
        'each type has its way',
        { properties: { keyword, text, long, double, lower, k: alias('long') } },
        {
          keyword: 'source source',
          text: 'other source',
          long: 'canonical canonical',
          double: 'other other',
          lower: 'other other',
          k: 'canonical canonical',
        },
      ],
      [
        'keys and unmapped names are as in the source, and other parts are not',
        { properties: { flattened, text } },
        { 'flattened.a': 'source source', unmapped: 'source source', 'text._2gram': 'other other' },
      ],
      [
        'a leaf that may have dotted children is fetched from the parsed source',
        { mappings: { subobjects: false, properties: { keyword, double } } },
        { keyword: 'source canonical', double: 'other other' },
      ],
      [
        'a multi-field has its own way',
        { properties: { n: { ...double, fields: { raw: keyword } } } },
        { 'n.raw': 'source source' },
      ],
      [
        'from a rebuilt source, a multi-field is fetched as its field kept the value',
        { properties: { n: { ...double, fields: { raw: keyword } }, keyword }, settings: synthetic },
        { 'n.raw': 'source other', keyword: 'source source' },
      ],
      [
        'a runtime field reads the parsed source',
        { mappings: shadowing },
        { n: 'canonical source', sum: 'source source' },
      ],
      [
        'from a rebuilt source, it reads what the field that it shadows kept',
        { mappings: shadowing, settings: synthetic },
        { n: 'other other', own: 'canonical source' },
      ],
    ],
  );

  it('takes only an IPv6 address in an address field to have several spellings', () => {
    const fields = fieldsOf({ properties: { ip, keyword } });
    const values = [
      ['ip', '::1'],
      ['ip', '10.0.0.1'],
      ['keyword', '::1'],
      ['unmapped', '::1'],
    ];
    expect(values.map((each) => fields.isRespelled(...each))).to.eql([true, false, false, false]);
  });
});

describe('the paths of the source that hold the values of a name', () => {
  answers(
    (fields, name) => fields.sourcePaths(name),
    [
      [
        'are those of its target or its field',
        { properties: { a: { ...text, fields: { raw: keyword } }, b: alias('a.raw') } },
        { a: ['a'], 'a.raw': ['a'], b: ['a'] },
      ],
      [
        'include the fields that are copied into it',
        { properties: { a: { ...text, copy_to: 'all' }, all: text } },
        { all: ['all', 'a'] },
      ],
      [
        'are the full path of a key, and the name itself otherwise',
        { properties: { tags: flattened, t: alias('tags'), a: text, b: alias('a') } },
        { 't.x': ['tags.x'], 'b.x': ['b.x'], unmapped: ['unmapped'] },
      ],
      ['are none for a scripted field', { mappings: { runtime: { sum: scripted } } }, { sum: [] }],
    ],
  );
});
