import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import {
  checkUpdate,
  firstRestrictedChange,
  requireWholeSource,
  upsertOf,
} from '../../../src/rewrite/write/update.ts';
import { fieldsOf, json, masked, plain } from '../support.js';

const keyword = { type: 'keyword' };
const home = { properties: { street: keyword, city: keyword } };
const properties = { name: keyword, pay: { type: 'long' }, home };

describe('the body of an update', () => {
  const [doc, script] = [{ a: 1 }, 'ctx._source.a++'];

  const accepted = [
    { doc, doc_as_upsert: true, detect_noop: false, _source: ['a'], if_seq_no: 1, if_primary_term: 1 },
    { script, upsert: {}, scripted_upsert: 'true', doc_as_upsert: false },
  ];
  for (const body of accepted) {
    it(`may hold ${Object.keys(body).join(', ')}`, () => expect(plain(checkUpdate(json(body)))).to.eql(body));
  }

  const [PARSING, VALIDATION] = ['x_content_parse_exception', 'action_request_validation_exception'];
  const refused = [
    ['an unknown key', { doc, fields: ['pay'] }, 'unknown field [fields]', PARSING],
    ['a null', { doc, script: null }, '[script] must not be null', PARSING],
    ['changes that are no object', { doc: [doc] }, '[doc] must be an object', 'parsing_exception'],
    ['an upsert that is no object', { doc, upsert: 'a' }, '[upsert] must be an object', 'parsing_exception'],
    ['a flag that is none', { script, scripted_upsert: 1 }, 'true or false', 'illegal_argument_exception'],
    ['both changes and a script', { doc, script }, 'both script and doc', VALIDATION],
    ['neither', { upsert: doc }, 'script or doc is missing', VALIDATION],
    ['doc_as_upsert beside a script', { script, doc_as_upsert: true }, 'doc must be specified', VALIDATION],
  ];
  for (const [what, body, reason, type] of refused) {
    it(`is refused with ${what}`, () => {
      expect(() => checkUpdate(json(body)))
        .to.throw(Refusal, reason)
        .that.includes({ status: 400, type });
    });
  }

  const upserts = [
    ['nothing by default', { doc }, undefined],
    ['its upsert', { doc, upsert: { b: 2 }, doc_as_upsert: false }, { b: 2 }],
    ['its changes under doc_as_upsert', { doc, upsert: { b: 2 }, doc_as_upsert: 'true' }, doc],
  ];
  for (const [what, body, created] of upserts) {
    it(`creates ${what}`, () => expect(plain(upsertOf(json(body)))).to.eql(created));
  }
});

describe('an update where the mapping prunes the source', () => {
  const pruning = (_source, ...fls) => ({ mappings: { _source, properties }, fls });
  const unstored = {
    mappings: {
      _source: { includes: ['name'] },
      properties: { name: { type: 'text', fields: { raw: keyword } }, nick: { type: 'alias', path: 'name' } },
      runtime: { shout: keyword },
    },
    fls: ['~name.raw', '~nick', '~shout'],
  };

  const allowed = [
    ['nothing is pruned', pruning(undefined, '~pay')],
    ['only clear fields are excluded', pruning({ excludes: ['name'] }, '~pay')],
    ['the hidden fields are included', pruning({ includes: ['p*', 'home'] }, '~pay', '~home.street')],
    ['all children of a hidden object are included', pruning({ includes: ['home.*'] }, '~home')],
    ['the hidden names have no values of their own', unstored],
  ];
  for (const [when, index] of allowed) {
    it(`is allowed when ${when}`, () => expect(() => requireWholeSource(fieldsOf(index))).not.to.throw());
  }

  const multiField = { name: { type: 'text', fields: { raw: keyword } } };
  const refused = [
    ['a hidden field is excluded', pruning({ excludes: ['pay'] }, '~pay')],
    ['a hidden field is not included', pruning({ includes: ['name'] }, '~pay')],
    ['the object around a hidden field is excluded', pruning({ excludes: ['home'] }, '~home.street')],
    ['a masked field is excluded', { ...pruning({ excludes: ['pay'] }), masks: [masked('pay')] }],
    [
      'a hidden field with a multi-field is excluded',
      { mappings: { _source: { excludes: ['name'] }, properties: multiField }, fls: ['~name'] },
    ],
  ];
  for (const [when, index] of refused) {
    it(`is refused when ${when}`, () => {
      expect(() => requireWholeSource(fieldsOf(index)))
        .to.throw(Refusal, 'would erase a field that you cannot see')
        .with.property('status', 403);
    });
  }
});

