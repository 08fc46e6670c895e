// Images made of this machine's own programs, for where none can be pulled. They have the paths, users and
// variables of the images that they stand in for, and names that no real image has.
import { chmodSync, cpSync, mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { EngineName } from './engine.ts';
import { archiveOf, findJava } from './engine-archive.ts';
import { podman } from './podman.ts';
import { findTool, run, tempFolder } from './system.ts';

export const TEST_IMAGES = 'localhost/searchwarden-test';
/** The vendors' images bundle a current JDK, and Elasticsearch numbers weeks differently from 23 on. */
const JAVA = 25;
const UTILITIES = 'basename bash cat dirname env expr grep ls sh sleep tr uname'.split(' ');

/** Like the vendors' own, it turns variables with dotted names into settings. */
const entrypointOf = (name: EngineName): string => `#!/usr/bin/bash
settings=()
while IFS= read -rd '' pair; do
  if [[ \${pair%%=*} == *.* ]]; then settings+=("-E$pair"); fi
done < <(env -0)
exec bin/${name} "\${settings[@]}"
`;

export const standInName = (name: EngineName, version: string): string => `${TEST_IMAGES}/${name}:${version}`;

/** The vendor's test archive, with a JDK in the place of the bundled one. */
export function standInEngine(
  name: EngineName,
  version: string,
  progress?: (step: string) => void,
): Promise<string> {
  const home = `/usr/share/${name}`;
  const settings = [`WORKDIR ${home}`, 'USER 1000:1000', 'ENTRYPOINT ["/entrypoint"]'];
  return imageOf(standInName(name, version), 1000, settings, async (root) => {
    const javaHome = findJava(JAVA);
    if (!javaHome)
      throw new Error(`A stand-in image needs Java ${JAVA} or later: install it or set JAVA_HOME`);
    root.copy(await archiveOf(name, version, progress), home);
    root.copy(javaHome, `${home}/jdk`);
    for (const file of ['bin/java', 'lib/server/libjvm.so']) await root.copyLibraries(join(javaHome, file));
    for (const folder of ['data', 'logs', 'plugins'])
      mkdirSync(join(root.path, home, folder), { recursive: true });
    writeFileSync(join(root.path, home, 'config', `${name}.yml`), 'network.host: 0.0.0.0\n');
    writeFileSync(join(root.path, 'entrypoint'), entrypointOf(name), { mode: 0o755 });
  });
}

/** Stands in for node:24-slim. It installs packages from this machine's npm registry. */
export async function standInNode(): Promise<string> {
  const registry = (await run('npm', ['config', 'get', 'registry', '--silent'])).trim();
  const authorities = process.env.NODE_EXTRA_CA_CERTS;
  const settings = [`ENV npm_config_registry=${registry}`];
  if (authorities) settings.push('ENV NODE_EXTRA_CA_CERTS=/authorities.pem');
  return imageOf(`${TEST_IMAGES}/node:24`, 0, settings, async (root) => {
    root.copy(process.execPath, '/usr/bin/node');
    await root.copyLibraries(process.execPath);
    // npm reads it to choose between the glibc and musl builds of an addon.
    root.copy('/usr/bin/ldd');
    if (authorities) root.copy(authorities, '/authorities.pem');
    root.copy(dirname(dirname(realpathSync(findTool('npm') ?? 'npm'))), '/usr/lib/npm');
    symlinkSync('../lib/npm/bin/npm-cli.js', join(root.path, 'usr/bin/npm'));
  });
}

class RootFolder {
  readonly path = tempFolder({ isPublic: true });

  copy(from: string, to = from): void {
    cpSync(realpathSync(from), join(this.path, to), { recursive: true, verbatimSymlinks: true });
  }

  async copyLibraries(program: string): Promise<void> {
    for (const [library] of (await run('ldd', [program])).matchAll(/\/\S+/g)) {
      this.copy(library);
      // Addons link to this part of glibc, which the program itself may not need.
      if (library.endsWith('/libc.so.6')) this.copy(join(dirname(library), 'librt.so.1'));
    }
  }
}

const images = new Map<string, Promise<string>>();

/** Builds the image unless Podman has it. `owner` owns all of its files. */
function imageOf(
  image: string,
  owner: number,
  settings: readonly string[],
  fill: (root: RootFolder) => Promise<void>,
): Promise<string> {
  async function build(): Promise<string> {
    if (await podman('images', '--quiet', image)) return image;
    const root = new RootFolder();
    for (const name of UTILITIES) {
      root.copy(`/usr/bin/${name}`);
      await root.copyLibraries(`/usr/bin/${name}`);
    }
    symlinkSync('usr/bin', join(root.path, 'bin'));
    for (const folder of ['etc', 'tmp']) mkdirSync(join(root.path, folder));
    writeFileSync(
      join(root.path, 'etc/passwd'),
      'root:x:0:0::/tmp:/bin/sh\nuser:x:1000:1000::/tmp:/bin/sh\n',
    );
    chmodSync(join(root.path, 'tmp'), 0o1777);
    await fill(root);
    const folder = tempFolder({ isPublic: true });
    const archive = join(folder, 'root.tar');
    await run('tar', [
      `--owner=${owner}`,
      `--group=${owner}`,
      '--mode=a+rX',
      '-C',
      root.path,
      '-cf',
      archive,
      '.',
    ]);
    const changes = ['ENV PATH=/usr/bin', ...settings].map((setting) => `--change=${setting}`);
    await podman('import', '--quiet', ...changes, archive, image);
    for (const path of [root.path, folder]) rmSync(path, { recursive: true });
    return image;
  }
  if (!images.has(image)) images.set(image, build());
  return images.get(image) as Promise<string>;
}
