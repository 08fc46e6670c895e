import { expect } from 'chai';
import fc from 'fast-check';
import { eachEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 100);

const unit = fc.constantFrom(...'yMwdhHm');
const step = fc.tuple(fc.constantFrom('/', '/', '+', '-', '+2', '-3', '+11'), unit);
const format = fc.constantFrom(
  'yyyy.MM.dd.HH.mm',
  "uu-M-d't'H",
  'y_DDD',
  'YYYY.ww',
  "YY'w'w",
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

// Weeks are numbered in two ways, which differ on Sundays and around the new year.
const AROUND_NEW_YEARS = [0, 1, 2, 3, 4, 5, 6].map(
  (years) =>
    `<absent-${[-3, -2, -1, 0, 1, 2, 3].map((days) => `{now/y+${years}y+${days + 3}d-3d{YYYY.ww}}`).join('_')}>`,
);

eachEngine('date math in index names', (engine) => {
  const prefix = uniquePrefix('weeks');
  const sunday = `<${prefix}{now/w+6d{YYYY.ww}}>`;
  const pathTo = (expression) => `/${encodeURIComponent(expression)}`;
  const lookedFor = async (http, expression) => {
    const { json, text } = await http.get(`${pathTo(expression)}/_doc/1`);
    return json.error.index ?? text;
  };
  let sidecar, granted;

  before(async () => {
    granted = await lookedFor(engine, sunday);
    const role = (pattern) => ({
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
      index_permissions: [{ index_patterns: [pattern], allowed_actions: ['*'] }],
    });
    const files = {
      'sg_roles.yml': { absent: role('absent*'), week: role(granted) },
      'sg_internal_users.yml': usersFile({ ann: ['absent'], wes: ['week'] }),
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(() => Promise.all([sidecar?.stop(), engine.delete(`/${prefix}*`)]));

  it('gives the name that the engine looks for', async () => {
    const drawn = fc.sample(name, { seed: 1, numRuns: RUNS, unbiased: true });
    for (const expression of [...AROUND_NEW_YEARS, ...drawn]) {
      const before = await lookedFor(engine, expression);
      const ours = await lookedFor(sidecar.as('ann'), expression);
      expect(ours, expression).to.be.oneOf([before, await lookedFor(engine, expression)]);
    }
  });

  it("creates, writes and searches a week's index under a grant on that week alone", async () => {
    const wes = sidecar.as('wes');
    expect(await wes.must('PUT', pathTo(sunday))).to.include({ index: granted });
    expect(await wes.must('POST', `${pathTo(sunday)}/_doc?refresh`, {})).to.include({ _index: granted });
    expect(await wes.must('GET', `${pathTo(sunday)}/_count`)).to.include({ count: 1 });
    expect((await wes.put(pathTo(sunday.replace('+6d', '+13d')))).status).to.equal(403);
  });
});
