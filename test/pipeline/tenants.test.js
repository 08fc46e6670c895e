import { expect } from 'chai';
import { hypothetical } from '../../src/catalog/model.ts';
import { traitsOf } from '../../src/engine/traits.ts';
import { modeOf } from '../../src/pipeline/tenants/tenants.ts';
import { aliasOf } from '../../src/pipeline/tenants/tenants.ts';
import { viewsOf } from '../../src/pipeline/views/fence.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import { loadConfig } from '../formats/load.js';

describe("a tenant's alias", () => {
  const cases = [
    ['admin_tenant', '.kibana_-152937574_admintenant'],
    ['human_resources', '.kibana_1592542611_humanresources'],
    ['alice@example.com', '.kibana_2145772861_aliceexamplecom'],
    ['x/!', '.kibana_116810_x'],
  ];
  for (const [tenant, alias] of cases)
    it(`is the plugins' for ${tenant}`, () => expect(aliasOf('.kibana', tenant)).to.equal(alias));
});

describe("Kibana's mode", () => {
  const cases = [
    ['elasticsearch', {}, 'login'],
    ['elasticsearch', { login: false }, 'pass-through'],
    ['elasticsearch', { index_per_tenant: true }, 'index-per-tenant'],
    ['elasticsearch', { index_per_tenant: true, login: true }, 'login'],
    ['opensearch', {}, 'index-per-tenant'],
    ['opensearch', { index_per_tenant: false }, 'pass-through'],
  ];
  for (const [product, kibana, mode] of cases) {
    it(`is ${mode} on ${product} with ${JSON.stringify(kibana)}`, () => {
      expect(modeOf({ kibana }, traitsOf(product))).to.equal(mode);
    });
  }
});

describe('the views round saved objects', () => {
  const { config } = loadConfig([], { env: {} });
  const policy = compilePolicy(config.policy);
  const viewOf = (role) =>
    policy.viewOf({ name: 'ann', backendRoles: [], directRoles: [role], attributes: {} });
  const reader = viewOf('SGS_READALL');
  const opening = { alias: '.kibana_1_a', writes: true, isAlone: true };
  const may = (view, action, name) => view.onName(`indices:${action}`, hypothetical(name)).kind === 'allow';

  it('keep their identity, by which targets are cached', () => {
    const { fenced, opened } = viewsOf(reader, config, false);
    expect(viewsOf(fenced, config, false).fenced).to.equal(fenced);
    expect(viewsOf(reader, config, false).opened({ ...opening })).to.equal(opened(opening));
  });

  it("close what holds other users' objects and results, also when narrowed", () => {
    const { fenced } = viewsOf(reader, config, false);
    const names = ['logs', '.kibana_1', '.kibana-reporting-1', '.reporting-2025', '.async-search', '.tasks'];
    for (const view of [fenced, fenced.limitedBy(reader), { ...fenced }])
      expect(names.filter((name) => may(view, 'data/read/search', name))).to.eql(['logs']);
  });

  it("open one tenant's documents, and not its index", () => {
    const view = viewsOf(reader, config, false).opened(opening);
    const names = ['.kibana_1_a', '.kibana_1_a_2', '.kibana_1_ab', '.kibana_1_a_2_x', '.kibana_1'];
    expect(names.filter((name) => may(view, 'data/write/index', name))).to.eql(names.slice(0, 2));
    expect(may(view, 'admin/aliases', '.kibana_1_a_2')).to.equal(false);
  });
});
