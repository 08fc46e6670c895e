import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { rewriteQueryString } from '../../../src/rewrite/languages/query-string.ts';

const r = String.raw;
const LEAVES = {
  obj: ['obj.a', 'obj.b'],
  'a*': ['ab', 'ac'],
  secret: ['gone'],
  masked: ['masked'],
  'a b': ['gone'],
};
const PATTERNS = { 'odd*': ['OR', '1 /'], 'star*': ['star*s'], '_e*': ['_exists_'] };
const fields = {
  rename: (name) => (['secret', 'masked', '_exists_'].includes(name) ? 'gone' : name),
  expand: (pattern) => PATTERNS[pattern] ?? ['ab', 'ac'],
  exists: (name) => LEAVES[name] ?? [name],
  defaultsToAll: true,
};
const rewrite = (text, overrides) => rewriteQueryString(text, { ...fields, ...overrides }, 20);

describe('query_string text', () => {
  const unchanged = [
    '',
    ' a  AND\tb:(c || "d e"~2^3) -f:[1 TO *} g:>=1 h:/x\\/y/ i:j*k? l~ ',
    r`"secret:x" secret\:x /secret:x/ a:[secret:x TO "secret: y"]`,
    r`a:/x\\/ secret:y /`,
    '*:* a:* _exists_:a _exists_:(a OR "b") a - b',
  ];
  for (const text of unchanged) it(`keeps ${text}`, () => expect(rewrite(text).text).to.equal(text));

  const rewritten = [
    ['secret:x', 'gone:x'],
    ['secret \u3000: x', 'gone \u3000: x'],
    [r`\u0073ec\ret:x`, 'gone:x'],
    ['a\u3000secret:x', 'a\u3000gone:x'],
    ['a^2secret:x', 'a^2gone:x'],
    ['a!secret:x', 'a!gone:x'],
    ['secret:(x OR a:y)^2', 'gone:(x OR a:y)^2'],
    ['secret:*', 'gone:*'],
    ['masked:*', 'gone:(_exists_:masked)'],
    ['_exists_:secret^2', '_exists_:(_exists_:gone)^2'],
    ['_exists_:(a AND "secret"~1)', '_exists_:(a AND (_exists_:gone))'],
    ['_exists_:(a b)', '_exists_:((_exists_:gone))'],
    ['_exists_:sec*', '_exists_:(gone:sec*)'],
    ['obj:*', 'obj:(+*:* +(_exists_:obj.a OR _exists_:obj.b)^0)'],
    [r`a\*:x~1`, r`a\*:(ab:x~1 OR ac:x~1)`],
    ['*:(x y -z d:w)', '*:((ab:(x y) OR ac:(x y)) -(ab:z OR ac:z) d:w)'],
    [r`odd\*:x`, r`odd\*:(\u004fR:x OR \u0031\u0020\u002f:x)`],
    ['>=1', '(ab:>=1 OR ac:>=1)'],
    ['x *^2', 'x *:*^2'],
  ];
  for (const [text, sent] of rewritten)
    it(`sends ${text} as ${sent}`, () => expect(rewrite(text).text).to.equal(sent));

  const refused = [
    'a:',
    'a:b:c',
    'a*:x',
    '(a',
    'a)',
    '"a',
    '/a',
    'a\\',
    'a^ 2',
    'AND a',
    '--a',
    '[a b]',
    '()',
  ];
  refused.push(r`\u12:x`, '\ud800', r`*:/a\/`, '*:["a TO b]', `${'('.repeat(21)}a${')'.repeat(21)}`);
  for (const text of refused) {
    it(`refuses ${JSON.stringify(text)}`, () =>
      expect(() => rewrite(text))
        .to.throw(Refusal)
        .with.property('status', 400));
  }

  it('refuses to name a field that the engine would not read as one', () => {
    for (const text of [r`star\*:x`, r`_e\*:secret`])
      expect(() => rewrite(text)).to.throw(Refusal, 'name the fields');
  });

  it('bounds what patterns expand to', () => {
    const expand = () => Array.from({ length: 1000 }, (_, n) => `field${n}`);
    expect(() => rewrite('*:x '.repeat(1000), { expand })).to.throw(Refusal, 'too many fields');
  });

  it('says what else the query needs', () => {
    expect(rewrite('a:x *')).to.include({ usesDefaultFields: false, expandsPatterns: false });
    expect(rewrite('*', { defaultsToAll: false })).to.include({ text: '*', usesDefaultFields: true });
    expect(rewrite('*:x')).to.include({ expandsPatterns: true, dropMinimumShouldMatch: true });
    expect(rewrite('*:x y')).to.include({ usesDefaultFields: true, dropMinimumShouldMatch: false });
  });
});
