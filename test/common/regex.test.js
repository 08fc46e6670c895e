import { expect } from 'chai';
import fc from 'fast-check';
import { compileRegex, PatternError, quoteRegex, UnportablePattern } from '../../src/common/regex.ts';
import { EVERYDAY_MASKS, EVERYDAY_TEXTS } from './everyday-masks.js';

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
    ['.*', '-', 'a😀', '--'],
    ['(?m)\\d+$', 'X', '4111\r\n12\u2028', 'X\r\nX\u2028'],
    ['(?U)\\w+', 'X', 'Müller', 'X'],
    ['\\d+$|\\n', 'X', '12\n', 'XX'],
    ['.+', 'X', 'a\rb', 'X\rX'],
    ['(?i)ü', 'X', 'üÜ', 'XÜ'],
    ['\\b', '|', 'aü e\u0301', '|a|ü |e\u0301|'],
  ];
  for (const [pattern, replacement, text, expected] of replacing) {
    it(`/${pattern}/ with ${replacement} turns ${JSON.stringify(text)} into ${JSON.stringify(expected)}`, () => {
      expect(compileRegex(pattern).replacer(replacement)(text)).to.equal(expected);
    });
  }

  for (const pattern of [
    '(',
    'a)',
    '[a',
    '*a',
    'a**',
    '[b-a]',
    '\\y',
    'a\\',
    '(?=a',
    'a++',
    '[a-z&&[^b]]',
    '[a[b]]',
    '(?>a)',
    '(?x)a',
  ]) {
    it(`finds /${pattern}/ malformed or unsupported`, () => {
      expect(() => compileRegex(pattern))
        .to.throw(PatternError)
        .and.not.be.instanceOf(UnportablePattern);
    });
  }
  for (const pattern of [
    '(a*)*',
    '(?iU)ü',
    '(a)?\\1',
    '{a}',
    'a{,2}',
    '(?P<n>a)',
    '\\p{Greek}',
    '\\101',
    '(?=a)[^]',
    '(?<=a\\s*=\\s*)b',
  ]) {
    it(`says how to write /${pattern}/ for Java`, () => {
      expect(() => compileRegex(pattern))
        .to.throw(UnportablePattern)
        .with.property('hint');
    });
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

  it('gives no result on a text where it would differ from Java or could stall', () => {
    for (const [pattern, text] of [
      ['x*', '😀'],
      ['(?<=.{3}).', '😀😀a'],
      ['(a+)+b$', `${'a'.repeat(60)}\r\n`],
      ['\\d+$', `${'1'.repeat(50_000)}-\r\n`],
    ]) {
      const replace = compileRegex(pattern).replacer('X');
      expect(() => replace(text), pattern).to.throw(UnportablePattern);
    }
  });

  it('lets such a text match only a pattern that takes away', () => {
    const matches = (takesAway) => compileRegex('(a+)+$\\s*', takesAway).matches(`${'a'.repeat(60)}\r\n`);
    expect([false, true].map(matches)).to.deep.equal([false, true]);
  });

  it('masks long text with CR LF exactly', () => {
    const replace = compileRegex('(?m)\\d+$').replacer('X');
    expect(replace('card 4111\r\n'.repeat(5000))).to.equal('card X\r\n'.repeat(5000));
  });

  it('refuses no everyday mask, and runs it on RE2 unless it looks around or back', () => {
    for (const pattern of EVERYDAY_MASKS) {
      const regex = compileRegex(pattern);
      expect(regex.linear, pattern).to.equal(!/\(\?<?[=!]|\\1/.test(pattern));
      for (const text of EVERYDAY_TEXTS) expect(() => regex.replacer('*')(text), pattern).not.to.throw();
    }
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
