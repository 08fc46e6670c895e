import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { Ledger } from '../../src/store/quotas/ledger.ts';
import { eventually, freePort, needsTool, startProcess, tempFolder, untilReady } from '../support/index.ts';

const PASSWORD = 'redis@phrase';

describe('quotas in other kinds of Redis', () => {
  const [server, cli] = ['redis-server', 'redis-cli'].map(needsTool);
  const stops = [];
  afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

  async function start(...settings) {
    const port = String(await freePort());
    const flags = [
      '--port',
      port,
      '--bind',
      '127.0.0.1',
      '--save',
      '',
      '--requirepass',
      PASSWORD,
      ...settings,
    ];
    const redis = await startProcess(server, flags, { cwd: tempFolder() });
    stops.push(() => redis.stop());
    await untilReady('redis', redis, () => redis.output().includes('Ready to accept'), 60_000);
    const env = { ...process.env, REDISCLI_AUTH: PASSWORD };
    const ask = (...words) => execFileSync(cli, ['-p', port, ...words], { env, encoding: 'utf8' }).trim();
    return { port, ask, url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}` };
  }

  /** Two replicas, each through its own URL, draw on the same two quotas. */
  async function expectShared(...urls) {
    let ready = 0;
    const [first, second] = urls.map((url) => new Ledger(url, { info: () => ready++, warn() {} }));
    stops.push(() => [first, second].forEach((ledger) => ledger.close()));
    await eventually(() => ready >= 2);
    const needs = (user) => [user, 'team'].map((key) => ({ anyOf: [{ key, limit: 1 }], amount: 1 }));
    expect(await first.take('a', needs('{ann}\ud800'))).to.equal(-1);
    expect(await second.take('b', needs('bo'))).to.equal(1);
    await first.release('a');
    expect(await second.take('b', needs('bo'))).to.equal(-1);
  }

  it('are shared through one that lacks HELLO, as those before version 6 do', async () => {
    const { url, ask } = await start('--rename-command', 'HELLO', '');
    await expectShared(url, url);
    expect(ask('HKEYS', 'searchwarden:quota:team')).to.equal('b');
  });

  it('are shared through any node of a cluster', async () => {
    const nodes = [];
    for (const slots of [
      ['0', '8191'],
      ['8192', '16383'],
    ]) {
      const bus = String(await freePort());
      const node = await start('--cluster-enabled', 'yes', '--cluster-port', bus);
      node.ask('CLUSTER', 'ADDSLOTSRANGE', ...slots);
      nodes[0]?.ask('CLUSTER', 'MEET', '127.0.0.1', node.port, bus);
      nodes.push(node);
    }
    await eventually(() => nodes.every(({ ask }) => ask('CLUSTER', 'INFO').includes('cluster_state:ok')));
    await expectShared(...nodes.map(({ url }) => url));
  });
});
