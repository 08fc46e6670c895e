import { expect } from 'chai';
import { changeAt, joined, keepMembers } from '../../../src/rewrite/metadata/members.ts';
import { json, plain } from '../support.js';

describe('a change at a path', () => {
  const value = { a: { x: 1, y: 2 }, b: { x: 3 }, c: 4 };
  const mark = (member, key) => `${key}=${member}`;
  const cases = [
    ['touches only that member', ['a', 'x'], mark, { ...value, a: { x: 'x=1', y: 2 } }],
    [
      'takes `*` for every key, and passes over what is no object',
      ['*', 'x'],
      mark,
      { a: { x: 'x=1', y: 2 }, b: { x: 'x=3' }, c: 4 },
    ],
    ['removes a member that comes to nothing', ['a'], () => undefined, { b: { x: 3 }, c: 4 }],
    ['makes up no member', ['d', 'x'], mark, value],
  ];
  for (const [title, path, change, wanted] of cases)
    it(title, () => expect(changeAt(json(value), path, change)).to.eql(json(wanted)));
});

describe('the members that are kept', () => {
  it('are chosen by key and value, nulls too', () => {
    const kept = keepMembers(json({ a: null, b: 1, c: 2 }), (key, member) => key !== 'b' && member !== 2);
    expect(plain(kept)).to.eql({ a: null });
  });

  it('are none of a part that is absent or no object', () => {
    expect([undefined, ['ab']].map((value) => keepMembers(value, () => true).size)).to.eql([0, 0]);
  });
});

describe('two replies, joined', () => {
  const cases = [
    ['have the members of both', { a: { x: 1 } }, { a: { y: 2 }, b: 3 }, { a: { x: 1, y: 2 }, b: 3 }],
    ['have their lists end to end', { a: [1] }, { a: [1, 2] }, { a: [1, 1, 2] }],
    [
      'have their counters added',
      { a: 1, at_max_size: 2 },
      { a: 3, at_max_size: 4 },
      { a: 4, at_max_size: 6 },
    ],
    [
      'have the greater of two maxima',
      { max_a: 1, max_b: 5 },
      { max_a: 3, max_b: 4 },
      { max_a: 3, max_b: 5 },
    ],
    [
      'have a flag that either has',
      { a: true, b: false, c: false },
      { a: false, b: true, c: false },
      { a: true, b: true, c: false },
    ],
    [
      'keep a text on which they agree, and lose any other',
      { name: 'a', size: '1kb' },
      { name: 'a', size: '2kb' },
      { name: 'a' },
    ],
    [
      'lose members of different kinds',
      { a: 1, b: '1', c: [], d: 1, e: {}, f: 1 },
      { a: '1', b: 1, c: 1, d: [], e: 1, f: {} },
      {},
    ],
  ];
  for (const [title, a, b, wanted] of cases)
    it(title, () => expect(joined(json(a), json(b))).to.eql(json(wanted)));
});
