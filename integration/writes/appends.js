import { expect } from 'chai';
import { onlyOn, withModules } from '../support/index.ts';
import { itemsOf, STAFF, statusesOf } from './world.js';

/** An `index` without an id, from users who may not replace documents, or not all of them. */
export function appends(engine, world) {
  const count = async (index) => (await engine.must('GET', `/${index}/_count`)).count;
  const operationsOf = ({ json }) => json.items.flatMap(Object.keys);

  // The two ways in which a document gets its id from its `name`.
  function timeSeries() {
    const properties = {
      '@timestamp': { type: 'date' },
      name: { type: 'keyword', time_series_dimension: true },
      team: { type: 'keyword' },
    };
    return world.index({
      settings: { mode: 'time_series', routing_path: ['name'] },
      mappings: { properties },
    });
  }
  async function setsIds() {
    const pipeline = `${world.prefix}sets-id`;
    await engine.must('PUT', `/_ingest/pipeline/${pipeline}`, {
      processors: [{ set: { field: '_id', value: '{{name}}' } }],
    });
    return pipeline;
  }

  for (const user of ['appender', 'member']) {
    it(`${user}: is stored, and answered in its place as an index`, async () => {
      const index = await world.index();
      const lines = [
        { index: {} },
        { create: {} },
        { index: { _id: null } },
        { index: { op_type: 'create' } },
      ];
      const reply = await world.as(user).post(
        `/${index}/_bulk?refresh`,
        lines.flatMap((line) => [line, {}]),
      );
      expect(reply.json.errors, reply.text).to.equal(false);
      expect(operationsOf(reply)).to.eql(['index', 'create', 'index', 'create']);
      expect(statusesOf(reply)).to.eql([201, 201, 201, 201]);
      expect((await world.as(user).post(`/${index}/_doc?op_type=index&refresh`, {})).status).to.equal(201);
      expect(await count(index)).to.equal(5);
    });

    it(`${user}: gets the engine's own error for a bad document, under filter_path too`, async () => {
      const index = await world.index();
      const send = (http) =>
        http.post(`/${index}/_bulk?filter_path=errors,items.index.status,items.index.error.type`, [
          ...[{ index: {} }, { age: 'old' }],
          ...[{ index: {} }, { age: 7 }],
        ]);
      expect((await send(world.as(user))).json).to.eql((await send(engine)).json);
    });

    withModules(engine, ['ingest-common'], () => {
      it(`${user}: replaces nothing when a pipeline gives it the id of another`, async () => {
        const [index, pipeline] = [await world.index(), await setsIds()];
        await world.reset(index);
        const lines = ['2', '9'].flatMap((name) => [{ index: {} }, { name }]);
        expect(statusesOf(await world.as(user).post(`/${index}/_bulk?pipeline=${pipeline}`, lines))).to.eql([
          409, 201,
        ]);
        const single = await world
          .as(user)
          .post(`/${index}/_doc?op_type=index&pipeline=${pipeline}`, { name: '2' });
        expect(single.status).to.equal(409);
        expect(await world.stored(index, '2')).to.eql(STAFF[1]);
      });
    });

    onlyOn(engine, 'elasticsearch', () => {
      it(`${user}: replaces nothing in a time series, whose ids follow from the document`, async () => {
        const index = await timeSeries();
        const sample = (team) => [{ index: {} }, { '@timestamp': '2025-01-01T00:00:00Z', name: 'a', team }];
        await engine.must('POST', `/${index}/_bulk`, sample('theirs'));
        expect(statusesOf(await world.as(user).post(`/${index}/_bulk?refresh`, sample('ours')))).to.eql([
          409,
        ]);
        const { hits } = await engine.must('GET', `/${index}/_search?q=team:theirs`);
        expect(hits.total.value).to.equal(1);
      });
    });
  }

  it("goes into a data stream for a user who may only create, and gets the engine's refusal for others", async () => {
    const stream = world.name();
    await engine.must('PUT', `/_index_template/${stream}`, { index_patterns: [stream], data_stream: {} });
    await engine.must('POST', `/${stream}/_doc`, { '@timestamp': 1 });
    async function send(http) {
      const [{ status, error }] = itemsOf(
        await http.post(`/${stream}/_bulk`, [{ index: {} }, { '@timestamp': 2 }]),
      );
      return [status, error?.reason];
    }
    expect(await send(world.as('appender'))).to.eql([201, undefined]);
    for (const user of ['member', 'owner']) expect(await send(world.as(user))).to.eql(await send(engine));
  });

  /** In `index`, a document without an id gets one from its `name`. */
  async function expectInOrderAndDiscreet(index, extra) {
    const [ours, theirs] = ['ours', 'theirs'].map((team) => ({ team, name: team, ...extra }));
    const [{ _id }] = itemsOf(
      await engine.post(`/${index}/_bulk?refresh`, [{ index: {} }, ours, { index: {} }, theirs]),
    );
    for (const operation of ['index', 'create']) {
      const lines = [
        { delete: { _id } },
        { [operation]: {} },
        ours,
        { [operation]: {} },
        { ...theirs, team: 'ours' },
      ];
      const reply = await world.as('member').post(`/${index}/_bulk?refresh`, lines);
      expect(statusesOf(reply), reply.text).to.eql([200, 201, 409]);
      expect(itemsOf(reply)[2].error.reason).to.equal('version conflict, document already exists');
    }
  }

  onlyOn(engine, 'elasticsearch', () => {
    it("keeps its place after a delete, and tells no hidden document's version, in a time series", async () => {
      await expectInOrderAndDiscreet(await timeSeries(), { '@timestamp': '2025-01-01T00:00:00Z' });
    });
  });

  onlyOn(engine, 'opensearch', () => {
    it("keeps its place after a delete, and tells no hidden document's version, where a pipeline sets ids", async () => {
      await expectInOrderAndDiscreet(await world.index({ settings: { default_pipeline: await setsIds() } }));
    });

    it('passes a pipeline that moves it to where the user may only create', async () => {
      const [from, to, pipeline] = [
        await world.index({}, world.name('copy')),
        await world.index(),
        `${world.prefix}to-in`,
      ];
      await engine.must('PUT', `/_ingest/pipeline/${pipeline}`, {
        processors: [{ set: { field: '_index', value: to } }],
      });
      const lines = [{ index: {} }, {}, { index: { _id: '1' } }, {}];
      expect(statusesOf(await world.as('member').post(`/${from}/_bulk?pipeline=${pipeline}`, lines))).to.eql([
        201, 403,
      ]);
    });

    it('goes into a data stream with a constant, for a user who may only create and has field rules', async () => {
      const stream = world.name();
      const template = { mappings: { properties: { salary: { type: 'constant_keyword', value: '7' } } } };
      await engine.must('PUT', `/_index_template/${stream}`, {
        index_patterns: [stream],
        data_stream: {},
        template,
      });
      await engine.must('PUT', `/_data_stream/${stream}`);
      const reply = await world.as('scribe').post(`/${stream}/_bulk`, [{ index: {} }, { '@timestamp': 1 }]);
      expect([operationsOf(reply), statusesOf(reply)], reply.text).to.eql([['index'], [201]]);
    });
  });

  it('still needs the right to replace when it has an id, even an empty one', async () => {
    const index = await world.index();
    await world.reset(index);
    const lines = [{ _id: '1' }, { _id: 'new' }, { _id: '' }, {}].flatMap((line) => [{ index: line }, {}]);
    expect(statusesOf(await world.as('appender').post(`/${index}/_bulk`, lines))).to.eql([
      403, 403, 403, 201,
    ]);
    expect(await world.stored(index, '1')).to.eql(STAFF[0]);
  });

  it('is refused to a user who may not create', async () => {
    const reply = await world.as('reader').post(`/${await world.index()}/_bulk`, [{ index: {} }, {}]);
    expect([operationsOf(reply), statusesOf(reply)]).to.eql([['index'], [403]]);
  });
}
