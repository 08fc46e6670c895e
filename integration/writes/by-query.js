import { expect } from 'chai';
import { eventually, writeFiles } from '../support/index.ts';
import { STAFF } from './world.js';

/** These need the reindex and scripting modules. */
export function byQuery(engine, world) {
  const everything = { query: { match_all: {} } };
  let index, copy;
  const all = (name = index) => Promise.all([1, 2, 3].map((id) => world.stored(name, id)));
  const reindex = (user, { source, dest, ...rest } = {}) =>
    world
      .as(user)
      .post('/_reindex', { source: { index, ...source }, dest: { index: copy, ...dest }, ...rest });
  before(async () => {
    index = await world.index();
    copy = await world.index({}, world.name('copy'));
  });
  beforeEach(async () => {
    await world.reset(index);
    await engine.must(
      'POST',
      `/${copy}/_bulk`,
      ['1', '2', '3'].map((_id) => ({ delete: { _id } })),
    );
  });

  it('deletes only visible documents, also when `q` replaces the query', async () => {
    const reply = await world.as('member').post(`/${index}/_delete_by_query?q=*&timeout=1m`, everything);
    expect(reply.json).to.include({ total: 2, deleted: 2 });
    expect(await all()).to.eql([undefined, STAFF[1], undefined]);
  });

  it('matches nothing by a hidden field, or by a pattern without a grant', async () => {
    const query = { range: { salary: { gt: 0 } } };
    expect((await world.as('clerk').post(`/${index}/_delete_by_query`, { query })).json.total).to.equal(0);
    expect((await world.as('reader').post(`/${index}*/_delete_by_query`, everything)).json.total).to.equal(0);
    expect(await all()).to.eql(STAFF);
  });

  it('updates only visible documents', async () => {
    await world
      .as('member')
      .must('POST', `/${index}/_update_by_query?conflicts=proceed`, { script: 'ctx._source.age = 7' });
    expect((await all()).map(({ age }) => age)).to.eql([7, undefined, 7]);
  });

  for (const [name, user, path, body] of [
    ['a reader', 'reader', '_delete_by_query', everything],
    ['a user who cannot search', 'shipper', '_delete_by_query', everything],
    [
      'a script under field rules',
      'clerk',
      '_update_by_query',
      { script: 'ctx._source.name = ctx._source.salary' },
    ],
    ['a pipeline under field rules', 'clerk', '_update_by_query?pipeline=any', {}],
    [
      'a script that deletes without the right',
      'editor',
      '_update_by_query',
      { script: "ctx.op = 'delete'" },
    ],
  ]) {
    it(`refuses ${name}`, async () => {
      expect((await world.as(user).post(`/${index}/${path}`, body)).status).to.equal(403);
    });
  }

  it('copies only visible documents and clear fields', async () => {
    expect((await reindex('clerk')).text).to.include('[phone], which you see only in part');
    expect((await reindex('clerk', { source: { _source: { excludes: ['phone'] } } })).json.created).to.equal(
      2,
    );
    expect(await all(copy)).to.eql([
      { team: 'ours', name: 'Ada', home: { city: 'Oslo' } },
      undefined,
      { team: 'ours', name: 'Cy', home: [{ city: 'Rome' }] },
    ]);
  });

  it('copies nothing when only hidden fields are asked for', async () => {
    await reindex('clerk', { source: { _source: ['salary'] } });
    expect(await all(copy)).to.eql([{}, undefined, {}]);
  });

  it('replaces nothing in an index with hidden documents', async () => {
    await engine.must('PUT', `/${copy}/_doc/2?refresh=true`, { name: 'Eve' });
    const ends = { source: { index: copy }, dest: { index } };
    const reply = await reindex('member', ends);
    expect(reply.json.version_conflicts).to.equal(1);
    expect(reply.text).not.to.include('current version');
    await reindex('member', {
      ...ends,
      dest: { index, version_type: 'external' },
      script: { source: 'ctx._version = 9999' },
    });
    await reindex('member', { ...ends, script: { source: 'ctx._version = null' } });
    expect(await all()).to.eql(STAFF);
  });

  it('runs a reindex script that cannot choose an index', async () => {
    const source =
      "ctx._id = ctx._source.name == 'Ada' ? '2' : ctx._id; if (ctx._source.name == 'Bob') { ctx.op = 'noop' }";
    expect((await reindex('owner', { script: { source } })).json).to.include({ created: 2, noops: 1 });
    expect(await all(copy)).to.eql([undefined, STAFF[0], STAFF[2]]);
  });

  it('copies nowhere but to a granted index', async () => {
    const outside = world.name('out');
    for (const parts of [
      { dest: { index: outside } },
      { script: { source: `ctx._index = '${outside}'` } },
      { script: { source: `def c = ctx; c['_in' + 'dex'] = '${outside}'` } },
      { script: { id: 'stored' } },
      { source: { remote: { host: engine.url } } },
    ])
      expect((await reindex('owner', parts)).status).to.equal(403);
    await reindex('owner', { script: { source: `params['c' + 'tx']['_index'] = '${outside}'` } });
    expect((await engine.head(`/${outside}`)).status).to.equal(404);
  });

  it('hides a task once the permissions that it began under have changed', async () => {
    const drifter = world.as('drifter');
    const { task } = await drifter.must('POST', `/${index}/_update_by_query?wait_for_completion=false`);
    await drifter.must('GET', `/_tasks/${task}?wait_for_completion=true&timeout=100s`);
    writeFiles({ 'sg_roles.yml': { ...world.roles, drifter: world.roles.member } }, world.sidecar.folder);
    await eventually(async () => (await drifter.get(`/_tasks/${task}`)).status === 404);
  });

  it('seals a task to the user who began it', async () => {
    const member = world.as('member');
    const query = 'wait_for_completion=false&scroll_size=1&requests_per_second=0.001';
    const { task } = await member.must('POST', `/${index}/_update_by_query?${query}`);
    const running = await member.must('GET', `/_tasks/${task}`);
    expect(running.completed).to.equal(false);
    expect((await member.get(`/_tasks/${running.task.node}:${running.task.id}`)).status).to.equal(403);
    expect((await world.as('owner').get(`/_tasks/${task}`)).status).to.equal(403);
    expect((await world.as('owner').post(`/_tasks/${task}/_cancel`)).status).to.equal(403);
    const faster = await member.post(`/_update_by_query/${task}/_rethrottle?requests_per_second=0.002`);
    expect(faster.text).to.include('"requests_per_second":0.002').and.not.include('127.0.0.1');
    await member.must('POST', `/_tasks/${task}/_cancel`);
    const done = await member.must('GET', `/_tasks/${task}?wait_for_completion=true&timeout=100s`);
    expect(done.response.canceled).to.be.a('string');
  });
}
