import { expect } from 'chai';
import { EMPTY, follows, tablesOf } from '../../src/store/copy.ts';
import { Revocations } from '../../src/store/revocations.ts';

const copy = (blocked, index, _seq_no, { _primary_term = 1, ...notes } = {}) => ({
  tables: tablesOf([['sg_blocks.yml', [[blocked, {}]]]]),
  index,
  version: { _seq_no, _primary_term },
  notes,
});
const repaired = (entries, repair = 'new') => ({ repair, origins: { entries } });

describe('a copy of the stored entries', () => {
  const kept = copy('ann', 'a', 5, repaired('a', 'old'));
  const cases = [
    ['a later write', copy('bo', 'a', 6), true],
    ['the same entries in a restored index', copy('ann', 'b', 2), true],
    ['a repair in another index', copy('bo', 'b', 0, repaired('b')), true],
    ['a repair on a stale primary', copy('bo', 'a', 3, { ...repaired('a'), _primary_term: 2 }), true],
    ['no document', EMPTY, false],
    ['an earlier write', copy('bo', 'a', 4, repaired('a', 'older')), false],
    ['a write on a stale primary', copy('bo', 'a', 5, { _primary_term: 2 }), false],
    ['another index, however many writes it has had', copy('bo', 'b', 99), false],
    ['a backup that holds an earlier repair', copy('bo', 'b', 2, repaired('a', 'older')), false],
  ];
  for (const [name, found, expected] of cases) {
    it(`${expected ? 'gives way' : 'does not give way'} to ${name}`, () => {
      expect(follows(kept, found)).to.equal(expected);
    });
  }

  it('that holds only revocations can be lost too', () => {
    const bare = { ...kept, tables: new Map() };
    expect(follows(bare, EMPTY)).to.equal(true);
    expect(follows({ ...bare, notes: { revoked: [['key', 1]] } }, EMPTY)).to.equal(false);
  });
});

describe('revocations past their limit', () => {
  it('are cut to the same newest ones, in whatever order they came', () => {
    const revoked = Array.from({ length: 10_005 }, (_, at) => [`key${at}`, Math.floor(at / 3)]);
    const [one, two] = [new Revocations(), new Revocations()];
    one.add(revoked);
    two.add(revoked.toReversed());
    expect(one.areAllIn(two.newest())).to.equal(true);
    expect([one.newest().length, one.has('key0'), one.has('key10004')]).to.deep.equal([10_000, false, true]);
  });
});
