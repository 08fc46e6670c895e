// Builds and runs the Dockerfile with buildah, which needs neither a daemon nor a registry of images.
import { cpSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findTool } from '../support/system.ts';
import { ROOT, tempFolder } from '../support/index.ts';
import { run } from '../support/index.ts';

const EXTRA_AUTHORITIES = process.env.NODE_EXTRA_CA_CERTS;

/** Stands in for node:24-slim: this machine's Node, npm and shell. Nothing in it is writable but by root. */
async function assembleBase() {
  const root = join(tempFolder(), 'root');
  const copy = (from, to = from) => cpSync(realpathSync(from), join(root, to), { recursive: true });
  const programs = {
    '/usr/bin/node': process.execPath,
    '/usr/bin/env': '/usr/bin/env',
    '/bin/sh': '/bin/sh',
  };
  for (const [to, from] of Object.entries(programs)) {
    copy(from, to);
    for (const [library] of (await run('ldd', [from])).matchAll(/\/\S+/g)) copy(library);
  }
  // Native addons link to this, and npm reads ldd to choose between their glibc and musl builds.
  copy(
    (await run('ldd', [process.execPath])).match(/\/\S+libc\.so\.6/)[0].replace('libc.so.6', 'librt.so.1'),
  );
  copy('/usr/bin/ldd');
  if (EXTRA_AUTHORITIES) copy(EXTRA_AUTHORITIES, '/authorities.pem');
  copy(dirname(dirname(realpathSync(findTool('npm')))), '/usr/lib/npm');
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/bin/npm'));
  mkdirSync(join(root, 'tmp'));
  return root;
}

async function build() {
  const store = tempFolder();
  const global = ['--root', `${store}/root`, '--runroot', `${store}/run`, '--storage-driver', 'vfs'];
  const buildah = async (...args) => (await run('buildah', [...global, ...args])).trim();

  const base = await buildah('from', 'scratch');
  await buildah('copy', base, await assembleBase(), '/');
  // The build uses this machine's npm mirror and cache.
  const [cache, registry] = await Promise.all(
    ['cache', 'registry'].map(async (key) => (await run('npm', ['config', 'get', key, '--silent'])).trim()),
  );
  const env = [
    'PATH=/usr/bin:/bin',
    'npm_config_cache=/cache',
    `npm_config_registry=${registry}`,
    'npm_config_prefer_offline=true',
    ...(EXTRA_AUTHORITIES ? ['NODE_EXTRA_CA_CERTS=/authorities.pem'] : []),
  ];
  await buildah('config', ...env.flatMap((pair) => ['--env', pair]), base);
  await buildah('commit', '--quiet', '--rm', base, 'base');

  const flags = [
    '--isolation=chroot',
    '--pull-never',
    '--build-arg=BASE=localhost/base',
    `--volume=${cache}:/cache`,
  ];
  await buildah('build', ...flags, '--tag=searchwarden', ROOT);
  const { config } = JSON.parse(await buildah('inspect', '--type=image', 'searchwarden')).OCIv1;
  await buildah('from', '--pull-never', '--name=container', 'localhost/searchwarden');

  /** The arguments of `buildah` that run the image. `mounts` maps paths in it to folders here. */
  const argsFor = ({ command = config.Entrypoint, args = [], env = {}, mounts = {} }) => [
    ...[...global, 'run', '--isolation=chroot'],
    ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
    ...Object.entries(mounts).map(([path, folder]) => `--volume=${folder}:${path}:ro`),
    ...['container', '--', ...command, ...args],
  ];
  return { config, argsFor };
}

let built;
export const builtImage = () => (built ??= build());
