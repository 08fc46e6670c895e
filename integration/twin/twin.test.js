// Two sets of indices with the same visible share must give a restricted user the same replies, and no reply
// may hold a hidden value. The TWIN_ variables make a longer or another run: see CONTRIBUTING.md.
import { expect } from 'chai';
import { FIELD_TYPES, MAPPING_PARAMETERS } from '../../src/common/field-types.ts';
import { AGGREGATION_TYPES } from '../../src/rewrite/search/aggregations.ts';
import { QUERY_TYPES } from '../../src/rewrite/search/query.ts';
import { ROUTE_GROUPS } from '../../src/app/routes.ts';
import { AGGREGATION_GENERATORS } from '../generate/aggregations.js';
import { QUERY_GENERATORS } from '../generate/queries.js';
import { eachEngine } from '../support/index.ts';
import { generatedInMappings, routesLeftOver } from './coverage.js';
import { describeFault, describeSurvey, describeTally } from './report.js';
import { playWorlds } from './run.js';
import { shrinkWorld } from './shrink.js';
import { amount } from '../../test/support/amount.js';

const { TWIN_SEED, TWIN_WORLDS, TWIN_REQUESTS, TWIN_CHECKOUT, TWIN_SURVEY, TWIN_ONLY } = process.env;

describe('the generators of the twin test', () => {
  const lacking = (names, generated) => [...names].filter((name) => !generated.has(name));

  it('make every field type and mapping parameter', () => {
    const { types, keys } = generatedInMappings();
    expect(lacking(FIELD_TYPES.keys(), types), 'types').to.eql([]);
    expect(lacking(MAPPING_PARAMETERS.keys(), keys), 'parameters').to.eql([]);
  });

  it('make every query and aggregation', () => {
    expect(lacking(QUERY_TYPES, QUERY_GENERATORS), 'queries').to.eql([]);
    expect(lacking(AGGREGATION_TYPES, AGGREGATION_GENERATORS), 'aggregations').to.eql([]);
  });

  it('call every route, or say why not', () => {
    expect(routesLeftOver(ROUTE_GROUPS)).to.eql([]);
  });
});

eachEngine('twins', (engine) => {
  const run = {
    engine: engine.name,
    seed: Number(TWIN_SEED ?? 1),
    worlds: Number(TWIN_WORLDS ?? amount(14)),
    requests: Number(TWIN_REQUESTS ?? 300),
    checkout: TWIN_CHECKOUT,
    survey: Boolean(TWIN_SURVEY),
    only: TWIN_ONLY && Number(TWIN_ONLY),
    onWorld(tally) {
      const isDue = tally.worlds % 20 === 0 || tally.worlds === run.worlds;
      if (TWIN_WORLDS && isDue) console.log(`      ${describeTally(tally)}`);
    },
  };

  it(`get the same replies, with no hidden value: ${run.worlds} worlds from seed ${run.seed}`, async function () {
    this.timeout(0);
    const { tally, faults } = await playWorlds(engine, run);
    if (run.survey) console.log(describeSurvey(faults, run));
    else if (faults.length > 0)
      expect.fail(describeFault(await shrinkWorld(engine, faults[0], run), run, true));
    expect(tally.faults, 'faults').to.equal(0);
    if (!TWIN_ONLY) expect(tally.answered / tally.requests, 'the share of 200s').to.be.at.least(0.7);
  });
});
