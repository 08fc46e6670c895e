import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load, SEARCH, viewOf } from './support.js';

const sumo = (text) => ({ 'sumo_roles.yml': text });
const datadog = (text) => ({ 'datadog_roles.yml': text });
const splunk = (text) => ({ 'authorize.conf': text });
const guance = (rule) => ({
  'guance_rules.yml': `roles:\n  a: {logQuery: true}\nrules:\n  - {name: r, ${rule}}\n`,
});
const codesOf = (files, stored) =>
  load(files, stored).problems.map(({ severity, code }) => `${severity} ${code}`);

describe('log role files', () => {
  const typos = [
    ['no logs.yml', { ...sumo(''), 'logs.yml': undefined }, 'missing_file', 1],
    ['no prefix', { 'logs.yml': 'time_field: t' }, 'missing_key', 1],
    ['a wildcard in the prefix', { 'logs.yml': 'index_prefix: logs-*' }, 'invalid_value', 1],
    ['a system prefix', { 'logs.yml': 'index_prefix: .sec' }, 'invalid_value', 1],
    ['a filter without a value', sumo('a:\n  filterPredicate:\n'), 'missing_value', 2],
    ['a role without a body', sumo('a:\n'), 'missing_value', 1],
    ['a misspelt filter key', sumo('a:\n  filterPredicat: x\n'), 'unknown_key', 2],
    ['views without a type', sumo('a:\n  selectedViews: [{viewName: x}]\n'), 'invalid_value', 1],
    ['a Deny without views', sumo('a:\n  selectionType: Deny\n'), 'invalid_value', 1],
    ['both kinds of filter', sumo('a: {filterPredicate: x, auditDataFilter: y}'), 'invalid_value', 1],
    ['a restricted Administrator', sumo('Administrator: {filterPredicate: x}'), 'fixed_role', 1],
    [
      'a scope without a value',
      datadog('a:\n  permissions:\n  - name: logs_read_index_data\n    scope:\n'),
      'missing_value',
      4,
    ],
    [
      'a scope on the tail',
      datadog('a: {permissions: [{name: logs_live_tail, scope: {indexes: x}}]}'),
      'invalid_scope',
      1,
    ],
    [
      'a misspelt logs_read_data',
      datadog('a: {permissions: [{name: logs_raed_data}]}'),
      'unknown_permission',
      1,
    ],
    ['an attribute in a restriction', datadog('a:\n  restrictionQuery: "@a:b"\n'), 'invalid_filter', 2],
    ['a changed Datadog Admin', datadog('Datadog Admin: {permissions: []}'), 'fixed_role', 1],
    ['a setting in the wrong case', splunk('[role_a]\nsrchfilter = x\n'), 'unknown_key', 2],
    ['a misspelt stanza', splunk('[role_a]\n[Role_b]\n'), 'invalid_stanza', 2],
    ['an unclosed stanza', splunk('[role_a\n'), 'invalid_syntax', 1],
    ['a line that lost its backslash', splunk('[role_a]\nsrchFilter = a\n  b\n'), 'invalid_syntax', 3],
    [
      'a filter wrapped without a backslash',
      splunk('[role_a]\nsrchFilter = a\n  NOT b=c\n'),
      'unknown_key',
      3,
    ],
    ['a file cut after a backslash', splunk('[role_a]\nsrchFilter = a \\\n'), 'invalid_syntax', 2],
    ['a file cut after "srchFilter ="', splunk('[role_a]\nsrchFilter = '), 'missing_value', 2],
    ['commas in a list', splunk('[role_a]\nsrchIndexesAllowed = a,b\n'), 'invalid_value', 2],
    ['a comment after a deny list', splunk('[role_a]\nsrchIndexesDisallowed = a # b\n'), 'invalid_value', 2],
    ['a negative quota', splunk('[role_a]\nsrchJobsQuota = -1\n'), 'invalid_value', 2],
    ['an unknown import', splunk('[role_a]\nimportRoles = usr\n'), 'unknown_role', 2],
    ['an import cycle', splunk('[role_a]\nimportRoles = b\n[role_b]\nimportRoles = a\n'), 'import_cycle', 4],
    ['a rule for an unknown role', guance('indexes: x, roles: [b]'), 'unknown_role', 4],
    ['a rule for the Owner', guance('indexes: x, roles: [a, Owner]'), 'fixed_role', 4],
    ['a rule for no role', guance('indexes: x, roles: []'), 'invalid_value', 4],
    [
      'not_in without values',
      guance('indexes: x, roles: a, conditions: [{key: k, op: not_in}]'),
      'invalid_value',
      4,
    ],
    ['a broken mask', guance('indexes: x, roles: a, reExprs: [{reExpr: "("}]'), 'invalid_pattern', 4],
    [
      'a file cut before its rules',
      { 'guance_rules.yml': 'roles:\n  a: {logQuery: true}\n' },
      'missing_key',
      1,
    ],
    ['a name in two formats', { ...sumo('a: {}'), ...splunk('[role_a]') }, 'duplicate_name', 1],
  ];
  for (const [name, files, code, line] of typos) {
    it(`refuses ${name}`, () => {
      const { config, problems } = load(files);
      expect(config).to.equal(undefined);
      expect([problems[0].code, problems[0].at.line]).to.eql([code, line]);
    });
  }

  it('gives the column of a fault in a filter', () => {
    const [problem] = load(sumo('a:\n  filterPredicate: x | count\n')).problems;
    expect(problem.message).to.equal('column 3 of the filter: a filter cannot hold a pipe');
  });

  it('warns of a field that no document can have', () => {
    expect(codesOf(sumo('a: {filterPredicate: _source=x}'))).to.eql(['warning reserved_field']);
  });

  it('takes any text as a role name', () => {
    const { share } = viewOf(sumo('constructor: {filterPredicate: x}'), ['constructor']);
    expect(share('logs-a').documents).to.be.an('object');
  });

  for (const model of ['sumo', 'datadog', 'splunk', 'guance']) {
    it(`loads permissions/${model} without a warning`, () => {
      const folder = new URL(`../../../permissions/${model}/`, import.meta.url);
      const files = readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]);
      expect(codesOf(Object.fromEntries(files))).to.eql([]);
    });
  }

  describe('stored entries', () => {
    it('add to the file, and may import its roles', () => {
      const { may } = viewOf(
        splunk('[role_a]\nimportRoles = user'),
        ['b'],
        splunk('[role_b]\nimportRoles = a'),
      );
      expect(may(SEARCH, 'logs-x')).to.equal(true);
    });

    it('cannot replace a role of the file, or change its defaults', () => {
      expect(codesOf(sumo('a: {}'), sumo('a: {}'))).to.eql(['error duplicate_name']);
      expect(codesOf(splunk('[role_a]'), splunk('[role_a]'))).to.eql(['error duplicate_name']);
      expect(codesOf(splunk('[role_a]'), splunk('search = enabled'))).to.eql(['error invalid_stanza']);
    });

    it('bring no predefined roles with them', () => {
      const { policy } = load({}, { ...sumo('a: {}'), ...splunk('[role_b]') }).config;
      expect(
        [...policy.roles.values()].filter(({ format, builtIn }) => builtIn && /sumo|splunk/.test(format)),
      ).to.eql([]);
    });
  });

  describe('a saved Sumo Logic listing', () => {
    const role = { id: '0A', name: 'a', filterPredicate: '_index=x', selectedViews: null, createdAt: '2024' };
    const listing = (changes, next = null) => ({
      'sumo_roles.json': { data: [{ ...role, ...changes }], next },
    });

    it('defines its roles', () => {
      const { may } = viewOf(listing(), ['a']);
      expect([may(SEARCH, 'logs-x'), may(SEARCH, 'logs-y')]).to.eql([true, false]);
    });

    it('gives its users nothing', () => {
      expect(codesOf(listing({ users: ['ann'] }))).to.eql(['warning ignored_users']);
      expect(viewOf(listing({ users: ['ann'] }), []).view.roles).to.eql([]);
    });

    it('is refused when cut short or misspelt', () => {
      expect(codesOf(listing({}, 'token'))).to.eql(['error partial_listing']);
      expect(codesOf(listing({ auditDataFiltr: 'x' }))).to.eql(['error unknown_key']);
    });
  });

  describe('a saved Datadog listing', () => {
    const permissions = { data: [{ id: 'p-1' }, { id: 'p-2', scope: { indexes: ['x'] } }] };
    const roles = {
      data: [{ type: 'roles', id: 'r-1', attributes: { name: 'a' }, relationships: { permissions } }],
    };
    const names = {
      data: ['logs_read_data', 'logs_read_index_data'].map((name, at) => ({
        type: 'permissions',
        id: `p-${at + 1}`,
        attributes: { name },
      })),
    };
    const query = {
      type: 'logs_restriction_queries',
      id: 'q-1',
      attributes: { restriction_query: 'env:dev' },
    };
    const attached = { data: { ...query, relationships: { roles: { data: [{ id: 'r-1' }] } } } };
    const listing = (...replies) => ({ 'datadog_roles.json': replies });

    it('joins roles, permissions and restriction queries', () => {
      const { share } = viewOf(listing(roles, names, attached), ['a']);
      expect(share('logs-x').documents.key).to.include('dev');
      expect(share('logs-y').documents).to.equal(false);
      expect(codesOf(listing(roles, names, attached))).to.eql([]);
    });

    it('says what it lacks', () => {
      expect(codesOf({ 'datadog_roles.json': roles })).to.eql(['warning unknown_permission']);
      expect(codesOf(listing(roles, names))).to.eql(['warning unrestricted_listing']);
      expect(codesOf(listing(roles, names, { data: [query] }))).to.eql(['error partial_listing']);
      const page = { ...roles, meta: { page: { total_count: 11 } } };
      expect(codesOf(listing(page, names, attached))).to.eql(['error partial_listing']);
    });
  });

  describe('a saved Guance listing', () => {
    const rule = {
      name: 'r',
      status: 0,
      conditions: "`env` IN ['dev']",
      indexes: ['w:1'],
      indexWsInfo: { 'w:1': { indexInfo: { name: 'x' } } },
      roleUUIDs: ['general', 'role_1'],
      relRoleInfos: [{ uuid: 'role_1', name: 'a' }],
      maskFields: '',
      reExprs: [],
    };
    const listing = (changes, totalCount = 1) => ({
      'guance_rules.json': { content: { data: [{ ...rule, ...changes }], pageInfo: { totalCount } } },
    });

    it('resolves the ids of roles and indexes', () => {
      const { share } = viewOf(listing(), ['a', 'Standard']);
      expect(share('logs-x').documents.key).to.include('dev');
      expect(share('logs-y').documents).to.equal(false);
    });

    it('opens nothing to a role that it knows only from a disabled rule', () => {
      expect(viewOf(listing({ status: 2 }), ['a']).may(SEARCH, 'logs-x')).to.equal(false);
    });

    it('is refused when cut short', () => {
      expect(codesOf(listing({}, 2))).to.eql(['error partial_listing']);
    });
  });
});
