import { chmodSync, readdirSync } from 'node:fs';
import { loadAll } from 'js-yaml';
import { ROOT, writeFiles } from '../support/index.ts';
import { run } from '../support/index.ts';

export const CHART = `${ROOT}/helm`;
export const SCENARIOS = [
  'default',
  ...readdirSync(`${CHART}/ci`).map((file) => file.replace('-values.yaml', '')),
];

export const valuesOf = (scenario) =>
  scenario === 'default' ? [] : [`--values=${CHART}/ci/${scenario}-values.yaml`];

/** The manifests of a scenario, as the release "shop". `find` takes a name less "shop-searchwarden". */
export async function render(scenario, values = {}) {
  const overrides = `--values=${writeFiles({ 'values.json': values })}/values.json`;
  const text = await run('helm', [
    'template',
    'shop',
    CHART,
    '--namespace=search',
    ...valuesOf(scenario),
    overrides,
  ]);
  const objects = loadAll(text);
  const find = (kind, suffix = '') =>
    objects.find((object) => object.kind === kind && object.metadata.name === `shop-searchwarden${suffix}`);
  return { objects, find, pod: (find('StatefulSet') ?? find('Deployment')).spec.template.spec };
}

/**
 * Does a kubelet's part: gives a container's command, variables and mounted folders.
 * `existing` holds the data of the Secrets and ConfigMaps that the chart does not make.
 */
export function resolveContainer(container, pod, objects, existing) {
  function dataOf(name) {
    if (existing[name]) return existing[name];
    const { kind, data = {} } = objects.find((object) => object.metadata.name === name);
    const decode = (value) => (kind === 'Secret' ? atob(value) : value);
    return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, decode(value)]));
  }
  function filesOf({ projected, configMap, secret }) {
    if (projected) return Object.assign({}, ...projected.sources.map(filesOf));
    const { name, secretName, items } = configMap ?? secret;
    const data = dataOf(name ?? secretName);
    return items ? Object.fromEntries(items.map(({ key, path }) => [path, data[key]])) : data;
  }
  function folderOf(volume) {
    const folder = writeFiles(filesOf(pod.volumes.find(({ name }) => name === volume)));
    chmodSync(folder, 0o755);
    return folder;
  }
  const secretOf = ({ secretKeyRef: { name, key } }) => dataOf(name)[key];

  const { command, args, env = [], volumeMounts = [] } = container;
  return {
    command,
    args,
    env: Object.fromEntries(env.map(({ name, value, valueFrom }) => [name, value ?? secretOf(valueFrom)])),
    mounts: Object.fromEntries(volumeMounts.map(({ name, mountPath }) => [mountPath, folderOf(name)])),
  };
}
