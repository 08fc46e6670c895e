// Ways in which security plugins have leaked, and the features of a mapping that can carry a hidden value.
import { expect } from 'chai';
import { sha256 } from '../mirror/world.js';
import {
  eachEngine,
  eventually,
  onlyOn,
  startSidecar,
  uniquePrefix,
  usersFile,
  withModules,
  writeFiles,
} from '../support/index.ts';

eachEngine('known leaks', (engine) => {
  const p = uniquePrefix('leaks');
  const [index, stream, family] = [`${p}people`, `${p}events`, `${p}family`];
  const isOpenSearch = engine.name === 'opensearch';
  const keyword = { type: 'keyword' };
  const properties = {
    team: keyword,
    secret: { type: 'text', fields: { keyword }, copy_to: 'all' },
    all: { type: 'text' },
    vault: { properties: { code: keyword } },
    labels: { type: isOpenSearch ? 'flat_object' : 'flattened' },
    address: { type: 'ip' },
    place: { type: 'geo_point' },
    account: { type: 'long' },
    mails: keyword,
    phone: keyword,
    pin: { ...keyword, ignore_above: 2 },
    hint: { type: 'completion' },
    ...(!isOpenSearch && { vector: { type: 'dense_vector', dims: 2, similarity: 'l2_norm' } }),
  };
  const settings = { number_of_replicas: 0, refresh_interval: -1 };
  const personOf = (team, at) => ({
    team,
    secret: 'classified',
    vault: { code: 'classified' },
    labels: { open: 'yes', closed: 'classified' },
    address: '10.0.0.1',
    place: { lat: 1, lon: 1 },
    account: 2 ** 40,
    mails: ['one@example.test', 'two@example.test'],
    phone: `555-000${at}`,
    pin: 'classified',
    hint: 'hello',
    ...(!isOpenSearch && { vector: [at, at] }),
  });
  const FIELDS = {
    fls: ['~secret', '~vault', '~labels.closed', '~pin'],
    masked_fields: [
      ...['address', 'place', 'account', 'mails'].map((field) => `${field}::SHA-256`),
      'phone::/\\d{4}/::****',
    ],
  };
  const rolesWith = (team) => {
    const role = (rules) => ({
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS_RO'],
      index_permissions: [{ index_patterns: [`${p}*`], allowed_actions: ['SGS_READ'], ...rules }],
      data_stream_permissions: [{ data_stream_patterns: [stream], allowed_actions: ['SGS_READ'], ...rules }],
    });
    return {
      red: role({ dls: JSON.stringify({ term: { team: 'red' } }), ...FIELDS }),
      changing: role({ dls: JSON.stringify({ term: { team } }), ...FIELDS }),
      columns: role(FIELDS),
      broken: role({ dls: '{"term":{"account":"classified"}}' }),
    };
  };
  let sidecar;
  let replica;
  const search = (body, on = index, user = 'red') => sidecar.as(user).post(`/${on}/_search`, body);
  const idsOf = ({ json }) => json.hits.hits.map((hit) => hit._id);

  before(async () => {
    await engine.must('PUT', `/${index}`, { settings, mappings: { properties } });
    const teams = ['blue', 'blue', 'red', 'red'];
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      teams.flatMap((team, at) => [{ index: { _id: String(at) } }, personOf(team, at)]),
    );
    await engine.must('PUT', `/_index_template/${stream}`, {
      index_patterns: [stream],
      data_stream: {},
      template: { settings, mappings: { properties } },
    });
    await engine.must(
      'POST',
      `/${stream}/_bulk?refresh`,
      teams.flatMap((team, at) => [{ create: {} }, { '@timestamp': at, ...personOf(team, at) }]),
    );
    const users = usersFile({
      red: ['red'],
      holder: ['changing'],
      other: ['changing'],
      columns: ['columns'],
      broken: ['broken'],
      reader: ['SGS_READALL'],
    });
    sidecar = await startSidecar({
      upstream: engine,
      files: { 'sg_roles.yml': rolesWith('red'), 'sg_internal_users.yml': users },
    });
    replica = await startSidecar({ upstream: engine, folder: sidecar.folder });
  });
  after(() => Promise.all([sidecar?.stop(), replica?.stop()]));

  const unsearchable = [
    ['the .keyword of a hidden field (CVE-2023-23613)', { term: { 'secret.keyword': 'classified' } }],
    ['a member of a hidden object (CVE-2025-12147)', { term: { 'vault.code': 'classified' } }],
    ['a masked address (CVE-2025-12148)', { term: { address: '10.0.0.0/8' } }],
    ['a masked place', { geo_distance: { distance: '1km', place: [1, 1], ignore_unmapped: true } }],
    ['what copy_to made of a hidden field', { match: { all: 'classified' } }],
    ['a hidden key of a flat object', { term: { 'labels.closed': 'classified' } }],
    ['the root of a flat object with a hidden key', { term: { labels: 'classified' } }],
    ['the names of fields', { term: { _field_names: 'secret' } }],
    ['the names of ignored fields', { term: { _ignored: 'pin' } }],
    [
      'a query deep in others (CVE-2020-7020)',
      {
        bool: {
          should: {
            dis_max: { queries: [{ constant_score: { filter: { query_string: { query: 'classified' } } } }] },
          },
        },
      },
    ],
  ];
  for (const [name, query] of unsearchable) {
    it(`cannot search ${name}`, async () => expect(idsOf(await search({ query }))).to.deep.equal([]));
  }

  it('masks lists, large numbers and the parts of an object (CVE-2019-13418)', async () => {
    const { json, text } = await search({
      query: { ids: { values: ['2'] } },
      fields: ['*', '_ignored'],
      stored_fields: ['*'],
      _source: true,
    });
    const [{ _source, fields }] = json.hits.hits;
    const mails = ['one@example.test', 'two@example.test'].map(sha256);
    expect(_source).to.deep.include({
      mails,
      account: sha256(String(2 ** 40)),
      place: { lat: sha256('1'), lon: sha256('1') },
      labels: { open: 'yes' },
    });
    expect(fields).to.deep.include({ mails, phone: ['555-****'] });
    expect(text).not.to.match(/classified|"pin"|example\.test|10\.0\.0\.1/);
  });

  it('merges the buckets of values that a mask makes equal (CVE-2019-13419)', async () => {
    const { json } = await search({ size: 0, aggs: { phones: { terms: { field: 'phone', size: 1 } } } });
    expect(json.aggregations.phones).to.deep.include({
      buckets: [{ key: '555-****', doc_count: 2 }],
      sum_other_doc_count: 0,
    });
  });

  it('lists no term of a hidden document as an empty bucket', async () => {
    const { json } = await search({
      query: { match_none: {} },
      aggs: { teams: { terms: { field: 'team', min_doc_count: 0.9 } } },
    });
    expect(json.aggregations.teams.buckets).to.deep.equal([{ key: 'red', doc_count: 0 }]);
  });

  it('counts only visible documents as the background of significance', async () => {
    const { json } = await search({ size: 0, aggs: { odd: { significant_terms: { field: 'team' } } } });
    expect(json.aggregations.odd.bg_count).to.equal(2);
  });

  it('keeps suggesters and profiles shut whatever the query (CVE-2021-22135)', async () => {
    for (const more of [{ profile: 'true' }, { suggest: { s: { text: 'x', term: { field: 'team' } } } }]) {
      expect((await search({ query: { match_none: {} }, size: 0, ...more })).status).to.equal(403);
    }
  });

  it('filters the sources that a completion suggester returns', async () => {
    const { json, text } = await search(
      { suggest: { s: { prefix: 'he', completion: { field: 'hint' } } }, size: 0 },
      index,
      'columns',
    );
    expect(json.suggest.s[0].options[0]._source).to.include.keys('team');
    expect(text).not.to.include('classified');
  });

  it("binds a stream's backing indices (CVE-2022-41918)", async () => {
    const { json } = await engine.get(`/${stream}/_search`);
    const reply = await search({}, json.hits.hits[0]._index);
    expect(reply.json.hits.hits.map((hit) => hit._source.team)).to.deep.equal(['red', 'red']);
    expect(reply.text).not.to.include('classified');
  });

  it('keeps the filter on every item of an msearch, around refused ones', async () => {
    const items = ['elsewhere', index, 'elsewhere', stream, 'elsewhere'].flatMap((name) => [
      { index: name },
      {},
    ]);
    const { json, text } = await sidecar.as('red').post('/_msearch', items);
    expect(json.responses.map((item) => item.hits?.total.value ?? item.status)).to.deep.equal([
      403, 2, 403, 2, 403,
    ]);
    expect(text).not.to.match(/classified|blue/);
  });

  it("never serves one user's reply to another, at once or from a cache (CVE-2020-7019, CVE-2023-31141)", async () => {
    const body = { size: 0, aggs: { codes: { terms: { field: 'vault.code' } } } };
    const users = Array.from({ length: 40 }, (_, at) => (at % 2 === 0 ? 'reader' : 'red'));
    const replies = await Promise.all(users.map((user) => search(body, index, user)));
    const seen = replies.map(({ json }) => [json.hits.total.value, json.aggregations.codes.buckets.length]);
    expect(seen).to.deep.equal(users.map((user) => (user === 'red' ? [2, 0] : [4, 1])));
  });

  it('quotes neither the filter nor a hidden name in an error, but does quote the user', async () => {
    const broken = await search({}, index, 'broken');
    expect(broken.status).to.equal(400);
    expect(broken.text).not.to.include('classified');
    expect((await search({ sort: 'secret.keyword' })).json.error.root_cause[0].reason).to.equal(
      'No mapping found for [secret.keyword] in order to sort on',
    );
  });

  withModules(engine, ['parent-join'], () => {
    it('filters both sides of a join', async () => {
      await engine.must('PUT', `/${family}`, {
        mappings: { properties: { team: keyword, link: { type: 'join', relations: { parent: 'child' } } } },
      });
      const child = (_id, team) => [
        { index: { _id, routing: 'p' } },
        { team, secret: 'classified', link: { name: 'child', parent: 'p' } },
      ];
      await engine.must('POST', `/${family}/_bulk?refresh`, [
        { index: { _id: 'p' } },
        { team: 'red', link: 'parent' },
        ...child('seen', 'red'),
        ...child('unseen', 'blue'),
      ]);
      const query = { has_child: { type: 'child', query: { match_all: {} }, inner_hits: {} } };
      const { json, text } = await search({ query, aggs: { kids: { children: { type: 'child' } } } }, family);
      expect(json.hits.hits[0].inner_hits.child.hits.hits.map((hit) => hit._id)).to.deep.equal(['seen']);
      expect(json.aggregations.kids.doc_count).to.equal(1);
      for (const buckets_path of ['teams>kids>_count', 'teams>>kids>_count', 'teams>\u0001kids>_count']) {
        const teams = { terms: { field: 'team' }, aggs: { kids: { children: { type: 'child' } } } };
        const most = await search({ aggs: { teams, most: { max_bucket: { buckets_path } } } }, family);
        expect(most.json.aggregations.most.value, buckets_path).to.equal(1);
      }
      expect(text).not.to.include('classified');
    });
  });

  onlyOn(engine, 'elasticsearch', () => {
    const knn = { field: 'vector', query_vector: [0, 0], k: 1, num_candidates: 1 };
    const nearest = {
      'a top-level knn': { knn },
      'a knn query': { query: { knn } },
      'a knn retriever': { retriever: { knn } },
      'a standard retriever': { retriever: { standard: { query: { knn } } } },
    };
    for (const [name, body] of Object.entries(nearest)) {
      it(`finds the nearest visible document with ${name}`, async () =>
        expect(idsOf(await search(body))).to.deep.equal(['2']));
    }
  });

  describe('a get', () => {
    const index = `${p}written`;
    const get = (id) => sidecar.as('red').get(`/${index}/_doc/${id}`);
    before(() => engine.must('PUT', `/${index}`, { settings, mappings: { properties } }));

    it('judges a change that no search can see yet (CVE-2021-22134)', async () => {
      await engine.must('PUT', `/${index}/_doc/moved?refresh`, { team: 'red' });
      await engine.must('PUT', `/${index}/_doc/moved`, { team: 'blue', note: 'classified' });
      expect((await get('moved')).json).to.deep.equal({ _index: index, _id: 'moved', found: false });
      await engine.must('PUT', `/${index}/_doc/moved`, { team: 'red', secret: 'classified', note: 'back' });
      expect((await get('moved')).json).to.deep.include({
        found: true,
        _version: 3,
        _source: { team: 'red', note: 'back' },
      });
    });

    it('tells documents apart that share a sequence number, as in a shrunk index', async () => {
      const [wide, shrunk] = [`${p}wide`, `${p}shrunk`];
      const settings = { number_of_shards: 4, number_of_replicas: 0 };
      await engine.must('PUT', `/${wide}`, { settings, mappings: { properties } });
      const ids = Array.from({ length: 24 }, (_, at) => String(at));
      const lines = ids.flatMap((_id, at) => [{ index: { _id } }, { team: at < 10 ? 'red' : 'blue' }]);
      await engine.must('POST', `/${wide}/_bulk?refresh`, lines);
      await engine.must('PUT', `/${wide}/_block/write`);
      await engine.must('POST', `/${wide}/_shrink/${shrunk}?wait_for_active_shards=1`, {
        settings: { number_of_replicas: 0 },
      });
      const { docs } = (await sidecar.as('red').post(`/${shrunk}/_mget`, { ids })).json;
      expect(docs.filter(({ found }) => found).map(({ _id }) => _id)).to.deep.equal(ids.slice(0, 10));
    });

    for (const shards of [1, 4]) {
      it(`pairs each verdict with its own document at the first search, over ${shards} shard(s)`, async () => {
        const name = `${p}paired${shards}`;
        const settings = { number_of_shards: shards, number_of_replicas: 0, refresh_interval: -1 };
        await engine.must('PUT', `/${name}`, { settings, mappings: { properties } });
        const docs = Array.from({ length: 70 }, (_, at) => ({
          _id: `é${at}`,
          routing: at % 5 ? undefined : 'r',
        }));
        const lines = docs.flatMap((doc, at) => [{ index: doc }, { team: at % 3 ? 'red' : 'blue' }]);
        await engine.must('POST', `/${name}/_bulk?refresh`, lines);
        const refreshes = async () =>
          (await engine.get(`/${name}/_stats/refresh`)).json._all.total.refresh.external_total;
        const before = await refreshes();
        for (const count of [1, 2, 3, 17, 62, 70]) {
          const asked = [{ _id: 'none' }, ...docs.slice(0, count), docs[0]];
          const reply = await sidecar.as('red').post(`/${name}/_mget`, { docs: asked });
          expect(reply.json.docs.map(({ found }) => found)).to.deep.equal(
            asked.map((doc) => docs.indexOf(doc) % 3 > 0),
          );
        }
        expect(await refreshes()).to.equal(before);
      });
    }

    it('finds a routed document without its source', async () => {
      await engine.must('PUT', `/${index}/_doc/routed?routing=r&refresh`, { team: 'red' });
      expect((await get('routed?routing=r&_source=false')).json).to.include({ found: true, _routing: 'r' });
    });

    const sources = {
      comments: Buffer.from('{"team":"red", /* " */ "secret":"classified"} // "'),
      'a BOM': Buffer.from('\ufeff{"team":"red","secret":"classified"}'),
      'escaped keys': Buffer.from('{"team":"red","\\u0073ecret":"classified"}'),
      'UTF-16': Buffer.from('{"team":"red","secret":"classified"}', 'utf16le'),
    };
    for (const [name, bytes] of Object.entries(sources)) {
      it(`and a search filter a source stored with ${name}`, async () => {
        await engine.must('PUT', `/${index}/_doc/raw?refresh`, bytes);
        const query = { ids: { values: ['raw'] } };
        expect((await get('raw')).json._source).to.deep.equal({ team: 'red' });
        expect((await search({ query }, index)).json.hits.hits[0]._source).to.deep.equal({ team: 'red' });
        const scrolled = await sidecar.as('red').post(`/${index}/_search?scroll=10s`, { query });
        expect(scrolled.json.hits.hits[0]._source).to.deep.equal({ team: 'red' });
      });
    }
  });

  describe('a token', () => {
    it('of a scroll or a point in time is sealed to its user, for any replica, until the role changes', async () => {
      const { _scroll_id: scroll_id } = (
        await sidecar.as('holder').post(`/${stream}/_search?scroll=5m`, { size: 1 })
      ).json;
      const opened = await sidecar
        .as('holder')
        .post(`/${stream}/${isOpenSearch ? '_search/point_in_time' : '_pit'}?keep_alive=5m`);
      const pit = { id: opened.json.pit_id ?? opened.json.id };
      const next = (user) => replica.as(user).post('/_search/scroll', { scroll_id, scroll: '5m' });
      const teamsIn = async (user) =>
        (await replica.as(user).post('/_search', { pit })).json.hits?.hits.map((hit) => hit._source.team);

      const page = await next('holder');
      expect(page.json.hits.hits.map((hit) => hit._source.team)).to.deep.equal(['red']);
      expect(page.text).not.to.include('classified');
      expect(await teamsIn('holder')).to.deep.equal(['red', 'red']);
      expect([(await next('other')).status, await teamsIn('other')]).to.deep.equal([403, undefined]);
      expect((await replica.as('holder').delete('/_search/scroll/_all')).status).to.equal(403);

      writeFiles({ 'sg_roles.yml': rolesWith('blue') }, sidecar.folder);
      await eventually(async () => expect(await teamsIn('holder')).to.deep.equal(['blue', 'blue']));
      expect((await next('holder')).json.error.reason).to.match(/permissions have changed/);
    });
  });
});
