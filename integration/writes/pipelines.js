import { expect } from 'chai';
import { eventually } from '../support/index.ts';
import { statusesOf } from './world.js';

/** These need the ingest module. */
export function pipelines(engine, world) {
  const id = (name) => `${world.prefix}${name}`;
  const define = (name, ...processors) => engine.must('PUT', `/_ingest/pipeline/${id(name)}`, { processors });
  const moveTo = (value) => ({ set: { field: '_index', value } });
  const add = (index, query = '', user = 'owner') => world.as(user).post(`/${index}/_doc${query}`, {});
  const outside = id('out-moved');
  let index;
  before(async () => {
    index = await world.index();
    await define('stamps', { set: { field: 'name', value: '{{_index}}' } });
    await define('moves', moveTo(outside));
    await define('calls', { pipeline: { name: id('moves') } });
    await define('to-in', moveTo(index));
    await define('to-out', moveTo(outside));
  });
  after(async () => expect((await engine.head(`/${outside}`)).status).to.equal(404));

  it('judges the pipeline of each item', async () => {
    const names = ['stamps', 'moves', 'calls', 'absent', 'to-in', 'to-out'];
    const lines = names.flatMap((name) => [{ index: { pipeline: id(name) } }, {}]);
    const reply = await world
      .as('owner')
      .post(`/${index}/_bulk?pipeline=${id('moves')}`, [...lines, { index: {} }, {}]);
    expect(statusesOf(reply)).to.eql([201, 403, 403, 400, 201, 403, 403]);
  });

  it('lets a user under a rule only create through an approved pipeline', async () => {
    const query = `?pipeline=${id('to-in')}`;
    expect((await add(index, query, 'member')).status).to.equal(201);
    expect((await world.as('member').put(`/${index}/_doc/1${query}`, {})).status).to.equal(403);
  });

  it("judges an index's default and final pipelines", async () => {
    const byDefault = await world.index({ settings: { default_pipeline: id('moves') } });
    const final = await world.index({ settings: { final_pipeline: id('calls') } });
    const replies = [
      await add(byDefault),
      await add(byDefault, '?pipeline=_none'),
      await add(final, '?pipeline=_none'),
    ];
    expect(replies.map(({ status }) => status)).to.eql([403, 201, 403]);
  });

  it('judges the pipeline that a new index would get from either kind of template', async () => {
    const [composed, legacy] = [world.name(), world.name()];
    const settings = { default_pipeline: id('moves') };
    await engine.must('PUT', `/_index_template/${composed}`, {
      index_patterns: [composed],
      template: { settings },
    });
    await engine.must('PUT', `/_template/${legacy}`, { index_patterns: [legacy], settings });
    for (const name of [composed, legacy]) expect((await add(name)).text).to.include('approved_pipelines');
  });

  it('follows a pipeline that changes', async () => {
    await define('changes', moveTo(outside));
    expect((await add(index, `?pipeline=${id('changes')}`)).status).to.equal(403);
    await define('changes');
    await eventually(async () => (await add(index, `?pipeline=${id('changes')}`)).status === 201);
  });

  it('gives a source no way to steer a harmless pipeline', async () => {
    const put = (user, source) =>
      world.as(user).put(`/${index}/_doc/steered?pipeline=${id('stamps')}`, source);
    expect((await put('owner', { _index: outside, _id: 'other' })).json).to.include({
      _index: index,
      _id: 'steered',
    });
    expect((await put('member', { _routing: 'elsewhere' })).status).to.equal(400);
  });
}
