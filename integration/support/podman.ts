import { run } from './system.ts';

const QUIET = '--log-level=error';
let isRootless: Promise<string> | undefined;

/** Runs Podman, and gives its output. As root it would take containers out of the caller's limits. */
export async function podman(...args: string[]): Promise<string> {
  isRootless ??= run('podman', [QUIET, 'info', '--format={{.Host.Security.Rootless}}']);
  if ((await isRootless).trim() !== 'true')
    throw new Error('Podman must not run as root: use .ci/with-podman');
  return (await run('podman', [QUIET, ...args])).trim();
}
