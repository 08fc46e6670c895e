// One Helm release, in a namespace of its own that admits only restricted pods.
import { eventually, uniquePrefix, writeFiles } from '../support/index.ts';
import { CHART } from './chart.js';

const KINDS = 'statefulsets,deployments,configmaps,secrets,services,networkpolicies,poddisruptionbudgets,hpa';

export const NAME = 'shop-searchwarden';

export async function newRelease(cluster) {
  const namespace = `${uniquePrefix('chart')}test`;
  const kubectl = (...args) => cluster.kubectl(`--namespace=${namespace}`, ...args);
  const helm = (command, ...args) => cluster.helm(command, 'shop', `--namespace=${namespace}`, ...args);
  const get = async (...what) => JSON.parse(await kubectl('get', '--output=json', ...what));
  /** Text is taken as a file of values. */
  const apply =
    (command, ...flags) =>
    (values = {}, chart = CHART) =>
      helm(command, chart, ...flags, `--values=${writeFiles({ 'values.yaml': values })}/values.yaml`);

  await kubectl('create', 'namespace', namespace);
  const levels = ['enforce', 'warn'].map((mode) => `pod-security.kubernetes.io/${mode}=restricted`);
  await kubectl('label', 'namespace', namespace, ...levels);
  await eventually(() => get('serviceaccount', 'default'));

  return {
    kubectl,
    helm,
    get,
    install: apply('install'),
    upgrade: apply('upgrade', '--reset-values'),
    workload: async () =>
      (await get('statefulsets,deployments', '--selector=app.kubernetes.io/component=server')).items[0],
    keys: async (name = `${NAME}-keys`) => (await get('secret', name)).data,
    /** All that the release consists of, Helm's own records included, by kind and name. */
    async contents() {
      const { items } = await get(KINDS);
      return Object.fromEntries(
        items.map(({ kind, metadata, spec, data }) => [`${kind}/${metadata.name}`, { spec, data }]),
      );
    },
  };
}
