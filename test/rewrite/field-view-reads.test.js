import { expect } from 'chai';
import { suits } from '../../src/rewrite/field-view.ts';
import {
  alias,
  answers,
  flattened,
  keyword,
  maskedInPart,
  object,
  passthrough,
  scripted,
  text,
} from './fields.js';
import { masked } from './support.js';

describe('the fields that a pattern stands for', () => {
  const properties = {
    name: { ...text, fields: { raw: keyword } },
    pay: object({ card: keyword, pin: keyword }),
  };
  answers(
    (fields, pattern) => fields.expand(pattern).map(({ path }) => path),
    [
      [
        'are the leaves that fit it and are not hidden',
        { properties, fls: ['~pay.pin'], masks: [masked('pay.card')] },
        { '*': ['name', 'name.raw', 'pay.card'], 'pay*': ['pay.card'], '*.pin': [] },
      ],
      ['are all that fit it, without rules', { properties }, { 'pay*': ['pay.card', 'pay.pin'] }],
    ],
  );
});

describe('whether all that the source holds at a name has one verdict', () => {
  const open = object({ n: keyword });
  answers(
    (fields, name) => fields.hasUniformSource(name),
    [
      ['it has without rules', { properties: { db: text } }, { db: true, other: true }],
      ['it has for metadata', { properties: {}, fls: ['~*.pw'] }, { _id: true }],
      [
        'it has not where a rule names a child of a leaf, or of its alias or multi-field',
        {
          properties: {
            db: { ...text, fields: { raw: keyword, exact: keyword } },
            d: alias('db'),
            dbs: text,
          },
          fls: ['~db.pw', '~other'],
        },
        { db: false, d: false, 'db.raw': false, dbs: true },
      ],
      ['a masked child counts too', { properties: { db: text }, masks: [masked('db.pw')] }, { db: false }],
      [
        'a rule on a multi-field names no child',
        { properties: { db: { ...text, fields: { raw: keyword, exact: keyword } } }, fls: ['~db.raw'] },
        { db: true },
      ],
      [
        'a rule that a later one undoes names no child',
        { properties: { db: text }, fls: ['*', '~*.pw', '~db.user', 'db.user'] },
        { db: true },
      ],
      [
        'a rule on a longer name names no child',
        { properties: { db: text }, fls: ['~*.pw', '~dbs'] },
        { db: true },
      ],
      [
        'a wildcard counts where the mapping does not list the children',
        {
          properties: {
            leaf: text,
            tags: flattened,
            loose: object({}, { dynamic: false }),
            off: object({}, { enabled: false }),
          },
          fls: ['~*.pw'],
        },
        { leaf: true, tags: false, 'tags.key': false, loose: false, off: false, unmapped: false },
      ],
      [
        'a flattened field has one verdict if no rule reaches below it',
        { properties: { tags: flattened }, fls: ['~pw'] },
        { tags: true },
      ],
      [
        'a key or an unmapped name has one verdict if no rule reaches below it',
        { properties: { tags: flattened }, fls: ['~tags.db.pw'] },
        { 'tags.db': false, 'tags.team': true, unmapped: true },
      ],
      [
        'an object is judged by each of its children',
        {
          properties: {
            a: open,
            b: object({ n: keyword, pw: keyword }),
            c: object({ tags: flattened }),
            d: object({ tags: flattened }),
          },
          fls: ['*', '~*.pw', 'd.tags'],
        },
        { a: true, b: false, c: false, d: true },
      ],
      [
        'a runtime field reads what the field that it shadows let in',
        { mappings: { properties: { tags: flattened }, runtime: { tags: keyword } }, fls: ['~*.pw'] },
        { tags: false },
      ],
      [
        'a target of copy_to reads the fields that are copied into it',
        {
          properties: {
            db: { ...text, copy_to: 'a' },
            name: { ...text, copy_to: ['a', 'b'] },
            a: text,
            b: text,
          },
          fls: ['~db.pw'],
        },
        { a: false, b: true },
      ],
    ],
  );
});

