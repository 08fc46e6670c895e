// Installs the npm packages unless they are there. It runs before they have brought Node 24.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

function isInstalled([path, { version, optional, devOptional }]) {
  if (path === '' || optional || devOptional) return true;
  const manifest = `${path}/package.json`;
  return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
}

function npm(...args) {
  // When npm prepares a git URL for `npm install -g`, its settings would send these packages elsewhere.
  const here = ['--global=false', `--prefix=${process.cwd()}`];
  const { status } = spawnSync('npm', [...args, ...here], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(1);
}

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
if (!Object.entries(packages).every(isInstalled)) {
  console.error('Installing the npm packages, once');
  const command = existsSync('node_modules') ? ['install', '--no-save'] : ['ci'];
  npm(...command, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error');
}
// The one install script that we need fetches the Node 24 binary.
if (parseInt(process.versions.node, 10) < 24 && !existsSync('node_modules/node/bin/node')) {
  npm('rebuild', 'node', '--ignore-scripts=false');
}
