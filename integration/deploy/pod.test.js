import { expect } from 'chai';
import { Agent, fetch } from 'undici';
import { createAuthority } from '../sign-in/certificates.js';
import { basicLogin } from '../support/client.ts';
import { ENGINE_NAMES, VERSIONS } from '../support/engine.ts';
import {
  anyEngine,
  eventually,
  freePort,
  needsTool,
  startRelay,
  uniquePrefix,
  usersFile,
} from '../support/index.ts';
import { podman } from '../support/podman.ts';
import { standInEngine } from '../support/stand-in-images.ts';
import { render } from './chart.js';
import { builtImage, tryPort } from './image.js';
import { playPod } from './kubelet.js';

const ORDERS = ['north', 'south'].flatMap((region) => [{ index: {} }, { region, card: '4000' }]);

function makeCertificate() {
  const authority = createAuthority('openssl');
  const { key, cert } = authority.issue('/CN=pod');
  return { 'tls.key': key, 'tls.crt': cert, 'ca.crt': authority.cert };
}

anyEngine('a pod of the chart, under podman kube play', (upstream) => {
  ['helm', 'podman', 'openssl', 'git'].forEach(needsTool);
  const index = `chart-${uniquePrefix('pod')}orders`;
  let images, existing, dispatcher, firstRoles;

  before(async function () {
    this.timeout(900_000);
    const [elasticsearch, opensearch] = ENGINE_NAMES.toSorted().map((name) =>
      standInEngine(name, VERSIONS[name]),
    );
    images = {
      'searchwarden:0.1.0': await builtImage(),
      [`elasticsearch:${VERSIONS.elasticsearch}`]: await elasticsearch,
      [`opensearchproject/opensearch:${VERSIONS.opensearch}`]: await opensearch,
    };
    firstRoles = (await render('elasticsearch')).find('ConfigMap', '-permissions').data;
    existing = {
      users: { 'sg_internal_users.yml': usersFile({ ann: ['north'], admin: ['SGS_ALL_ACCESS'] }) },
      keys: { 'shared-key': 'k'.repeat(32) },
      certificate: makeCertificate(),
      'cluster-login': { username: 'gateway', password: 'its password' },
    };
    dispatcher = new Agent({ connect: { ca: existing.certificate['ca.crt'] } });
  });
  after(() => Promise.all([dispatcher?.destroy(), upstream.delete(`/${index}`)]));

  /** The tests that every scenario must pass. `place` gives its further values, and Podman's flags. */
  function describePod(scenario, place, more) {
    describe(`with the ${scenario} values`, function () {
      this.timeout(600_000);
      const played = {};
      const send = (user, path, lines) =>
        fetch(played.origin + path, {
          dispatcher,
          headers: { authorization: basicLogin(user), 'content-type': 'application/json' },
          ...(lines && { method: 'POST', body: lines.map((line) => `${JSON.stringify(line)}\n`).join('') }),
        });
      const seen = async () =>
        (await (await send('ann', '/chart-*/_search')).json()).hits.hits.map((hit) => hit._source);

      before('start it, and pass its probes', async () => {
        existing.roles = firstRoles;
        const ports = { http: await freePort(), metrics: await freePort() };
        const { values, flags } = await place(ports);
        const { objects, find } = await render(scenario, values);
        const { spec } = (find('StatefulSet') ?? find('Deployment')).spec.template;
        const pod = await playPod(spec, { objects, existing, images, flags });
        const originOf = ({ scheme = 'HTTP', port }) => `${scheme.toLowerCase()}://127.0.0.1:${ports[port]}`;
        const { livenessProbe, readinessProbe } = spec.containers[0];
        Object.assign(played, { pod, objects, find, values, origin: originOf(readinessProbe.httpGet) });
        for (const { httpGet } of [livenessProbe, readinessProbe])
          await pod.until(async () => (await fetch(originOf(httpGet) + httpGet.path, { dispatcher })).ok);
        expect(await (await send('admin', `/${index}/_bulk?refresh`, ORDERS)).json()).to.include({
          errors: false,
        });
      });
      after(() => played.pod?.remove());

      it('gives a restricted user a filtered search, and a stranger none', async () => {
        // Another worker may take a moment to list a new index.
        await eventually(async () => (await seen()).length > 0);
        expect(await seen()).to.eql([{ region: 'north' }]);
        expect((await send('nobody', '/_search')).status).to.equal(401);
      });

      it('runs Searchwarden read-only, and not as root', async () => {
        const { Config, HostConfig, EffectiveCaps } = await played.pod.inspect('searchwarden');
        expect([Config.User, HostConfig.ReadonlyRootfs, EffectiveCaps ?? []]).to.eql(['1000:1000', true, []]);
      });

      it('passes its helm test, which a broken file fails', async () => {
        const { objects, find, origin } = played;
        const options = { objects, existing, images, env: { URL: origin }, flags: ['--network=host'] };
        const test = await playPod(find('Pod', '-test').spec, options);
        try {
          expect(await podman('wait', `${test.name}-serving`), await test.logs()).to.equal('0');
        } finally {
          await test.remove();
        }
        const broken = { ...existing, users: { 'sg_internal_users.yml': '[' } };
        const outcome = await playPod(find('Pod', '-test').spec, { ...options, existing: broken }).catch(
          String,
        );
        expect(outcome).to.match(/init container .* exited with code 1/);
      });

      it('applies a changed role without a restart', async () => {
        const roles = { 'sg_roles.yml': firstRoles['sg_roles.yml'].replace('"north"', '"south"') };
        const startedAt = async () => (await played.pod.inspect('searchwarden')).State.StartedAt;
        const before = await startedAt();
        existing.roles = roles;
        const inValues = played.find('ConfigMap', '-permissions') && { permissions: { files: roles } };
        played.pod.update((await render(scenario, { ...played.values, ...inValues })).objects);
        await eventually(async () => expect(await seen()).to.eql([{ region: 'south' }]));
        expect(await startedAt()).to.equal(before);
      });

      more?.(played);
    });
  }

  const AUDITED = {
    flags: { 'audit-log': '/var/log/searchwarden/audit.log' },
    extraVolumes: [{ name: 'audit', emptyDir: {} }],
    extraVolumeMounts: [{ name: 'audit', mountPath: '/var/log/searchwarden' }],
  };
  const withEngine = ({ http, metrics }) => ({
    values: {
      ...AUDITED,
      replicas: 1,
      engine: {
        bootstrap: true,
        settings: {
          'discovery.seed_hosts': '127.0.0.1',
          'cluster.routing.allocation.disk.threshold_enabled': false,
        },
      },
    },
    flags: ['--network=bridge', `--publish=127.0.0.1:${http}:9201`, `--publish=127.0.0.1:${metrics}:9464`],
  });

  for (const scenario of ENGINE_NAMES) {
    describePod(scenario, withEngine, (played) => {
      it("keeps the engine's port from a neighbour, who can reach Searchwarden's", async () => {
        const { IPAddress } = (await played.pod.inspect('searchwarden')).NetworkSettings.Networks.podman;
        const outcomes = [
          await tryPort('--network=bridge', IPAddress, 9200),
          await tryPort('--network=bridge', IPAddress, 9201),
          await tryPort(`--pod=${played.pod.name}`, '127.0.0.1', 9200),
        ];
        expect(outcomes).to.eql(['ECONNREFUSED', 'open', 'open']);
      });

      it('writes its audit log to the extra volume', async () => {
        await fetch(played.origin, { dispatcher, headers: { authorization: basicLogin('intruder') } });
        const read = () =>
          podman('exec', `${played.pod.name}-searchwarden`, 'cat', AUDITED.flags['audit-log']);
        await eventually(async () => expect(await read()).to.include('intruder'));
      });
    });
  }

  let front;
  after(() => front?.stop());
  describePod('gateway', async ({ http, metrics }) => {
    // The TLS and the login that these values expect of a cluster.
    const admit = ({ headers }, response, pass) =>
      headers.authorization === basicLogin('gateway', 'its password')
        ? pass()
        : response.writeHead(401).end();
    front = await startRelay(upstream, admit, {
      key: existing.certificate['tls.key'],
      cert: existing.certificate['tls.crt'],
    });
    const urls = [`https://127.0.0.1:${await freePort()}`, front.url];
    // It shares this machine's loopback, where that cluster is. The first address is down.
    const values = { upstream: { urls }, listen: { host: '127.0.0.1', port: http, metricsPort: metrics } };
    return { values, flags: ['--network=host'] };
  });
});
