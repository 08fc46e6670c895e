import { expect } from 'chai';
import { compileConfig } from '../../src/formats/config.ts';
import { mergeRoles } from '../../src/formats/merge.ts';
import { formatProblem } from '../../src/formats/model.ts';
import { listEntries } from '../../src/formats/search-guard/entries.ts';
import { configOf, HASH, load, roleWith } from './load.js';

const user = (entry) => ({ 'sg_internal_users.yml': { ann: { hash: HASH, ...entry } } });
const role = (r) => ({ 'sg_roles.yml': { r } });

describe('problems of a folder', () => {
  it('are all reported at once, each with its line and a suggestion', () => {
    const roles = `support:
  index_permissions:
    - index_patterns: [tickets]
      allowed_actions: [SGS_READ]
      masked_field: [email]
sales:
  cluster_permissions:
    - SGS_CLUSTER_MONITOR
    - SGS_CLUSTER_MONITR
`;
    const { problems } = load({ 'sg_roles.yml': roles, 'searchwarden.yml': '\nkibana.logn: true' });
    expect(problems.map(formatProblem)).to.deep.equal([
      'searchwarden.yml:2: error: "kibana" has no setting "logn" [unknown_key]\n  hint: did you mean "login"?',
      'sg_roles.yml:5: error: "support.index_permissions[0]" has no setting "masked_field" [unknown_key]\n  hint: did you mean "masked_fields"?',
      'sg_roles.yml:9: warning: there is no action group "SGS_CLUSTER_MONITR" [unknown_action_group]\n  hint: did you mean "SGS_CLUSTER_MONITOR"?',
    ]);
  });

  it('are all found within one entry too', () => {
    const { problems } = load(roleWith({ allowed_actions: ['REED'], dls: '{', fls: null, masked: [] }));
    const codes = ['unknown_action_group', 'invalid_dls', 'missing_value', 'unknown_key'];
    expect(problems.map(({ code }) => code)).to.have.members(codes);
  });

  const errors = [
    ...['dls', 'fls', 'masked_fields'].map((key) => [
      `${key} without a value`,
      roleWith({ [key]: null }),
      'missing_value',
    ]),
    ['exclusions without a value', role({ exclude_cluster_permissions: null }), 'missing_value'],
    [
      'an unknown group in an exclusion',
      role({ exclude_cluster_permissions: ['SNAPSHOTS'] }),
      'unknown_action_group',
    ],
    [
      'an unknown group that is subtracted',
      role({ cluster_permissions: ['*', '-NOPE'] }),
      'unknown_action_group',
    ],
    [
      'an unknown group behind an exclusion',
      {
        ...role({ exclude_cluster_permissions: 'G' }),
        'sg_action_groups.yml': { G: { allowed_actions: ['NOPE'] } },
      },
      'unknown_action_group',
    ],
    ['index exclusions', role({ exclude_index_permissions: [{ index_patterns: ['a'] }] }), 'unknown_key'],
    ['a static role', role({ static: true }), 'invalid_value'],
    ['a bad regex', roleWith({ index_patterns: ['/(/'] }), 'invalid_pattern'],
    ['a bad regex around a variable', roleWith({ index_patterns: ['/(${user.name}/'] }), 'invalid_pattern'],
    ['a bad regex for actions', roleWith({ allowed_actions: ['/(/'] }), 'invalid_pattern'],
    ['an unknown pipe', roleWith({ index_patterns: ['${user.name|toJSON}'] }), 'invalid_pattern'],
    ['an open variable', roleWith({ index_patterns: ['${user.name'] }), 'invalid_pattern'],
    [
      'an unknown variable with a fallback',
      roleWith({ index_patterns: ['${usr.name:-all}'] }),
      'unknown_variable',
    ],
    ...['~', '~${user.name}', '/(/'].map((fls) => [`fls ${fls}`, roleWith({ fls }), 'invalid_pattern']),
    ...['a:SHA-256', 'a::SHA-257', 'a::', 'a::/x/', 'a::/(/::y', 'a::/x/::$1', '~a::MD5'].map((mask) => [
      `the mask ${mask}`,
      roleWith({ masked_fields: mask }),
      'invalid_pattern',
    ]),
    ['a log filter without logs.yml', roleWith({ dls: { sumo: 'a' } }), 'invalid_dls'],
    ['a filter written as a map', roleWith({ dls: { term: { a: 1 } } }), 'invalid_dls'],
    ['an empty password', user({ password: '' }), 'invalid_value'],
    ['a password that bcrypt would cut', user({ password: 'x'.repeat(73) }), 'invalid_value'],
    ['a bad network', { 'sg_roles_mapping.yml': { SGS_READALL: { ips: ['10.0.0.0/33'] } } }, 'invalid_value'],
    ['a short salt', { 'sg_authz_dlsfls.yml': { 'field_anonymization.salt': 'AB' } }, 'invalid_value'],
    [
      'a typo in the name of a role that excludes',
      { ...role({ exclude_cluster_permissions: '*' }), ...user({ search_guard_roles: 'R' }) },
      'unknown_role',
    ],
    [
      'a built-in role redefined with a rule',
      { 'sg_roles.yml': { SGS_READALL: roleWith({ fls: 'a' })['sg_roles.yml'].r } },
      'duplicate_name',
    ],
    ['one name in two formats', { ...role({}), 'roles.yml': { r: {} } }, 'duplicate_name'],
    [
      "Search Guard's keys in OpenSearch's file",
      { 'roles.yml': { r: { exclude_cluster_permissions: ['*'] } } },
      'unknown_key',
    ],
  ];
  const warnings = [
    ['an unknown role', user({ search_guard_roles: ['nobody'] }), 'unknown_role'],
    [
      'a mapping of an unknown role',
      { 'sg_roles_mapping.yml': { nobody: { users: 'ann' } } },
      'unknown_role',
    ],
    ['a hash that is not bcrypt', user({ hash: 'secret' }), 'no_password'],
    [
      'an unknown tenant',
      role({ tenant_permissions: { tenant_patterns: ['hr', 'x*'], allowed_actions: '*' } }),
      'unknown_tenant',
    ],
    ['a stray colon', roleWith({ index_patterns: [{ 'a-*': null }] }), 'stray_colon'],
    ['an unknown variable', roleWith({ index_patterns: ['${user.nmae}'] }), 'unknown_variable'],
    ['a subtraction that comes first', roleWith({ index_patterns: ['-a', 'b'] }), 'no_effect'],
    ['cluster actions on indices', roleWith({ allowed_actions: ['SGS_CLUSTER_ALL'] }), 'no_effect'],
    ['the public salt, once', roleWith({ masked_fields: ['a', 'b'] }), 'default_salt'],
    [
      'a host name',
      { 'sg_roles_mapping.yml': { SGS_READALL: { hosts: ['*.example.com', '10.*', 'fe80::*'] } } },
      'no_effect',
    ],
    ['a built-in role redefined', { 'sg_roles.yml': { SGS_READALL: {} } }, 'duplicate_name'],
  ];
  for (const [name, files, code] of errors) {
    it(`${name} is an error`, () => {
      const { config, problems } = load(files);
      expect(
        problems.filter(({ severity }) => severity === 'error').map((problem) => problem.code),
      ).to.deep.equal([code]);
      expect(config).to.equal(undefined);
    });
  }
  for (const [name, files, code] of warnings) {
    it(`${name} is a warning`, () => {
      expect(load(files).problems.map((problem) => [problem.severity, problem.code])).to.deep.equal([
        ['warning', code],
      ]);
    });
  }

  it('the built-ins of both products have none', () => {
    expect(load({ 'roles.yml': '' }).problems).to.deep.equal([]);
  });

  it('never quote a password or a hash', () => {
    const files = {
      'sg_internal_users.yml': { a: { hash: 'hunter2' }, b: { password: ['hunter2'] }, c: 'hunter2' },
    };
    const { problems } = load(files);
    expect(problems).to.have.length(3);
    expect(JSON.stringify(problems)).to.not.include('hunter2');
  });
});

