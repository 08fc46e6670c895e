import { Client as ElasticsearchClient } from '@elastic/elasticsearch';
import { Client as OpenSearchClient } from '@opensearch-project/opensearch';
import { expect } from 'chai';
import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { bulkBodies } from '../../test/rewrite/write/bodies.js';
import { PASSWORD } from '../support/client.ts';
import { itemsOf, statusesOf } from './world.js';

export function bulks(engine, world) {
  let index;
  const bulk = (user, lines, query = '') => world.as(user).post(`/${index}/_bulk${query}`, lines);
  before(async () => (index = await world.index()));

  it('fails a denied item alone, in its place and in compact JSON', async () => {
    const closed = world.name('out');
    const reply = await bulk('shipper', [
      ...[{ index: { _id: 'a' } }, { age: 1 }],
      ...[{ create: { _index: closed, _id: 'b' } }, { age: 2 }],
      ...[{ index: { _id: 'c' } }, { age: 'old' }],
      { delete: { _id: 'a' } },
    ]);
    expect(statusesOf(reply)).to.eql([201, 403, 400, 200]);
    expect(reply.text).to.include('"errors":true');
    const reason = `no permissions for [indices:data/write/index] on [${closed}] for user [shipper]`;
    const error = { type: 'security_exception', reason };
    expect(reply.json.items[1]).to.eql({ create: { _index: closed, _id: 'b', status: 403, error } });
    expect((await engine.head(`/${closed}`)).status).to.equal(404);
  });

  const everyOperation = (id) => [
    ...[{ create: { _id: id } }, {}],
    ...[{ index: { _id: `${id}-2`, op_type: 'create' } }, {}],
    ...[{ index: { _id: id } }, {}],
    ...[{ update: { _id: id } }, { doc: { age: 1 } }],
    { delete: { _id: id } },
  ];
  for (const [user, statuses] of Object.entries({
    reader: [403, 403, 403, 403, 403],
    appender: [201, 201, 403, 403, 403],
    editor: [201, 201, 200, 200, 403],
    shipper: [201, 201, 200, 200, 200],
  })) {
    it(`gives the ${user} the operations of their role`, async () => {
      expect(statusesOf(await bulk(user, everyOperation(user)))).to.eql(statuses);
    });
  }

  it('applies filter_path whether or not an item is refused', async () => {
    const query = '?filter_path=errors,items.*.error,items.*.status';
    const lines = [{ create: {} }, {}];
    expect((await bulk('shipper', lines, query)).json).to.eql({
      errors: false,
      items: [{ create: { status: 201 } }],
    });
    const mixed = await bulk('appender', [...lines, { delete: { _id: 'x' } }], query);
    expect(itemsOf(mixed).map(Object.keys)).to.eql([['status'], ['status', 'error']]);
  });

  it('stores a source byte for byte', async () => {
    const source = '{ "salary" : 9007199254740993, "name":"\\u00e9 é" }';
    await bulk('shipper', ['', ' {"index" : {"_id": 70, "routing": null}}\r', source]);
    expect((await engine.get(`/${index}/_source/70`)).text).to.equal(source);
  });

  for (const [name, tail] of Object.entries({
    'an unknown action': '{"upsert":{}}\n{}\n',
    'an unknown key': '{"index":{"_idx":"x"}}\n{}\n',
    'two actions on a line': '{"index":{},"delete":{"_id":"1"}}\n{}\n',
    'a repeated name': '{"index":{"_index":"a","_index":"b"}}\n{}\n',
    'a missing source': '{"index":{}}\n',
    'a missing line end': '{"index":{}}\n{}',
    'an update without a change': '{"update":{"_id":"1"}}\n{}\n',
    'an id that the engine rejects': `{"index":{"_id":"${'x'.repeat(600)}"}}\n{}\n`,
  })) {
    it(`writes nothing of a bulk with ${name}`, async () => {
      for (const user of ['shipper', 'member']) {
        const reply = await bulk(user, `{"index":{"_id":"never"}}\n{}\n${tail}`);
        expect(reply.status, reply.text).to.equal(400);
      }
      expect(await world.stored(index, 'never')).to.equal(undefined);
    });
  }

  it('keeps the order of a large, compressed bulk with refusals in it', async () => {
    const pair = (n) =>
      `{"index":{"_id":"n${n}"${n % 100 ? '' : ',"_index":"closed"'}}}\n{"name":"${'x'.repeat(2000)}"}\n`;
    const numbers = Array.from({ length: 600 }, (_, n) => n);
    const body = gzipSync(numbers.map(pair).join(''));
    const reply = await world.as('shipper').post(`/${index}/_bulk`, body, { 'content-encoding': 'gzip' });
    expect(itemsOf(reply).map(({ _id, status }) => [_id, status])).to.eql(
      numbers.map((n) => [`n${n}`, n % 100 ? 201 : 403]),
    );
  });

  it('needs the right to create a name, and resolves date math', async () => {
    const name = world.name();
    const lines = [
      { index: { _index: `<${name}-{now/y{yyyy}}>` } },
      {},
      { delete: { _index: `${name}-x`, _id: '1' } },
    ];
    const refused = await bulk('shipper', lines);
    expect(statusesOf(refused)).to.eql([403, 404]);
    expect(refused.text).to.include('indices:admin/auto_create');
    expect(itemsOf(await bulk('owner', lines))[0]._index).to.match(new RegExp(`^${name}-\\d{4}$`));
  });

  it('creates a data stream by its template', async () => {
    const name = world.name();
    await engine.must('PUT', `/_index_template/${name}`, {
      index_patterns: [name],
      data_stream: {},
      priority: 900,
    });
    const lines = [
      { create: { _index: name } },
      { '@timestamp': 1 },
      { index: { _index: name, _id: '1' } },
      { '@timestamp': 1 },
    ];
    const reply = await bulk('member', lines);
    expect(statusesOf(reply)).to.eql([201, 400]);
    expect(itemsOf(reply)[0]._index).to.include(`.ds-${name}`);
  });

  it('writes through an alias, and heeds require_alias', async () => {
    const [alias, missing] = [world.name(), world.name()];
    await engine.must('PUT', `/${index}/_alias/${alias}`);
    const lines = [alias, index, missing].flatMap((_index) => [
      { index: { _index, _id: 'via' } },
      { team: 'ours' },
    ]);
    expect(statusesOf(await bulk('owner', lines, '?require_alias=true'))).to.eql([201, 404, 404]);
    expect(statusesOf(await bulk('member', lines, '?require_alias=true'))).to.eql([200, 404, 404]);
  });

  it('lets no writer read through an update', async () => {
    await world.reset(index);
    const update = (body, line = {}) => [{ update: { _id: '1', ...line } }, body];
    const lines = [
      update({ doc: {} }, { _source: true }),
      update({ doc: {}, _source: 'name' }),
      update({ script: 'x' }),
    ];
    expect(statusesOf(await bulk('shipper', lines.flat()))).to.eql([403, 403, 403]);
    expect(statusesOf(await bulk('shipper', update({ doc: {} }), '?_source=true'))).to.eql([403]);
    expect(itemsOf(await bulk('owner', lines[1]))[0].get._source).to.eql({ name: 'Ada' });
  });

  it('serves single writes as the engine does', async () => {
    const owner = world.as('owner');
    const created = await owner.put(`/${index}/_create/_a%2Fb?routing=r`, { age: 1 });
    expect([created.status, created.json._id]).to.eql([201, '_a/b']);
    expect(created.headers.location).to.include(`/${index}/_doc/`);
    expect((await owner.put(`/${index}/_doc/_a%2Fb?routing=r&op_type=create`, {})).status).to.equal(409);
    const updated = await owner.post(`/${index}/_update/_a%2Fb?routing=r&_source=age`, { doc: { age: 2 } });
    expect(updated.json.get._source).to.eql({ age: 2 });
    expect((await owner.delete(`/${index}/_doc/_a%2Fb?routing=r`)).json.result).to.equal('deleted');
    expect((await world.as('appender').post(`/${index}/_doc`, {})).status).to.equal(201);
    expect((await world.as('appender').put(`/${index}/_doc/new`, {})).status).to.equal(403);
  });

  it("serves the official client's bulk helper", async () => {
    const Client = engine.name === 'opensearch' ? OpenSearchClient : ElasticsearchClient;
    const client = new Client({ node: world.sidecar.url, auth: { username: 'shipper', password: PASSWORD } });
    // The client's own media type would ask the engine for a later major version.
    const headers = { accept: 'application/json', 'content-type': 'application/x-ndjson' };
    const dropped = [];
    const stats = await client.helpers.bulk(
      {
        datasource: Array.from({ length: 40 }, (_, age) => ({ age })),
        flushBytes: 1000,
        onDocument: ({ age }) => ({ create: { _index: age === 17 ? 'closed' : index } }),
        onDrop: ({ status, document }) => dropped.push([status, document]),
      },
      { headers },
    );
    await client.close();
    expect(stats).to.include({ total: 40, successful: 39, failed: 1 });
    expect(dropped).to.eql([[403, { age: 17 }]]);
  });

  it('reads random bodies as the engine does, or refuses them', async () => {
    const twins = [await world.index(), await world.index()];
    const summary = (reply) =>
      reply.json.items?.flatMap(Object.entries).map(([key, item]) => [key, item._id, item.status]);
    let compared = 0;
    for (const body of fc.sample(bulkBodies, { seed: 11, numRuns: 40 })) {
      const ours = await world.as('owner').post(`/${twins[0]}/_bulk`, body);
      if (ours.status === 400) continue;
      expect(summary(ours), body).to.eql(summary(await engine.post(`/${twins[1]}/_bulk`, body)));
      compared++;
    }
    expect(compared).to.be.above(10);
  });

  it('needs an alias to have a write index', async () => {
    const alias = world.name();
    await engine.must('POST', '/_aliases', { actions: [{ add: { index, alias, is_write_index: false } }] });
    expect((await world.as('owner').post(`/${alias}/_doc`, {})).text).to.include('no write index');
  });
}
