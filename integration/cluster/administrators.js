import { expect } from 'chai';

export function administrators(engine, world) {
  const { gets, prefix } = world;
  const reserved = `.searchwarden-${prefix}`;
  const disguised = `<.search{now{'warden'}}-${prefix}>`;
  let index;
  before(async () => {
    index = await world.index(undefined, { mappings: { properties: { mark: { type: 'keyword' } } } });
    await world.index(reserved, { settings: { hidden: true, number_of_replicas: 0 } });
    await engine.must('PUT', `/${reserved}/_doc/1?refresh=true`, { mark: 'kept' });
  });

  it("get the engine's own status, content type and body", async () => {
    const requests = [
      ['GET', '/_no/such/route'],
      ['PATCH', `/${index}`],
      ['GET', `/${index}/_mapping?format=yaml`],
      ['GET', `/${index}/_mapping`, undefined, { accept: 'application/cbor' }],
      ['POST', `/${index}/_count`, 'query:\n  match_all: {}\n', { 'content-type': 'application/yaml' }],
    ];
    const essence = ({ status, headers, bytes }) => [
      status,
      headers['content-type'],
      bytes.toString('latin1'),
    ];
    for (const request of requests)
      expect(essence(await world.as('ALL_ACCESS').request(...request))).to.eql(
        essence(await engine.request(...request)),
      );
  });

  it('cannot name a reserved index in a path or an item', async () => {
    const source = encodeURIComponent(JSON.stringify({ docs: [{ _index: reserved, _id: '1' }] }));
    const attempts = [
      [`GET /${reserved}/_doc/1`],
      [`GET /${encodeURIComponent(disguised)}/_search`],
      [`DELETE /${index},${reserved}`],
      ['POST /_bulk', [{ delete: { _index: reserved, _id: '1' } }]],
      ['POST /_bulk//', [{ delete: { _index: disguised, _id: '1' } }]],
      ['POST /_mget', { docs: [{ _index: reserved, _id: '1' }] }],
      [`GET /_mget?source_content_type=application/json&source=${source}`],
      ['POST /_msearch', [{ index: reserved }, {}]],
      ['POST /_aliases', { actions: [{ add: { indices: ['-.searchwarden*', '.search*'], alias: 'a' } }] }],
      [`PUT /${world.name()}`, { aliases: { '.searchwarden-alias': {} } }],
    ];
    for (const attempt of attempts) await gets(403, 'ALL_ACCESS', ...attempt);
  });

  it('do not find it by wildcard', async () => {
    const search = { query: { term: { _index: reserved } } };
    for (const path of [
      '/.search*/_search',
      '/_search?expand_wildcards=all',
      '/_all/_search?expand_wildcards=open,hidden',
    ])
      expect((await gets(200, 'ALL_ACCESS', `POST ${path}`, search)).hits.hits, path).to.eql([]);
    for (const header of [{ index: '.s*' }, { expand_wildcards: 'all' }]) {
      const { responses } = await gets(200, 'ALL_ACCESS', 'POST /_msearch', [header, search]);
      expect(responses[0].hits.hits).to.eql([]);
    }
  });

  it('change nothing by an expression with empty names', async () => {
    // A refresh stands for a deletion, which would empty the engine that all tests share if this failed.
    await gets(400, 'ALL_ACCESS', 'POST /,/_refresh?expand_wildcards=all');
    await gets(404, 'ALL_ACCESS', `POST /,${prefix}*/_refresh?expand_wildcards=all`);
    await gets(400, 'ALL_ACCESS', `POST /${index},_all/_refresh?expand_wildcards=all`);
  });

  it('may store a document that speaks of one', async () => {
    const { errors } = await gets(200, 'ALL_ACCESS', `POST /${index}/_bulk`, [
      { index: {} },
      { about: { _index: reserved } },
    ]);
    expect(errors).to.equal(false);
  });
}
