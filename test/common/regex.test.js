import { expect } from 'chai';
import fc from 'fast-check';
import { compileRegex, PatternError, quoteRegex } from '../../src/common/regex.ts';

describe('Java regexes', () => {
  const matching = [
    ['a|b', 'b', 'ab'],
    ['\\Qa.b\\E\\d', 'a.b1', 'axb1'],
    ['\\p{Alpha}+', 'abc', 'äbc'],
    ['[\\p{Digit}x]+', '1x', '1y'],
    ['\\u00e4\\@\\-', 'ä@-', 'a@-'],
    ['(?i)logs', 'LOGS', 'LOGS1'],
    ['\\s', '\v', '\u00a0'],
    ['(?!secret).*', 'public', 'secret-1'],
    ['(?i)(?!secret)\\w+\\-', 'Public-', 'SECRET-'],
    ['(?=a)a|ab', 'ab', 'abc'],
    ['(a+)-\\1', 'aa-aa', 'aa-a'],
  ];
  for (const [pattern, yes, no] of matching) {
    it(`/${pattern}/ matches ${JSON.stringify(yes)} and not ${JSON.stringify(no)}`, () => {
      expect([yes, no, yes].map(compileRegex(pattern).matches)).to.deep.equal([true, false, true]);
    });
  }

  const replacing = [
    ['.*', '*', 'Smith', '**'],
    ['(\\d)\\d+', '$1#', 'a123 b45', 'a1# b4#'],
    ['(a)', '$12', 'a', 'a2'],
    ['(?<user>\\w+)@.*', '${user}', 'ann@x', 'ann'],
    ['a', '\\$&', 'a', '$&'],
    ['(a)|b', '[$1]', 'ab', '[a][]'],
    ['\\d{4}$', 'XXXX', '1234\n', 'XXXX\n'],
    ['.(?=.{2})', '*', '12345', '***45'],
    ['.', '*', 'a😀', '**'],
    ['x*', '-', '😀', '-😀-'],
  ];
  for (const [pattern, replacement, text, expected] of replacing) {
    it(`/${pattern}/ with ${replacement} turns ${JSON.stringify(text)} into ${JSON.stringify(expected)}`, () => {
      expect(compileRegex(pattern).replacer(replacement)(text)).to.equal(expected);
    });
  }

  for (const pattern of ['(', 'a++', '[a-z&&[^b]]', '[a[b]]', '(?>a)', '(?=a']) {
    it(`refuses /${pattern}/`, () => expect(() => compileRegex(pattern)).to.throw(PatternError));
  }
  for (const replacement of ['$2', '$', 'a\\', '${nobody}']) {
    it(`refuses the replacement ${replacement}`, () => {
      expect(() => compileRegex('(a)').replacer(replacement)).to.throw(PatternError);
    });
  }

  it('gives the groups of a whole match', () => {
    for (const pattern of ['(a)(b)?', '(?=a)(a)(b)?']) {
      expect(compileRegex(pattern).groups('a')).to.deep.equal(['a', undefined]);
      expect(compileRegex(pattern).groups('ac')).to.equal(undefined);
    }
  });

  it('ends on a pattern that would stall a backtracking engine', () => {
    expect(compileRegex('(a+)+b').matches('a'.repeat(5000))).to.equal(false);
  });

  it('quotes any text, for both engines', () => {
    const quotes = (text) =>
      ['', '(?!\\x00)'].every((lead) => {
        const { matches } = compileRegex(lead + quoteRegex(text));
        return matches(text) && !matches(`${text}x`);
      });
    fc.assert(fc.property(fc.string(), quotes), { seed: 1 });
  });
});
