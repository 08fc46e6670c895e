import { expect } from 'chai';
import {
  alias,
  answers,
  answersFor,
  flattened,
  keyword,
  long,
  maskedIfText,
  object,
  passthrough,
  scripted,
  text,
  wordFor,
} from './fields.js';
import { fieldsOf, masked } from './support.js';

const withKeyword = { ...text, fields: { keyword } };
const withRaw = { ...text, fields: { raw: keyword } };
const point = { type: 'geo_point' };
const copiedTo = (target, field = keyword) => ({ ...field, copy_to: target });
const hintBy = (path) => ({ type: 'completion', contexts: [{ name: 'k', type: 'category', path }] });

const judges = (cases) => answers((fields, name) => wordFor(fields.visibility(name)), cases);

describe('what a user sees of a field', () => {
  const metadata =
    '_id _index _routing _version _seq_no _primary_term _score _doc _shard_doc _tier _index_mode _doc_count';
  judges([
    [
      'without rules every name is clear, mapped or not',
      { mappings: { runtime: { sum: scripted } } },
      { sum: 'clear', other: 'clear', _size: 'clear' },
    ],
    [
      'a field is clear, masked, hidden or not mapped',
      { properties: { a: keyword, b: keyword, c: keyword }, masks: [masked('b')], fls: ['~c'] },
      { a: 'clear', b: 'hash', c: 'hidden', d: 'absent' },
    ],
    [
      'metadata is clear under any rule',
      { properties: {}, fls: ['a'] },
      Object.fromEntries(metadata.split(' ').map((name) => [name, 'clear'])),
    ],
    [
      'metadata that tells of other fields is as if unmapped',
      { properties: {}, fls: ['~a'] },
      { _field_names: 'absent', _ignored: 'absent', _size: 'absent' },
    ],
    [
      'an object shows if a leaf in it does',
      {
        properties: {
          a: object({ x: keyword, y: keyword }),
          b: object({ x: keyword }),
          c: object({ d: object({}) }),
        },
        fls: ['a.x', 'c.d'],
      },
      { a: 'clear', 'a.y': 'hidden', b: 'hidden', c: 'hidden', 'c.d': 'clear' },
    ],
    [
      'an object that no rule hides shows without its children',
      {
        properties: { a: object({ x: keyword }), b: object({ x: keyword }) },
        fls: ['~a.x'],
        masks: [masked('b')],
      },
      { a: 'clear', b: 'clear', 'b.x': 'hash' },
    ],
    [
      'an alias is judged by its target, and hidden if it has none',
      {
        properties: {
          pay: long,
          card: keyword,
          name: keyword,
          a: alias('pay'),
          b: alias('card'),
          c: alias('name'),
          d: alias('gone'),
        },
        fls: ['~pay', '~c'],
        masks: [masked('card')],
      },
      { a: 'hidden', b: 'hash', c: 'clear', d: 'hidden' },
    ],
    [
      'a mask for text leaves a number clear, and another mask does not',
      {
        properties: { a: long, b: keyword, c: long },
        masks: [maskedIfText('a'), maskedIfText('b'), masked('c')],
      },
      { a: 'clear', b: 'words', c: 'hash' },
    ],
    [
      'a scripted field shows only if it is granted by name',
      { mappings: { runtime: { a: scripted, b1: scripted } }, fls: ['a', 'b*'] },
      { a: 'clear', b1: 'hidden' },
    ],
    [
      'a runtime field without a script is judged by its path, and by the field that it shadows',
      {
        mappings: {
          properties: { a: point, b: keyword, pin: copiedTo('b') },
          runtime: { a: keyword, b: keyword, c: keyword, d: keyword },
        },
        fls: ['~a.lat', '~pin', '~c'],
      },
      { a: 'hidden', b: 'hidden', c: 'hidden', d: 'clear' },
    ],
    [
      'a leaf is not hidden with an object of the same name',
      {
        properties: { host: object({ name: keyword }), tags: passthrough({ host: keyword }) },
        fls: ['tags'],
      },
      { host: 'clear', 'host.name': 'hidden' },
    ],
  ]);
});

