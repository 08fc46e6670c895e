import { expect } from 'chai';
import { samplesOf } from '../../src/policy/samples.ts';

describe('the shortest name for each way to match some patterns', () => {
  /** A `_` stands for a character that no pattern spells out. */
  const cases = [
    [['ab'], ['_', 'ab']],
    [
      ['a*', '*b'],
      ['_', 'a', 'b', 'ab'],
    ],
    [
      ['a?', 'a*'],
      ['_', 'a', 'a_'],
    ],
    [
      ['a**b', 'a?*b'],
      ['_', 'ab', 'a_b'],
    ],
  ];
  for (const [patterns, samples] of cases) {
    it(`is [${samples}] for [${patterns}]`, () => {
      expect(samplesOf(patterns).map((name) => name.replaceAll('\0', '_'))).to.have.members(samples);
    });
  }
});
