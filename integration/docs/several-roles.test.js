// Holds the worked example under "Several roles" in docs/reference/roles.md to a real engine.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { run } from '../management/support.js';
import { anyEngine, ROOT, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const PAGE = readFileSync(join(ROOT, 'docs/reference/roles.md'), 'utf8');
const [, ROLES] = /^## Several roles$[^]*?^```yaml\n([^]*?)^```/m.exec(PAGE);
const KIM = { name: 'Kim', team: 'red', salary: 1 };
const LEE = { name: 'Lee', team: 'blue', salary: 2 };

anyEngine('the example of several roles', (engine) => {
  const index = `${uniquePrefix('several')}staff`;
  let sidecar;

  async function seenBy(user) {
    const { hits } = await sidecar.as(user).must('GET', `/${index}/_search`);
    return hits.hits.map(({ _source }) => _source);
  }

  before(async () => {
    await engine.must('POST', `/${index}/_bulk?refresh`, [{ index: {} }, KIM, { index: {} }, LEE]);
    const users = usersFile({ team: ['own_team'], names: ['directory'], both: ['own_team', 'directory'] });
    const files = { 'sg_roles.yml': ROLES.replaceAll('staff', index), 'sg_internal_users.yml': users };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(async () => {
    await sidecar?.stop();
    await engine.delete(`/${index}`);
  });

  it('shows more to the holder of both than either role does', async () => {
    expect(await seenBy('team')).to.have.deep.members([KIM]);
    expect(await seenBy('names')).to.have.deep.members([{ name: 'Kim' }, { name: 'Lee' }]);
    expect(await seenBy('both')).to.have.deep.members([KIM, LEE]);
  });

  it('draws a warning from check', async () => {
    expect((await run('check', sidecar.folder)).output).to.include('[combined_roles]');
  });
});
