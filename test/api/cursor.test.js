import { expect } from 'chai';
import fc from 'fast-check';
import { Cursor } from '../../src/api/logs/cursor.ts';

function unreadOf(cursor, searchable) {
  const { filter, must_not: seen } = cursor.unread.bool;
  return searchable.filter((n) => n > filter[1].range._seq_no.gt && !seen.terms._seq_no.includes(n));
}

describe("a tail's cursor", () => {
  it('reads each write once, in whatever order writes complete and become searchable', () => {
    const step = fc.tuple(
      fc.constantFrom('begin', 'begin', 'complete', 'complete', 'refresh', 'look'),
      fc.nat(),
    );
    const property = fc.property(fc.array(step, { minLength: 50, maxLength: 200 }), (steps) => {
      const cursor = new Cursor('logs', '0', -1);
      const [pending, complete, read] = [[], [], []];
      let [highest, searchable] = [-1, []];
      const actions = {
        begin: () => pending.push(++highest),
        complete: (pick) => complete.push(...pending.splice(pick % (pending.length || 1), 1)),
        refresh: () => (searchable = complete.toSorted((a, b) => a - b)),
        look() {
          const page = unreadOf(cursor, searchable).slice(0, 3);
          cursor.advance(page, { signature: '', highest, checkpoint: (pending[0] ?? highest + 1) - 1 });
          return read.push(...page) && page.length > 0;
        },
      };
      for (const [name, pick] of steps) actions[name](pick);
      actions.refresh();
      while (actions.look());
      expect(read.toSorted((a, b) => a - b)).to.deep.equal(searchable);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('remembers a bounded number of writes', () => {
    const cursor = new Cursor('logs', '0', -1);
    const numbers = Array.from({ length: 20_000 }, (_, n) => n);
    cursor.advance(numbers, { signature: '', highest: 50_000, checkpoint: -1 });
    expect(cursor.unread.bool.must_not.terms._seq_no).to.have.length.below(5001);
    expect(unreadOf(cursor, [0, 19_999, 20_000])).to.deep.equal([20_000]);
  });
});
