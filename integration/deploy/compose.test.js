import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { VERSIONS } from '../support/engine.ts';
import {
  client,
  eventually,
  freePort,
  needsTool,
  ROOT,
  tempFolder,
  uniquePrefix,
  writeFiles,
} from '../support/index.ts';
import { podman } from '../support/podman.ts';
import { standInEngine, standInNode } from '../support/stand-in-images.ts';
import { builtImage, publicSource, tryPort } from './image.js';

describe('compose.yaml without Kibana, under Docker Compose and Podman', function () {
  this.timeout(900_000);
  ['podman', 'docker-compose', 'git'].forEach(needsTool);
  const { services } = load(readFileSync(`${ROOT}/compose.yaml`, 'utf8'));
  const project = `${uniquePrefix('searchwarden-test')}compose`;
  const containerOf = (service) => `${project}-${service}-1`;
  let source, compose, sidecar;

  /** Starts the services that load the sample data, and waits until they have. */
  async function up() {
    let isUp = false;
    const starting = compose('up', '--detach', '--no-build', '--pull=never', 'sample-data').finally(
      () => (isUp = true),
    );
    // Without systemd, Podman runs no health check by itself.
    const checking = (async () => {
      for (; !isUp; await sleep(1000))
        await podman('healthcheck', 'run', containerOf('searchwarden')).catch(() => {});
    })();
    await Promise.all([starting, checking]);
    expect(await podman('wait', containerOf('sample-data')), await compose('logs', '--tail=20')).to.equal(
      '0',
    );
  }

  before(async () => {
    expect(services.elasticsearch.image).to.equal(`elasticsearch:${VERSIONS.elasticsearch}`);
    const [port, engine] = [await freePort(), await standInEngine('elasticsearch', VERSIONS.elasticsearch)];
    // Only the images and the published port differ.
    const override = `
      services:
        elasticsearch: { image: ${engine} }
        searchwarden:
          image: ${await builtImage()}
          ports: !override ['${services.searchwarden.ports[0].replace(':9201:', `:${port}:`)}']
        sample-data: { image: ${await standInNode()} }`;
    source = await publicSource();
    const folder = writeFiles({ 'override.yaml': override }, tempFolder({ isPublic: true }));
    const flags = [
      `--project-name=${project}`,
      `--file=${source}/compose.yaml`,
      `--file=${folder}/override.yaml`,
    ];
    compose = (...args) => podman('compose', ...flags, ...args);
    sidecar = client(`http://127.0.0.1:${port}`);
    await up();
  });
  after(() => compose?.('down', '--timeout=0', '--volumes'));

  const orders = async () =>
    (await sidecar.as('sam', 'sam-demo').must('GET', '/orders/_search')).hits.hits.map((hit) => hit._source);

  it('gives a restricted user a filtered search', async () => {
    expect((await orders()).map(({ region, card }) => [region, card])).to.eql(
      Array(3).fill(['north', undefined]),
    );
  });

  it('loads the sample data once, however often it starts', async () => {
    await up();
    expect(await orders()).to.have.length(3);
  });

  it('lets only Searchwarden reach the engine', async () => {
    const inspect = async (service) =>
      JSON.parse(await podman('container', 'inspect', containerOf(service)))[0];
    const { Networks, Ports } = (await inspect('elasticsearch')).NetworkSettings;
    expect([Object.keys(Networks), Object.values(Ports).filter(Boolean)]).to.eql([[`${project}_engine`], []]);
    const { IPAddress } = Networks[`${project}_engine`];
    const besideKibana = `--network=${project}_default`;
    expect(await tryPort(besideKibana, IPAddress, 9200)).not.to.equal('open');
    expect(await tryPort(besideKibana, 'searchwarden', 9201)).to.equal('open');
    expect(await tryPort(`--network=container:${containerOf('searchwarden')}`, IPAddress, 9200)).to.equal(
      'open',
    );
  });

  it('gives Kibana the password of its server user', async () => {
    const { ELASTICSEARCH_USERNAME: user, ELASTICSEARCH_PASSWORD: password } = services.kibana.environment;
    const { sg_roles } = await sidecar.as(user, password).must('GET', '/_searchguard/authinfo');
    expect(sg_roles).to.deep.equal(['SGS_KIBANA_SERVER']);
  });

  it('applies a changed role without a restart', async () => {
    const folder = `${source}/permissions/example`;
    const roles = readFileSync(`${folder}/sg_roles.yml`, 'utf8');
    writeFiles({ 'sg_roles.yml': roles.replace('~card', '~item') }, folder);
    try {
      await eventually(async () =>
        expect((await orders())[0])
          .to.include.keys('card')
          .and.not.keys('item'),
      );
    } finally {
      writeFiles({ 'sg_roles.yml': roles }, folder);
    }
  });
});
