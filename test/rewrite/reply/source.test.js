import { expect } from 'chai';
import {
  alias,
  double,
  flattened,
  ip,
  keyword,
  long,
  maskedIfText,
  maskedInPart,
  object,
  synthetic,
  text,
} from '../fields.js';
import { masked, rulesOn } from '../support.js';
import { filteredHit, filteredText } from './support.js';

function filters(cases) {
  for (const [title, index, _source, wanted, request] of cases)
    it(title, () =>
      expect(filteredHit({ _source }, { properties: {}, ...index }, request)._source).to.eql(wanted),
    );
}

describe('a source with hidden fields', () => {
  filters([
    [
      'loses them, mapped or not',
      { properties: { pay: long }, fls: ['~pay', '~pin'] },
      { pay: 1, name: 'a', pin: { n: 2 }, payload: 3 },
      { name: 'a', payload: 3 },
    ],
    [
      'keeps only what is granted',
      { fls: ['a.b'] },
      { a: { b: { c: 1 }, d: 2 }, e: 3 },
      { a: { b: { c: 1 } } },
    ],
    [
      'loses a value that stands where only children are granted',
      { fls: ['a.b'] },
      { a: [1, null, { b: 2 }] },
      { a: [{ b: 2 }] },
    ],
    [
      'keeps a value that stands where only children are hidden',
      { fls: ['~a.b'] },
      { a: [1, { b: 2 }] },
      { a: [1] },
    ],
    [
      'loses them under keys with dots',
      { fls: ['~a.b.c'] },
      { 'a.b.c': 1, 'a.b': { c: 2, d: 3 }, a: { 'b.c': 4 } },
      { 'a.b': { d: 3 } },
    ],
    [
      'tells a key from the same one elsewhere',
      { fls: ['~a.x'] },
      { x: 1, a: { x: 2, y: 3 }, b: { x: 4 } },
      { x: 1, a: { y: 3 }, b: { x: 4 } },
    ],
    [
      'judges each object of a list, in any order of keys',
      { fls: ['~a.x'] },
      {
        a: [
          { y: 1, x: 2 },
          { y: 3, z: 4, x: 5 },
          { x: 6, y: 7 },
        ],
      },
      { a: [{ y: 1 }, { y: 3, z: 4 }, { y: 7 }] },
    ],
    [
      'judges a very long key',
      { fls: ['~x*'] },
      { ['x'.repeat(300)]: 1, ['y'.repeat(300)]: 2 },
      { ['y'.repeat(300)]: 2 },
    ],
    [
      'loses the objects and lists that held nothing else',
      { fls: ['~*.x'] },
      { a: { x: 1 }, b: [[{ x: 2 }]], c: 3 },
      { c: 3 },
    ],
    ['stays when nothing is left', { fls: ['~a'] }, { a: 1 }, {}],
  ]);

  it('keeps the order of keys and the spelling of numbers', () => {
    const reply = (source) => `{"hits":{"hits":[{"_index":"staff","_source":${source}}]}}`;
    const rules = rulesOn({ staff: { properties: {}, fls: ['~pay'] } });
    const { text } = filteredText(reply('{"b":7.50,"pay":1,"1":9007199254740993}'), rules);
    expect(text).to.equal(reply('{"b":7.50,"1":9007199254740993}'));
  });

  it('loses what lies too deep to be judged', () => {
    const deep = (levels) => (levels === 0 ? 1 : { a: deep(levels - 1) });
    const left = (levels) =>
      filteredHit({ _source: deep(levels) }, { properties: {}, fls: ['~*.x'] })._source;
    expect(left(500)).to.eql(deep(500));
    expect(left(501)).to.eql({});
  });
});

describe('an object or a list that is empty in the reply', () => {
  const properties = { a: object({ x: long }), b: object({}), leaf: text };
  const index = { properties, fls: ['~a.x'] };
  const excluding = { _source: { excludes: ['*.y'] } };
  const empty = { a: {}, b: {} };
  filters([
    ['stays as it was stored', index, empty, empty],
    ['stays when the engine only picked fields', index, empty, empty, { _source: ['a', 'b'] }],
    ['stays under a mask', { masks: [masked('a')] }, { a: [] }, { a: [] }, excluding],
    ['goes if only its children are granted', { properties, fls: ['a.x'] }, empty, {}],
    [
      "goes if the request's excludes may have emptied it of hidden fields",
      index,
      empty,
      { b: {} },
      excluding,
    ],
    [
      "goes if the mapping's excludes may have",
      { ...index, mappings: { properties, _source: { excludes: ['a.x'] } } },
      empty,
      { b: {} },
    ],
    ['goes if the source is rebuilt', { ...index, settings: synthetic }, empty, { b: {} }],
    [
      'goes where an object or unmapped keys can be, and stays at a leaf',
      { properties, fls: ['~*.x'] },
      { b: {}, other: {}, leaf: [] },
      { leaf: [] },
      excluding,
    ],
  ]);
});

