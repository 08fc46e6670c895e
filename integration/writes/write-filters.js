import { expect } from 'chai';
import { itemsOf, STAFF, statusesOf } from './world.js';
import { withModules } from '../support/index.ts';

export function writeFilters(engine, world) {
  let index;
  const all = () => Promise.all([1, 2, 3].map((id) => world.stored(index, id)));
  const changes = (_id) => [
    ...[{ update: { _id } }, { doc: { age: 1 } }],
    ...[{ update: { _id } }, { doc: { age: 2 }, doc_as_upsert: true }],
    ...[{ index: { _id } }, { team: 'ours' }],
    { delete: { _id } },
  ];
  const bulk = (user, lines) => world.as(user).post(`/${index}/_bulk`, lines);
  before(async () => (index = await world.index()));
  beforeEach(() => world.reset(index));

  for (const [name, user, id, statuses] of [
    ['a read filter that matches nothing protects everything', 'blind', '1', [404, 409, 409, 404]],
    ['a document that the user reads and may not write is refused', 'steward', '2', [403, 403, 403, 403]],
    ['to a user who reads nothing, it is hidden', 'courier', '2', [404, 409, 409, 404]],
  ]) {
    it(name, async () => {
      expect(statusesOf(await bulk(user, changes(id)))).to.eql(statuses);
      expect(await all()).to.eql(STAFF);
      expect(statusesOf(await bulk(user, [{ index: { _id: '4' } }, {}]))).to.eql([201]);
    });
  }

  for (const user of ['steward', 'courier']) {
    it(`lets the ${user} write within the filter`, async () => {
      expect(statusesOf(await bulk(user, changes('1')))).to.eql([200, 200, 200, 200]);
    });
  }

  it('binds only the actions of its own entry, and keeps the order of a bulk', async () => {
    const reply = await bulk('pruner', [
      ...[{ update: { _id: '2' } }, { doc: { age: 1 } }],
      { delete: { _id: '2' } },
      { delete: { _id: '1' } },
      ...[{ create: { _id: '1' } }, { name: 'New' }],
    ]);
    expect(statusesOf(reply)).to.eql([200, 403, 200, 201]);
    expect(itemsOf(reply)[1].error.reason).to.include('filter');
    expect(await all()).to.eql([{ name: 'New' }, { ...STAFF[1], age: 1 }, STAFF[2]]);
  });

  it('cannot be shed with the index, or by another name for it', async () => {
    const steward = world.as('steward');
    expect((await steward.delete(`/${index}`)).status).to.equal(403);
    expect((await steward.put(`/${index}/_alias/${world.name()}`)).status).to.equal(403);
  });

  withModules(engine, ['reindex', 'lang-painless'], () => {
    it('binds by-query calls and the destination of a reindex', async () => {
      const steward = world.as('steward');
      await steward.must('POST', `/${index}/_update_by_query?refresh`, { script: 'ctx._source.age = 1' });
      expect((await all()).map(({ age }) => age)).to.eql([1, undefined, 1]);
      const source = await world.index();
      await engine.must('PUT', `/${source}/_doc/2?refresh`, { team: 'ours' });
      await steward.post('/_reindex', { source: { index: source }, dest: { index } });
      await steward.must('POST', `/${index}/_delete_by_query`, { query: { match_all: {} } });
      expect(await all()).to.eql([undefined, STAFF[1], undefined]);
    });

    it('binds a script that could delete', async () => {
      const script = { source: "ctx.op = 'delete'" };
      const source = await world.index();
      await engine.must('PUT', `/${source}/_doc/2?refresh`, {});
      for (const [path, body] of [
        [`/${index}/_update/2`, { script }],
        [`/${index}/_update_by_query`, { script }],
        ['/_reindex', { source: { index: source }, dest: { index }, script }],
      ])
        expect((await world.as('pruner').post(path, body)).status, path).to.equal(403);
      expect(await all()).to.eql(STAFF);
    });
  });
}
