import { expect } from 'chai';
import { itemsOf } from './world.js';

/** Which pipelines an update passes through depends on its form. These need the ingest module. */
export function ingestedUpserts(engine, world) {
  const id = (name) => `${world.prefix}upsert-${name}`;
  const define = (name, ...processors) => engine.must('PUT', `/_ingest/pipeline/${id(name)}`, { processors });
  const marks = (value) => ({ append: { field: 'ran', value } });
  const settings = { default_pipeline: id('default'), final_pipeline: id('final') };
  let index, twin;
  before(async () => {
    await define(
      'default',
      marks('default'),
      { remove: { field: 'card', ignore_missing: true } },
      { drop: { if: "ctx.name == 'drop'" } },
      { convert: { field: 'age', type: 'integer', ignore_missing: true } },
      { rename: { field: 'pay', target_field: 'salary', ignore_missing: true } },
    );
    await define('final', marks('final'));
    await define('asked', marks('asked'));
    await define('moves', { set: { field: '_id', value: 'x' } });
    [index, twin] = [await world.index({ settings }), await world.index({ settings })];
  });

  const doc = { team: 'ours', card: '4000', big: 1 };
  const forms = [
    { doc, doc_as_upsert: true },
    { doc, upsert: { team: 'ours' } },
    { doc, upsert: { name: 'unused' }, doc_as_upsert: 'true' },
    { doc: { ...doc, name: 'drop' }, doc_as_upsert: true },
    { doc: { ...doc, age: 'old' }, doc_as_upsert: true },
    { doc, upsert: { name: 'drop' } },
  ];
  for (const [round, query] of Object.entries({
    default: '',
    named: `?pipeline=${id('asked')}`,
    no: '?pipeline=_none',
  })) {
    it(`stores what the engine stores, with ${round} pipeline`, async () => {
      const ids = forms.flatMap((_, at) => [`new-${round}-${at}`, `old-${round}-${at}`]);
      const lines = ids.map((_id, at) => [{ update: { _id } }, forms[at >> 1]]);
      // OpenSearch mixes up the items that one bulk drops and fails.
      const bulks = [lines.slice(0, 8).flat(), lines.slice(8, 10).flat(), lines.slice(10).flat()];
      const old = ids.filter((_, at) => at % 2).flatMap((_id) => [{ index: { _id } }, { team: 'ours' }]);
      const play = async (client, name) => {
        await engine.must('POST', `/${name}/_bulk`, old);
        const items = [];
        for (const bulk of bulks) items.push(...itemsOf(await client.post(`/${name}/_bulk${query}`, bulk)));
        const results = items.map(({ status, result, error }) => [status, result, error?.type]);
        return { results, stored: await Promise.all(ids.map((each) => world.stored(name, each))) };
      };
      expect(await play(world.as('member'), index)).to.eql(await play(engine, twin));
    });
  }

  it('lets no pipeline carry a value of the update into a hidden field', async () => {
    await engine.must('PUT', `/${index}/_doc/paid`, { team: 'ours', salary: 7001 });
    const lines = [{ update: { _id: 'paid' } }, { doc: { pay: 1 }, doc_as_upsert: true }];
    expect(itemsOf(await world.as('clerk').post(`/${index}/_bulk`, lines))[0].status).to.equal(403);
    expect((await world.stored(index, 'paid')).salary).to.equal(7001);
  });

  it('judges the default pipeline of `doc_as_upsert`, whichever is asked for', async () => {
    const moving = await world.index({ settings: { default_pipeline: id('moves') } });
    const reply = await world
      .as('owner')
      .post(`/${moving}/_bulk?pipeline=_none`, [
        ...[{ update: { _id: '1' } }, { doc: {}, doc_as_upsert: true }],
        ...[{ update: { _id: '2' } }, { doc: {}, upsert: {} }],
      ]);
    expect(itemsOf(reply).map(({ status }) => status)).to.eql([403, 201]);
  });
}
