import { expect } from 'chai';
import { itemsOf, STAFF, statusesOf } from './world.js';

export function oddInput(engine, world) {
  let index;
  const all = () => Promise.all([1, 2, 3].map((id) => world.stored(index, id)));
  before(async () => (index = await world.index()));
  beforeEach(() => world.reset(index));

  for (const [line, status] of [
    ['DELETE /,', 400],
    ['DELETE /%2C%2C', 400],
    ['POST /,/_close', 400],
    ['PUT /,/_block/write', 400],
    ['DELETE /,INDEX', 404],
    ['DELETE /INDEX,_all', 400],
  ]) {
    it(`changes nothing for ${line}`, async () => {
      const [method, path] = line.replace('INDEX', index).split(' ');
      expect((await world.as('keeper').request(method, path)).status).to.equal(status);
      expect(await all()).to.eql(STAFF);
    });
  }

  it('deletes the indices that a pattern fits, whatever aliases an exclusion fits', async () => {
    const doomed = await world.index({ aliases: { [`${index}-alias`]: {} } }, `${index}-doomed`);
    await world.as('keeper').must('DELETE', `/${index}-*,-${index}-al*`);
    expect((await engine.head(`/${doomed}`)).status).to.equal(404);
  });

  it('fails only the item whose index cannot be made', async () => {
    const [name, clash] = [world.name(), world.name()];
    const template = { index_patterns: [name], template: { aliases: { [clash]: {} } } };
    await engine.must('PUT', `/_index_template/${name}`, template);
    await world.index({}, clash);
    const bad = [{ _index: name }, { _index: name + 'x'.repeat(5000) }, { pipeline: 'p'.repeat(5000) }];
    const lines = [...bad, {}].flatMap((action) => [{ index: action }, {}]);
    const outcomes = (reply) => itemsOf(reply).map(({ status, error }) => [status, error?.type]);
    const [ours, theirs] = [world.as('owner'), engine].map((client) => client.post(`/${index}/_bulk`, lines));
    expect(outcomes(await ours)).to.eql(outcomes(await theirs));
  });

  it('follows an alias that was moved a moment ago', async () => {
    const [alias, next] = [world.name(), await world.index()];
    await engine.must('PUT', `/${index}/_alias/${alias}`);
    await world.as('member').must('GET', `/${alias}/_count`);
    const actions = [{ remove: { index, alias } }, { add: { index: next, alias } }];
    await engine.must('POST', '/_aliases', { actions });
    expect((await world.as('member').delete(`/${alias}/_doc/1`)).json._index).to.equal(next);
  });

  it('finds nothing to delete in an index that the same bulk makes', async () => {
    const lines = [{ delete: { _id: '1' } }, { index: {} }, {}];
    const reply = await world.as('member').post(`/${world.name()}/_bulk`, lines);
    expect(itemsOf(reply).map(({ result }) => result)).to.eql(['not_found', 'created']);
  });

  for (const user of ['owner', 'member']) {
    it(`takes the id "." from the ${user}`, async () => {
      const send = (method, body) => world.as(user).request(method, `/${index}/_doc/.`, body);
      const replies = [await send('PUT', { team: 'ours' }), await send('GET'), await send('DELETE')];
      expect(replies.map(({ status, json }) => `${status} ${json._id}`)).to.eql(['201 .', '200 .', '200 .']);
    });
  }

  for (const [name, action, source] of [
    ['an upsert with a pin', { if_seq_no: 0, if_primary_term: 1 }, { doc: {}, doc_as_upsert: true }],
    ['a pin with retries', { if_seq_no: 0, if_primary_term: 1, retry_on_conflict: 1 }, { doc: {} }],
    ['a null pin', {}, { doc: {}, if_seq_no: null }],
    ['a flag that is none', {}, { doc: {}, scripted_upsert: 'zz' }],
    ['half a pin', { if_seq_no: 0 }, { doc: {} }],
    ['`doc_as_upsert` without `doc`', {}, { script: 'ctx._source.age = 1', doc_as_upsert: true }],
  ]) {
    it(`writes nothing of a bulk that holds ${name}, under a filter as without`, async () => {
      const lines = [{ delete: { _id: '3' } }, { update: { _id: '1', ...action } }, source];
      for (const client of [engine, world.as('member')])
        expect((await client.post(`/${index}/_bulk`, lines)).status).to.equal(400);
      expect(await all()).to.eql(STAFF);
    });
  }

  it('refuses the parameters of another kind of write, under a filter as without', async () => {
    for (const client of [engine, world.as('member')]) {
      const replies = [
        await client.delete(`/${index}/_doc/1?retry_on_conflict=1`),
        await client.put(`/${index}/_doc/1?retry_on_conflict=1`, {}),
        await client.post(`/${index}/_update/4?pipeline=_none`, { doc: {}, doc_as_upsert: true }),
      ];
      expect(replies.map(({ status }) => status)).to.eql([400, 400, 400]);
    }
    expect(statusesOf(await engine.post(`/${index}/_bulk`, [{ delete: { _id: '4' } }]))).to.eql([404]);
  });
}

