// Builds our Dockerfile with Podman, on a stand-in for its base.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run, tempFolder } from '../support/index.ts';
import { podman } from '../support/podman.ts';
import { standInNode, TEST_IMAGES } from '../support/stand-in-images.ts';

let source, image;

/** The work tree without what git ignores, in a folder that Podman's user can read. */
export function publicSource() {
  async function copy() {
    const folder = tempFolder({ isPublic: true });
    const list = (...flags) => run('git', ['ls-files', '-z', '--exclude-standard', ...flags], { cwd: ROOT });
    const [files, deleted] = [await list('--cached', '--others'), await list('--deleted')];
    for (const file of new Set(files.split('\0')).difference(new Set(['', ...deleted.split('\0')])))
      cpSync(join(ROOT, file), join(folder, file));
    await run('chmod', ['-R', 'a+rX', folder]);
    return folder;
  }
  return (source ??= copy());
}

/** The name of the image. */
export function builtImage() {
  async function build() {
    const name = `${TEST_IMAGES}/searchwarden:latest`;
    // npm must reach its registry. Nothing listens during a build.
    const flags = [
      '--network=host',
      '--pull=never',
      '--layers=false',
      `--build-arg=BASE=${await standInNode()}`,
    ];
    await podman('build', ...flags, `--tag=${name}`, await publicSource());
    return name;
  }
  return (image ??= build());
}

/** Connects from a new container, which the flag places. Gives `open`, or why not. */
export async function tryPort(place, host, port) {
  const script = `
    const end = (outcome) => (console.log(outcome), process.exit());
    net.connect(${port}, '${host}', () => end('open')).on('error', ({ code }) => end(code));
    setTimeout(end, 5000, 'no answer');`;
  return podman('run', '--rm', place, await standInNode(), 'node', '-e', script);
}
