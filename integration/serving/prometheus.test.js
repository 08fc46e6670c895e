import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import {
  anyEngine,
  client,
  eventually,
  freePort,
  needsTool,
  ROOT,
  run,
  startProcess,
  startRelay,
  startSidecar,
  untilReady,
  usersFile,
  writeFiles,
} from '../support/index.ts';

const RULES = `${ROOT}/monitoring/alerts.yml`;

anyEngine('the metrics, rules and dashboard, with promtool and Prometheus', (engine) => {
  const [promtool, prometheus] = ['promtool', 'prometheus'].map(needsTool);
  let relay, sidecar, metrics, server, api;

  const query = async (text) =>
    (await api.must('GET', `/api/v1/query?query=${encodeURIComponent(text)}`)).data.result;

  before(async () => {
    const [metricsAddress, address] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
    relay = await startRelay(engine);
    const files = { 'sg_internal_users.yml': usersFile({ ann: ['SGS_READALL'] }) };
    const flags = ['--workers=2', `--metrics-listen=${metricsAddress}`, '--audit-log=-'];
    sidecar = await startSidecar({ upstream: relay, files, flags });
    const settings = {
      global: { scrape_interval: '1s', evaluation_interval: '1s' },
      rule_files: [RULES],
      scrape_configs: [{ job_name: 'searchwarden', static_configs: [{ targets: [metricsAddress] }] }],
    };
    server = await startProcess(
      prometheus,
      ['--config.file=settings.yml', `--web.listen-address=${address}`, '--storage.tsdb.path=data'],
      { cwd: writeFiles({ 'settings.yml': settings }) },
    );
    [metrics, api] = [client(`http://${metricsAddress}`), client(`http://${address}`)];
    await untilReady('prometheus', server, async () => (await query('up == 1')).length === 1, 60_000);
  });
  after(() => Promise.all([server?.stop(), sidecar?.stop(), relay?.stop()]));

  const work = () =>
    Promise.all([
      sidecar.as('ann').get('/absent*/_search'),
      sidecar.as('ann').delete('/absent'),
      sidecar.get('/'),
    ]);

  it('has rules that promtool accepts', async () => {
    expect(await run(promtool, ['check', 'rules', '--lint=all', '--lint-fatal', RULES])).to.match(
      /SUCCESS: [1-9]\d* rules/,
    );
  });

  it('serves metrics that promtool accepts', async () => {
    await work();
    const { text } = await metrics.get('/metrics');
    expect(text).to.include('searchwarden_requests_total{');
    const cwd = writeFiles({ metrics: text });
    expect(await run('sh', ['-c', '"$0" check metrics < metrics', promtool], { cwd })).to.equal('');
  });

  it('gives every query of the dashboard a value', async () => {
    const { panels } = JSON.parse(readFileSync(`${ROOT}/monitoring/dashboard.json`, 'utf8'));
    const queries = panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));
    expect(queries).not.to.eql([]);
    for (const text of queries) {
      await eventually(async () => {
        await work();
        const result = await query(text.replaceAll('$instance', '.*').replaceAll('$__rate_interval', '1m'));
        expect(
          result.filter(({ value }) => value[1] !== 'NaN'),
          text,
        ).not.to.eql([]);
      });
    }
  });

  it('starts to raise an alert when the engine is gone, and not before', async () => {
    const alerts = () => query('ALERTS{alertname="SearchwardenEngineUnreachable"}');
    expect(await alerts()).to.eql([]);
    relay.stop();
    await eventually(async () => (await alerts()).length === 1);
  });
});
