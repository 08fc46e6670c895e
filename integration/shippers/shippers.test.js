import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { startStandIn } from '../kibana/stand-in.js';
import {
  eachEngine,
  eventually,
  freePort,
  needsTool,
  startSidecar,
  uniquePrefix,
  untilReady,
  usersFile,
} from '../support/index.ts';
import { blockOf } from './guide.js';
import { SHIPPERS, startShipper } from './programs.js';
import { startService } from './service.js';

const LINES = Array.from({ length: 5000 }, (_, at) => `line ${String(at).padStart(4, '0')} says "é\\"`);
const LINES_AT_ONCE = 10;
const RUNS = Object.keys(SHIPPERS).flatMap((program) =>
  ['an index', 'a data stream'].map((kind) => ({ program, kind })),
);

eachEngine('real shippers, with the role and settings of the guide', (engine) => {
  const paths = Object.fromEntries(Object.keys(SHIPPERS).map((program) => [program, needsTool(program)]));
  const prefix = `logs-${uniquePrefix('ship')}`;
  const replicas = new Map();
  let standIn, service;

  async function startReplica() {
    const files = {
      'sg_roles.yml': blockOf('sg_roles.yml'),
      'sg_internal_users.yml': usersFile({ shipper: ['shipper'] }),
    };
    const port = await freePort();
    replicas.set(port, await startSidecar({ upstream: standIn ?? engine, files, port }));
    service.endpoints.add(port);
  }

  /** As a StatefulSet does: one leaves the Service and is stopped, and then its successor starts. */
  async function replace(port) {
    await eventually(() => service.connectionsTo(port) > 0);
    service.endpoints.delete(port);
    expect(await replicas.get(port).stop('SIGTERM')).to.equal(0);
    replicas.delete(port);
    await startReplica();
  }

  async function linesIn({ program, target }) {
    await engine.post(`/${target}/_refresh`);
    const { hits } = await engine.must('GET', `/${target}/_search?size=10000&filter_path=hits.hits._source`);
    return (hits?.hits ?? []).map(({ _source }) => SHIPPERS[program].lineOf(_source).trim()).sort();
  }

  async function untilAllSend(runs) {
    const counts = () => Promise.all(runs.map(async (run) => (await linesIn(run)).length));
    const before = await counts();
    await eventually(async () => (await counts()).every((count, at) => count > before[at]));
  }

  before(async () => {
    // Telegraf asks for the version, which the test build of Elasticsearch does not tell.
    if (engine.name === 'elasticsearch') standIn = await startStandIn(engine);
    const template = { settings: { number_of_replicas: 0 } };
    for (const [kind, more] of Object.entries({ index: {}, stream: { data_stream: {} } }))
      await engine.must('PUT', `/_index_template/${prefix}${kind}`, {
        index_patterns: [`${prefix}${kind}-*`],
        priority: 500,
        template,
        ...more,
      });
    service = await startService();
    await Promise.all([startReplica(), startReplica()]);
  });
  after(async () => {
    await Promise.all(replicas.values().map((replica) => replica.stop()));
    service?.stop();
    standIn?.stop();
    await engine.delete(`/_data_stream/${prefix}*`);
    await engine.delete(`/${prefix}index-*`);
    await engine.delete(`/_index_template/${prefix}*`);
  });

  const scenarios = {
    'to two replicas': () => {},
    async 'across a rolling restart of two replicas'(runs) {
      for (const port of [...replicas.keys()]) {
        await untilAllSend(runs);
        await replace(port);
      }
    },
  };

  for (const [at, [scenario, meanwhile]] of Object.entries(scenarios).entries()) {
    describe(scenario, function () {
      this.timeout(300_000);
      const runs = RUNS.map((run) => ({
        ...run,
        target: `${prefix}${run.kind.split(' ').at(-1)}-${run.program}-${at}`,
      }));

      before('write the lines', async () => {
        for (const run of runs) {
          const { program, target } = run;
          run.shipper = await startShipper(program, {
            path: paths[program],
            product: engine.name,
            port: service.port,
            target,
          });
        }
        const waiting = [...LINES];
        const write = (count) => {
          const text = waiting
            .splice(0, count)
            .map((line) => `${line}\n`)
            .join('');
          for (const { shipper } of runs) appendFileSync(shipper.file, text);
        };
        write(LINES_AT_ONCE);
        for (const run of runs)
          await untilReady(run.program, run.shipper, async () => (await linesIn(run)).length > 0, 60_000);

        // The lines keep coming while it lasts, and the last of them come after it.
        let isOver = false;
        const flowing = (async () => {
          for (; !isOver && waiting.length > 500; await sleep(100)) write(LINES_AT_ONCE);
        })();
        await Promise.all([flowing, (async () => meanwhile(runs))().finally(() => (isOver = true))]);
        write(waiting.length);
      });
      after(() => Promise.all(runs.map(({ shipper }) => shipper?.stop())));

      for (const run of runs) {
        it(`${run.program} delivers 5,000 lines to ${run.kind}, each once`, async () => {
          await eventually(async () => (await linesIn(run)).at(-1) === LINES.at(-1), 60_000).catch(() => {});
          // It sends what it still holds, a repeat included.
          await run.shipper.stop('SIGTERM');
          const lines = await linesIn(run);
          const [lost, repeated] = [
            new Set(LINES).difference(new Set(lines)).size,
            lines.length - new Set(lines).size,
          ];
          expect({ lost, repeated, count: lines.length }, run.shipper.output().slice(-2000)).to.eql({
            lost: 0,
            repeated: 0,
            count: LINES.length,
          });
          const { data_streams } = await engine.must('GET', `/_resolve/index/${run.target}`);
          expect(data_streams).to.have.length(run.kind === 'a data stream' ? 1 : 0);
        });
      }
    });
  }
});
