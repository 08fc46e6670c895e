import { expect } from 'chai';
import { eventually, freePort, needsEngine, startEngine, startSidecar, usersFile } from '../support/index.ts';

const FILES = {
  'sg_internal_users.yml': usersFile({ ann: ['eng'], leaver: ['eng'], admin: ['SGS_ALL_ACCESS'] }),
  'sg_roles.yml': {
    eng: {
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
      index_permissions: [
        { index_patterns: ['*'], allowed_actions: ['SGS_CRUD'], dls: '{"term": {"dept": "eng"}}' },
      ],
    },
  },
};

async function startNodes() {
  const ports = [await freePort(), await freePort()];
  const start = (port, at) =>
    startEngine('opensearch', {
      heap: '512m',
      // Only archives share a loopback, on which the nodes find each other.
      prepare: () => ({
        'node.name': `node${at}`,
        'node.roles': at === 0 ? ['cluster_manager', 'data'] : ['data'],
        'transport.port': port,
        'discovery.type': 'zen',
        'discovery.seed_hosts': [`127.0.0.1:${ports[0]}`],
        'cluster.initial_cluster_manager_nodes': ['node0'],
        'cluster.indices.replication.strategy': 'SEGMENT',
        // Searches then take the copies in turn.
        'cluster.routing.use_adaptive_replica_selection': false,
      }),
    });
  return Promise.all(ports.map(start));
}

function onTwoNodes(title, body) {
  describe(`two nodes (opensearch), ${title}`, () => {
    needsEngine('opensearch');
    const nodes = [];
    before(async function () {
      this.timeout(0);
      nodes.push(...(await startNodes()));
      await nodes[0].must('GET', '/_cluster/health?wait_for_nodes=2&timeout=120s');
    });
    body(nodes);
    after(() => Promise.all(nodes.map((node) => node.stop())));
  });
}

onTwoNodes('with a replica that lacks the last writes', laggingReplica);
onTwoNodes('without a cluster manager', lostManager);

function laggingReplica(nodes) {
  // Each question is asked several times, so that every copy gets its turn.
  const TURNS = [0, 1, 2, 3];
  let engine, sidecar, ann;

  const write = (index, documents) =>
    engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      Object.entries(documents).flatMap(([id, document]) => [
        // One version number for all, so that it cannot tell the copies apart.
        { index: { _id: id, version: 1, version_type: 'external_gte', routing: document.routing } },
        document,
      ]),
    );
  const onReplica = async (index) =>
    (await engine.get(`/${index}/_search?preference=_replica&q=note:old`)).json.hits.total.value;
  const named = (name, document) => Object.fromEntries(TURNS.map((turn) => [name + turn, document]));

  before(async function () {
    this.timeout(0);
    [engine] = nodes;
    const old = {
      left: { dept: 'eng', note: 'old' },
      joined: { dept: 'ops', note: 'old' },
      edited: { dept: 'eng', note: 'old' },
      ...named('gone', { dept: 'eng', note: 'old' }),
      ...named('changed', { dept: 'eng', note: 'old' }),
    };
    await engine.must('PUT', '/staff', { settings: { number_of_replicas: 1, refresh_interval: -1 } });
    await engine.must('GET', '/_cluster/health/staff?wait_for_status=green&timeout=120s');
    await write('staff', old);
    await eventually(async () => (await onReplica('staff')) === Object.keys(old).length);

    // At this rate the next segment never arrives.
    await engine.must('PUT', '/_cluster/settings', {
      persistent: { 'indices.replication.max_bytes_per_sec': '1b' },
    });
    await write('staff', {
      left: { dept: 'ops', note: 'new' },
      joined: { dept: 'eng', note: 'new' },
      edited: { dept: 'eng', note: 'new' },
      added: { dept: 'eng', note: 'new' },
      routed: { dept: 'eng', note: 'new', routing: 'r' },
      ...named('gone', { dept: 'ops', note: 'new' }),
      ...named('changed', { dept: 'eng', note: 'new' }),
      ...named('doomed', { dept: 'eng', note: 'new' }),
    });
    sidecar = await startSidecar({ upstream: engine, files: FILES });
    ann = sidecar.as('ann');
  });
  afterEach('the replica still lags', async () => expect(await onReplica('staff')).to.equal(11));
  after(() => sidecar?.stop());

  const CURRENT = { left: undefined, joined: 'new', edited: 'new', added: 'new' };

  for (const options of [
    '',
    'preference=_replica',
    'preference=mine',
    'preference=_primary&realtime=false',
  ]) {
    it(`gets the current version, or none if that is hidden: ?${options}`, async () => {
      for (const [id, note] of Object.entries(CURRENT)) {
        for (const turn of TURNS) {
          const { status, json } = await ann.get(`/staff/${turn < 2 ? '_doc' : '_source'}/${id}?${options}`);
          expect([id, status, (json._source ?? json).note]).to.deep.equal([id, note ? 200 : 404, note]);
        }
      }
    });
  }

  it('judges the version that a get of the replica finds, when it need not be current', async () => {
    const note = async (id) =>
      (await ann.get(`/staff/_doc/${id}?preference=_replica&realtime=false`)).json._source?.note;
    expect([await note('left'), await note('joined')]).to.deep.equal(['old', undefined]);
  });

  it('answers an mget alike, with routing too', async () => {
    const docs = [...Object.keys(CURRENT).map((_id) => ({ _id })), { _id: 'routed', routing: 'r' }];
    for (const turn of TURNS) {
      const { json } = await ann.post('/staff/_mget', { docs });
      const notes = json.docs.map((document) => document.error ?? document._source?.note);
      expect(notes, `turn ${turn}`).to.deep.equal([...Object.values(CURRENT), 'new']);
    }
  });

  for (const options of ['', 'preference=_replica', 'realtime=false']) {
    it(`gives the term vectors of the version that it judged: ?${options}`, async () => {
      for (const [id, note] of Object.entries(CURRENT)) {
        for (const turn of TURNS) {
          const { status, json } = await ann.get(`/staff/_termvectors/${id}?fields=note&${options}`);
          const [term] = Object.keys(json.term_vectors?.note.terms ?? {});
          expect([id, status, term], `turn ${turn}`).to.deep.equal([id, 200, note]);
        }
      }
    });
  }

  it('looks up terms in the current version', async () => {
    for (const [id, note] of Object.entries(CURRENT)) {
      for (const turn of TURNS) {
        const query = { terms: { note: { index: 'staff', id, path: 'note' } } };
        const { json } = await ann.post('/staff/_search?preference=_primary&size=1', { query });
        expect([id, json.hits.hits[0]?._source.note], `turn ${turn}`).to.deep.equal([id, note]);
      }
    }
  });

  it('guards writes by the current version', async () => {
    for (const turn of TURNS) {
      const replies = [
        await ann.request('DELETE', `/staff/_doc/doomed${turn}`),
        await ann.post(`/staff/_update/changed${turn}`, { doc: { seen: true } }),
        await ann.request('DELETE', `/staff/_doc/gone${turn}`),
        await ann.post(`/staff/_update/gone${turn}`, { doc: { seen: true } }),
      ];
      expect(replies.map(({ status }) => status)).to.deep.equal([200, 200, 404, 404]);
    }
  });
}

