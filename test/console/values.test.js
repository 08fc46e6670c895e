import { expect } from 'chai';
import { dateOf, flatten, parseExact } from '../../src/console/values.ts';

describe("the console's values", () => {
  for (const [promise, source, fields] of [
    ['keeps every digit of a 64-bit number', '{"id":-9223372036854775807}', [['id', '-9223372036854775807']]],
    [
      'names nested fields by their path',
      '{"a":{"b":null,"c":1.5}}',
      [
        ['a.b', 'null'],
        ['a.c', '1.5'],
      ],
    ],
    ['joins the values of a list of objects', '{"a":[{"b":1},{"b":"x"}]}', [['a.b', '1, x']]],
    [
      'treats __proto__ and rawJSON as any other name',
      '{"__proto__":{"rawJSON":"1"}}',
      [['__proto__.rawJSON', '1']],
    ],
  ])
    it(promise, () => expect([...flatten({ _source: parseExact(source) })]).to.deep.equal(fields));

  it('shows one moment alike in milliseconds, as a date and as date math', () => {
    const shown = dateOf(Date.UTC(2026, 0, 4, 9));
    expect(dateOf('2026-01-04T09:00:00Z')).to.equal(shown);
    expect(dateOf('2026-01-05T09:00:00Z||-24h')).to.equal(shown);
  });

  it('does not guess a date from other text', () => {
    for (const text of ['***', 'shift 2', '7']) expect(dateOf(text)).to.equal(text);
  });
});
