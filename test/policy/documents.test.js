import { expect } from 'chai';
import { forbidden } from '../../src/common/refusal.ts';
import { allOf, anyOf, implies, noOlderThan } from '../../src/policy/documents.ts';
import { named, scope, SEARCH, viewOf } from './support.js';

const [a, b, c, d] = [...'abcd'].map((key) => ({ key }));
const and = (...parts) => allOf(parts);
const or = (...parts) => anyOf(parts);
const age = (seconds) => noOlderThan('at', seconds);

describe('documents that are sure to be among others', () => {
  const cases = [
    ['none among none', false, false, true],
    ['none among some', false, a, true],
    ['some among all', a, true, true],
    ['all among all', true, true, true],
    ['all among some', true, a, false],
    ['all among none', true, false, false],
    ['all among those of a filter that cannot be bound', true, forbidden('unset'), false],
    ['some among none', a, false, false],
    ['some among those of a filter that cannot be bound', a, forbidden('unset'), false],
    ['a among b', a, b, false],
    ['a and b among a', and(a, b), a, true],
    ['a among a and b', a, and(a, b), false],
    ['a, b and c among a and c', and(a, b, c), and(a, c), true],
    ['a among a or b', a, or(a, b), true],
    ['a or b among a', or(a, b), a, false],
    ['a or b among a, b or c', or(a, b), or(a, b, c), true],
    ['a and (b or c) among (a and b) or (a and c)', and(a, or(b, c)), or(and(a, b), and(a, c)), true],
    ['a and (b or c) among (a and b) or d', and(a, or(b, c)), or(and(a, b), d), false],
    ['the last minute among the last hour', age(60), age(3600), true],
    ['the last hour among the last minute', age(3600), age(60), false],
    ['the last minute among a', age(60), a, false],
  ];
  for (const [what, some, others, expected] of cases) {
    it(`${expected ? 'are' : 'are not'} ${what}`, () => expect(implies(some, others)).to.equal(expected));
  }

  it('are not when there are too many cases to try', () => {
    const choices = [...'efghijklmnop'].map((key) => or({ key }, { key: key.toUpperCase() }));
    const last = or({ key: 'y' }, { key: 'z' });
    const wider = or(last, a);
    expect(implies(and(...choices.slice(0, 3), last), wider)).to.equal(true);
    expect(implies(and(...choices, last), wider)).to.equal(false);
  });
});

describe('combined filters', () => {
  it('have keys that differ when they do, whatever text their parts hold', () => {
    const imitation = or({ key: 'a,1:b' }, c);
    const all = [and(a, b), or(a, b), or(a, c), or(a, b, c), or({ key: 'a,b' }, c), imitation];
    expect(new Set(all.map(({ key }) => key)).size).to.equal(all.length);
  });

  it('name each field that the mapping lacks once', () => {
    const testing = (key, fields) => ({ key, unmapped: (mapped) => fields.filter((f) => f !== mapped) });
    const filter = or(a, testing('x', ['team', 'taem']), and(b, testing('y', ['taem', 'regoin'])));
    expect(filter.unmapped('team')).to.have.members(['taem', 'regoin']);
  });

  it('do not pass over a fault in one of them', () => {
    const bind = () => {
      throw new TypeError('broken');
    };
    const view = viewOf([[scope('a'), scope('a', { filter: { text: '', bind } })]]);
    expect(() => view.shareOf(SEARCH, named('a'))).to.throw(TypeError, 'broken');
  });
});