describe('a source with masked fields', () => {
  const picking = { _source: ['*'] };
  const quick = masked('a', { key: 'quick', toJson: (bytes) => Buffer.from(`"quick(${bytes})"`) });
  filters([
    [
      'has texts, numbers and booleans masked, and nulls left',
      { masks: [masked('a')] },
      { a: ['x', 'null', 7, true, null], b: 'y' },
      { a: ['hash(x)', 'hash(null)', 'hash(7)', 'hash(true)', null], b: 'y' },
    ],
    [
      'has their children masked',
      { masks: [masked('a')] },
      { a: { b: [{ c: 'x' }] } },
      { a: { b: [{ c: 'hash(x)' }] } },
    ],
    [
      'keeps numbers and booleans under a mask for text',
      { masks: [maskedIfText('a')] },
      { a: ['x', 7, true] },
      { a: ['words(x)', 7, true] },
    ],
    [
      'has escapes read first, by a mask that takes bytes too',
      { masks: [quick] },
      { a: ['x', 'y"z', 7] },
      { a: ['quick(x)', 'quick(y"z)', 'quick(7)'] },
    ],
    [
      'has a stored decimal masked as it is spelled',
      { masks: [maskedInPart('a')] },
      { a: 7.5 },
      { a: 'part(7.5)' },
    ],
    [
      'has a decimal blanked once the engine has printed it again',
      { masks: [maskedInPart('a')] },
      { a: [7.5, 7, '7.5'] },
      { a: ['***', 'part(7)', 'part(7.5)'] },
      picking,
    ],
    [
      'has such a decimal masked by a whole mask',
      { masks: [masked('a')] },
      { a: 7.5 },
      { a: 'hash(7.5)' },
      picking,
    ],
  ]);
});

describe('a source that can hold more than was sent', () => {
  const rebuilt = (properties, masks, runtime) => ({
    mappings: { properties, runtime },
    masks,
    settings: synthetic,
  });
  const semantic = { type: 'semantic_text' };
  const copying = {
    pin: { ...keyword, copy_to: 'o.all' },
    name: { ...keyword, copy_to: 'o.names' },
    o: object({ all: keyword, names: keyword }),
  };
  filters([
    [
      'loses a field that a hidden one is copied into',
      { properties: copying, fls: ['~pin'] },
      { o: { all: ['4711', { n: 1 }], names: 'ann' } },
      { o: { names: 'ann' } },
    ],
    [
      'loses it though a runtime field has taken its name',
      { mappings: { properties: copying, runtime: { 'o.all': keyword } }, fls: ['~pin'] },
      { o: { all: '4711' } },
      {},
    ],
    [
      'keeps the clear keys of a field that cannot be searched',
      { properties: { tags: flattened }, fls: ['~tags.pin'] },
      { tags: { pin: 1, team: 2 } },
      { tags: { team: 2 } },
    ],
    [
      'loses the rebuilt values that a mask could miss',
      rebuilt({ o: object({ ip, double, keyword }), open: ip }, [maskedInPart('o')]),
      { o: { ip: '::1', double: 7, keyword: 'x' }, open: '::1' },
      { o: { keyword: 'part(x)' }, open: '::1' },
    ],
    [
      'keeps them under a whole mask',
      rebuilt({ ip }, [masked('ip')]),
      { ip: '10.0.0.1' },
      { ip: 'hash(10.0.0.1)' },
    ],
    [
      'keeps numbers under a mask for text, and loses addresses',
      rebuilt({ ip, long }, [maskedIfText('*')]),
      { ip: '::1', long: 7 },
      { long: 7 },
    ],
    [
      'keeps what lies at the name of an alias, a multi-field or a runtime field',
      rebuilt({ a: { ...keyword, fields: { n: long } }, b: alias('a') }, [maskedInPart('*')], { c: long }),
      { 'a.n': '1', b: '2', c: '3' },
      { 'a.n': 'part(1)', b: 'part(2)', c: 'part(3)' },
    ],
    [
      'keeps addresses where the source is stored',
      { properties: { ip }, masks: [maskedInPart('ip')] },
      { ip: '::1' },
      { ip: 'part(::1)' },
    ],
    [
      'keeps only the embeddings of clear fields',
      {
        properties: {
          story: semantic,
          title: semantic,
          card: semantic,
          all: semantic,
          pin: { ...keyword, copy_to: 'all' },
          name: keyword,
        },
        fls: ['~story', '~pin'],
        masks: [masked('card')],
      },
      {
        _inference_fields: {
          story: { measles: 2 },
          title: { news: 1 },
          card: { 42: 1 },
          all: { 4711: 1 },
          name: { ann: 1 },
          unmapped: { word: 1 },
        },
      },
      { _inference_fields: { title: { news: 1 } } },
    ],
    [
      'loses embeddings that are not listed by field',
      { fls: ['~story'] },
      { _inference_fields: ['measles', {}] },
      {},
    ],
  ]);
});
