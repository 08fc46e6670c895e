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

  it('leaves nothing of a list without a match', () =>
    expect(filterPath([reply], 'missing')).to.equal(undefined));

  it('does not try every way to match many double wildcards', () => {
    const deep = parseJson(`${'{"a":'.repeat(150)}1${'}'.repeat(150)}`);
    expect(filterPath(deep, `${'**.'.repeat(75)}b`).size).to.equal(0);
  });
});
