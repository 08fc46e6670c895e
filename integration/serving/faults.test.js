import { expect } from 'chai';
import { documentOf, rolesFile, Traffic, USERS } from '../bench/traffic.ts';
import { chosenEngines, eventually, startEngine, startSidecar, writeFiles } from '../support/index.ts';

const INDEX = 'events';
const PATIENCE = 180_000;

describe('two replicas under faults', function () {
  this.timeout(0);
  const traffic = new Traffic(INDEX);
  const replicas = [];
  let engine;

  after(async () => {
    await Promise.all(replicas.map((replica) => replica.stop()));
    await Promise.all([traffic.stop(), engine?.stop()]);
  });

  async function untilTrafficFlows() {
    const [written, read] = [traffic.acknowledged.length, traffic.hitsRead];
    await eventually(
      () => traffic.acknowledged.length >= written + 200 && traffic.hitsRead >= read + 200,
      PATIENCE,
    );
  }

  async function storedSerials() {
    await engine.must('POST', `/${INDEX}/_refresh`);
    const serials = [];
    let page = await engine.must('GET', `/${INDEX}/_search?scroll=1m&size=5000&_source=serial`);
    while (page.hits.hits.length > 0) {
      serials.push(...page.hits.hits.map((hit) => hit._source.serial));
      page = await engine.must('POST', '/_search/scroll', { scroll: '1m', scroll_id: page._scroll_id });
    }
    return serials;
  }

  it('lose no write and show no hidden value while the engine restarts, one is killed and roles reload', async () => {
    // The engine is killed here, so it cannot be the one that the other tests share.
    engine = await startEngine(chosenEngines().at(-1), { heap: '512m' });
    await engine.must('PUT', `/${INDEX}/_doc/first?refresh`, documentOf(-2));
    const folder = writeFiles({ ...USERS, ...rolesFile(INDEX) });
    replicas.push(...(await Promise.all([1, 2].map(() => startSidecar({ upstream: engine, folder })))));
    const [survivor, victim] = replicas;
    for (const replica of replicas) {
      traffic.read(replica, 40);
      traffic.write(replica, 60);
    }
    await untilTrafficFlows();

    await engine.restart(async () => {
      for (const replica of replicas) {
        await eventually(async () => (await replica.get('/_searchguard/health')).status === 503, PATIENCE);
        expect((await replica.as('reader').get(`/${INDEX}/_search`)).status).to.equal(503);
      }
    });
    await untilTrafficFlows();

    await victim.stop('SIGKILL');
    writeFiles(rolesFile(INDEX, ['note']), folder);
    // Its successor starts while the roles change.
    replicas.push(await startSidecar({ upstream: engine, folder, port: Number(new URL(victim.url).port) }));
    for (const replica of [survivor, replicas.at(-1)]) {
      await eventually(async () => {
        const { hits } = await replica.as('reader').must('GET', `/${INDEX}/_search`);
        expect(hits.hits[0]._source).to.have.all.keys('serial', 'public');
      }, PATIENCE);
    }
    await untilTrafficFlows();
    await traffic.stop();

    const stored = await storedSerials();
    const distinct = new Set(stored);
    expect(
      traffic.acknowledged.filter((serial) => !distinct.has(serial)),
      'lost',
    ).to.deep.equal([]);
    expect(stored.length, 'written twice').to.equal(distinct.size);
    expect(traffic.leaks).to.deep.equal([]);
    expect(traffic.statuses).to.include.all.keys(200, 503).and.not.have.any.keys(401, 403);
    expect(await survivor.stop('SIGTERM')).to.equal(0);
  });
});
