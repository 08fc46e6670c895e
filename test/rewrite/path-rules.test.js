import { expect } from 'chai';
import { answers, flattened, keyword, object, passthrough, wordFor } from './fields.js';
import { fieldsOf, masked } from './support.js';

const tags = passthrough({ host: keyword, team: keyword, more: flattened });

describe('the verdict on a path with a second name', () => {
  const cases = [
    [
      'empty steps lead to the same path',
      { properties: {}, fls: ['~pay.iban'] },
      { 'pay..iban': 'hidden', '.pay.iban': 'hidden', 'pay..bank': 'clear' },
    ],
    [
      'a last dot does not slip past a pattern',
      { properties: {}, fls: ['*', '~a', 'a.*'] },
      { 'a.': 'hidden', 'a.b': 'clear' },
    ],
    [
      'a rule on the path as it is written holds too',
      { properties: {}, fls: ['~a..b'] },
      { 'a..b': 'hidden', 'a.b': 'clear' },
    ],
    [
      'a rule on the short name of a passthrough child holds for its path',
      { properties: { tags }, fls: ['~host', '~unmapped'], masks: [masked('team')] },
      {
        'tags.host': 'hidden',
        'tags.team': 'hash',
        'tags.unmapped': 'hidden',
        'tags.more': 'clear',
        'logs.unmapped': 'clear',
      },
    ],
    [
      'different masks on its two names hide it',
      { properties: { tags }, masks: [masked('host'), masked('tags.host', { key: 'other' })] },
      { 'tags.host': 'hidden' },
    ],
    [
      'a list of grants need not have the short name',
      { properties: { tags }, fls: ['tags', '~other'] },
      { 'tags.host': 'clear' },
    ],
    [
      'the child of a plain object has no short name',
      { properties: { tags: object({ host: keyword }) }, fls: ['~host'] },
      { 'tags.host': 'clear' },
    ],
    [
      'a short name that another leaf has is not its own',
      { properties: { tags, host: keyword }, fls: ['~host'] },
      { 'tags.host': 'clear' },
    ],
    [
      'a short name that an object has is still its own',
      { properties: { tags: passthrough({ host: object({}) }), host: object({}) }, fls: ['~host'] },
      { 'tags.host': 'hidden' },
    ],
    [
      'a runtime field takes away neither name',
      { mappings: { properties: { tags }, runtime: { host: keyword, tags: keyword } }, fls: ['~host'] },
      { 'tags.host': 'hidden' },
    ],
  ];
  answers(({ rules }, path) => wordFor(rules.verdict(path)), cases);
});

describe('whether all below such a path has one verdict', () => {
  const cases = [
    [
      'empty steps lead to the same children',
      { properties: {}, fls: ['~a.b.c'] },
      { 'a..b': false, 'a.': false, 'a..c': true },
    ],
    [
      'a rule below the path as it is written counts too',
      { properties: {}, fls: ['~a..b.c'] },
      { 'a..b': false },
    ],
    [
      'a passthrough object and those above it may hold restricted children',
      { properties: { log: object({ tags }), all: tags, other: object({}) }, fls: ['~host'] },
      { log: false, 'log.tags': false, lo: true, other: true },
    ],
    ['a hidden one is hidden throughout', { properties: { tags }, fls: ['~tags'] }, { tags: true }],
    [
      'a rule below a short name counts',
      { properties: { tags }, fls: ['~more.pin', '~other'] },
      { 'tags.more': false, 'tags.host': true },
    ],
    [
      'with grants alone, short names change nothing',
      { properties: { tags }, fls: ['tags'] },
      { tags: true },
    ],
  ];
  answers(({ rules }, path) => rules.isUniformBelow(path), cases);
});

describe('the same rules on different mappings', () => {
  const rulesOf = (properties, fls = ['~host']) => fieldsOf({ properties, fls }).rules;

  it('count as equal only if the same objects pass their children through', () => {
    const keys = [{}, { host: keyword }, { tags }, { other: tags }].map(
      (properties) => rulesOf(properties).key,
    );
    expect(keys.map((key) => keys.indexOf(key))).to.eql([0, 0, 2, 3]);
  });

  it('have an empty key, and show all, if there are none', () => {
    expect(rulesOf({ tags }, [])).to.include({ key: '', showsRest: true });
  });

  it('show all that they do not name, unless there are short names or a list of grants', () => {
    const all = [rulesOf({}), rulesOf({ tags }), rulesOf({}, ['host'])];
    expect(all.map(({ showsRest }) => showsRest)).to.eql([true, false, false]);
  });
});
