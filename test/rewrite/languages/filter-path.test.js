import { expect } from 'chai';
import { parseJson } from '../../../src/common/json-parse.ts';
import { stringify } from '../../../src/common/json.ts';
import { filterPath } from '../../../src/rewrite/languages/filter-path.ts';

describe('filter_path', () => {
  const reply = parseJson('{"a":{"b":[{"c":1},{"d":{}},2]},"a.b":9007199254740993}');
  const cases = [
    ['a.b.c', '{"a":{"b":[{"c":1}]}}'],
    ['**.d', '{"a":{"b":[{"d":{}}]}}'],
    ['a\\.b', '{"a.b":9007199254740993}'],
    ['a, -a.*.c', '{"a":{"b":[{"d":{}},2]}}'],
    ['missing', '{}'],
  ];
  for (const [expression, left] of cases) {
    it(`${expression} leaves ${left}`, () => expect(stringify(filterPath(reply, expression))).to.equal(left));
  }

  /** What OpenSearch leaves, and what Elasticsearch does where that differs. */
  const byEngine = [
    ['', '{"a":{},"b":1}', '{"a":{},"b":1}'],
    [' , b', '{"":1,"a":1,"b":1}', '{"b":1}'],
    ['- a', '{"a":1,"b":1}', '{"b":1}'],
    ['b,-a', '{"-a":1,"b":1}', '{"b":1}'],
    ['a-,-b', '{"a-":1,"b":1,"":1}', '{"a-":1}'],
    ['ab,b', '{"ab":1,"b":2}', '{"ab":1,"b":2}'],
    ['*.c', '{"a":{"b":{"c":1},"c":2}}', '{"a":{"c":2}}'],
    ['a.b,c.d', '{"a":{},"c":[]}', '{}'],
    ['x,-a', '{"a":1}', '{}'],
    ['-x', '{"a":{},"b":[]}', '{"a":{},"b":[]}'],
    ['-a.b,-c.d', '{"a":{"b":1},"c":[{"d":1}],"e":1}', '{"e":1}'],
    ['-*.x', '{"a":{},"b":[],"c":1}', '{"c":1}', '{"a":{},"b":[],"c":1}'],
    ['a..', '{"a":1}', '{"a":1}', '{}'],
    ['a\\.', '{"a":1,"a.":2}', '{"a.":2}'],
  ];
  for (const [expression, text, left, inElasticsearch = left] of byEngine) {
    it(`[${expression}] leaves ${left} of ${text}`, () => {
      expect(stringify(filterPath(parseJson(text), expression))).to.equal(left);
      expect(stringify(filterPath(parseJson(text), expression, true))).to.equal(inElasticsearch);
    });
  }

  it('leaves nothing of a list without a match', () =>
    expect(filterPath([reply], 'missing')).to.equal(undefined));

  it('does not try every way to match many double wildcards', () => {
    const deep = parseJson(`${'{"a":'.repeat(150)}1${'}'.repeat(150)}`);
    expect(filterPath(deep, `${'**.'.repeat(75)}b`).size).to.equal(0);
  });
});
