import { expect } from 'chai';
import { eachEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

eachEngine('a get that fails only where the document exists', (engine) => {
  const index = `${uniquePrefix('gets')}staff`;
  let sidecar;

  before(async () => {
    const documents = ['eng', 'ops'].flatMap((dept) => [
      { index: { _id: dept } },
      { dept, desk: { floor: 1 } },
    ]);
    await engine.must('POST', `/${index}/_bulk?refresh`, documents);
    const entry = {
      index_patterns: [index],
      allowed_actions: ['SGS_READ'],
      dls: '{"term": {"dept": "eng"}}',
    };
    const files = {
      'sg_internal_users.yml': usersFile({ ann: ['eng'] }),
      'sg_roles.yml': { eng: { index_permissions: [entry] } },
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(() => Promise.all([sidecar?.stop(), engine.request('DELETE', `/${index}`)]));

  it('answers for a hidden document as for a missing one', async () => {
    const statuses = [];
    for (const id of ['eng', 'ops', 'nobody'])
      statuses.push((await sidecar.as('ann').get(`/${index}/_doc/${id}?stored_fields=desk`)).status);
    expect(statuses).to.deep.equal([400, 404, 404]);
  });
});
