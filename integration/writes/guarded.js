import { expect } from 'chai';
import { eventually, withModules } from '../support/index.ts';
import { itemsOf, STAFF, statusesOf } from './world.js';

export function guardedWrites(engine, world) {
  let index;
  const update = (user, id, body, query = '') => world.as(user).post(`/${index}/_update/${id}${query}`, body);
  const all = () => Promise.all([1, 2, 3].map((id) => world.stored(index, id)));
  before(async () => (index = await world.index({ settings: { refresh_interval: -1 } })));
  beforeEach(() => world.reset(index));

  for (const [name, method, path, body, status] of [
    ['a delete', 'DELETE', '_doc/ID', undefined, 404],
    ['a pinned delete', 'DELETE', '_doc/ID?if_seq_no=1&if_primary_term=1', undefined, 409],
    ['a pinned index', 'PUT', '_doc/ID?if_seq_no=1&if_primary_term=1', {}, 409],
    ['an update', 'POST', '_update/ID?_source=true', { doc: { age: 1 } }, 404],
    ['an external version', 'PUT', '_doc/ID?version=999&version_type=external', {}, 403],
  ]) {
    it(`answers ${name} of a hidden document as of a missing one`, async () => {
      const send = (id) => world.as('member').request(method, `/${index}/${path.replace('ID', id)}`, body);
      const [hidden, missing] = [await send('2'), await send('4')];
      expect([hidden.status, missing.status]).to.eql([status, status]);
      expect(hidden.text.replace(/(["[])2(["\]])/g, '$14$2')).to.equal(missing.text);
      expect(await all()).to.eql(STAFF);
    });
  }

  it('lets nothing replace a hidden document, and does not tell its version', async () => {
    const reply = await world
      .as('member')
      .post(`/${index}/_bulk`, [
        ...[{ index: { _id: '2' } }, {}],
        ...[{ create: { _id: '2' } }, {}],
        ...[{ update: { _id: '2' } }, { doc: { age: 1 }, doc_as_upsert: true }],
        ...[{ update: { _id: '2' } }, { doc: { age: 1 }, upsert: {} }],
      ]);
    const reasons = itemsOf(reply).map(({ status, error }) => `${status} ${error.reason}`);
    expect(reasons).to.eql(Array(4).fill('409 [2]: version conflict, document already exists'));
    expect(await all()).to.eql(STAFF);
  });

  it('judges the current version, not the last refreshed one', async () => {
    await engine.must('POST', `/${index}/_bulk`, [
      ...[{ update: { _id: '1' } }, { doc: { team: 'theirs' } }],
      ...[{ update: { _id: '2' } }, { doc: { team: 'ours' } }],
    ]);
    const reply = await world
      .as('member')
      .post(`/${index}/_bulk`, [{ delete: { _id: '1' } }, { delete: { _id: '2' } }]);
    expect(statusesOf(reply)).to.eql([404, 200]);
  });

  it('takes the items for one document in turn, beside plain ones', async () => {
    const reply = await world
      .as('member')
      .post(`/${index}/_bulk`, [
        ...[{ update: { _id: '4' } }, { doc: { age: 0 }, upsert: { team: 'ours' } }],
        ...[{ create: {} }, { team: 'other' }],
        ...[{ update: { _id: '4', retry_on_conflict: 2 } }, { doc: { age: 4 }, doc_as_upsert: true }],
        ...[{ index: { _id: '5' } }, { team: 'ours' }],
        { delete: { _id: '5' } },
        { delete: { _id: '5' } },
      ]);
    const results = reply.json.items.flatMap(Object.entries).map(([key, { result }]) => `${key} ${result}`);
    expect(results.join()).to.equal(
      'update created,create created,update updated,index created,delete deleted,delete not_found',
    );
    expect(reply.json.errors).to.equal(false);
    expect(await world.stored(index, 4)).to.eql({ team: 'ours', age: 4 });
  });

  it('loses none of several updates that race', async () => {
    const keys = ['name', 'phone', 'team'];
    const replies = await Promise.all(
      keys.map((key) => update('member', 1, { doc: { [key]: 'ours', age: 9 } })),
    );
    expect(replies.map(({ status }) => status)).to.eql([200, 200, 200]);
    expect(await world.stored(index, 1)).to.include({ name: 'ours', phone: 'ours', age: 9 });
  });

  it('lets plain writes to one id race without a conflict', async () => {
    const put = (_, age) => world.as('member').put(`/${index}/_doc/4`, { team: 'ours', age });
    const replies = await Promise.all(Array.from({ length: 20 }, put));
    expect(replies.map(({ status }) => status).sort()).to.eql([...Array(19).fill(200), 201]);
  });

  it('waits for one refresh in a bulk, not for one at each turn', async () => {
    const lines = [1, 2, 3, 4].flatMap((age) => [{ update: { _id: '1' } }, { doc: { age } }]);
    const writing = world.as('member').post(`/${index}/_bulk?refresh=wait_for`, lines);
    // The index never refreshes by itself.
    await eventually(async () => (await world.stored(index, 1)).age === 1);
    await engine.must('POST', `/${index}/_refresh`);
    expect((await writing).text)
      .to.include('"errors":false')
      .and.not.include('forced_refresh');
    expect((await engine.get(`/${index}/_count?q=age:4`)).json.count).to.equal(1);
  }).timeout(30_000);

  it("keeps the user's own pin", async () => {
    const { _seq_no: seen } = (await engine.get(`/${index}/_doc/1`)).json;
    const put = () =>
      world.as('member').put(`/${index}/_doc/1?if_seq_no=${seen}&if_primary_term=1`, { team: 'ours' });
    expect([(await put()).status, (await put()).status]).to.eql([200, 409]);
  });

  it('follows the write index and the routing of an alias', async () => {
    const alias = world.name();
    const routed = await world.index({ settings: { number_of_shards: 2 } });
    const actions = [
      { add: { index, alias } },
      { add: { index: routed, alias, routing: 'r', is_write_index: true } },
    ];
    await engine.must('POST', '/_aliases', { actions });
    const ids = ['a', 'b', 'c', 'd'];
    await engine.must(
      'POST',
      `/${alias}/_bulk?refresh=true`,
      ids.flatMap((_id) => [{ index: { _id } }, { team: _id < 'd' ? 'ours' : 'x' }]),
    );
    const reply = await world.as('member').post(
      `/${alias}/_bulk`,
      ids.map((_id) => ({ delete: { _id } })),
    );
    expect(statusesOf(reply)).to.eql([200, 200, 200, 404]);
  });

  it('updates clear fields, keeps hidden ones, and filters what it returns', async () => {
    const reply = await update('clerk', 1, { doc: { age: 30, home: { city: 'Bergen' } } }, '?_source=true');
    expect(reply.json.get._source).to.deep.include({ age: 30, home: { city: 'Bergen' } });
    expect(reply.text).not.to.match(/7001|Secret|555-0101/);
    expect(await world.stored(index, 1)).to.eql({
      ...STAFF[0],
      age: 30,
      home: { city: 'Bergen', street: 'Secret 1' },
    });
  });

  for (const [name, id, body] of [
    ['sets a hidden field', 1, { doc: { salary: 1 } }],
    ['guesses a hidden value', 1, { doc: { salary: 7001 }, detect_noop: true }],
    ['sets a masked field', 1, { doc: { phone: '1' } }],
    ['spells a hidden field with a dot', 1, { doc: { 'home.street': 'x' } }],
    ['erases the parent of a hidden field', 1, { doc: { home: null } }],
    ['replaces that parent with a list', 1, { doc: { home: [{ city: 'x' }] } }],
    ['replaces a list that holds a hidden field', 3, { doc: { home: { city: 'x' } } }],
    ['runs a script', 1, { script: 'ctx._source.name = ctx._source.salary' }],
  ]) {
    it(`refuses an update that ${name}`, async () => {
      expect((await update('clerk', id, body)).status).to.equal(403);
      expect(await all()).to.eql(STAFF);
    });
  }

  it('refuses an update that would lose a hidden field which the source leaves out', async () => {
    const statuses = [];
    for (const excludes of [['sal*'], ['name']]) {
      const pruned = await world.index({ mappings: { _source: { excludes } } });
      await engine.must('PUT', `/${pruned}/_doc/1`, STAFF[0]);
      statuses.push((await world.as('clerk').post(`/${pruned}/_update/1`, { doc: { age: 1 } })).status);
    }
    expect(statuses).to.eql([403, 200]);
  });

  it('lets a user under field rules add a document, but not replace one', async () => {
    const put = (id) => world.as('clerk').put(`/${index}/_doc/${id}`, { team: 'ours', salary: 1 });
    expect([(await put(4)).status, (await put(1)).status]).to.eql([201, 403]);
    expect(await all()).to.eql(STAFF);
  });

  it("quotes the user's own bad value in an error, and never a hidden one", async () => {
    expect((await update('clerk', 1, { doc: { age: 'old' } })).text).to.include('old');
    const salary = (ignore_malformed) => ({ properties: { salary: { type: 'long', ignore_malformed } } });
    await engine.must('PUT', `/${index}/_mapping`, salary(true));
    await engine.must('PUT', `/${index}/_doc/4`, { team: 'ours', salary: 'Secret' });
    await engine.must('PUT', `/${index}/_mapping`, salary(false));
    const reply = await update('clerk', 4, { doc: { age: 1 } });
    expect(reply.status).to.equal(400);
    expect(reply.text).not.to.match(/Secret|salary/);
  });

  it('lets no write-only API key delete what its owner cannot see', async () => {
    const role_descriptors = { writer: { indices: [{ names: [index], privileges: ['write'] }] } };
    const key = await world
      .as('member')
      .must('POST', '/_security/api_key', { name: 'writer', role_descriptors });
    const lines = [{ delete: { _id: '2' } }];
    const reply = await world.sidecar.post(`/${index}/_bulk`, lines, {
      authorization: `ApiKey ${key.encoded}`,
    });
    expect(statusesOf(reply)[0]).to.be.oneOf([403, 404]);
    expect(await all()).to.eql(STAFF);
  });

  withModules(engine, ['lang-painless'], () => {
    it('runs scripts on visible documents, and asks for the right to delete where one could', async () => {
      expect((await update('member', 1, { script: 'ctx._source.age = 5' })).status).to.equal(200);
      expect((await update('clerk', 3, { script: 'ctx._source.age = 1' })).status).to.equal(200);
      expect((await update('editor', 2, { script: 'ctx._source.age = 2' })).status).to.equal(200);
      expect((await update('editor', 2, { script: "ctx.op = 'delete'" })).status).to.equal(403);
      expect((await all()).map(({ age }) => age)).to.eql([5, 2, 1]);
    });
  });
}
