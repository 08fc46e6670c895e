// The sidecar as it ships, compiled into a folder of its own so that no other build can disturb a run.
import { execFileSync } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startSidecar, tempFolder, usersFile } from '../support/index.ts';
import type { Sidecar } from '../support/sidecar.ts';
import { ROLES, USERS } from './data.ts';

let home: string | undefined;

function build(): string {
  console.error('Building the sidecar');
  const folder = tempFolder();
  const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  const flags = ['-p', join(ROOT, 'tsconfig.build.json'), '--outDir', join(folder, 'dist')];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: ['ignore', 2, 2] });
  for (const name of ['bin', 'permissions', 'package.json'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

export function permissionFiles(roles?: object, users?: object): Record<string, object> {
  return {
    'sg_roles.yml': { ...ROLES, ...roles },
    'sg_internal_users.yml': usersFile({ ...USERS, ...users }),
  };
}

/** One worker with the default settings. `isTimed` adds metrics and the stopwatch. */
export function serveBuilt(upstream: string, files = permissionFiles(), isTimed = false): Promise<Sidecar> {
  home ??= build();
  const preload = isTimed ? ['--import', join(import.meta.dirname, 'stopwatch.ts')] : [];
  return startSidecar({
    upstream,
    files,
    command: [process.execPath, ...preload, join(home, 'bin', 'searchwarden.js')],
    flags: isTimed ? ['--metrics-listen', '127.0.0.1:0'] : [],
  });
}
