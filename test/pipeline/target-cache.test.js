import { expect } from 'chai';
import { rememberedTarget } from '../../src/pipeline/names/target.ts';

describe('remembered targets', () => {
  const decide = async () => ({ shares: new Map() });

  it('are shared by requests of one view on one snapshot, also while they are decided', async () => {
    const [snapshot, view] = [{}, {}];
    const ask = (...place) => rememberedTarget(...place, decide);
    const [first, second] = await Promise.all([ask(snapshot, view, 'a'), ask(snapshot, view, 'a')]);
    expect(second).to.equal(first);
    expect(await ask(snapshot, view, 'a')).to.equal(first);
    const others = await Promise.all([ask({}, view, 'a'), ask(snapshot, {}, 'a'), ask(snapshot, view, 'b')]);
    expect(others).not.to.include(first);
  });

  it('leave each request to meet its own refusal', async () => {
    const place = [{}, {}, 'a'];
    const refused = (reason) =>
      rememberedTarget(...place, () => Promise.reject(new Error(reason))).catch(({ message }) => message);
    expect(await Promise.all([refused('first'), refused('second')])).to.deep.equal(['first', 'second']);
  });
});
