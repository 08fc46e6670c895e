import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { needsTool, ROOT, run, writeFiles } from '../support/index.ts';
import { CHART, DOCUMENTED_VALUES, render } from './chart.js';

const GATEWAY = { mode: 'gateway', upstream: { urls: ['http://search.example'] } };
const auditVolume = (mount) => ({
  extraVolumes: [{ name: 'audit', emptyDir: {} }],
  extraVolumeMounts: [{ name: 'audit', mountPath: '/var/log/audit', ...mount }],
});

describe('the chart', () => {
  needsTool('helm');

  for (const [name, text] of Object.entries(DOCUMENTED_VALUES)) {
    it(`renders locked-down manifests for ${name}`, async () => {
      await run('helm', [
        'lint',
        '--strict',
        CHART,
        `--values=${writeFiles({ 'values.yaml': text })}/values.yaml`,
      ]);
      const { objects } = await render('default', text);
      for (const pod of objects
        .map(({ spec }) => spec?.template?.spec ?? spec)
        .filter((spec) => spec?.containers)) {
        expect(pod.securityContext.runAsNonRoot).to.equal(true);
        expect(pod.automountServiceAccountToken).to.equal(false);
        for (const { image, securityContext, resources } of [
          ...pod.containers,
          ...(pod.initContainers ?? []),
        ]) {
          expect(securityContext).to.deep.include({
            allowPrivilegeEscalation: false,
            capabilities: { drop: ['ALL'] },
          });
          if (image.startsWith('searchwarden')) expect(securityContext.readOnlyRootFilesystem).to.equal(true);
          expect(resources.limits).to.have.property('memory');
        }
      }
    });
  }

  it('has the version of the package', () => {
    const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`));
    expect(load(readFileSync(`${CHART}/Chart.yaml`, 'utf8')).appVersion).to.equal(version);
  });

  it('leaves no way to the engine but through the sidecar', async () => {
    const { find } = await render('default');
    const settings = load(find('ConfigMap', '-engine').data['elasticsearch.yml']);
    expect(settings).to.include({ 'http.host': '127.0.0.1', 'transport.port': 9300 });
    expect(find('Service').spec.ports).to.deep.equal([{ name: 'http', port: 9200, targetPort: 'http' }]);

    const { podSelector, ingress } = find('NetworkPolicy').spec;
    expect(podSelector.matchLabels).to.deep.equal(find('StatefulSet').spec.template.metadata.labels);
    expect(ingress).to.deep.equal([
      { ports: [{ port: 9201 }] },
      { ports: [{ port: 9464 }] },
      { ports: [{ port: 9300 }], from: [{ podSelector }] },
    ]);
  });

  it('has no default user, and no default key', async () => {
    const [first, second] = [await render('default'), await render('default')];
    expect(first.find('ConfigMap', '-permissions')).not.to.have.property('data');
    const keys = [first, second].flatMap(({ find }) => Object.values(find('Secret', '-keys').data));
    expect(new Set(keys).size).to.equal(4);
  });

  it('restarts pods for new engine settings, but not for new roles', async () => {
    const template = async (values) => (await render('default', values)).find('StatefulSet').spec.template;
    const before = await template({});
    expect(await template({ permissions: { files: { 'sg_roles.yml': 'a: {}' } } })).to.deep.equal(before);
    expect(await template({ engine: { settings: { 'node.attr.zone': 'a' } } })).not.to.deep.equal(before);
  });

  it('leaves the number of gateways to the autoscaler', async () => {
    const { find } = await render('gateway');
    expect(find('Deployment').spec).not.to.have.property('replicas');
    expect(find('HorizontalPodAutoscaler').spec.scaleTargetRef.name).to.equal(
      find('Deployment').metadata.name,
    );
  });

  it('monitors the metrics port', async () => {
    const { find } = await render('elasticsearch');
    const [monitor, service] = [find('ServiceMonitor').spec, find('Service', '-metrics')];
    expect(service.metadata.labels).to.include(monitor.selector.matchLabels);
    expect(service.spec.ports[0].name).to.equal(monitor.endpoints[0].port);
  });

  it('points Kibana at the sidecar', async () => {
    const { find } = await render('elasticsearch');
    expect(load(find('ConfigMap', '-ui').data['kibana.yml'])).to.deep.include({
      'elasticsearch.hosts': ['http://shop-searchwarden.search.svc:9200'],
      'elasticsearch.username': 'kibanaserver',
      'xpack.encryptedSavedObjects.encryptionKey': '${UI_KEY}',
      'xpack.reporting.roles.enabled': false,
    });
  });

  it('points Dashboards at the sidecar, with tenants, and lets it through the network policy', async () => {
    const { find } = await render('opensearch');
    expect(load(find('ConfigMap', '-ui').data['opensearch_dashboards.yml'])).to.deep.include({
      'opensearch.hosts': ['https://shop-searchwarden.search.svc:9200'],
      'opensearch.ssl.certificateAuthorities': ['/etc/searchwarden/tls/ca.crt'],
      'opensearch.requestHeadersAllowlist': ['authorization', 'securitytenant'],
      'opensearch_security.multitenancy.enabled': true,
      'opensearch_security.multitenancy.enable_aggregation_view': false,
      'opensearch_security.cookie.password': '${UI_KEY}',
    });
    const matchLabels = find('Deployment', '-ui').spec.template.metadata.labels;
    expect(find('NetworkPolicy').spec.ingress[0].from).to.deep.include({ podSelector: { matchLabels } });
  });

  const refused = [
    ['a misspelt key', { replica: 2 }, 'replica'],
    ['a gateway to nowhere', { mode: 'gateway' }, 'needs upstream.urls'],
    [
      'a password in a URL',
      { mode: 'gateway', upstream: { urls: ['http://a:b@search.example'] } },
      'pattern',
    ],
    ['autoscaled engines', { autoscaling: { enabled: true } }, 'set mode=gateway'],
    ['two sources of roles', { permissions: { files: { a: 'b' }, existingConfigMap: 'c' } }, 'not both'],
    ['users in a ConfigMap', { permissions: { files: { 'sg_internal_users.yml': '' } } }, 'existingSecret'],
    ['Kibana without a password', { ui: { enabled: true } }, 'needs ui.existingSecret'],
    ['client certificates without TLS', { tls: { clientCertificates: true } }, 'needs tls.existingSecret'],
    ['a flag that the probes depend on', { flags: { listen: ':1' } }, "the chart's to set"],
    [
      'an engine that listens widely',
      { engine: { settings: { 'http.bind_host': '0.0.0.0' } } },
      'only through',
    ],
    ['a heap above the memory limit', { engine: { heap: '4g' } }, 'engine.heap'],
    ['a heap that fills the memory limit', { engine: { heap: '2048m' } }, 'engine.heap'],
    [
      'a heap above a limit in other units',
      { engine: { resources: { requests: { memory: 1e8 }, limits: { memory: '1G' } } } },
      'engine.heap',
    ],
    ['a limit below the request', { resources: { limits: { cpu: 0.2 } } }, 'resources.requests.cpu'],
    ["the engine's port for Searchwarden", { listen: { port: 9200 } }, 'listen.port'],
    ["the transport's port for the engine", { engine: { port: 9300 } }, 'engine.port'],
    ["the transport's port for metrics", { listen: { metricsPort: 9300 } }, 'listen.metricsPort'],
    ['one port for clients and metrics', { ...GATEWAY, listen: { port: 9464 } }, 'listen.metricsPort'],
    [
      'a size in a unit that does not exist',
      { engine: { storage: { size: '30GB' } } },
      '30GB is not a quantity',
    ],
    ['a limit in such a unit', { resources: { limits: { memory: '1GB' } } }, '1GB is not a quantity'],
    [
      'memory in thousandths of a byte',
      { resources: { requests: { memory: '256m' }, limits: { memory: '768m' } } },
      'write Mi',
    ],
    ['no mode', { mode: null }, "missing property 'mode'"],
    ['no port', { listen: { port: null } }, "missing property 'port'"],
    ['no size', { engine: { storage: { size: null } } }, 'engine.storage.size'],
    [
      "a volume with the name of one of the chart's",
      { extraVolumes: [{ name: 'permissions' }] },
      "the chart's own",
    ],
    [
      'an audit file in a ConfigMap',
      {
        flags: { 'audit-log': '/var/log/audit/lines' },
        ...auditVolume(),
        extraVolumes: [{ name: 'audit', configMap: { name: 'a' } }],
      },
      'extraVolumeMounts',
    ],
    ['a name in capitals', { fullnameOverride: 'Search' }, 'fullnameOverride'],
    ['a release that starts with a digit', {}, 'fullnameOverride', '1search'],
    ['a release with a dot', {}, 'fullnameOverride', 'logs.prod'],
    [
      'an audit file without a volume',
      { flags: { 'audit-log': '/var/log/audit/lines' } },
      'extraVolumeMounts',
    ],
    [
      'an audit file beside its volume',
      { flags: { 'audit-log': '/var/log/audit.log' }, ...auditVolume() },
      'extraVolumeMounts',
    ],
    [
      'an audit file on a read-only volume',
      { flags: { 'audit-log': '/var/log/audit/lines' }, ...auditVolume({ readOnly: true }) },
      'extraVolumeMounts',
    ],
    [
      'an audit file named by a variable',
      { extraEnv: [{ name: 'SEARCHWARDEN_AUDIT_LOG', value: 'audit.log' }] },
      'extraVolumeMounts',
    ],
    ['a mount without a volume', { ...auditVolume(), extraVolumes: [] }, 'extraVolumes'],
    ['a variable that YAML made a boolean', 'extraEnv: [{name: COUNTRY, value: NO}]', 'want null or string'],
    ['an annotation that YAML made a number', 'podAnnotations: {port: 9464}', 'want null or string'],
  ];
  for (const [name, values, message, release] of refused) {
    it(`refuses ${name}`, async () => {
      const outcome = await render('default', values, release).catch((error) => error);
      expect(outcome).to.be.an('error').with.property('message').that.includes(message);
    });
  }

  const accepted = [
    [
      'keys that were left without a value',
      'permissions:\n  files:\nflags:\npodAnnotations:\nengine:\n  settings:\n',
    ],
    ['the condition of a parent chart', { enabled: true }],
    ['a heap just below the limit', { engine: { heap: '1900m' } }],
    ['a large heap without a limit', { engine: { heap: '8g', resources: { limits: null } } }],
    [
      "an engine's port and heap where there is no engine",
      { ...GATEWAY, listen: { port: 9200 }, engine: { heap: '4g' } },
    ],
    ['any release under a name of its own', { fullnameOverride: 'no' }, 'logs.prod'],
    ['an audit file on a volume', { flags: { 'audit-log': '/var/log/audit/lines' }, ...auditVolume() }],
    ['an audit log on standard error', { flags: { 'audit-log': '/dev/stderr' } }],
  ];
  for (const [name, values, release] of accepted) {
    it(`accepts ${name}`, async () => {
      const { objects } = await render('default', values, release);
      const { metadata } = objects.find(({ kind }) => /^(StatefulSet|Deployment)$/.test(kind));
      expect(metadata.name).to.equal(values.fullnameOverride ?? 'shop-searchwarden');
    });
  }
});
