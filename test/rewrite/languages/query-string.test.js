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
  '-': ['gone'],
};
const PATTERNS = {
  'odd*': ['OR', '1 /'],
  'star*': ['star*s'],
  '_e*': ['_exists_'],
  'plain*': ['a1.b@c', 'ORDER', 'FLOOR', '.a'],
};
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
    'a && b || NOT c AND !d OR +e',
    'a:{TO TO TO] b:["x y" TO "z"]^2.5 c:x^2~1 (d)^10',
    '> >=1~ ">=1" a>b >a*',
    r`*:* AND \*:* a:/x\/`,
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
    ['a b secret:x c', 'a b gone:x c'],
    ['a&&b NOT secret:x', 'a&&b NOT gone:x'],
    ['a:[1 TO 2]secret:x', 'a:[1 TO 2]gone:x'],
    ['"a"secret:x /b/secret:y', '"a"gone:x /b/gone:y'],
    ['a:/x/ a:["b" TO c] a\\b secret:x', 'a:/x/ a:["b" TO c] a\\b gone:x'],
    ['obj:(*^2)', 'obj:(*:(+*:* +(_exists_:obj.a OR _exists_:obj.b)^0)^2)'],
    [r`a\*:*`, r`a\*:(+*:* +(_exists_:ab OR _exists_:ac)^0)`],
    [r`b\*:(c:d)^2 secret:x`, r`b\*:(c:d)^2 gone:x`],
    ['*:[1 TO 2]^3 secret:x', '*:(ab:[1 TO 2]^3 OR ac:[1 TO 2]^3) gone:x'],
    ['*:(x y z)', '*:((ab:(x y z) OR ac:(x y z)))'],
    ['*:(x y AND z)', '*:((ab:x OR ac:x) (ab:y OR ac:y) AND (ab:z OR ac:z))'],
    ['*:(x y^2)', '*:((ab:x OR ac:x) (ab:y^2 OR ac:y^2))'],
    ['*:(x y~)', '*:((ab:x OR ac:x) (ab:y~ OR ac:y~))'],
    ['*:(x y *)', '*:((ab:x OR ac:x) (ab:y OR ac:y) *)'],
    ['_exists_:obj', '_exists_:(+*:* +(_exists_:obj.a OR _exists_:obj.b)^0)'],
    [r`_exists_:a\*`, '_exists_:(+*:* +(_exists_:ab OR _exists_:ac)^0)'],
    ['_exists_:secret~', '_exists_:(gone:secret~)'],
    ['_exists_:(b c)', r`_exists_:((_exists_:b\u0020c))`],
    ['_exists_:(- )', '_exists_:((_exists_:gone))'],
    ['_exists_:"secret"~1^2', '_exists_:(_exists_:gone)^2'],
    [r`plain\*:x`, r`plain\*:(a1.b@c:x OR ORDER:x OR FLOOR:x OR \u002ea:x)`],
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

  const reasons = [
    ['a "b', 'unexpected or unclosed ["] at offset 2'],
    ['a) secret:x', 'unexpected [)] at offset 1'],
    ['a:[1 TO 2', 'it ends too early'],
    ['[1 TO 2]~', 'unexpected [~]'],
    ['a^1^2', 'unexpected [^]'],
    [r`\u12:x`, 'four hexadecimal digits'],
    [r`*:/abc\/`, r`unclear where [/abc\/] ends`],
    [r`secret:["a\" TO b]`, r`unclear where ["a\"] ends`],
  ];
  for (const [text, reason] of reasons) {
    it(`says of ${text}: ${reason}`, () =>
      expect(() => rewrite(text))
        .to.throw(Refusal, reason)
        .that.includes({ status: 400, type: 'query_shard_exception' }));
  }

  it('takes groups as deep as the limit', () => {
    const within = (text) => `${'('.repeat(20)}${text}${')'.repeat(20)}`;
    expect(rewrite(within('secret:x')).text).to.equal(within('gone:x'));
  });

  it('refuses over a million characters', () => {
    expect(() => rewrite('a'.repeat(1_000_001))).to.throw(Refusal, 'longer than 1000000');
  });

  it('counts what patterns expand to within that million', () => {
    const expand = (pattern) => (pattern === '*' ? ['a'.repeat(600_000)] : []);
    expect(rewrite('>1', { expand }).text).to.have.length(600_005);
    expect(() => rewrite('>1 OR >2', { expand })).to.throw(Refusal, 'too many fields');
  });

  it('takes a bare star for a test of the default field, and a range for a plain term', () => {
    const inSecret = { defaultsToAll: false, defaultField: 'secret' };
    expect(rewrite('* >=1', inSecret).text).to.equal('*:(_exists_:gone) >=1');
  });

  it('keeps a field named _exists_ that is clear', () => {
    expect(rewrite('_exists_:a*', { rename: (name) => name }).text).to.equal('_exists_:a*');
  });

  it('tests every leaf of an object, also when the first has its name', () => {
    const exists = () => ['a', 'a.b'];
    expect(rewrite('a:*', { exists }).text).to.equal('a:(+*:* +(_exists_:a OR _exists_:a.b)^0)');
  });

  it('keeps minimum_should_match unless its only clause became several', () => {
    for (const text of ['a:x', 'masked:*', '+*:x'])
      expect(rewrite(text), text).to.include({ dropMinimumShouldMatch: false });
  });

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
