import { expect } from 'chai';
import { inSlices } from '../../src/common/async.ts';

describe('work in slices', () => {
  it('gives other work a turn while it lasts', async () => {
    let hadTurn = false;
    setImmediate(() => (hadTurn = true));
    function* untilTurn() {
      for (let at = 0; !hadTurn && at < 1e8; at++) yield at;
    }
    await inSlices(untilTurn(), () => {});
    expect(hadTurn).to.equal(true);
  });

  it('finishes each item before the next, and stops at a failure', async () => {
    const done = [];
    const visit = async (item) => {
      if (item === 3) throw new Error('three');
      if (item === 1) await new Promise(setImmediate);
      done.push(item);
    };
    expect(await inSlices([1, 2, 3, 4], visit).catch(({ message }) => message)).to.equal('three');
    expect(done).to.deep.equal([1, 2]);
  });
});
