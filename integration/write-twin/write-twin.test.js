// The same writes go through the sidecar to one set of indices, and straight to the engine on another. Replies
// and contents must agree. The WRITES_ variables make a longer or another run: see CONTRIBUTING.md.
import { expect } from 'chai';
import { eachEngine } from '../support/index.ts';
import { describeFault, describeSurvey, describeTally, tallyOf } from './report.js';
import { playWorlds } from './run.js';
import { WORLD_LENGTH } from './world.js';
import { amount } from '../../test/support/amount.js';

const { WRITES_SEED, WRITES_OPERATIONS, WRITES_SURVEY, WRITES_CHECKOUT } = process.env;

eachEngine('write twins', (engine) => {
  const run = {
    engine: engine.name,
    seed: Number(WRITES_SEED ?? 1),
    operations: Number(WRITES_OPERATIONS ?? amount(500)),
    checkout: WRITES_CHECKOUT,
    survey: Boolean(WRITES_SURVEY),
  };

  it(`do what the engine does, or refuse: ${run.operations} operations from seed ${run.seed}`, async function () {
    this.timeout(0);
    const { played, faults } = await playWorlds(engine, run);
    if (run.survey) console.log(describeSurvey(faults, run));
    console.log(describeTally(played));
    if (faults.length > 0)
      expect.fail(run.survey ? `${faults.length} faults` : describeFault(faults[0], run));

    for (const [{ name, floor }, steps] of Map.groupBy(played, ({ profile }) => profile)) {
      if (steps.length < WORLD_LENGTH) continue;
      expect(tallyOf(steps).succeeded, `the share that succeeded with "${name}"`).to.be.at.least(floor);
    }
  });
});
