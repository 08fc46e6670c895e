// Docker or Podman, through the API that both speak.
import { once } from 'node:events';
import { connect } from 'node:net';
import { homedir } from 'node:os';
import type { ContainerRuntimeClient } from 'testcontainers';

export function usualSockets(): string[] {
  const { XDG_RUNTIME_DIR = `/run/user/${process.getuid?.()}` } = process.env;
  const docker = ['/var/run', XDG_RUNTIME_DIR, `${homedir()}/.docker/run`, `${homedir()}/.docker/desktop`];
  return [...docker.map((folder) => `${folder}/docker.sock`), `${XDG_RUNTIME_DIR}/podman/podman.sock`];
}

/** DOCKER_HOST, or else the first of the usual sockets on which something listens. */
export async function findRuntime(sockets = usualSockets()): Promise<string | undefined> {
  if (process.env.DOCKER_HOST) return process.env.DOCKER_HOST;
  for (const path of sockets) {
    const socket = connect(path);
    const listens = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (listens) return `unix://${path}`;
  }
  return undefined;
}

export async function runtimeClient(): Promise<ContainerRuntimeClient> {
  const address = await findRuntime();
  if (!address) throw new Error('Neither Docker nor Podman answers: start one, or set DOCKER_HOST');
  process.env.DOCKER_HOST = address;
  // Inside a container, testcontainers would look for a gateway, and might pull an image to find it.
  process.env.TESTCONTAINERS_HOST_OVERRIDE = '127.0.0.1';
  // The launcher removes its own containers, so Ryuk need not be pulled and given the socket.
  process.env.TESTCONTAINERS_RYUK_DISABLED = 'true';
  return (await import('testcontainers')).getContainerRuntimeClient();
}