function lostManager(nodes) {
  const sidecars = {};

  before(async function () {
    this.timeout(0);
    const [manager, survivor] = nodes;
    await manager.must('PUT', '/_cluster/settings', {
      persistent: { 'cluster.routing.allocation.exclude._name': 'node0' },
    });
    await manager.must('PUT', '/desks', { settings: { number_of_replicas: 0 } });
    const lines = ['eng', 'ops'].flatMap((dept) => [{ index: { _id: dept } }, { dept }]);
    await manager.must('POST', '/desks/_bulk?refresh', lines);
    sidecars.running = await startSidecar({ upstream: survivor, files: FILES });
    const block = { type: 'name', value: ['leaver'], verdict: 'disallow' };
    await sidecars.running.as('admin').must('PUT', '/_searchguard/api/blocks/leaver', block);

    for (const [id, source] of Object.entries({ even: '1', counting: "totalTermFreq('dept', 'ops')" }))
      await manager.must('PUT', `/_scripts/${id}`, { script: { lang: 'painless', source } });

    await manager.stop();
    await eventually(async () => (await survivor.get('/_cluster/health?master_timeout=1s')).status === 503);
    sidecars.starting = await startSidecar({ upstream: survivor, files: FILES });
  });
  after(() => Promise.all(Object.values(sidecars).map((sidecar) => sidecar.stop())));

  it('still judges a stored script by its source', async () => {
    const scored = (id) => ({ query: { script_score: { query: { match_all: {} }, script: { id } } } });
    const search = async (id) => (await sidecars.running.as('ann').post('/desks/_search', scored(id))).status;
    expect([await search('even'), await search('counting')]).to.eql([200, 403]);
  });

  for (const which of ['running', 'starting']) {
    it(`a sidecar that was ${which} goes on with reads, under the same rules and blocks`, async () => {
      const sidecar = sidecars[which];
      const ann = sidecar.as('ann');
      for (const name of ['desks', 'desk*']) {
        const { hits } = await ann.must('GET', `/${name}/_search`);
        expect(
          hits.hits.map(({ _id }) => _id),
          name,
        ).to.deep.equal(['eng']);
      }
      const replies = [
        await ann.get('/desks/_doc/eng'),
        await ann.get('/desks/_doc/ops'),
        await sidecar.as('leaver').get('/desks/_search'),
        await sidecar.as('admin').get('/_cat/nodes?local=true'),
        await sidecar.get('/_searchguard/health'),
      ];
      expect(replies.map(({ status }) => status)).to.deep.equal([200, 404, 401, 200, 200]);
      expect(sidecar.output()).to.include('no cluster manager answers');
    });
  }
}
