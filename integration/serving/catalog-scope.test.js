// Where the engine is slow to list everything, a request may go on if its own names have not changed.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Catalog } from '../../src/catalog/catalog.ts';
import { fetchListing, layoutOf } from '../../src/catalog/layout.ts';
import { Mappings } from '../../src/catalog/mappings.ts';
import { Confirmations } from '../../src/catalog/scope.ts';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { createLog } from '../../src/observe/log.ts';
import { eachEngine, onlyOn, uniquePrefix } from '../support/index.ts';

eachEngine('the scope of a request', (engine) => {
  const p = uniquePrefix('scope');
  const settings = { number_of_replicas: 0 };
  const create = (name, more) => engine.must('PUT', `/${p}${name}`, { settings, ...more });
  const alias = (index, name, more) =>
    engine.must('POST', '/_aliases', { actions: [{ add: { index: p + index, alias: p + name, ...more } }] });
  const write = (stream) => engine.must('POST', `/${p}${stream}/_doc`, { '@timestamp': 0 });
  const direct = {
    product: engine.name,
    async fetch({ path }) {
      const { status, text } = await engine.get(path);
      return { status, body: Buffer.from(text) };
    },
  };

  async function confirmer() {
    const snapshot = await buildSnapshot(await layoutOf(await fetchListing(direct)));
    const confirmations = new Confirmations(direct, new Mappings(direct), snapshot);
    const confirm = (...names) => confirmations.confirm(names.map((name) => name.replace(/^-?/, `$&${p}`)));
    return {
      confirm,
      backingOf: (stream) => snapshot.names.get(p + stream).indices.map(({ name }) => name),
      confirmations,
    };
  }

  before(async () => {
    const template = {
      index_patterns: [`${p}*stream*`],
      priority: 900,
      data_stream: {},
      template: { settings },
    };
    await engine.must('PUT', `/_index_template/${p}streams`, template);
    await Promise.all([
      ...['a1', 'a2', 'b', 'c'].map((name) => create(name)),
      write('stream1'),
      write('stream2'),
    ]);
    await Promise.all([
      alias('a1', 'both'),
      alias('a2', 'both'),
      engine.must('POST', `/${p}stream1/_rollover`),
    ]);
  });
  after(async () => {
    await engine.delete(`/_data_stream/${p}*`);
    await engine.must('DELETE', `/${p}*?expand_wildcards=all`);
  });

  it('is confirmed while other names change', async () => {
    const { confirm, confirmations, backingOf } = await confirmer();
    await Promise.all([create('other'), alias('c', 'elsewhere')]);
    for (const scope of [['a1'], ['a*'], ['both'], ['a*', '-a2'], ['stream1'], ['stream*', 'b']])
      expect(await confirm(...scope), scope.join()).to.equal(true);
    expect(await confirmations.confirm(backingOf('stream1').slice(0, 1))).to.equal(true);
    await engine.must('DELETE', `/${p}other`);
  });

  it('is not confirmed for everything, nor for a remote name or one that the snapshot lacks', async () => {
    const { confirm } = await confirmer();
    for (const scope of [[], ['b', 'none'], ['none*'], ['b', 'remote*:*']])
      expect(await confirm(...scope), scope.join()).to.equal(false);
  });

  /** What each change starts from, under names that begin with `n`, and the scope that it is in. */
  const anIndex = (n) => create(`${n}a`).then(() => `${n}a`);
  const anAlias = async (n) => {
    await Promise.all(['a', 'b', 'c'].map((name) => create(n + name)));
    for (const member of ['a', 'b']) await alias(n + member, `${n}both`);
    return `${n}both`;
  };
  const aPattern = (n) => Promise.all([create(`${n}a`), create(`${n}b`)]).then(() => `${n}a*`);
  const aStream = (n) => write(`${n}stream`).then(() => `${n}stream`);
  const streams = (n) => aStream(n).then((name) => `${name}*`);
  let count = 0;

  function notices(change, setUp, make) {
    it(`is not confirmed after ${change}`, async () => {
      const n = `own${++count}-`;
      const scope = await setUp(n);
      const { confirm } = await confirmer();
      expect(await confirm(scope)).to.equal(true);
      await make(n);
      expect(await confirm(scope)).to.equal(false);
    });
  }

  notices('a new field', anIndex, (n) =>
    engine.must('PUT', `/${p}${n}a/_mapping`, { properties: { new: { type: 'long' } } }),
  );
  notices('a new setting', anIndex, (n) =>
    engine.must('PUT', `/${p}${n}a/_settings`, { 'query.default_field': 'new' }),
  );
  notices('a new alias of the index', anIndex, (n) => alias(`${n}a`, `${n}other-name`));
  notices('an index made anew', anIndex, (n) => engine.must('DELETE', `/${p}${n}a`).then(() => anIndex(n)));
  notices('an index closed', anIndex, (n) => engine.must('POST', `/${p}${n}a/_close`));
  notices('a filter on the alias', anAlias, (n) =>
    alias(`${n}a`, `${n}both`, { filter: { match_none: {} } }),
  );
  notices('a new member of the alias', anAlias, (n) => alias(`${n}c`, `${n}both`));
  notices('a member that left the alias', anAlias, (n) =>
    engine.must('DELETE', `/${p}${n}b/_alias/${p}${n}both`),
  );
  notices('a new alias that fits the pattern', aPattern, (n) => alias(`${n}b`, `${n}also`));
  notices('a new hidden index that fits the pattern', aPattern, (n) =>
    create(`${n}a2`, { settings: { ...settings, hidden: true } }),
  );
  notices('a rollover', aStream, (n) => engine.must('POST', `/${p}${n}stream/_rollover`));
  notices('a new stream that fits the pattern', streams, (n) => write(`${n}stream2`));

  onlyOn(engine, 'elasticsearch', () => {
    notices('a new alias of the stream', aStream, (n) => alias(`${n}stream`, `${n}river`));

    // The test build cannot make a failure store, so the state is edited to say that there is one.
    it('is not confirmed for an index that is now in a failure store', async () => {
      const snapshot = await buildSnapshot(await layoutOf(await fetchListing(direct)));
      const [{ name }] = snapshot.names.get(`${p}stream1`).indices;
      const fetch = async (request) => {
        const reply = await direct.fetch(request);
        const state = JSON.parse(reply.body);
        const stream = state.metadata?.data_stream?.data_stream[`${p}stream1`];
        if (stream) stream.failure_indices = [stream.indices.shift()];
        return { ...reply, body: Buffer.from(JSON.stringify(state)) };
      };
      const confirmations = new Confirmations({ ...direct, fetch }, new Mappings(direct), snapshot);
      expect([await confirmations.confirm([name]), await confirmations.confirm([`${p}a1`])]).to.eql([
        false,
        true,
      ]);
    });

    it('is not confirmed where a lookup field or an alias of a stream leads outside it', async () => {
      const lookup = {
        type: 'lookup',
        target_index: `${p}b`,
        input_field: 'id',
        target_field: 'id',
        fetch_fields: ['new'],
      };
      await alias(await aStream('side-'), 'river');
      await create('lookup', { mappings: { runtime: { lookup } } });
      const { confirm } = await confirmer();
      expect([await confirm('lookup'), await confirm('side-stream'), await confirm('river')]).to.deep.equal([
        false,
        false,
        false,
      ]);
    });
  });

  it('spares a slow engine the listing, until a request needs one', async () => {
    let listings = 0;
    const fetch = async (request) => {
      if (request.path.startsWith('/_cluster/state/metadata?')) await sleep(300, listings++);
      return direct.fetch(request);
    };
    const change = (field) =>
      engine.must('PUT', `/${p}a2/_mapping`, { properties: { [field]: { type: 'long' } } });
    const catalog = new Catalog({ ...direct, fetch }, createLog('fatal'));
    await catalog.check();
    await change('first');
    const old = await catalog.check();
    catalog.start();
    try {
      await change('second');
      await sleep(2100);
      expect(await catalog.current([`${p}a1`])).to.equal(old);
      expect(await catalog.check([`${p}a1`])).to.equal(old);
      expect([listings, catalog.isReady]).to.deep.equal([2, true]);
      const waiting = [catalog.current(), catalog.current([`${p}a2`]), catalog.check([`${p}a2`])];
      expect(await Promise.all(waiting)).not.to.include(old);
    } finally {
      catalog.close();
    }
  });
});