describe('stored entries', () => {
  const stored = { 'sg_roles.yml': { r: { description: 'stored' }, s: { cluster_permissions: ['G'] } } };
  const files = {
    ...role({ description: 'file' }),
    'sg_action_groups.yml': { G: { allowed_actions: ['a:b'] } },
  };

  it('join those of files, which win a clash with a warning', () => {
    const { config, problems } = load(files, { stored });
    expect(config.policy.roles.get('r').description).to.equal('file');
    expect(config.policy.roles.get('s').grants[0].actions.patterns).to.deep.equal(['a:b']);
    expect(problems.map(({ code, at }) => [code, at.stored])).to.deep.equal([['duplicate_name', true]]);
  });

  it('are listed with their origin, beside the built-ins', () => {
    const entries = listEntries(configOf(files, { stored }).documents, 'roles');
    const named = (name) => entries.find((entry) => entry.name === name);
    expect(named('SGS_READALL').builtIn).to.equal(true);
    expect(named('r')).to.deep.include({
      value: { description: 'file' },
      origin: { file: 'sg_roles.yml', line: 2 },
    });
    expect(named('s').origin.stored).to.equal(true);
  });

  it("recompile a file's role only when a group changes", () => {
    const { documents, policy } = configOf(role({ cluster_permissions: ['G'] }));
    const roleAfter = (added) =>
      compileConfig([...documents, ...configOf({}, { stored: added }).documents]).config.policy.roles.get(
        'r',
      );
    expect(roleAfter({ 'sg_roles.yml': { s: {} } })).to.equal(policy.roles.get('r'));
    expect(
      roleAfter({ 'sg_action_groups.yml': { G: { allowed_actions: ['a:b'] } } }).grants[0].actions.matches(
        'a:b',
      ),
    ).to.equal(true);
  });
});

describe('roles of several formats', () => {
  const of = (format, name, builtIn = false) => ({
    format,
    name,
    builtIn,
    grants: [],
    origin: { file: format, line: 1 },
  });
  const merge = (plugin, logs) => {
    const errors = [];
    return { names: [...mergeRoles(plugin, logs, ({ at }) => errors.push(at.file)).keys()], errors };
  };

  it('also go by a qualified name', () => {
    expect(merge([], [of('sumo', 'a')])).to.deep.equal({ names: ['a', 'sumo:a'], errors: [] });
  });
  it('go by that alone when two predefined ones clash', () => {
    const logs = [of('sumo', 'Admin', true), of('guance', 'Admin', true)];
    expect(merge([], logs)).to.deep.equal({ names: ['sumo:Admin', 'guance:Admin'], errors: [] });
  });
  it("cannot take another format's name", () => {
    expect(merge([of('search-guard', 'admin')], [of('splunk', 'admin', true)]).errors).to.deep.equal([
      'search-guard',
    ]);
    expect(merge([], [of('sumo', 'a'), of('datadog', 'a')]).errors).to.deep.equal(['datadog']);
  });
});