/** Each call is also made on the bare engine. These need the reindex module. */
export function oddQueries(engine, world) {
  const query = { term: { team: 'ours' } };
  const base = `${world.prefix}in-odd`;
  const [one, keep, shut] = ['one', 'keep', 'shut'].map((name) => `${base}-${name}`);
  const long = Array.from({ length: 14 }, (_, at) => `${base}.long${at}${'x'.repeat(200)}`);
  before(async () => {
    for (const name of [one, keep, shut, ...long]) await world.index({}, name);
    await engine.must('POST', '/_aliases', {
      actions: [
        { add: { indices: [one, keep, shut], alias: `${base}-all` } },
        { add: { indices: [keep, shut], alias: `${base}.ada`, filter: { term: { name: 'Ada' } } } },
        { add: { index: keep, alias: `${base}+kept` } },
      ],
    });
    await engine.must('POST', `/${shut}/_close`);
  });

  async function play(client, path, body) {
    const names = [one, keep, long[0]];
    for (const name of names) await world.reset(name);
    const { status, json } = await client.post(path.replaceAll('§', base).replaceAll('+', '%2B'), body);
    const left = await Promise.all(names.flatMap((name) => [1, 2, 3].map((id) => world.stored(name, id))));
    return { status, total: json.total, left };
  }

  for (const [path, body = { query }, users = ['owner', 'member']] of [
    ['§-*,-§-keep/_delete_by_query'],
    ['§-*,-§-keep/_update_by_query', { query, script: 'ctx._source.age = 1' }],
    ['§-*,-§+k*/_delete_by_query', { query }, ['keeper']],
    ['§.l*/_delete_by_query'],
    ['§*,-§-keep/_delete_by_query'],
    ['§.a*/_delete_by_query'],
    ['§-all/_delete_by_query'],
    ['§-all/_delete_by_query?ignore_unavailable=true'],
    ['§-shut,§-one/_delete_by_query?ignore_unavailable=true'],
    ['§-one/_delete_by_query?size=1&sort=name:desc'],
    ['§-one/_delete_by_query?size=1&max_docs=2'],
    ['§-one/_delete_by_query', { query, size: 1 }],
    ['§-one/_delete_by_query', { query: null }],
    ['§-one/_delete_by_query?q=name:Ada', { query: null }],
    ['§-one/_update_by_query', { query: null }],
    ['§-one/_delete_by_query', { query: { bool: { must: null } } }, ['owner']],
    ['§-one/_delete_by_query', { query: { constant_score: { filter: null } } }],
    ['§-one/_delete_by_query', { query, _source: false, track_total_hits: true }],
    ['§-one/_delete_by_query?_source=false&track_total_hits=true'],
    ['§-one/_delete_by_query', { query, post_filter: { term: { name: 'Ada' } }, timeout: '1m' }],
    ['§-one/_update_by_query', { query, _source: ['team'] }],
    [',§-one/_delete_by_query'],
    ['§-one,/_delete_by_query'],
  ]) {
    it(`does as the engine does for ${path} ${JSON.stringify(body)}`, async () => {
      const bare = await play(engine, `/${path}`, body);
      for (const user of users) expect(await play(world.as(user), `/${path}`, body), user).to.eql(bare);
    });
  }

  it('replaces no document of a stream without a pin, under a filter as without', async () => {
    const stream = world.name();
    await engine.must('PUT', `/_index_template/${stream}`, { index_patterns: [stream], data_stream: {} });
    const event = { '@timestamp': 0, team: 'ours' };
    const { _index } = await engine.must('PUT', `/${stream}/_create/1`, event);
    for (const client of [engine, world.as('member')])
      expect((await client.put(`/${_index}/_doc/1`, event)).status).to.equal(400);
  });

  it('spares an excluded backing index of a stream', async () => {
    const stream = world.name();
    await engine.must('PUT', `/_index_template/${stream}`, { index_patterns: [stream], data_stream: {} });
    const add = () => engine.must('POST', `/${stream}/_doc?refresh`, { '@timestamp': 0, team: 'ours' });
    const { _index: first } = await add();
    await engine.must('POST', `/${stream}/_rollover`);
    await add();
    const path = `/${stream}*,-${first}/_delete_by_query`;
    expect((await world.as('owner').post(path.replace('-000001', '-00001'), { query })).status).to.equal(404);
    expect((await world.as('owner').must('POST', path, { query })).deleted).to.equal(1);
  });

  it('refuses an update that would keep only some fields of a document with hidden ones', async () => {
    const { status, left } = await play(world.as('clerk'), '/§-one/_update_by_query', { _source: ['team'] });
    expect([status, left.slice(0, 3)]).to.eql([403, STAFF]);
  });

  it('takes nothing empty for everything', async () => {
    const copy = world.name('copy');
    for (const [path, body] of [
      ['/,/_update_by_query', {}],
      ['/,/_delete_by_query', { query }],
      ['/_reindex', { source: { index: one, query: null }, dest: { index: copy } }],
      ['/_reindex', { source: { index: one, _source: null }, dest: { index: copy } }],
    ])
      expect((await world.as('owner').post(path, body)).status, path).to.equal(400);
  });
}
