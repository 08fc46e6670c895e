import { expect } from 'chai';

export function snapshots(engine, world) {
  const { gets, name, prefix } = world;
  const repository = `/_snapshot/${prefix}repository`;
  const restore = `POST ${repository}/first/_restore?wait_for_completion=true`;
  const renamed = (indices, to) => ({ indices, rename_pattern: '.+', rename_replacement: to });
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
