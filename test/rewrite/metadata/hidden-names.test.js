import { expect } from 'chai';
import { isListed, namesHidden, namesRestricted } from '../../../src/rewrite/metadata/hidden-names.ts';
import { answersFor, keyword, long, object, text } from '../fields.js';
import { fieldsOf, json, masked } from '../support.js';

const properties = {
  mail: keyword,
  boss: object({ name: keyword }),
  firm: object({ name: keyword, 'tax-id': keyword }),
  pay: object({ bonus: long, name: keyword }),
  note: { ...text, fields: { raw: keyword } },
  '@größe_2': long,
  7: long,
};
const restricted = () =>
  fieldsOf({
    properties,
    fls: ['~pay', '~boss.name', '~note', '~firm.tax-id', '~@*', '~7'],
    masks: [masked('mail')],
  });

describe('a listing of fields', () => {
  const cases = [
    ['has clear and masked fields, and no hidden one', { 'firm.name': true, mail: true, 'pay.bonus': false }],
    [
      'has the fields that every index has',
      { _id: true, _source: true, _ignored: true, _field_names: true, _tsid: true },
    ],
    ['has no field that is too new to be judged', { fresh: false, user_id: false, _source_ip: false }],
  ];
  for (const [title, wanted] of cases)
    it(title, () => expect(answersFor(wanted, (name) => isListed(restricted(), name))).to.eql(wanted));
});

describe('whether a value names a hidden field', () => {
  const cases = [
    ['it does by a full path', "doc['boss.name'].value", true],
    ['it does by a step of a longer path', 'params._source.pay.x', true],
    ['it does by a last part that no visible field has', 'x + bonus', true],
    ['it does by a name with a dash', "doc['tax-id']", true],
    ['it does by a name in any alphabet', 'ctx.@größe_2.x', true],
    ['it does in a key', { a: { pay: 1 } }, true],
    ['it does in any item of a list', [null, { a: ['firm', 'note'] }], true],
    ['it does not by a last part that a visible field has too', 'name', false],
    ['it does not by the last part of a multi-field', 'raw', false],
    ['it does not by a longer word', 'payload pay_day', false],
    ['it does not by a number', 7, false],
    ['it does not by a masked field', 'mail', false],
  ];
  for (const [title, value, wanted] of cases)
    it(title, () => expect(namesHidden(json(value), restricted())).to.equal(wanted));

  it('it does by a whole text that is a name with a space', () => {
    expect(namesHidden('net pay', fieldsOf({ properties: { 'net pay': long }, fls: ['~net pay'] }))).to.equal(
      true,
    );
  });

  it('it never does without rules', () =>
    expect(namesHidden('pay', fieldsOf({ properties }))).to.equal(false));

  it('masked fields count where values may stand beside the name', () => {
    const wanted = { mail: true, pay: true, firm: false };
    expect(answersFor(wanted, (name) => namesRestricted(name, restricted()))).to.eql(wanted);
  });
});
