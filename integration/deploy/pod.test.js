// Runs the image in front of real engines, with the arguments, variables and files that the chart renders.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { Agent, fetch } from 'undici';
import { load } from 'js-yaml';
import {
  freePort,
  needsTool,
  PASSWORD,
  startEngine,
  startProcess,
  startRelay,
  tempFolder,
  untilReady,
  usersFile,
} from '../support/index.ts';
import { render, resolveContainer } from './chart.js';
import { builtImage } from './image.js';
import { run } from '../support/index.ts';

const basic = (user, password) => `Basic ${btoa(`${user}:${password}`)}`;

async function makeCertificate() {
  const cwd = tempFolder();
  const args =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=pod -addext subjectAltName=IP:127.0.0.1 -keyout key -out crt';
  await run('openssl', args.split(' '), { cwd });
  const [key, crt] = ['key', 'crt'].map((name) => readFileSync(`${cwd}/${name}`, 'utf8'));
  return { 'tls.key': key, 'tls.crt': crt, 'ca.crt': crt };
}

/** The engine of a lone pod, with the settings of the chart, less those that need a cluster's network. */
async function startPodEngine(scenario, kind) {
  const { find } = await render(scenario, { replicas: 1, engine: { bootstrap: true } });
  const text = find('ConfigMap', '-engine').data[`${kind}.yml`];
  const rendered = load(text.replace('${POD_NAME}', 'shop-searchwarden-0').replace('${POD_IP}', '127.0.0.1'));
  const kept = Object.entries(rendered).filter(([key]) => !key.endsWith('.port'));
  const discovery = {
    'discovery.type': kind === 'opensearch' ? 'zen' : 'multi-node',
    'discovery.seed_hosts': [],
  };
  const engine = await startEngine(kind, {
    settings: { ...Object.fromEntries(kept), ...discovery },
    prepare() {},
  });
  const orders = ['north', 'south'].flatMap((region) => [{ index: {} }, { region, card: '4000' }]);
  await engine.must('POST', '/chart-orders/_bulk?refresh', orders);
  return engine;
}

/** Gives an engine the TLS and the login that the gateway scenario expects of a cluster. */
function startFront(engine, certificate) {
  const admit = ({ headers }, response, pass) =>
    headers.authorization === basic('gateway', 'its password') ? pass() : response.writeHead(401).end();
  return startRelay(engine, admit, { key: certificate['tls.key'], cert: certificate['tls.crt'] });
}

describe('a pod of the chart', function () {
  this.timeout(900_000);
  ['helm', 'buildah', 'openssl'].forEach(needsTool);
  const engines = {};
  let image, existing, front;

  before(async () => {
    image = await builtImage();
    existing = {
      roles: (await render('elasticsearch')).find('ConfigMap', '-permissions').data,
      users: { 'sg_internal_users.yml': usersFile({ ann: ['north'] }) },
      keys: { 'shared-key': 'k'.repeat(32) },
      certificate: await makeCertificate(),
      'cluster-login': { username: 'gateway', password: 'its password' },
    };
    const start = async (kind) => (engines[kind] = await startPodEngine(kind, kind));
    await Promise.all(['elasticsearch', 'opensearch'].map(start));
    front = await startFront(engines.opensearch, existing.certificate);
  });
  after(async () => {
    front?.stop();
    await Promise.all(Object.values(engines).map((engine) => engine.stop()));
  });

  const besides = (kind) => () => ({ engine: { port: Number(new URL(engines[kind].url).port) } });
  const firstDown = async () => ({
    upstream: { urls: [`https://127.0.0.1:${await freePort()}`, front.url] },
  });
  const north = { status: 200, sources: [{ region: 'north' }] };
  const cases = [
    ['default', 'lets nobody in', besides('elasticsearch'), { status: 401, sources: undefined }],
    ['elasticsearch', 'enforces the roles in its values', besides('elasticsearch'), north],
    ['opensearch', 'enforces the roles of a ConfigMap over TLS', besides('opensearch'), north],
    ['gateway', 'signs in to the upstream that is up', firstDown, north],
  ];

  for (const [scenario, promise, addresses, expected] of cases) {
    it(`${scenario}: passes its probes and its helm test, and ${promise}`, async () => {
      const listen = { host: '127.0.0.1', port: await freePort(), metricsPort: await freePort() };
      const { objects, find, pod } = await render(scenario, { listen, ...(await addresses()) });
      const [container] = pod.containers;
      const resolve = (one, spec) => resolveContainer(one, spec, objects, existing);
      const dispatcher = new Agent({ connect: { ca: existing.certificate['ca.crt'] } });
      const originOf = ({ httpGet: { scheme = 'HTTP', port } }) =>
        `${scheme.toLowerCase()}://127.0.0.1:${container.ports.find(({ name }) => name === port).containerPort}`;
      const passes = async (probe) => (await fetch(originOf(probe) + probe.httpGet.path, { dispatcher })).ok;
      const origin = originOf(container.readinessProbe);

      const server = await startProcess('buildah', image.argsFor(resolve(container, pod)));
      try {
        for (const probe of [container.livenessProbe, container.readinessProbe]) {
          await untilReady('the container', server, () => passes(probe), 120_000);
        }

        const headers = { authorization: basic('ann', PASSWORD) };
        const reply = await fetch(`${origin}/chart-*/_search`, { dispatcher, headers });
        const sources = (await reply.json()).hits?.hits.map((hit) => hit._source);
        expect({ status: reply.status, sources }).to.deep.equal(expected);

        const test = find('Pod', '-test').spec;
        expect(await run('buildah', image.argsFor(resolve(test.initContainers[0], test)))).to.include(
          '0 errors',
        );
        const serving = resolve(test.containers[0], test);
        serving.env.URL = origin;
        expect(await run('buildah', image.argsFor(serving))).to.include('"UP"');
      } finally {
        await dispatcher.destroy();
        await server.stop('SIGTERM');
      }
    });
  }
});
