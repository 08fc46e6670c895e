// Plays a pod of the chart under `podman kube play`, and does the parts of a kubelet's work that Podman lacks.
import { chmodSync, mkdtempSync, readdirSync, renameSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder, uniquePrefix, writeFiles } from '../support/index.ts';
import { podman } from '../support/podman.ts';

/** Fills a volume as a kubelet does: the files are links into a folder that is swapped at one stroke. */
function project(files, volume) {
  const version = mkdtempSync(join(volume, '..version'));
  chmodSync(writeFiles(files, version), 0o755);
  symlinkSync(basename(version), join(volume, '..next'));
  renameSync(join(volume, '..next'), join(volume, '..data'));
  for (const name of new Set(Object.keys(files)).difference(new Set(readdirSync(volume))))
    symlinkSync(join('..data', name), join(volume, name));
}

/** `existing` holds the data of the Secrets and ConfigMaps that the chart does not make. */
function readerOf(objects, existing) {
  function dataOf(name) {
    if (existing[name]) return existing[name];
    const { kind, data = {} } = objects.find((object) => object.metadata.name === name);
    return Object.fromEntries(
      Object.entries(data).map(([key, value]) => [key, kind === 'Secret' ? atob(value) : value]),
    );
  }
  function filesOf({ projected, configMap, secret }) {
    if (projected) return Object.assign({}, ...projected.sources.map(filesOf));
    const { name, secretName, items } = configMap ?? secret;
    const data = dataOf(name ?? secretName);
    return items ? Object.fromEntries(items.map(({ key, path }) => [path, data[key]])) : data;
  }
  return { dataOf, filesOf };
}

/**
 * `images` and `env` replace those of that name, and `flags` are Podman's. The pod is the first of its
 * StatefulSet, and gets an empty folder for its claim.
 */
export async function playPod(spec, { objects, existing, images, env = {}, flags }) {
  const name = `${uniquePrefix('searchwarden-test')}pod`;
  const { dataOf } = readerOf(objects, existing);
  // On another address, an engine would demand more open files than an ordinary user may have.
  const fields = { 'metadata.name': 'shop-searchwarden-0', 'status.podIP': '127.0.0.1' };
  const valueOf = ({ fieldRef, secretKeyRef }) =>
    fieldRef ? fields[fieldRef.fieldPath] : dataOf(secretKeyRef.name)[secretKeyRef.key];
  const containerOf = (container) => ({
    ...container,
    image: images[container.image],
    imagePullPolicy: 'Never',
    env: container.env.map(({ name, value, valueFrom }) => ({
      name,
      value: env[name] ?? value ?? valueOf(valueFrom),
    })),
    // Without systemd, Podman sets no limits and runs no probes. The tests send the probes.
    resources: {},
    livenessProbe: undefined,
    readinessProbe: undefined,
  });

  const projected = spec.volumes.filter(({ emptyDir }) => !emptyDir);
  const folders = new Map(projected.map((volume) => [volume, tempFolder({ isPublic: true })]));
  function update(manifests) {
    for (const [volume, folder] of folders) project(readerOf(manifests, existing).filesOf(volume), folder);
  }
  update(objects);
  const volumes = [
    ...spec.volumes.map((volume) =>
      volume.emptyDir
        ? volume
        : { name: volume.name, hostPath: { path: folders.get(volume), type: 'Directory' } },
    ),
    { name: 'data', emptyDir: {} },
  ];
  const containers = {
    containers: spec.containers.map(containerOf),
    initContainers: spec.initContainers?.map(containerOf),
  };
  const pod = {
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: { name },
    spec: { ...spec, ...containers, volumes, restartPolicy: 'Never' },
  };
  const file = `${writeFiles({ 'pod.yaml': pod }, tempFolder({ isPublic: true }))}/pod.yaml`;
  const remove = () => podman('pod', 'rm', '--force', '--ignore', '--time=0', name);
  await podman('kube', 'play', '--quiet', ...flags, file).catch((error) =>
    remove().then(() => Promise.reject(error)),
  );

  const logs = () => podman('pod', 'logs', '--tail=40', name);
  const inspect = async (container) =>
    JSON.parse(await podman('container', 'inspect', `${name}-${container}`))[0];
  /** Waits until `passes`, and fails with the logs if a container ends first. */
  async function until(passes) {
    for (const deadline = Date.now() + 240_000; !(await passes().catch(() => false)); await sleep(500)) {
      const ended = await podman('ps', '--quiet', `--filter=pod=${name}`, '--filter=status=exited');
      if (ended || Date.now() > deadline) throw new Error(`the pod is not ready:\n${await logs()}`);
    }
  }
  return { name, update, remove, inspect, until, logs };
}
