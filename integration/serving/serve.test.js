import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import {
  anyEngine,
  client,
  eventually,
  PASSWORD,
  ROOT,
  SEARCHWARDEN,
  startSidecar,
  tempFolder,
  uniquePrefix,
  usersFile,
  writeFiles,
} from '../support/index.ts';

const linesOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

anyEngine('serve', (engine) => {
  const index = `${uniquePrefix('serve')}orders`;
  const rolesFor = (region) => ({
    'sg_roles.yml': {
      regional: {
        cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS_RO'],
        index_permissions: [
          {
            index_patterns: [index],
            allowed_actions: ['SGS_READ'],
            dls: JSON.stringify({ term: { region } }),
            fls: ['~card'],
          },
        ],
      },
    },
  });
  let sidecar, ann, auditFile, metricsPort;

  const logged = (message) => linesOf(sidecar.output()).filter(({ msg }) => msg === message);
  const audited = (id) =>
    eventually(
      () =>
        linesOf(readFileSync(auditFile, 'utf8')).findLast(
          (line) => line.audit_rest_request_headers['x-opaque-id']?.[0] === id,
        ) ?? false,
    );
  const scrape = () =>
    eventually(async () => {
      const { status, text } = await metricsPort.get('/metrics');
      return status === 200 && text;
    });
  async function metric(series) {
    const lines = (await scrape()).split('\n');
    const line = lines.find((each) => each.startsWith(`searchwarden_${series} `));
    return Number(line?.split(' ').at(-1) ?? 0);
  }
  const regionsSeen = async () =>
    (await ann.get(`/${index}/_search`)).json.hits.hits.map((hit) => hit._source.region);

  before(async () => {
    const orders = ['north', 'south'].flatMap((region) => [{ index: {} }, { region, card: '4111' }]);
    await engine.must('POST', `/${index}/_bulk?refresh`, orders);
  });
  after(() => engine.delete(`/${index}`));

  async function start() {
    auditFile = join(tempFolder(), 'audit.log');
    sidecar = await startSidecar({
      upstream: engine,
      files: {
        ...rolesFor('north'),
        'sg_internal_users.yml': usersFile({ ann: ['regional'], root: ['SGS_ALL_ACCESS'] }),
      },
      flags: [
        '--workers',
        '2',
        '--metrics-listen',
        '127.0.0.1:0',
        '--audit-log',
        auditFile,
        '--audit-granted',
      ],
      env: { SEARCHWARDEN_SECRET: undefined, SEARCHWARDEN_MAX_BODY_SIZE: '1mb' },
    });
    ann = sidecar.as('ann');
    metricsPort = client(await eventually(() => logged('listening')[0].metricsUrl));
    // Connections go to the workers in turn.
    await eventually(async () => [await regionsSeen(), await regionsSeen()]);
  }

  describe('with two workers', () => {
    before(start);
    after(() => sidecar?.stop());

    it('speaks gzip both ways, for restricted users and administrators', async () => {
      const headers = { 'content-encoding': 'gzip', 'accept-encoding': 'gzip' };
      for (const [user, count] of Object.entries({ ann: 1, root: 2 })) {
        const reply = await sidecar
          .as(user)
          .post(`/${index}/_count`, gzipSync('{"query":{"match_all":{}}}'), headers);
        expect(JSON.parse(gunzipSync(reply.bytes)), user).to.include({ count });
      }
    });

    const pastLimits = [
      ['a body over the limit', ' '.repeat(2 ** 21), {}, 413],
      ['a body that inflates past it', gzipSync(' '.repeat(2 ** 24)), { 'content-encoding': 'gzip' }, 413],
      ['deep JSON', `${'{"a":'.repeat(5000)}1${'}'.repeat(5000)}`, {}, 400],
      [
        'deep query text',
        { query: { query_string: { query: `${'('.repeat(5000)}a${')'.repeat(5000)}` } } },
        {},
        400,
      ],
    ];
    for (const [name, body, headers, status] of pastLimits) {
      it(`answers ${name} with ${status}, in the engine's shape`, async () => {
        const reply = await ann.post(`/${index}/_search`, body, headers);
        expect([reply.status, reply.json.status]).to.deep.equal([status, status]);
        expect(reply.json.error.reason).to.match(/larger|nest|deep/);
      });
    }

    it('shares its random secret among the workers, and warns of it once', async () => {
      let page = await ann.get(`/${index}/_search?scroll=1m`);
      for (let i = 0; i < 4; i++) {
        page = await ann.post('/_search/scroll', { scroll: '1m', scroll_id: page.json._scroll_id });
        expect(page.status, page.text).to.equal(200);
      }
      expect(sidecar.output().match(/SEARCHWARDEN_SECRET is not set/g)).to.have.length(1);
    });

    it('sums the metrics of its workers, and keeps what clients type out of the labels', async () => {
      const before = await metric('decisions_total{decision="denied"}');
      for (let i = 0; i < 6; i++) await ann.get(`/typed-${i}/_search`);
      expect(await metric('decisions_total{decision="denied"}')).to.equal(before + 6);
      expect(await metric('workers')).to.equal(2);
      expect(await metric('cache_lookups_total{cache="credentials",result="hit"}')).to.be.above(0);
      expect(await scrape()).to.not.include('typed');
      expect((await metricsPort.get('/live')).status).to.equal(200);
    });

    it('has every metric that the dashboard and alerts use, and documents every one it has', async () => {
      const text = await scrape();
      const read = (path) => readFileSync(join(ROOT, path), 'utf8');
      const used = (read('monitoring/dashboard.json') + read('monitoring/alerts.yml')).match(
        /searchwarden_\w+/g,
      );
      for (const name of used) expect(text).to.match(new RegExp(`^${name}[ {]`, 'm'));
      for (const [, name] of text.matchAll(/^# TYPE searchwarden_(\w+)/gm)) {
        expect(read('docs/guides/monitoring.md')).to.include(`\`${name}\``);
      }
    });

    it('audits a failed sign-in, a refusal and a grant, without the password', async () => {
      await sidecar.as('ann', `not-${PASSWORD}`).get('/', undefined, { 'x-opaque-id': 'failed' });
      await ann.get('/payroll/_search', undefined, { 'x-opaque-id': 'refused' });
      await ann.get(`/${index}/_search`, undefined, { 'x-opaque-id': 'granted' });

      expect(await audited('failed')).to.include({
        audit_category: 'FAILED_LOGIN',
        audit_request_effective_user: 'ann',
      });
      expect(await audited('refused')).to.deep.include({
        audit_category: 'MISSING_PRIVILEGES',
        audit_request_privilege: 'indices:data/read/search',
        audit_request_remote_address: '127.0.0.1',
        audit_trace_indices: ['payroll'],
      });
      const granted = await audited('granted');
      expect(granted).to.deep.include({
        audit_category: 'GRANTED_PRIVILEGES',
        audit_request_roles: ['regional'],
        audit_trace_document_filtered_indices: [index],
      });
      expect(granted.audit_request_rules[0]).to.deep.include({
        dls: '{"term":{"region":"north"}}',
        fls: ['~card'],
      });
      await eventually(() => logged('request').some((line) => line['x-opaque-id'] === 'refused'));
      expect(readFileSync(auditFile, 'utf8') + sidecar.output()).to.not.match(
        new RegExp(`${PASSWORD}|Basic `),
      );
    });
  });

  describe('through a reload, a crash or a signal', () => {
    beforeEach(start);
    afterEach(() => sidecar?.stop());

    it('keeps its roles through a broken reload, and applies a good one in every worker', async () => {
      writeFiles({ 'sg_roles.yml': 'regional: [' }, sidecar.folder);
      await eventually(async () => (await metric('last_reload_successful')) === 0);
      expect(await regionsSeen()).to.deep.equal(['north']);

      writeFiles(rolesFor('south'), sidecar.folder);
      await eventually(() => logged('permissions reloaded').length >= 2);
      expect([await regionsSeen(), await regionsSeen()]).to.deep.equal([['south'], ['south']]);
      expect(await metric('last_reload_successful')).to.equal(1);
    });

    it('replaces a worker that dies, and leaves no connection that was meant for it hanging', async () => {
      await ann.get('/payroll/_search');
      const { pid } = await eventually(() => logged('request')[0] ?? false);
      process.kill(pid, 'SIGSTOP');
      const fates = [];
      for (let i = 0; i < 4; i++) {
        void sidecar.get('/_searchguard/health').then(
          ({ status }) => fates.push(status),
          () => fates.push('closed'),
        );
      }
      await eventually(() => fates.length === 3);
      process.kill(pid, 'SIGKILL');
      await eventually(() => expect(fates).to.deep.equal([200, 200, 200, 'closed']));
      await eventually(() => logged('a worker died and is being replaced').length === 1);
      await eventually(async () => (await metric('workers')) === 2, 90_000);
      await eventually(async () =>
        expect([await regionsSeen(), await regionsSeen()].flat()).to.have.length(2),
      );
    });

    it('finishes an accepted request on SIGTERM, and exits 0', async () => {
      const headers = { 'content-type': 'application/json', expect: '100-continue' };
      const pending = request(`${sidecar.url}/${index}/_count`, {
        method: 'POST',
        auth: `ann:${PASSWORD}`,
        headers,
        agent: false,
      });
      const answered = once(pending, 'response');
      await once(pending, 'continue');
      const exited = sidecar.stop('SIGTERM');
      await eventually(() => logged('finishing the requests in progress').length >= 2);
      pending.end('{}');
      const [response] = await answered;
      expect(response.resume().statusCode).to.equal(200);
      expect(await exited).to.equal(0);
    });
  });

  it('says what is wrong with the folder once, and exits 1', () => {
    const [node, main] = SEARCHWARDEN;
    const folder = writeFiles({ 'sg_roles.yml': 'a:\n  nonsense: 1\n' });
    const args = [main, 'serve', '--permissions', folder, '--upstream', engine.url, '--workers', '2'];
    const { status, stderr } = spawnSync(node, args, { encoding: 'utf8' });
    expect(status).to.equal(1);
    expect(stderr.match(/sg_roles.yml:2/g)).to.have.length(1);
  });
});