describe('what a user sees of a multi-field', () => {
  judges([
    [
      'it follows its field',
      { properties: { a: withRaw, b: withRaw, c: withRaw }, fls: ['~c'], masks: [masked('b')] },
      { 'a.raw': 'clear', 'b.raw': 'hash', 'c.raw': 'hidden' },
    ],
    [
      'a grant of it alone does not show the values of its field',
      { properties: { a: withRaw }, fls: ['a.raw'] },
      { 'a.raw': 'hidden' },
    ],
    [
      'a wildcard does not catch `keyword` by its name, unless that is a real child',
      {
        properties: { name: withKeyword, pay: withKeyword, tag: withKeyword, search: object({ keyword }) },
        fls: ['~*key*', '~pay', '~tag.keyword'],
      },
      {
        'name.keyword': 'clear',
        'pay.keyword': 'hidden',
        'tag.keyword': 'hidden',
        'search.keyword': 'hidden',
      },
    ],
    [
      'its own rule restricts it further, and leaves its field alone',
      { properties: { a: withRaw, b: withRaw }, fls: ['~b.raw'], masks: [masked('a.raw'), masked('b')] },
      { a: 'clear', 'a.raw': 'hash', b: 'hash', 'b.raw': 'hidden' },
    ],
    [
      "its field's mask comes before its own",
      { properties: { a: withRaw }, masks: [masked('a.raw', { key: 'own' }), masked('a')] },
      { 'a.raw': 'hash' },
    ],
    [
      'its own mask for text leaves a number clear',
      {
        properties: { a: { ...text, fields: { n: long, raw: keyword, m: long } } },
        masks: [maskedIfText('a.n'), maskedIfText('a.raw'), masked('a.m')],
      },
      { 'a.n': 'clear', 'a.raw': 'words', 'a.m': 'hash' },
    ],
  ]);
});

describe('what a user sees of a part of a leaf', () => {
  const typed = { type: 'search_as_you_type' };
  judges([
    [
      'the keys of a flattened field are judged apart, and its root by all of them',
      { properties: { tags: flattened, open: flattened }, fls: ['~tags.pin'], masks: [masked('tags.card')] },
      {
        tags: 'hidden',
        'tags._keyed': 'hidden',
        'tags.pin': 'hidden',
        'tags.card': 'hash',
        'tags.team': 'clear',
        open: 'clear',
      },
    ],
    [
      'a key is judged by its path when it is reached through an alias',
      { properties: { tags: flattened, t: alias('tags') }, fls: ['~tags.pin'] },
      { 't.pin': 'hidden', 't.team': 'clear' },
    ],
    [
      'one restricted key of a flat object hides them all',
      { properties: { tags: { type: 'flat_object' } }, fls: ['~tags.pin'] },
      { tags: 'hidden', 'tags.team': 'hidden' },
    ],
    [
      "the engine's own subfield follows its field, and any rule on its name",
      { properties: { a: typed, b: typed }, fls: ['~b', '~a._3gram'] },
      { 'a._2gram': 'clear', 'a._3gram': 'hidden', 'b._2gram': 'hidden' },
    ],
    [
      'the parent ids of a join follow the join',
      { properties: { a: { type: 'join' }, b: { type: 'join' } }, fls: ['a'] },
      { 'a#question': 'clear', 'b#question': 'hidden' },
    ],
    [
      'an object that lies below a flattened field is judged as that field too',
      {
        properties: { tags: passthrough({ host: flattened }), host: object({ os: object({}) }) },
        fls: ['~tags.host'],
      },
      { 'host.os': 'hidden' },
    ],
  ]);
});