describe('whether the engine takes a name for all those that continue it', () => {
  const host = object({ name: keyword });
  answers(
    (fields, name) => fields.isPrefix(name),
    [
      [
        'it does for an object, and not for a leaf or an unmapped name',
        { properties: { host, empty: object({}), name: { ...text, fields: { raw: keyword } } } },
        { host: true, empty: true, name: false, hos: false },
      ],
      ['it does for the start of a dotted name', { properties: { 'a.b': keyword, c: keyword } }, { a: true }],
      [
        'it does not for a visible leaf with dotted children, but does for a hidden one',
        {
          mappings: {
            subobjects: false,
            properties: { a: keyword, 'a.x': keyword, b: keyword, 'b.x': keyword },
          },
          fls: ['a', 'b.x'],
        },
        { a: false, b: true },
      ],
      [
        'a multi-field does not make a hidden leaf an object',
        { properties: { a: { ...text, fields: { raw: keyword } } }, fls: ['~a'] },
        { a: false },
      ],
      [
        'an object comes before a derived field of its name',
        { mappings: { properties: { host }, derived: { host: scripted, sum: scripted } } },
        { host: true, sum: false },
      ],
      [
        'an object comes before its rollup',
        { mappings: { properties: { host }, _meta: { rollups: {} } } },
        { host: true },
      ],
      [
        'the short name of a passthrough child comes before an object',
        { properties: { host, tags: passthrough({ host: keyword }) } },
        { host: false },
      ],
    ],
  );
});

describe('the keys of a flattened field', () => {
  const properties = { tags: flattened, open: flattened, pay: keyword };

  describe('share their terms with restricted keys', () => {
    answers(
      (fields, name) => fields.sharesTerms(name),
      [
        [
          'only if that field has any',
          { properties, fls: ['~tags.pin', '~pay'] },
          { 'tags.team': true, 'open.team': false, tags: false, pay: false, other: false },
        ],
        ['never without rules', { properties }, { 'tags.team': false }],
      ],
    );
  });

  describe('are clear in upper and lower case', () => {
    answers(
      (fields, name) => fields.isClearInAnyCase(name),
      [
        [
          'unless another case of the key is restricted',
          { properties, fls: ['~tags.PIN', '~pay'] },
          { 'tags.pin': false, 'tags.team': true, pay: true },
        ],
        ['not if only some keys are granted', { properties, fls: ['tags.team'] }, { 'tags.team': false }],
        ['always if the whole field is clear', { properties, fls: ['~OPEN.team'] }, { 'open.team': true }],
      ],
    );
  });
});

describe('whether a field that the catalog has not seen yet could change a verdict', () => {
  const copying = (copy_to) => [{ strings: { mapping: { ...keyword, copy_to } } }];
  const flat = { subobjects: false, properties: { db: text, name: text } };

  answers(
    (fields, name) => fields.mayBeOutdated(name, false),
    [
      ['it could not without rules', { properties: {} }, { other: false }],
      [
        'it could for an unmapped name, but not for a key or for metadata',
        { properties: { name: keyword, tags: flattened }, fls: ['~pin'] },
        { other: true, 'name.raw': true, name: false, 'tags.team': false, _id: false },
      ],
      [
        'it could where a dynamic template copies new fields',
        {
          mappings: {
            dynamic_templates: copying(['all', 'tags.all']),
            properties: { all: keyword, tags: flattened, name: keyword },
          },
          fls: ['~pin'],
        },
        { all: true, 'tags.team': true, name: false },
      ],
      [
        'a new dotted child does not change what is indexed',
        { mappings: flat, fls: ['~db.pw'] },
        { db: false },
      ],
    ],
  );

  answers(
    (fields, name) => fields.mayBeOutdated(name, true),
    [
      [
        'a new dotted child that is restricted changes what is read from the source',
        { mappings: flat, fls: ['~db.pw'] },
        { db: true, name: false },
      ],
      [
        'an ordinary leaf can get no such child',
        { properties: { db: text }, fls: ['~db.pw'] },
        { db: false },
      ],
    ],
  );
});

describe('the spellings that a mask may be put on', () => {
  const cases = [
    ["a whole mask suits the source's and the engine's one spelling", masked('a'), [true, true, false]],
    ["any other suits only the source's", maskedInPart('a'), [true, false, false]],
  ];
  for (const [title, { mask }, wanted] of cases)
    it(title, () => expect(['source', 'canonical', 'other'].map((each) => suits(mask, each))).to.eql(wanted));
});
