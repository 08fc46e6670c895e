import { expect } from 'chai';
import fc from 'fast-check';
import { compilePattern, compilePatterns } from '../../src/common/pattern.ts';

describe('name patterns', () => {
  const lists = [
    { patterns: ['logs-*'], yes: ['logs-', 'logs-a.b/c'], no: ['Logs-a', 'xlogs-'] },
    { patterns: ['?kibana'], yes: ['.kibana'], no: ['kibana'] },
    { patterns: ['w/bulk[s]'], yes: ['w/bulk[s]'], no: ['w/bulks'] },
    { patterns: ['/a\\d/', '/'], yes: ['a1', '/'], no: ['a12', ''] },
    { patterns: ['a*', '-a1*', 'a12'], yes: ['a2', 'a12'], no: ['a1', 'a13'] },
    { patterns: ['-a1', 'a*'], yes: ['a1'], no: ['b'] },
    { patterns: ['*', '-/a\\d/'], yes: ['aa'], no: ['a1'] },
    { patterns: [], yes: [], no: ['', 'constructor'] },
  ];
  for (const { patterns, yes, no } of lists) {
    it(`[${patterns.join(', ')}] matches [${yes.join(', ')}] and not [${no.join(', ')}]`, () => {
      expect([...yes, ...no].filter(compilePatterns(patterns).matches)).to.deep.equal(yes);
    });
  }

  it('lists its names only when all are plain', () => {
    expect(compilePatterns(['a', 'b']).exact).to.deep.equal(['a', 'b']);
    for (const other of ['b*', '-b', '/b/']) expect(compilePatterns(['a', other]).exact).to.equal(undefined);
  });

  it('agrees with a regex on any wildcard', () => {
    const from = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
    const agrees = (pattern, name) => {
      const source = pattern.replaceAll('.', '\\.').replaceAll('?', '.').replaceAll('*', '.*');
      return compilePattern(pattern)(name) === new RegExp(`^${source}$`, 's').test(name);
    };
    fc.assert(fc.property(from('a.*?'), from('a.\n'), agrees), { seed: 1, numRuns: 1000 });
  });
});