describe('what feeds a field', () => {
  const terms = object({ terms: keyword });
  const rollup = { mail: terms, code: terms, city: terms };
  const job = { dimensions: [{ terms: { source_field: 'pin', target_field: 'code' } }] };
  judges([
    [
      'a target of copy_to shows only if all that is copied into it is clear',
      {
        properties: {
          pin: copiedTo('a'),
          card: copiedTo('b'),
          name: copiedTo(['a', 'b', 'c']),
          a: text,
          b: text,
          c: text,
        },
        fls: ['~pin'],
        masks: [masked('card')],
      },
      { a: 'hidden', b: 'hidden', c: 'clear' },
    ],
    [
      'what is copied is judged as it was indexed, though a runtime field has taken its name',
      {
        mappings: {
          properties: { place: copiedTo('a', point), name: copiedTo('b'), a: text, b: text },
          runtime: { place: keyword, name: scripted },
        },
        fls: ['~place.lat'],
      },
      { a: 'hidden', b: 'clear' },
    ],
    [
      'a completion context holds what was copied into its path',
      { properties: { secret: copiedTo('kind'), kind: keyword, hint: hintBy('kind') }, fls: ['~secret'] },
      { hint: 'hidden' },
    ],
    [
      'a context from a scripted field needs that field granted by name',
      { properties: { x: scripted, y: scripted, a: hintBy('x'), b: hintBy('y') }, fls: ['*', 'x'] },
      { a: 'clear', b: 'hidden' },
    ],
    [
      'a context from an object or an unmapped path takes all that may lie below it',
      {
        properties: {
          x: object({ pin: keyword }),
          y: object({ n: keyword }),
          a: hintBy('x'),
          b: hintBy('y'),
          c: hintBy('z'),
        },
        fls: ['~*.pin'],
      },
      { a: 'hidden', b: 'clear', c: 'hidden' },
    ],
    [
      'a type without a row takes all that lies below it',
      { properties: { a: { type: 'novel' }, b: { type: 'novel' } }, fls: ['~a.secret'] },
      { a: 'hidden', 'a.open': 'hidden', b: 'clear' },
    ],
    [
      'a parameter without a row may name an input, or an output',
      {
        properties: {
          secret: keyword,
          spy: { ...keyword, novel: { to: 'b' } },
          a: { ...keyword, novel: ['secret'] },
          b: keyword,
          c: { ...keyword, novel: 'd' },
          d: keyword,
        },
        fls: ['~secret', '~spy'],
      },
      { a: 'hidden', b: 'hidden', c: 'clear', d: 'clear' },
    ],
    [
      'a point takes its coordinates, and no other key',
      {
        properties: { a: point, b: point, c: point, d: point },
        fls: ['~a.lat', '~b.note'],
        masks: [masked('c'), masked('d.lon')],
      },
      { a: 'hidden', b: 'clear', c: 'hash', d: 'hidden' },
    ],
    [
      'a field that is matched in the source takes its dotted children, and a keyword does not',
      {
        properties: { a: { type: 'wildcard' }, b: { type: 'wildcard' }, c: keyword },
        fls: ['~a.pin', '~c.pin'],
      },
      { a: 'hidden', b: 'clear', c: 'clear' },
    ],
    [
      "OpenSearch's embeddings follow their field",
      {
        properties: {
          story: { type: 'semantic' },
          story_semantic_info: object({ embedding: { type: 'rank_features' } }),
          b: object({ note: { type: 'semantic', semantic_info_field_name: 'info' } }),
        },
        fls: ['~story', '~b.note'],
      },
      { story_semantic_info: 'hidden', 'story_semantic_info.embedding': 'hidden', 'b.info': 'hidden' },
    ],
    [
      'an object of a rollup stands for its children, under the name in the job too',
      {
        mappings: { properties: rollup, _meta: { rollups: { job } } },
        fls: ['~mail.terms', '~code', '~*.unmapped'],
      },
      { mail: 'hidden', pin: 'hidden', city: 'clear' },
    ],
    [
      'a rollup is known by its setting too',
      { properties: rollup, settings: { plugins: { rollup_index: 'true' } }, fls: ['~mail.terms'] },
      { mail: 'hidden' },
    ],
  ]);
});

describe('a lookup field', () => {
  const lookup = (index) => ({ type: 'lookup', target_index: index });
  const mappings = {
    properties: { name: keyword, tags: flattened },
    runtime: { boss: lookup('staff'), city: lookup('places'), sum: scripted },
  };
  const readsPlaces = (index) => index === 'places';

  it('is hidden unless the user reads all of its target, and restricts nothing else', () => {
    const fields = fieldsOf({ mappings }, readsPlaces);
    const wanted = { boss: 'hidden', city: 'clear', name: 'clear', tags: 'clear', sum: 'clear' };
    expect(answersFor(wanted, (name) => fields.visibility(name))).to.eql(wanted);
  });

  it('is hidden even if it is granted by name', () => {
    expect(fieldsOf({ mappings, fls: ['boss'] }, readsPlaces).visibility('boss')).to.equal('hidden');
  });

  it('leaves an index unrestricted for a user who reads every target', () => {
    expect([readsPlaces, () => true].map((reads) => fieldsOf({ mappings }, reads).restricts)).to.eql([
      true,
      false,
    ]);
  });
});
