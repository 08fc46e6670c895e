import type { Controls, Launch } from './engine.ts';
import { eventually } from './system.ts';

const IMAGES = { opensearch: 'opensearchproject/opensearch', elasticsearch: 'elasticsearch' };

/** Runs the vendor's image. If we die, the reaper of testcontainers removes the container. */
export async function dockerLauncher(launch: Launch): Promise<Controls> {
  const { name, version, port, heap, jvmFlags, settings, isReady, timeout, progress } = launch;
  const { GenericContainer, getContainerRuntimeClient } = await import('testcontainers');
  const javaOptions = [`-Xms${heap}`, `-Xmx${heap}`, ...jvmFlags].join(' ');
  // By default Docker would open this engine, which has no login, to the whole network.
  class LocalContainer extends GenericContainer {
    protected override beforeContainerCreated(): Promise<void> {
      this.hostConfig.PortBindings = { '9200/tcp': [{ HostIp: '127.0.0.1', HostPort: String(port) }] };
      return Promise.resolve();
    }
  }

  progress(`Starting ${name} ${version} in Docker`);
  const container = await new LocalContainer(`${IMAGES[name]}:${version}`)
    .withExposedPorts({ container: 9200, host: port })
    .withEnvironment({
      'path.repo': '/tmp/snapshots',
      ...Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, String(value)])),
      ...(name === 'opensearch'
        ? {
            OPENSEARCH_JAVA_OPTS: javaOptions,
            DISABLE_SECURITY_PLUGIN: 'true',
            DISABLE_INSTALL_DEMO_CONFIG: 'true',
          }
        : { ES_JAVA_OPTS: javaOptions }),
    })
    .withStartupTimeout(timeout)
    .start();
  await eventually(isReady, timeout);

  return {
    stop: async () => void (await container.stop()),
    async restart(whileDown) {
      const handle = (await getContainerRuntimeClient()).container.getById(container.getId());
      await handle.stop({ t: 0 });
      await whileDown?.();
      await handle.start();
      await eventually(isReady, timeout);
    },
  };
}
