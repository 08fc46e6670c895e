import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { ContainerRuntimeClient } from 'testcontainers';
import { runtimeClient } from './container-runtime.ts';
import type { Controls, Launch, Settings } from './engine.ts';
import { standInEngine, standInName } from './stand-in-images.ts';
import { freePort, onExit, untilReady } from './system.ts';

const IMAGES = { opensearch: 'opensearchproject/opensearch', elasticsearch: 'elasticsearch' };
const REMOVE = [process.execPath, `${import.meta.dirname}/remove-container.ts`] as const;

/** Runs the vendor's image, or its stand-in, in a container that goes when this process ends. */
export async function containerLauncher(launch: Launch): Promise<Controls> {
  const { name, version, port, isReady, timeout, progress } = launch;
  const runtime = await runtimeClient();
  const { GenericContainer, ImageName, StartupCheckStrategy } = await import('testcontainers');
  const isStandIn = process.env.SEARCHWARDEN_TEST_IMAGES === 'stand-in';
  const image = isStandIn ? standInName(name, version) : `${IMAGES[name]}:${version}`;
  if (isStandIn && !(await runtime.image.exists(ImageName.fromString(image))))
    await standInEngine(name, version, progress);
  // A published port would be on the host's loopback, which a container beside it cannot reach.
  const own = await ownContainer(runtime);
  const network = own
    ? { 'network.host': '127.0.0.1', 'http.port': port, 'transport.port': await freePort() }
    : {};

  class LocalContainer extends GenericContainer {
    protected override beforeContainerCreated(): Promise<void> {
      if (own) this.withNetworkMode(`container:${own}`);
      // By default this engine, which has no login, would be open to the whole network.
      else this.hostConfig.PortBindings = { '9200/tcp': [{ HostIp: '127.0.0.1', HostPort: String(port) }] };
      return Promise.resolve();
    }
  }
  class NoWait extends StartupCheckStrategy {
    checkStartupState = (): Promise<'SUCCESS'> => Promise.resolve('SUCCESS');
  }

  progress(`Starting ${image}`);
  const id = `searchwarden-test-${name}-${randomBytes(4).toString('hex')}`;
  const remove = onExit(() => spawnSync(REMOVE[0], [REMOVE[1], id]), 'exec "$@"', ...REMOVE, id);
  await new LocalContainer(image)
    .withName(id)
    .withExposedPorts(...(own ? [] : [{ container: 9200, host: port }]))
    .withEnvironment(environmentOf(launch, network))
    .withWaitStrategy(new NoWait())
    .start();
  const container = runtime.container.getById(id);

  function untilStarted(): Promise<void> {
    let isRunning = true;
    const end = (): boolean => (isRunning = false);
    container.wait().then(end, end);
    const output = async (): Promise<string> =>
      String(await container.logs({ stdout: true, stderr: true, tail: 40 }));
    return untilReady(name, { isRunning: () => isRunning, output, stop: remove }, isReady, timeout);
  }

  await untilStarted();
  return {
    origin: `started by testcontainers from ${image}`,
    stop: () => Promise.resolve(remove()),
    async restart(whileDown) {
      await container.stop({ t: 0 });
      await whileDown?.();
      await container.start();
      await untilStarted();
    },
  };
}

/** The id of the container that this process runs in, if it is one of this runtime's. */
async function ownContainer(runtime: ContainerRuntimeClient): Promise<string | undefined> {
  const found = await runtime.container
    .getById(hostname())
    .inspect()
    .catch(() => undefined);
  return found?.State.Running && found.Config.Hostname === hostname() ? found.Id : undefined;
}

function environmentOf(
  { name, heap, jvmFlags, settings }: Launch,
  network: Settings,
): Record<string, string> {
  const javaOptions = [`-Xms${heap}`, `-Xmx${heap}`, ...jvmFlags].join(' ');
  const dotted = Object.entries({ 'path.repo': '/tmp/snapshots', ...network, ...settings });
  return {
    ...Object.fromEntries(dotted.map(([key, value]) => [key, String(value)])),
    ...(name === 'opensearch'
      ? {
          OPENSEARCH_JAVA_OPTS: javaOptions,
          DISABLE_SECURITY_PLUGIN: 'true',
          DISABLE_INSTALL_DEMO_CONFIG: 'true',
        }
      : { ES_JAVA_OPTS: javaOptions }),
  };
}
