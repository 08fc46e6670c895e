import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { client, eventually, freePort, needsTool, ROOT, run, uniquePrefix } from '../support/index.ts';
import { podman } from '../support/podman.ts';
import { builtImage } from './image.js';

const LOCKED_DOWN = [
  '--read-only',
  '--read-only-tmpfs=false',
  '--cap-drop=all',
  '--security-opt=no-new-privileges',
];
const SERVE = ['serve', '--permissions=permissions/example', '--upstream=http://127.0.0.1:9200'];

describe('the image, under Podman', function () {
  this.timeout(900_000);
  ['podman', 'hadolint', 'git'].forEach(needsTool);
  const name = `${uniquePrefix('searchwarden-test')}image`;
  let image;
  const evaluate = async (code) =>
    JSON.parse(
      await podman(
        'run',
        '--rm',
        ...LOCKED_DOWN,
        '--entrypoint=node',
        image,
        '-p',
        `JSON.stringify(${code})`,
      ),
    );
  const start = (flags, args) =>
    podman('run', '--detach', `--name=${name}`, ...LOCKED_DOWN, ...flags, image, ...args);
  const untilPrinted = (text) => eventually(async () => (await podman('logs', name)).includes(text), 90_000);

  /** Sends SIGTERM, and gives the exit code. It is 137 if the process had to be killed. */
  async function stop() {
    await podman('stop', '--time=20', name);
    return Number(await podman('wait', name));
  }

  before(async () => {
    image = await builtImage();
  });
  afterEach(() => podman('rm', '--force', '--time=0', name));

  it('has a Dockerfile that hadolint accepts', async () => {
    expect(await run('hadolint', ['--no-color', `${ROOT}/Dockerfile`])).to.equal('');
  });

  it('runs as a user who is not root and owns none of its files', async () => {
    expect(await evaluate('[process.pid, process.getuid()]')).to.deep.equal([1, 1000]);
    const owners =
      "[...new Set(fs.readdirSync('/app', { recursive: true }).map((path) => fs.lstatSync(path).uid))]";
    expect(await evaluate(owners)).to.deep.equal([0]);
  });

  it('holds the build and the production packages, and no source or tools', async () => {
    const names = await evaluate("fs.readdirSync('/app')");
    expect(names).to.have.members(['LICENSE', 'bin', 'dist', 'node_modules', 'package.json', 'permissions']);
    const packages = await evaluate("fs.readdirSync('/app/node_modules')");
    expect(packages).to.include('express');
    for (const tool of ['typescript', 'mocha', 'node', 'vite']) expect(packages).not.to.include(tool);
  });

  it('runs the commands of searchwarden', async () => {
    expect(await podman('run', '--rm', ...LOCKED_DOWN, image, 'check', 'permissions/example')).to.include(
      '0 errors',
    );
  });

  it('serves by default, with a read-only root', async () => {
    const port = await freePort();
    const env = [
      '--env=SEARCHWARDEN_PERMISSIONS=permissions/example',
      '--env=SEARCHWARDEN_UPSTREAM=http://127.0.0.1:9200',
    ];
    await start([`--publish=127.0.0.1:${port}:9201`, ...env], []);
    await untilPrinted('"listening"');
    // It has no engine here.
    expect((await client(`http://127.0.0.1:${port}`).get('/_searchguard/health')).status).to.equal(503);
    expect(await stop()).to.equal(0);
  });

  describe('on SIGTERM, as PID 1', () => {
    for (const workers of [1, 2]) {
      for (const delay of [0, 150, 400, 900, 2000]) {
        it(`exits 0 after ${delay} ms with --workers ${workers}`, async () => {
          await start([], [...SERVE, `--workers=${workers}`]);
          await sleep(delay);
          expect(await stop()).to.equal(0);
        });
      }
    }

    it('exits 0 if it came before Node ran our first line', async () => {
      const pause = "console.log('paused');Atomics.wait(new(Int32Array)(new(SharedArrayBuffer)(4)),0,0,5000)";
      await start([`--env=NODE_OPTIONS=--import=data:text/javascript,${pause}`], SERVE);
      await untilPrinted('paused');
      expect(await stop()).to.equal(0);
      expect(await podman('logs', name)).not.to.include('listening');
    });

    it('ends another command too, and not as a success', async () => {
      await start(['--interactive'], ['hash']);
      await sleep(1000);
      expect(await stop()).to.equal(143);
    });
  });
});
