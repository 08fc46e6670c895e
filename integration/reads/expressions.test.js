// Index expressions are resolved by the sidecar, so they must come to the same documents as in the engine.
import { expect } from 'chai';
import { diceOf } from '../mirror/dice.js';
import { eachEngine, eventually, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

eachEngine('index expressions', (engine) => {
  const p = uniquePrefix('names');
  const LONG = `${p}long-${'x'.repeat(200)}`;
  const longNames = Array.from({ length: 27 }, (_, at) => `${LONG}-${at}`);
  const read = (patterns, rules) => ({ allowed_actions: ['SGS_READ'], ...patterns, ...rules });
  const RULES = { dls: '{"term":{"team":"red"}}', fls: ['~secret'] };
  const LAYOUT = {
    settings: { number_of_replicas: 0 },
    mappings: { properties: { team: { type: 'keyword' }, secret: { type: 'keyword' } } },
  };
  let sidecar;

  async function create(index, settings) {
    await engine.must('PUT', `/${index}`, { ...LAYOUT, settings: { ...LAYOUT.settings, ...settings } });
    const lines = ['red', 'blue'].flatMap((team) => [
      { index: { _id: team } },
      { team, secret: 'classified' },
    ]);
    await engine.must('POST', `/${index}/_bulk?refresh`, lines);
  }
  const alias = (index, name, more) => ({ add: { index: p + index, alias: p + name, ...more } });
  const found = ({ json }) =>
    json.hits.hits.map(({ _index, _id }) => `${_index.replace(p, '')}/${_id}`).sort();

  before(async () => {
    await Promise.all(
      [...['a1', 'a2', 'b1'].map((name) => p + name), ...longNames].map((name) => create(name)),
    );
    await create(`${p}a-hidden`, { hidden: true });
    const actions = [
      alias('a1', 'both'),
      alias('b1', 'both'),
      alias('a2', 'blue', { filter: { term: { team: 'blue' } } }),
    ];
    await engine.must('POST', '/_aliases', { actions });
    const cluster_permissions = ['SGS_CLUSTER_COMPOSITE_OPS_RO'];
    const roles = {
      wide: {
        index_permissions: [read({ index_patterns: [`${p}*`] })],
        alias_permissions: [read({ alias_patterns: [`${p}*`] })],
      },
      narrow: {
        cluster_permissions,
        index_permissions: [read({ index_patterns: [`${p}a*`, `${p}long-*`, `-${LONG}-1*`] }, RULES)],
      },
      follower: {
        index_permissions: [read({ index_patterns: [`${p}new*`] }, RULES)],
        alias_permissions: [read({ alias_patterns: [`${p}moving`, `${p}leaving`] }, RULES)],
      },
    };
    const files = {
      'sg_roles.yml': roles,
      'sg_internal_users.yml': usersFile({ wide: ['wide'], narrow: ['narrow'], follower: ['follower'] }),
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(async () => {
    await sidecar?.stop();
    for (const name of longNames) await engine.delete(`/${name}`);
  });

  it('come to what the engine makes of them, for random expressions', async () => {
    const dice = diceOf(5);
    const included = ['a1', 'a2', 'b1', 'both', 'blue', 'a*', 'b*', 'bo*', 'bl*', 'a-hidden', 'none*'];
    let compared = 0;
    for (let run = 0; run < 120; run++) {
      const names = dice.some(included, 1, 3);
      // The engines differ on excluding a name that was typed out, or an alias.
      const excluded = names.every((name) => name.includes('*'))
        ? dice.some(['a1', 'b1', 'a*', 'bo*'], 0, 1)
        : [];
      const expression = [...names.map((name) => p + name), ...excluded.map((name) => `-${p}${name}`)].join();
      const path = `/${expression}/_search?size=99&expand_wildcards=${dice.pick(['open', 'all'])}`;
      const [ours, theirs] = await Promise.all([sidecar.as('wide').get(path), engine.get(path)]);
      expect(ours.status, path).to.equal(theirs.status);
      if (ours.status === 200) expect(found(ours), path).to.deep.equal(found(theirs));
      compared += Number(ours.status === 200);
    }
    expect(compared).to.be.above(100);
  });

  const refusals = [
    ['a forbidden index', 'b1', 403, /no permissions for \[indices:data\/read\/search\] on \[.*b1\]/],
    ['a forbidden name that does not exist', 'b9', 403, /no permissions for/],
    ['a granted name that does not exist', 'a9', 404, /no such index/],
    ['an exclusion without a wildcard before it', `a1,-${p}a2`, 403, /no permissions for/],
    ['a remote name', 'a1:logs', 403, /remote name/],
    ['a failure store', 'a1::failures', 403, /failure store/],
    ['a name that cannot be one', 'a1%2F_doc', 400, /Invalid index name/],
  ];
  for (const [name, typed, status, reason] of refusals) {
    it(`answer ${status} to ${name}`, async () => {
      const reply = await sidecar.as('narrow').get(`/${p}${typed}/_search`);
      expect([reply.status, reply.json.status]).to.deep.equal([status, status]);
      expect(reply.json.error.reason).to.match(reason);
    });
  }

  for (const index of ['', ',', '_all']) {
    it(`take "${index}" in an msearch for all that is granted, not for the index in the path`, async () => {
      const { json } = await sidecar.as('narrow').post(`/${p}a1/_msearch`, [{ index }, { size: 0 }]);
      expect(json.responses[0].hits.total.value).to.equal(2 + 16);
    });
  }

  it('find nothing, rather than everything, when no granted name is left', async () => {
    expect(found(await sidecar.as('narrow').get(`/${p}b*/_search`))).to.deep.equal([]);
    expect((await sidecar.as('narrow').get(`/${p}b*/_search?allow_no_indices=false`)).status).to.equal(404);
  });

  describe('too long for a request line', () => {
    const expression = `${p}long-*`;

    it('are searched and counted', async () => {
      const reply = await sidecar.as('wide').get(`/${expression}/_search?size=99`);
      expect(found(reply)).to.have.length(54);
      expect(reply.json).not.to.have.property('status');
      expect((await sidecar.as('wide').get(`/${expression}/_count`)).json.count).to.equal(54);
      expect((await sidecar.as('wide').post(`/${expression}/_search`, { sort: 'nowhere' })).status).to.equal(
        400,
      );
    });

    it('are scrolled without the indices that the pattern must not match', async () => {
      const reply = await sidecar.as('narrow').get(`/${expression}/_search?size=99&scroll=10s`);
      expect(found(reply)).to.have.length(16);
      expect(reply.text).not.to.match(/classified|blue|x-1\d?"/);
    });
  });

  describe('that change behind the sidecar', () => {
    const search = (name, body) => sidecar.as('follower').post(`/${p}${name}/_search`, body);

    it('reach a new index by name at once, filtered', async () => {
      await create(`${p}new1`);
      const { json } = await search('new1');
      expect(json.hits.hits.map((hit) => hit._source)).to.deep.equal([{ team: 'red' }]);
    });

    it('never search a hidden field through a field alias made a moment ago', async () => {
      await create(`${p}new2`);
      await search('new2');
      await engine.must('PUT', `/${p}new2/_mapping`, {
        properties: { twin: { type: 'alias', path: 'secret' } },
      });
      const { json, text } = await search('new2', { fields: ['*'] });
      expect(json.hits.hits.map((hit) => hit.fields)).to.deep.equal([{ team: ['red'] }]);
      expect(text).not.to.include('classified');
      await engine.must('PUT', `/${p}new2/_mapping`, {
        properties: { triplet: { type: 'alias', path: 'secret' } },
      });
      expect(found(await search('new2', { query: { term: { triplet: 'classified' } } }))).to.deep.equal([]);
    });

    it('search a field that was mapped a moment ago', async () => {
      await create(`${p}new3`);
      await search('new3');
      await engine.must('PUT', `/${p}new3/_doc/late?refresh`, { team: 'red', added: 7 });
      expect(found(await search('new3', { query: { term: { added: 7 } } }))).to.deep.equal(['new3/late']);
    });

    it('follow an alias whose index is swapped and deleted', async () => {
      await Promise.all([create(`${p}old`), create(`${p}next`)]);
      await engine.must('POST', '/_aliases', { actions: [alias('old', 'moving')] });
      expect(found(await search('moving'))).to.deep.equal(['old/red']);
      await engine.must('POST', '/_aliases', {
        actions: [alias('next', 'moving'), { remove_index: { index: `${p}old` } }],
      });
      expect(found(await search('moving'))).to.deep.equal(['next/red']);
    });

    it('withdraw the grant that an alias projected', async () => {
      await create(`${p}left`);
      await engine.must('POST', '/_aliases', { actions: [alias('left', 'leaving')] });
      await eventually(async () => (await search('left')).status === 200);
      await engine.must('DELETE', `/${p}left/_alias/${p}leaving`);
      await eventually(async () => (await search('left')).status === 403);
    });
  });
});
