import { spawnSync } from 'node:child_process';
import { existsSync, globSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Controls, EngineName, Launch } from './engine.ts';
import { findTool, freePort, run, startProcess, tempFolder, untilReady, type Process } from './system.ts';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'searchwarden');
const JVM_FOLDERS = ['/usr/lib/jvm/*', '/Library/Java/JavaVirtualMachines/*/Contents/Home'];
const PRODUCTS = {
  opensearch: { java: 21, prefix: 'OPENSEARCH' },
  elasticsearch: { java: 17, prefix: 'ES' },
};
const NOBODY = 65534;

/** Runs a private copy of the vendor's archive from Maven Central. */
export async function archiveLauncher(launch: Launch): Promise<Controls> {
  const { name, version, port, heap, jvmFlags, isReady, timeout, progress } = launch;
  const { java, prefix } = PRODUCTS[name];
  const javaHome = findJava(java);
  if (!javaHome)
    throw new Error(`${name} needs Docker, Podman, or Java ${java} or later: install it or set JAVA_HOME`);

  const archive = await archiveOf(name, version, progress);
  progress(`Starting ${name} ${version}`);
  const home = tempFolder();
  await run('cp', ['-R', `${archive}/.`, home]);
  for (const folder of ['tmp', 'logs', 'plugins']) await mkdir(join(home, folder), { recursive: true });
  const settings = {
    'network.host': '127.0.0.1',
    'http.port': port,
    'path.repo': join(home, 'snapshots'),
    'transport.port': await freePort(),
    ...launch.settings,
    ...(await launch.prepare?.(home)),
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
  await writeFile(join(home, 'config', `${name}.yml`), lines.join(''));

  // Neither engine starts as root.
  const asRoot = process.getuid?.() === 0;
  if (asRoot) await run('chown', ['-R', `${NOBODY}:${NOBODY}`, home]);
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    [`${prefix}_TMPDIR`]: join(home, 'tmp'),
    [`${prefix}_JAVA_HOME`]: javaHome,
    [`${prefix}_JAVA_OPTS`]: [`-Xms${heap}`, `-Xmx${heap}`, ...jvmFlags].join(' '),
  };
  async function start(): Promise<Process> {
    const user = asRoot && { uid: NOBODY, gid: NOBODY };
    const started = await startProcess(join(home, 'bin', name), [], { cwd: home, env, ...user });
    await untilReady(name, started, isReady, timeout);
    return started;
  }

  let server = await start();
  return {
    origin: `from the test archive of ${version}`,
    async stop() {
      await server.stop();
      await rm(home, { recursive: true, force: true });
    },
    async restart(whileDown) {
      await server.stop();
      await whileDown?.();
      server = await start();
    },
  };
}

/** The engine's home folder in the cache. It is shared, so copy it to use it. */
export async function archiveOf(
  name: EngineName,
  version: string,
  progress?: (step: string) => void,
): Promise<string> {
  const artifact = `org.${name}.distribution.integ-test-zip:${name}:${version}`;
  return join(await unpacked(artifact, progress), `${name}-${version}`);
}

/** The cached folder with the content of a zip, given as group:name:version. Maven honours the user's mirrors. */
export async function unpacked(artifact: string, progress?: (step: string) => void): Promise<string> {
  const folder = join(CACHE, artifact.replaceAll(':', '-'));
  if (existsSync(folder)) return folder;
  if (!findTool('mvn'))
    throw new Error('An engine needs Docker, Podman, or Maven to fetch its archive: install one');

  progress?.(`Fetching ${artifact} into ${CACHE}, once`);
  await mkdir(CACHE, { recursive: true });
  const staging = await mkdtemp(join(CACHE, 'partial-'));
  try {
    const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:unpack';
    const flags = [`-Dartifact=${artifact}:zip`, `-DoutputDirectory=${staging}/content`];
    const maven = await startProcess('mvn', ['-q', '-B', goal, ...flags], { cwd: staging });
    if ((await maven.exited) !== 0) throw new Error(`Maven could not fetch ${artifact}:\n${maven.output()}`);
    // Another run may have filled the cache meanwhile.
    await rename(join(staging, 'content'), folder).catch(() => readdir(folder));
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return folder;
}

export function findJava(oldest: number): string | undefined {
  const homes = [process.env.JAVA_HOME, undefined, ...globSync(JVM_FOLDERS)];
  for (const home of homes) {
    const java = home ? join(home, 'bin', 'java') : 'java';
    const { stderr } = spawnSync(java, ['-XshowSettings:properties', '-version'], { encoding: 'utf8' });
    const version = Number(/java\.specification\.version = (\d+)/.exec(stderr)?.[1]);
    if (version >= oldest) return /java\.home = (.+)/.exec(stderr)?.[1];
  }
  return undefined;
}
