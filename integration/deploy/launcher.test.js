import { expect } from 'chai';
import { VERSIONS } from '../support/engine.ts';
import {
  eventually,
  needsTool,
  ROOT,
  run,
  startProcess,
  tempFolder,
  uniquePrefix,
  untilReady,
  writeFiles,
} from '../support/index.ts';
import { podman } from '../support/podman.ts';
import { standInEngine, standInNode } from '../support/stand-in-images.ts';
import { publicSource } from './image.js';

/** Starts an engine that names itself after the run, and prints its URL. `then` follows. */
const scriptOf = (run, then, settings = {}) => `
  import { startEngine } from './integration/support/engine.ts';
  const settings = ${JSON.stringify({ 'node.name': run, ...settings })};
  const engine = await startEngine('elasticsearch', { heap: '256m', settings });
  console.log(engine.url, (await engine.get('/_cat/nodes?h=name')).text);
  ${then}`;

describe('the launcher, with testcontainers and Podman', function () {
  this.timeout(600_000);
  ['podman', 'git'].forEach(needsTool);
  let socket, env, name;

  before(async () => {
    socket = (await podman('info', '--format={{.Host.RemoteSocket.Path}}')).replace('unix://', '');
    await standInEngine('elasticsearch', VERSIONS.elasticsearch);
    env = { PATH: process.env.PATH, SEARCHWARDEN_TEST_IMAGES: 'stand-in', DOCKER_HOST: `unix://${socket}` };
  });
  beforeEach(() => {
    name = `${uniquePrefix('launcher')}node`;
  });

  const node = (script) => ['--input-type=module', '-e', script];
  const containers = async () => {
    const all = JSON.parse(await podman('ps', '--all', '--format=json')).map(({ Id }) => Id);
    const each = await Promise.all(
      all.map((id) => podman('container', 'inspect', id).then(JSON.parse, () => [])),
    );
    return each.flat().filter(({ Config }) => Config.Env.includes(`node.name=${name}`));
  };

  it("finds Podman's socket, past a dead one of Docker's", async () => {
    const dead = `${writeFiles({ 'docker.sock': '' })}/docker.sock`;
    const script = `
      import { findRuntime, usualSockets } from './integration/support/container-runtime.ts';
      const ours = usualSockets().filter((path) => path.startsWith(process.env.XDG_RUNTIME_DIR));
      console.log(await findRuntime(['${dead}', ...ours]));`;
    const options = { cwd: ROOT, env: { XDG_RUNTIME_DIR: socket.replace('/podman/podman.sock', '') } };
    expect(await run(process.execPath, node(script), options)).to.equal(`unix://${socket}\n`);
  });

  it('publishes on loopback alone, and leaves nothing behind when it is killed', async () => {
    const launcher = await startProcess(process.execPath, node(scriptOf(name, '')), { cwd: ROOT, env });
    await untilReady('the launcher', launcher, () => launcher.output().includes(name), 300_000);
    const url = new URL(launcher.output().split(' ')[0]);
    const [{ NetworkSettings }] = await containers();
    expect(NetworkSettings.Ports).to.eql({ '9200/tcp': [{ HostIp: '127.0.0.1', HostPort: url.port }] });
    await launcher.stop('SIGKILL');
    await eventually(async () => expect(await containers()).to.eql([]));
  });

  it('says why an engine did not start, and leaves nothing behind', async () => {
    const script = scriptOf(name, '', { 'no.such': 'setting' });
    const launcher = await startProcess(process.execPath, node(script), { cwd: ROOT, env });
    expect(await launcher.exited).to.equal(1);
    expect(launcher.output()).to.include('ended while starting').and.include('unknown setting [no.such]');
    expect(await containers()).to.eql([]);
  });

  it('works inside a container that has the socket, and leaves nothing behind when it ends', async () => {
    const packages = tempFolder({ isPublic: true });
    const list = await run('npm', ['query', '#testcontainers, #testcontainers *', '--silent'], { cwd: ROOT });
    await run('cp', ['-R', '--parents', ...JSON.parse(list).map(({ location }) => location), packages], {
      cwd: ROOT,
    });
    await run('chmod', ['-R', 'a+rX', packages]);
    const flags = [
      ...[
        `--volume=${await publicSource()}:/source:ro`,
        '--workdir=/source',
        `--volume=${packages}/node_modules:/node_modules:ro`,
      ],
      ...[`--volume=${socket}:/var/run/docker.sock`, '--env=SEARCHWARDEN_TEST_IMAGES=stand-in'],
    ];
    const output = await podman(
      'run',
      '--rm',
      ...flags,
      await standInNode(),
      'node',
      ...node(scriptOf(name, 'process.exit();')),
    );
    expect(output).to.match(new RegExp(`^http://127.0.0.1:\\d+ ${name}`));
    expect(await containers()).to.eql([]);
  });
});
