import { expect } from 'chai';
import { statusesOf } from './world.js';

/** These need the percolator module. */
export function storedQueries(engine, world) {
  const percolator = { type: 'percolator' };
  const n = { type: 'long' };
  const PLAIN = { terms: { n: [1] } };
  let lookup;
  before(async () => {
    const forbidden = await world.index({}, world.name('out'));
    await engine.must('PUT', `/${forbidden}/_doc/1?refresh`, { name: 'classified' });
    lookup = { index: forbidden, id: '1', path: 'name' };
  });
  async function gets(status, line, body) {
    const reply = await world.as('owner').request(...line.split(' '), body);
    expect(reply.text).not.to.include('classified');
    expect(reply.status, `${line}: ${reply.text}`).to.equal(status);
    return reply;
  }

  it('stores a query, but not one with a lookup', async () => {
    const index = await world.index({ mappings: { properties: { q: percolator, n } } });
    const documents = [
      { q: PLAIN },
      { q: { terms: { n: lookup } } },
      { q: { wrapper: { query: 'e30=' } } },
      { 'q.terms.n': lookup },
    ];
    const lines = documents.flatMap((document) => [{ index: {} }, document]);
    expect(statusesOf(await gets(200, `POST /${index}/_bulk`, lines))).to.eql([201, 403, 403, 403]);
  });

  it('inspects the document that makes the field through a dynamic template', async () => {
    const dynamic_templates = [{ queries: { match: 'q', mapping: percolator } }];
    const index = await world.index({ mappings: { dynamic_templates, properties: { n } } });
    await gets(403, `PUT /${index}/_doc/1`, { q: { terms: { n: lookup } } });
    await gets(201, `PUT /${index}/_doc/1`, { q: PLAIN });
  });

  it('does not index a lookup again that was stored before the field was mapped', async () => {
    const alias = world.name();
    const index = await world.index({
      settings: { number_of_shards: 2 },
      mappings: { dynamic: false, properties: { n } },
      aliases: { [alias]: { routing: 'a' } },
    });
    const q = { terms: { n: lookup } };
    const ids = ['1', '2', '3', '4'];
    await gets(200, `POST /${alias}/_bulk?refresh`, [
      ...ids.flatMap((_id) => [{ index: { _id } }, { q }]),
      ...[{ index: { _id: 'plain' } }, { q: PLAIN }],
    ]);
    await engine.must('PUT', `/${index}/_mapping`, { properties: { q: percolator } });
    await gets(200, `PUT /${index}/_mapping`, { properties: { n } });

    const change = { doc: { n: 1 } };
    await gets(403, `POST /${index}/_update/1?routing=a`, change);
    await gets(403, `POST /${index}/_update_by_query`);
    const lines = [...ids, 'plain', 'missing'].flatMap((_id) => [{ update: { _id } }, change]);
    expect(statusesOf(await gets(200, `POST /${alias}/_bulk`, lines))).to.eql([403, 403, 403, 403, 200, 404]);
  });

  it('lets a user map the field where an administrator has', async () => {
    const name = world.name();
    const mappings = { properties: { q: percolator, n } };
    await engine.must('PUT', `/_template/${name}`, { index_patterns: [name], mappings });
    await gets(200, `PUT /${name}`, { mappings });
    await engine.must('DELETE', `/_template/${name}`);
    await gets(200, `PUT /${name}/_mapping`, { properties: { other: percolator } });
    await gets(201, `PUT /${name}/_doc/1?refresh`, { q: PLAIN });
    const query = { percolate: { field: 'q', document: { n: 1 } } };
    expect((await gets(200, `POST /${name}/_search`, { query })).json.hits.hits).to.have.length(1);
  });
}
