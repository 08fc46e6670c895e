import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { forgetStored } from './support.js';
import {
  anyEngine,
  eventually,
  startSidecar,
  uniquePrefix,
  usersFile,
  writeFiles,
} from '../support/index.ts';

anyEngine('typos', (engine) => {
  const prefix = uniquePrefix('typos');
  let sidecar;

  before(async () => {
    const document = { name: 'Hana', pay: 'p-77', tip: 't-88', 'home town': 'h-99' };
    for (const index of ['hr', 'web'])
      await engine.must('PUT', `/${prefix}${index}/_doc/1?refresh`, document);
    const files = { 'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'], ann: [`${prefix}r`] }) };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(async () => {
    await sidecar?.stop();
    await forgetStored(engine);
  });

  it('in a role that comes through the API show less, and are named in the reply', async () => {
    const path = `/_searchguard/api/roles/${prefix}r`;
    const entry = {
      index_patterns: [`-${prefix}HR`, `${prefix}*`],
      allowed_actions: ['SGS_READ'],
      fls: ['~pay,tip', '~home town'],
    };
    const saved = await sidecar.as('admin').put(path, { index_permissions: [entry] });
    const found = await sidecar.as('ann').get(`/${prefix}*/_search`);
    await sidecar.as('admin').delete(path);
    expect(saved.text).to.include('misplaced_subtraction').and.include('ambiguous_name');
    expect(found.json.hits.hits.map(({ _index, _source }) => [_index, _source])).to.eql([
      [`${prefix}web`, { name: 'Hana' }],
    ]);
  });

  it('in a password reach neither a reply nor the log of a reload', async () => {
    const reply = await sidecar.as('admin').put('/_searchguard/api/internalusers/bo', {
      hash: 'x',
      'password:Tulip77': null,
    });
    expect(reply.status).to.equal(400);
    await writeFiles({ 'internal_users.yml': 'cy:\n  password: !Tulip77\n' }, sidecar.folder);
    await eventually(() => sidecar.output().includes('unknown scalar tag'));
    expect(reply.text + sidecar.output()).to.not.include('Tulip77');
    rmSync(`${sidecar.folder}/internal_users.yml`);
  });
});
