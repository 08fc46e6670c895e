import './install.js';
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';

const CONSOLE = 'src/console/vite.config.ts';

/** Standard output stays empty, since `npm pack --json` shares it. */
function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (error) throw error;
  if (status !== 0) process.exit(1);
}

console.error('Building dist/');
rmSync('dist', { recursive: true, force: true });
run('tsc', '-p', 'tsconfig.build.json');
if (existsSync(CONSOLE)) run('vite', 'build', '--config', CONSOLE, '--logLevel', 'warn');
