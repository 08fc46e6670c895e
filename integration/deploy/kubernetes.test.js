import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { eventually, needsTool, ROOT, writeFiles } from '../support/index.ts';
import { startApiServer } from './api-server.js';
import { CHART, DOCUMENTED_VALUES } from './chart.js';
import { NAME, newRelease } from './release.js';

const FIRST_CHART = `${ROOT}/integration/fixtures/releases/b7c98a4/chart.tgz`;
const GATEWAY = { mode: 'gateway', upstream: { urls: ['http://search.example:9200'] } };
const NEW_KEY = btoa('a new key of thirty-two characters');

const withRole = (role, values) => ({ ...values, permissions: { files: { 'sg_roles.yml': `${role}: {}` } } });

describe('the chart, on a Kubernetes API server', function () {
  this.timeout(300_000);
  ['etcd', 'kube-apiserver', 'kube-controller-manager', 'kubectl', 'helm', 'openssl'].forEach(needsTool);
  let cluster, release;

  before(async () => {
    cluster = await startApiServer();
  });
  beforeEach(async () => {
    release = await newRelease(cluster);
  });
  after(() => cluster?.stop());

  const pods = async () => (await release.get('pods')).items;
  const roles = async () => (await release.get('configmap', `${NAME}-permissions`)).data['sg_roles.yml'];
  const founders = async () =>
    load((await release.get('configmap', `${NAME}-engine`)).data['elasticsearch.yml'])[
      'cluster.initial_master_nodes'
    ];
  const patch = (what, change, ...flags) =>
    release.kubectl('patch', what, `--patch=${JSON.stringify(change)}`, ...flags);
  const createSecret = (name, data) =>
    release.kubectl(
      'create',
      'secret',
      'generic',
      name,
      ...Object.entries(data).map(([key, value]) => `--from-literal=${key}=${atob(value)}`),
    );

  /** Does a kubelet's part for one pod. */
  const markReady = () =>
    eventually(async () => {
      const status = { phase: 'Running', conditions: [{ type: 'Ready', status: 'True' }] };
      await patch(`pod/${(await pods())[0].metadata.name}`, { status }, '--subresource=status');
      expect((await release.workload()).status.readyReplicas).to.equal(1);
    });

  /** The upgrade also changes a role, which must not be applied either. */
  async function expectRefusal(values, reason) {
    const before = await release.contents();
    const outcome = await release.upgrade(withRole('after', values)).catch((error) => error);
    expect(outcome).to.be.an('error').with.property('message').that.includes(reason);
    expect(await release.contents()).to.deep.equal(before);
  }

  for (const [name, text] of Object.entries(DOCUMENTED_VALUES)) {
    it(`installs, upgrades, rolls back and uninstalls ${name} as restricted pods`, async () => {
      const values = load(text);
      expect(await release.install(text)).not.to.match(/warning/i);
      const installed = await release.workload();
      const count = installed.spec.replicas + (values.ui?.enabled ? 1 : 0);
      await eventually(async () => expect(await pods()).to.have.length(count));
      const test = writeFiles({
        'test.yaml': await release.helm(
          'template',
          CHART,
          '--show-only=templates/tests/serving.yaml',
          `--values=${writeFiles({ 'v.yaml': text })}/v.yaml`,
        ),
      });
      expect(
        await release.kubectl('create', '--dry-run=server', `--filename=${test}/test.yaml`),
      ).not.to.match(/warning/i);
      const keys = values.keys?.existingSecret ? undefined : await release.keys();

      expect(await release.upgrade({ ...values, podAnnotations: { changed: 'yes' } })).not.to.match(
        /warning/i,
      );
      expect((await release.workload()).spec.template.metadata.annotations).to.include({ changed: 'yes' });
      await release.helm('rollback', '1');
      expect((await release.workload()).spec).to.deep.equal(installed.spec);

      await release.helm('uninstall');
      await eventually(async () => expect(await pods()).to.eql([]));
      expect(Object.keys(await release.contents())).to.eql(keys ? [`Secret/${NAME}-keys`] : []);
      expect((await release.get('pvc')).items).to.have.length(installed.kind === 'StatefulSet' ? 3 : 0);
      await release.install(text);
      if (keys) expect(await release.keys()).to.eql(keys);
    });
  }

  it('would not admit a pod that is not restricted', async () => {
    expect(await release.install({ securityContext: { allowPrivilegeEscalation: true } })).to.include(
      'PodSecurity',
    );
    await eventually(async () =>
      expect(await release.kubectl('get', 'events')).to.include('violates PodSecurity'),
    );
    expect(await pods()).to.eql([]);
  });

  it('changes a role, and changes it back, without touching the pods', async () => {
    await release.install(withRole('before'));
    const { spec } = await release.workload();
    await release.upgrade(withRole('after'));
    expect([await roles(), (await release.workload()).spec]).to.eql(['after: {}', spec]);
    await release.helm('rollback');
    expect([await roles(), (await release.workload()).spec]).to.eql(['before: {}', spec]);
  });

  describe('refuses, and applies nothing of, an upgrade', () => {
    const cases = [
      ['to the other engine', {}, { engine: { kind: 'opensearch' } }, 'engine.kind'],
      ['back to the default engine', { engine: { kind: 'opensearch' } }, {}, 'engine.kind'],
      ['from three nodes to one', {}, { replicas: 1 }, 'majority'],
      ['from two nodes to one', { replicas: 2 }, { replicas: 1 }, 'majority'],
      ['that removes two nodes at once', { replicas: 5 }, { replicas: 3 }, 'one at a time'],
      ['to larger volumes', {}, { engine: { storage: { size: '60Gi' } } }, 'engine.storage'],
      ['to another class of volumes', {}, { engine: { storage: { className: 'fast' } } }, 'engine.storage'],
      ['to another data path', {}, { engine: { settings: { 'path.data': '/tmp' } } }, 'path.data'],
      ['to another name', {}, { fullnameOverride: 'other' }, 'empty volumes'],
      ['to gateway mode', {}, GATEWAY, 'would delete'],
      [
        'of a gateway to another name, and so to new keys',
        GATEWAY,
        { ...GATEWAY, fullnameOverride: 'other' },
        'shared-key',
      ],
      ['to keys that do not exist', {}, { keys: { existingSecret: 'keys' } }, 'shared-key'],
    ];
    for (const [name, before, after, reason] of cases) {
      it(name, async () => {
        await release.install(withRole('before', before));
        await expectRefusal(after, reason);
      });
    }

    it('from keys of your own to random ones', async () => {
      await createSecret('keys', { 'shared-key': NEW_KEY });
      await release.install({ keys: { existingSecret: 'keys' } });
      await expectRefusal({}, 'shared-key');
    });

    it("to a copy of the keys that lacks Kibana's", async () => {
      const ui = { enabled: true, existingSecret: 'kibanaserver' };
      await release.install({ ui });
      await createSecret('keys', { ...(await release.keys()), 'ui-key': NEW_KEY });
      await expectRefusal({ ui, keys: { existingSecret: 'keys' } }, 'ui-key');
    });

    it("after Kibana's key was deleted", async () => {
      const ui = { enabled: true, existingSecret: 'kibanaserver' };
      await release.install({ ui });
      await patch(`secret/${NAME}-keys`, { data: { 'ui-key': null } });
      await expectRefusal({ ui }, 'ui-key of the Secret');
    });

    it('after the keys were deleted', async () => {
      await release.install();
      await release.kubectl('delete', 'secret', `${NAME}-keys`);
      await expectRefusal({}, 'is gone');
    });
  });

  it('takes the same size in other units, one node less, and a copy of the keys', async () => {
    await release.install({ engine: { storage: { size: '1.5Gi' } } });
    await createSecret('keys', await release.keys());
    const before = (await release.workload()).spec.template.metadata.annotations['checksum/keys'];
    await release.upgrade({
      replicas: 2,
      engine: { storage: { size: '1572864Ki' } },
      keys: { existingSecret: 'keys' },
    });
    const { replicas, template } = (await release.workload()).spec;
    expect([replicas, template.metadata.annotations['checksum/keys']]).to.eql([2, before]);
  });

  it('removes an engine without restarting the others', async () => {
    await release.install();
    const { template } = (await release.workload()).spec;
    await release.upgrade({ replicas: 2 });
    expect((await release.workload()).spec).to.deep.include({ replicas: 2, template });
  });

  it('takes any values after an install that made no volumes', async () => {
    expect(await release.install({ affinity: { nodeAffinity: 'none' } }).catch(String)).to.include(
      'INSTALLATION FAILED',
    );
    await release.upgrade({ engine: { kind: 'opensearch' }, replicas: 1 });
    expect((await release.workload()).spec.replicas).to.equal(1);
  });

  it('resizes the volumes as the guide says, and keeps the pods', async () => {
    await release.install();
    const ids = async () => (await pods()).map(({ metadata }) => metadata.uid);
    const before = await eventually(async () => ((await ids()).length === 3 ? ids() : false));
    await release.kubectl('delete', 'statefulset', NAME, '--cascade=orphan');
    await expectRefusal({ engine: { kind: 'opensearch' } }, 'engine.kind');
    await expectRefusal({ replicas: 1 }, 'majority');
    await release.upgrade({ engine: { storage: { size: '60Gi' } } });
    const { metadata, spec } = await release.workload();
    expect(spec.volumeClaimTemplates[0].spec.resources.requests.storage).to.equal('60Gi');
    const owners = async () => (await pods()).map((pod) => pod.metadata.ownerReferences?.[0].uid);
    await eventually(async () => expect(await owners()).to.eql(before.map(() => metadata.uid)));
    expect(await ids()).to.eql(before);
  });

  it('restarts the pods for a rotated key, which a rollback leaves in place', async () => {
    await release.install();
    const before = (await release.workload()).spec.template;
    await patch(`secret/${NAME}-keys`, { data: { 'shared-key': NEW_KEY } });
    await release.helm('upgrade', CHART, '--reuse-values');
    expect((await release.workload()).spec.template).not.to.eql(before);
    expect(await release.helm('status', '--output=yaml')).not.to.include(NEW_KEY);
    await release.helm('rollback', '1');
    expect(await release.keys()).to.include({ 'shared-key': NEW_KEY });
  });

  it('lets no new pod form a second cluster', async () => {
    await release.install({ replicas: 1 });
    await release.upgrade({ replicas: 3 });
    expect(await founders()).to.eql([`${NAME}-0`]);

    await release.upgrade({ engine: { bootstrap: false } });
    await markReady();
    await release.upgrade();
    expect(await founders()).to.equal(undefined);
  });

  it('bootstraps late, if the pods never formed a cluster', async () => {
    await release.install({ engine: { bootstrap: false } });
    await release.upgrade();
    expect(await founders()).to.have.length(3);
  });

  it('bootstraps the engines that take the place of running gateways', async () => {
    await release.install({ ...GATEWAY, replicas: 1 });
    await markReady();
    await release.upgrade();
    expect(await founders()).to.have.length(3);
  });

  it('keeps the number of gateways when autoscaling starts, and then leaves it to the autoscaler', async () => {
    const replicas = async () => (await release.workload()).spec.replicas;
    const scaled = { ...GATEWAY, autoscaling: { enabled: true } };
    await release.install(GATEWAY);
    for (const role of ['first', 'second']) {
      await release.upgrade(withRole(role, scaled));
      expect(await replicas()).to.equal(3);
    }
    await release.kubectl('scale', `deployment/${NAME}`, '--replicas=7');
    for (const role of ['third', 'fourth']) await release.upgrade(withRole(role, scaled));
    await release.kubectl('scale', `deployment/${NAME}`, '--replicas=5');
    await release.helm('rollback');
    expect([await replicas(), await roles()]).to.eql([5, 'third: {}']);
  });

  describe('after the first release of the chart', () => {
    for (const name of Object.keys(DOCUMENTED_VALUES).filter((each) => each.startsWith('ci/'))) {
      it(`upgrades its ${name}, and rolls back`, async () => {
        const text = readFileSync(`${CHART}/${name}`, 'utf8');
        await release.install(text, FIRST_CHART);
        const stored = async () =>
          Object.entries(await release.contents()).filter(([key]) => /^ConfigMap|-keys$/.test(key));
        const before = await stored();
        await release.helm('upgrade', CHART, '--reuse-values');
        await release.helm('upgrade', CHART, '--reuse-values');
        await release.upgrade(text);
        expect(await stored()).to.eql(before);
        await release.helm('rollback', '1');
        expect(await stored()).to.eql(before);
      });
    }

    it('keeps keys whose Secret was made anew by hand', async () => {
      await release.install({}, FIRST_CHART);
      const keys = await release.keys();
      await release.kubectl('delete', 'secret', `${NAME}-keys`);
      await createSecret(`${NAME}-keys`, keys);
      await release.upgrade();
      expect(await release.keys()).to.eql(keys);
    });

    it('keeps a file with unquoted numbers as it runs, warns, and refuses to change it', async () => {
      const rule = (...values) => ({
        permissions: { files: { 'guance_rules.yml': { rules: [{ conditions: [{ values }] }] } } },
      });
      await release.install(rule(404), FIRST_CHART);
      expect(await release.upgrade(rule(404))).to.match(/WARNING.*guance_rules.yml.*values\[0\]/s);
      expect(await release.upgrade(rule(404, 500)).catch(String)).to.include('in quotes');
    });
  });
});
