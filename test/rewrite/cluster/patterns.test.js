import { expect } from 'chai';
import fc from 'fast-check';
import { glob } from '../../../src/common/glob.ts';
import { compilePatterns } from '../../../src/common/pattern.ts';
import { mayBeReserved, overlaps, provesAll, sampleNameOf } from '../../../src/rewrite/cluster/patterns.ts';

const covers = (patterns, pattern) =>
  compilePatterns(patterns).matches(sampleNameOf(pattern)) && provesAll({ patterns }, pattern);

describe('patterns within grants', () => {
  const cases = [
    [['logs-*'], 'logs-app-*', true],
    [['*beat*'], 'filebeat-8*', true],
    [['logs-*'], 'logs*', false],
    [['logs-?*'], 'logs-*', false],
    [['/logs-[^x]*/'], 'logs-*', false],
    [['/other-.*/', 'logs-*'], 'logs-*', true],
    [['logs-*', '-logs-secret'], 'logs-*', false],
    [['logs-*', '-logs-secret'], 'logs-app-*', true],
  ];
  for (const [patterns, pattern, isCovered] of cases) {
    it(`${patterns} ${isCovered ? 'covers' : 'does not cover'} ${pattern}`, () => {
      expect(covers(patterns, pattern)).to.equal(isCovered);
    });
  }

  const text = (letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 4 });
  const namesUpTo = (length) =>
    length === 0 ? [''] : ['', ...namesUpTo(length - 1).flatMap((name) => [`a${name}`, `b${name}`])];
  const names = namesUpTo(7);
  const options = { seed: 4, numRuns: 400 };

  it('never claims a name that the grant lacks', () => {
    const entry = fc.tuple(fc.constantFrom('', '', '-'), text('ab**?')).map((parts) => parts.join(''));
    const holds = (patterns, pattern) =>
      !covers(patterns, pattern) || names.filter(glob(pattern)).every(compilePatterns(patterns).matches);
    fc.assert(fc.property(fc.array(entry, { minLength: 1, maxLength: 3 }), text('ab*'), holds), options);
  });

  it('finds exactly the patterns that share a name', () => {
    const agrees = (a, b) => overlaps(a, b) === names.filter(glob(a)).some(glob(b));
    fc.assert(fc.property(text('ab*'), text('ab*'), agrees), options);
  });

  it('knows what could match a reserved name', () => {
    expect(['*', '.*', '*beat*', '.search*n', '.searchwarden-x'].every(mayBeReserved)).to.equal(true);
    expect(['logs-*', '.kibana*', '.search'].some(mayBeReserved)).to.equal(false);
  });
});
