import { get } from 'node:http';
import { expect } from 'chai';
import { startAsyncEngine } from './async-engine.js';
import { openTail, put } from './support.js';
import {
  anyEngine,
  eventually,
  freePort,
  needsTool,
  PASSWORD,
  startProcess,
  startSidecar,
  tempFolder,
  uniquePrefix,
  untilReady,
  usersFile,
} from '../support/index.ts';

const CONF = `
[default]
search = enabled
rtsearch = enabled
srchIndexesAllowed = *
[role_single]
srchJobsQuota = 1
rtSrchJobsQuota = 1
srchDiskQuota = 1
[role_team]
cumulativeRTSrchJobsQuota = 2
[role_spare]
cumulativeRTSrchJobsQuota = 1
`;

anyEngine('quotas', (engine) => {
  const prefix = uniquePrefix('quota');
  const index = `${prefix}main`;
  const singles = Object.fromEntries(['ann', 'bo', 'cy', 'di'].map((name) => [name, ['single']]));
  const files = {
    'logs.yml': { index_prefix: prefix },
    'authorize.conf': CONF,
    'sg_internal_users.yml': usersFile({ ...singles, one: ['team'], two: ['team'], both: ['team', 'spare'] }),
  };
  const opened = [];
  let upstream;

  async function tail(sidecar, user) {
    opened.push(await openTail(sidecar, user, { index }));
    return opened.at(-1);
  }
  const untilAdmitted = (sidecar, user) => eventually(async () => (await tail(sidecar, user)).status === 200);

  before(async () => {
    await put(engine, index, { a: {} });
    upstream = Object.assign(await startAsyncEngine(engine), { index });
  });
  afterEach(() => opened.splice(0).forEach((each) => each.close()));
  after(async () => {
    upstream?.stop();
    await engine.delete(`/${index}`);
  });

  describe('on two workers', () => {
    let sidecar;
    const search = (user, query = '') => sidecar.as(user).get(`/${index}/_search${query}`);

    beforeEach(async () => {
      sidecar = await startSidecar({ upstream, files, flags: ['--workers', '2', '--log-level', 'debug'] });
      // New connections go to the workers in turn.
      await eventually(async () => (await search('ann')).status + (await search('ann')).status === 400);
    });
    afterEach(() => sidecar?.stop());

    it('gives 429 while a search runs, and frees the slot however it ends', async () => {
      const running = search('ann', '?preference=hold');
      await eventually(() => upstream.held.length === 1);
      for (const { status, headers } of [await search('ann'), await search('ann')])
        expect([status, headers['retry-after']]).to.deep.equal([429, '1']);
      expect((await search('bo')).status).to.equal(200);
      upstream.held.pop()();
      expect((await running).status).to.equal(200);
      expect((await search('ann', '?q=(')).status).to.equal(400);

      const left = get(`${sidecar.url}/${index}/_search?preference=hold`, {
        auth: `ann:${PASSWORD}`,
        agent: false,
      });
      await eventually(() => upstream.held.splice(0).length === 1);
      left.on('error', () => {}).destroy();
      await eventually(async () => (await search('ann')).status === 200);
    });

    it("charges a role's holders together, the largest quota first", async () => {
      const statuses = [];
      for (const user of ['both', 'one', 'two', 'both', 'both'])
        statuses.push((await tail(sidecar, user)).status);
      expect(statuses).to.deep.equal([200, 200, 429, 200, 429]);
      opened[0].close();
      await untilAdmitted(sidecar, 'two');
    });

    it('counts an async search while it runs, and its result until it is deleted', async () => {
      const path = engine.name === 'opensearch' ? '/_plugins/_asynchronous_search' : '/_async_search';
      const submit = () => sidecar.as('cy').post(`${path}?index=${index}`, {});
      upstream.isRunning = true;
      const { json } = await submit();
      expect((await search('cy')).status).to.equal(429);
      upstream.isRunning = false;
      await eventually(async () => (await submit()).status === 200);
      expect((await submit()).json.error.reason).to.include('1 MB of kept results');
      expect((await search('cy')).status).to.equal(200);
      await sidecar.as('cy').must('DELETE', `${path}/${json.id}`);
      expect((await submit()).status).to.equal(200);
    });

    it('frees the slots of a worker that dies', async () => {
      const held = await tail(sidecar, 'di');
      expect((await tail(sidecar, 'di')).status).to.equal(429);
      const line = await eventually(
        () => /^(?=.*"di")(?=.*"status":200).*"pid":(\d+)/m.exec(sidecar.output()) ?? false,
      );
      process.kill(Number(line[1]), 'SIGKILL');
      await held.closed;
      await untilAdmitted(sidecar, 'di');
    });
  });

  describe('on two replicas', () => {
    const program = needsTool('redis-server');
    let redis, replicas;
    const logged = (sidecar, text) => eventually(() => sidecar.output().includes(text));

    beforeEach(async () => {
      const port = String(await freePort());
      redis = await startProcess(program, ['--port', port, '--bind', '127.0.0.1', '--save', ''], {
        cwd: tempFolder(),
      });
      await untilReady('redis', redis, () => redis.output().includes('Ready to accept'), 60_000);
      const env = { SEARCHWARDEN_REDIS_URL: `redis://127.0.0.1:${port}` };
      replicas = await Promise.all([1, 2].map(() => startSidecar({ upstream, files, env })));
      for (const replica of replicas) await logged(replica, 'counted in Redis');
    });
    afterEach(() => Promise.all([redis, ...(replicas ?? [])].map((each) => each?.stop())));

    it('counts them together, and frees the slots of one that dies', async () => {
      const [first, second] = replicas;
      expect((await tail(first, 'ann')).status).to.equal(200);
      // A lease can lapse on a machine that stalls, until it is renewed.
      await eventually(async () => {
        const refused = await tail(second, 'ann');
        refused.close();
        return refused.status === 429;
      });
      await first.stop('SIGKILL');
      await untilAdmitted(second, 'ann');
    });

    it('counts alone when Redis fails', async () => {
      const [, second] = replicas;
      await untilAdmitted(second, 'bo');
      await redis.stop();
      await logged(second, 'Redis fails');
      expect([(await tail(second, 'bo')).status, (await tail(second, 'cy')).status]).to.deep.equal([
        429, 200,
      ]);
    });
  });
});
