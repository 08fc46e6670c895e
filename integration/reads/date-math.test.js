import { expect } from 'chai';
import fc from 'fast-check';
import { resolveDateMath } from '../../src/rewrite/languages/date-math.ts';
import { eachEngine } from '../support/index.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 100);

const unit = fc.constantFrom(...'yMwdhHm');
const step = fc.tuple(fc.constantFrom('/', '/', '+', '-', '+2', '-3', '+11'), unit);
const format = fc.constantFrom(
  'yyyy.MM.dd.HH.mm',
  "uu-M-d't'H",
  'y_DDD',
  'YYYY.ww',
  'basic_date',
  'strict_year_month',
  'date',
);
// Zones whose rules are long settled, since Node and Java each bring their own.
const zone = fc.constantFrom(
  '',
  '|UTC',
  '|+12:00',
  '|-0330',
  '|GMT+2',
  '|Europe/Berlin',
  '|Australia/Lord_Howe',
);
const name = fc
  .tuple(fc.array(step, { maxLength: 4 }), fc.option(fc.tuple(format, zone)))
  .map(
    ([steps, shown]) => `<absent\\{-{now/h${steps.flat().join('')}${shown ? `{${shown.join('')}}` : ''}}-x>`,
  );

eachEngine('date math in index names', (engine) => {
  it('gives the name that the engine looks for', async () => {
    for (const expression of fc.sample(name, { seed: 1, numRuns: RUNS, unbiased: true })) {
      const before = new Date();
      const { json } = await engine.get(`/${encodeURIComponent(expression)}/_doc/1`);
      const ours = [before, new Date()].map((now) => resolveDateMath(expression, now));
      expect(json.error.index, expression).to.be.oneOf(ours);
    }
  });
});
