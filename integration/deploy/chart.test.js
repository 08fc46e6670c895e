import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { needsTool, ROOT, writeFiles } from '../support/index.ts';
import { CHART, render, SCENARIOS, valuesOf } from './chart.js';
import { run } from '../support/index.ts';

describe('the chart', () => {
  needsTool('helm');
  needsTool('kubernetes-validate');

  for (const scenario of SCENARIOS) {
    it(`renders valid, locked-down manifests for the ${scenario} values`, async () => {
      await run('helm', ['lint', '--strict', CHART, ...valuesOf(scenario)]);
      const { objects } = await render(scenario);
      // The validator knows no custom resources.
      const builtIn = objects.filter(({ kind }) => kind !== 'ServiceMonitor');
      const folder = writeFiles({
        'all.yaml': builtIn.map((object) => JSON.stringify(object)).join('\n---\n'),
      });
      const report = await run('kubernetes-validate', ['--strict', `${folder}/all.yaml`]);
      expect(report.match(/^INFO/gm), report).to.have.length(builtIn.length);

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

  it('keeps the text of a permissions file', async () => {
    const files = { 'authorize.conf': '  [role_a]\r\nsrchFilter = "<é>" {{ .x }} ${y}\n\n' };
    const { find } = await render('default', { permissions: { files } });
    expect(find('ConfigMap', '-permissions').data).to.deep.equal(files);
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
  ];
  for (const [name, values, message] of refused) {
    it(`refuses ${name}`, async () => {
      const outcome = await render('default', values).catch((error) => error);
      expect(outcome).to.be.an('error').with.property('message').that.includes(message);
    });
  }
});
