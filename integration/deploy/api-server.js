// A real Kubernetes control plane on loopback. It has no kubelet, so pods are admitted and never run.
import { randomBytes } from 'node:crypto';
import { freePort, run, startProcess, tempFolder, untilReady, writeFiles } from '../support/index.ts';

const CONTROLLERS = 'statefulset,deployment,replicaset,serviceaccount,garbagecollector';

/** Stands in for the Prometheus operator's definition. */
const SERVICE_MONITOR = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: 'servicemonitors.monitoring.coreos.com' },
  spec: {
    group: 'monitoring.coreos.com',
    scope: 'Namespaced',
    names: { kind: 'ServiceMonitor', plural: 'servicemonitors' },
    versions: [
      {
        name: 'v1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
};

const asFlags = (flags) => Object.entries(flags).map(([name, value]) => `--${name}=${value}`);

export async function startApiServer() {
  const [home, token, port] = [tempFolder(), randomBytes(16).toString('hex'), await freePort()];
  const [store, peer] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
  const server = `https://127.0.0.1:${port}`;
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': 'test',
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
    clusters: [{ name: 'test', cluster: { server, 'certificate-authority': 'certs/apiserver.crt' } }],
    users: [{ name: 'test', user: { token } }],
  };
  writeFiles(
    { 'config.json': config, 'tokens.csv': `${token},admin,1,system:masters\n`, 'crd.json': SERVICE_MONITOR },
    home,
  );
  // Nothing of the caller's environment, so that no command can reach a cluster of theirs.
  const options = {
    cwd: home,
    env: { PATH: process.env.PATH, HOME: home, KUBECONFIG: `${home}/config.json` },
  };
  await run('openssl', ['genrsa', '-out', 'accounts.key', '2048'], options);
  const start = (program, flags) => startProcess(program, asFlags(flags), options);
  const kubectl = (...args) => run('kubectl', args, options);

  const etcd = await start('etcd', {
    'data-dir': 'etcd',
    'listen-client-urls': store,
    'advertise-client-urls': store,
    'listen-peer-urls': peer,
  });
  const api = await start('kube-apiserver', {
    'etcd-servers': store,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'secure-port': port,
    'endpoint-reconciler-type': 'none',
    'cert-dir': 'certs',
    'token-auth-file': 'tokens.csv',
    'authorization-mode': 'RBAC',
    'service-account-key-file': 'accounts.key',
    'service-account-signing-key-file': 'accounts.key',
    'service-account-issuer': server,
    'service-cluster-ip-range': '10.96.0.0/16',
  });
  // Without its certificate, kubectl would fail for another reason than that it is not up yet.
  await untilReady(
    'kube-apiserver',
    api,
    () => api.output().includes('Serving securely') && kubectl('get', '--raw=/readyz'),
    120_000,
  );
  await kubectl('create', '--filename=crd.json');
  const controllers = await start('kube-controller-manager', {
    kubeconfig: 'config.json',
    controllers: CONTROLLERS,
    'secure-port': 0,
    'leader-elect': false,
  });

  return {
    kubectl,
    helm: (...args) => run('helm', args, options),
    stop: () => Promise.all([controllers, api, etcd].map((each) => each.stop())),
  };
}