describe('the changes of an update under field rules', () => {
  const index = {
    properties,
    fls: ['~pay', '~home.street', '~extra.secret', '~extra.deep.secret'],
    masks: [masked('card')],
  };
  const [city, street] = [{ city: 'Oslo' }, { street: 'Storgata' }];
  const [open, secret] = [{ open: 1 }, { secret: 1 }];
  const allowList = { properties, fls: ['extra.open'] };

  /** `extra` is not mapped. A case with `stops` is refused at that path. */
  const cases = [
    { name: 'set a clear field', doc: { name: 'x' }, stored: { name: 'y', pay: 1 } },
    { name: 'set a clear object', doc: { tags: { a: [1] } } },
    { name: 'merge into an object with a hidden part', doc: { home: city }, stored: { home: street } },
    { name: 'start such an object', doc: { home: city }, stored: {} },
    { name: 'put such an object in the place of a value', doc: { extra: open }, stored: { extra: 1 } },
    {
      name: 'replace a list that holds nothing hidden',
      doc: { extra: [open] },
      stored: { extra: [open, 1] },
    },
    { name: 'replace a value that is not there', doc: { extra: null } },
    { name: 'set an empty object or list', doc: { extra: [{}, []] } },
    {
      name: 'set a value that no wildcard hides',
      doc: { name: 'x' },
      rules: { properties, fls: ['~*secret'] },
    },
    { name: 'set an allowed key of a new object', doc: { extra: open }, rules: allowList },
    { name: 'merge it into an empty object', doc: { extra: open }, stored: { extra: {} }, rules: allowList },
    { name: 'set a list of allowed keys', doc: { extra: [open] }, rules: allowList },

    { name: 'set a hidden field', doc: { name: 'x', pay: 1 }, stops: 'pay' },
    { name: 'put an object in a hidden field', doc: { pay: { a: 1 } }, stops: 'pay' },
    { name: 'set a masked field', doc: { card: 'x' }, stops: 'card' },
    { name: 'set a hidden child', doc: { home: { ...city, ...street } }, stops: 'home.street' },
    { name: 'set it by a dotted key', doc: { 'home.street': 'x' }, stops: 'home.street' },
    { name: 'set a hidden field after a clear object', doc: { home: city, pay: 1 }, stops: 'pay' },
    { name: 'erase an object whose mapping has a hidden part', doc: { home: null }, stops: 'home' },
    { name: 'replace it with a list', doc: { home: [city] }, stops: 'home' },
    { name: 'set a hidden key in a list', doc: { extra: [open, { ...open, ...secret }] }, stops: 'extra' },
    { name: 'erase a stored hidden key', doc: { extra: 1 }, stored: { extra: secret }, stops: 'extra' },
    {
      name: 'erase one further down',
      doc: { extra: { deep: [] } },
      stored: { extra: { deep: secret } },
      stops: 'extra.deep',
    },
    {
      name: 'put an object in the place of a list with a hidden part',
      doc: { home: city },
      stored: { home: [city, street] },
      stops: 'home',
    },
    { name: 'set a value where only a key is allowed', doc: { extra: 1 }, rules: allowList, stops: 'extra' },
    { name: 'set an empty list there', doc: { extra: [] }, rules: allowList, stops: 'extra' },
    { name: 'set an empty object there', doc: { extra: {} }, rules: allowList, stops: 'extra' },
    { name: 'set a list of empty objects there', doc: { extra: [{}] }, rules: allowList, stops: 'extra' },
  ];
  for (const { name, doc, stored, rules = index, stops } of cases) {
    it(`${stops ? 'may not' : 'may'} ${name}`, () => {
      expect(firstRestrictedChange(fieldsOf(rules), json(doc), stored && json(stored))).to.equal(stops);
    });
  }
});
