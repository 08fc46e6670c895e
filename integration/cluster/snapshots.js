import { expect } from 'chai';

export function snapshots(engine, world) {
  const { gets, name, prefix } = world;
  const repository = `/_snapshot/${prefix}repository`;
  const restore = `POST ${repository}/first/_restore?wait_for_completion=true`;
  const renamed = (indices, to) => ({
    indices,
    include_aliases: false,
    rename_pattern: '.+',
    rename_replacement: to,
  });
  let index, stranger;

  before(async () => {
    [index, stranger] = await Promise.all([world.index(), world.index(name('out'))]);
    await gets(200, 'MANAGE_SNAPSHOTS', `PUT ${repository}`, { type: 'fs', settings: { location: prefix } });
    await gets(200, 'MANAGE_SNAPSHOTS', `PUT ${repository}/first?wait_for_completion=true`, {
      indices: [index, stranger],
    });
  });
  after(() => engine.delete(repository));

  it('lists only their indices', async () => {
    expect((await gets(200, 'owner', `GET ${repository}/first`)).snapshots[0].indices).to.eql([index]);
  });

  it('restores no copy that shows more than the original', async () => {
    await gets(403, 'filtered', restore, renamed(index, name('own')));
    await gets(403, 'keeper', restore, renamed(index, name('own')));
    await gets(403, 'MANAGE_SNAPSHOTS', restore, renamed(stranger, name('own')));
    await gets(403, 'owner', restore, renamed(stranger, name('own')));
    await gets(403, 'owner', restore, renamed(index, name('out')));
    await gets(403, 'MANAGE_SNAPSHOTS', restore, {
      indices: index,
      rename_pattern: '.(.).+',
      rename_replacement: '.se$1rchwarden',
    });
    await gets(403, 'MANAGE_SNAPSHOTS', restore, { include_global_state: true });
    const copy = name('own');
    expect((await gets(200, 'owner', restore, renamed('*', copy))).snapshot.indices).to.eql([copy]);
  });

  it('restores a lost index for SGS_MANAGE_SNAPSHOTS', async () => {
    await engine.must('DELETE', `/${stranger}`);
    await gets(200, 'MANAGE_SNAPSHOTS', restore, { indices: stranger });
    expect(await world.exists(stranger)).to.equal(true);
  });

  it('restores aliases, or says how to do without them', async () => {
    const alias = name();
    const indices = await world.index(name(), { aliases: { [alias]: {} } });
    await engine.must('PUT', `${repository}/aliased?wait_for_completion=true`, { indices });
    const line = restore.replace('first', 'aliased');
    await engine.must('DELETE', `/${indices}`);
    const { error } = await gets(403, 'owner', line, { indices });
    expect(error.reason).to.include('"include_aliases": false');
    expect(await world.exists(indices)).to.equal(false);
    await gets(200, 'owner', line, { indices, include_aliases: false });
    expect([await world.exists(indices), await world.exists(alias)]).to.eql([true, false]);
    await engine.must('DELETE', `/${indices}`);
    await gets(200, 'MANAGE_SNAPSHOTS', line, { indices });
    expect(await world.exists(alias)).to.equal(true);
  });

  it('refuses a restore that would leave out one of their indices', async () => {
    const indices = await Promise.all([world.index(name('own')), world.index()]);
    await engine.must('PUT', `${repository}/mixed?wait_for_completion=true`, { indices });
    await engine.must('DELETE', `/${indices}`);
    const line = restore.replace('first', 'mixed');
    await gets(403, 'filtered', line, { include_aliases: false });
    expect(await world.exists(indices[0])).to.equal(false);
    await gets(200, 'filtered', line, { indices: ['*', `-${indices[1]}`], include_aliases: false });
  });

  it('takes no empty or odd list for all indices', async () => {
    const clone = `PUT ${repository}/first/_clone/empty`;
    for (const indices of [[], '', ',', null, [''], [`${index},${stranger}`]]) {
      await gets(400, 'owner', restore, renamed(indices, name('own')));
      await gets(400, 'owner', clone, { indices });
      await gets(400, 'owner', `PUT ${repository}/empty`, { indices });
    }
    await gets(400, 'owner', clone, {});
    await gets(400, 'owner', `PUT ${repository}/empty`, { indices: `-${index}` });
    await gets(400, 'owner', restore, renamed(['_all', `-${stranger}`], name('own')));
  });

  it('leaves reserved indices out of a snapshot', async () => {
    await world.index(`.searchwarden-${prefix}kept`, { settings: { hidden: true, number_of_replicas: 0 } });
    const line = `PUT ${repository}/wide?wait_for_completion=true`;
    expect(
      (await gets(200, 'MANAGE_SNAPSHOTS', line, { indices: ['.search*', index] })).snapshot.indices,
    ).to.eql([index]);
  });

  it('takes no snapshot for a user under a rule', () => gets(403, 'filtered', `PUT ${repository}/second`));

  it('shows tasks and reroutes without what they quote', async () => {
    const tasks = JSON.stringify(await gets(200, 'owner', 'GET /_tasks?detailed=true'));
    expect(tasks)
      .to.include('tasks/lists')
      .and.not.match(/description|transport_address/);
    expect(await gets(200, 'owner', 'POST /_cluster/reroute?dry_run=true')).to.eql({ acknowledged: true });
    await gets(200, 'owner', 'PUT /_cluster/settings', { persistent: { [`logger.${prefix}x`]: null } });
    await gets(403, 'READALL_AND_MONITOR', 'POST /_tasks/node:1/_cancel');
  });
}
