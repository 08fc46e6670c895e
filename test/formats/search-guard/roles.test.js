import { expect } from 'chai';
import { configOf, grantOf, HASH, holder, roleWith } from '../load.js';

const SEARCH = 'indices:data/read/search';
const TAIL = 'searchwarden:data/read/tail';
const MANAGE = 'searchwarden:admin/manage';

describe('actions', () => {
  const groups = {
    LOOP_A: { allowed_actions: ['x:a', 'LOOP_B'] },
    LOOP_B: { allowed_actions: ['x:b', 'LOOP_A'] },
    MOST: { allowed_actions: ['x:*', '-x:b', 'MOST'] },
    WRITE: { allowed_actions: ['x:own'] },
  };
  const cases = [
    { list: ['SGS_READ'], yes: [SEARCH, TAIL], no: ['indices:admin/get'] },
    { list: ['CRUD'], yes: [SEARCH, 'indices:data/write/bulk[s]'], no: ['indices:admin/auto_create'] },
    { list: ['WRITE'], yes: ['x:own'], no: ['indices:data/write/index'] },
    { list: ['*'], yes: [MANAGE], no: [] },
    { list: ['SGS_CLUSTER_ALL', 'SGS_INDICES_ALL'], yes: ['cluster:monitor/main'], no: [MANAGE] },
    { list: ['LOOP_A'], yes: ['x:a', 'x:b'], no: ['x:c'] },
    { list: ['*', '-SGS_DELETE'], yes: [SEARCH], no: ['indices:data/write/delete'] },
    { list: ['SGS_READ', `-${TAIL}`], yes: [SEARCH], no: [TAIL] },
    { list: ['MOST'], yes: ['x:a'], no: ['x:b'] },
    { list: ['x:b', 'MOST'], yes: ['x:a', 'x:b'], no: [] },
    { list: ['*', '-MOST'], yes: ['x:b'], no: ['x:a'] },
    { list: ['SGS_KIBANA_ALL_WRITE'], yes: ['kibana:saved_objects/_/read'], no: [] },
    { list: ['NOPE'], yes: [], no: ['NOPE'] },
  ];
  for (const { list, yes, no } of cases) {
    it(`[${list.join(', ')}] holds [${yes.join(', ')}] and not [${no.join(', ')}]`, () => {
      const { actions } = grantOf({ ...roleWith({ allowed_actions: list }), 'sg_action_groups.yml': groups });
      expect([...yes, ...no].filter(actions.matches)).to.deep.equal(yes);
    });
  }
});

describe('variables in name patterns', () => {
  const cases = [
    ['own-${user.name}-*', {}, ['own-ann-1'], ['own-bob-1']],
    ['${user_name}-?', {}, ['ann-1'], ['ann-12']],
    ['a-${user.attrs.v}', { v: '*' }, ['a-*'], ['a-b']],
    ['a-${user.attrs.v}', { v: '?' }, ['a-?'], ['a-b']],
    ['${user.attrs.v}', { v: '/.*/' }, ['/.*/'], ['a']],
    ['/a-${user.attrs.v}+/', { v: 'b|.*' }, ['a-b|.*'], ['a-b', 'c']],
    ['${user.attrs.v}*', { v: '' }, [], ['a']],
    ['a-${user.attrs.v}*', {}, [], ['a-', 'a-null', 'a-undefined']],
    ['a-${user.attrs.constructor}*', {}, [], ['a-', 'a-function']],
    ['a-${user.attr.v:-none}', { v: null }, ['a-none'], []],
    ['a-${user.attrs.v}', { v: ['b'] }, ['a-b'], []],
    ['a-${user.roles}', {}, [], ['a-dev', 'a-dev,ops']],
    ['/a-${user.roles|toRegexFragment}/', {}, ['a-dev', 'a-ops'], ['a-']],
    ['/a-${user.attrs.v|toRegexFragment}.*/', { v: [] }, [], ['a-']],
    ['a-${user.roles|tail|head}', {}, ['a-ops'], ['a-dev']],
    ['${attr.jwt.org.id}-${attr_jwt_org_id}', { 'attr.jwt.org.id': 7 }, ['7-7'], []],
    [['*', '-a-${user.attrs.v}'], { v: 'b' }, ['a-c'], ['a-b']],
    [['*', '-a-${user.attrs.v}', 'open'], {}, ['open'], ['a-b', 'c']],
    [['*', '${user.attrs.v}'], { v: '-a' }, ['a'], []],
  ];
  for (const [patterns, attributes, yes, no] of cases) {
    it(`${patterns} with ${JSON.stringify(attributes)} matches [${yes.join(', ')}] and not [${no.join(', ')}]`, () => {
      const matches = grantOf(roleWith({ index_patterns: patterns })).names.bind(holder(attributes));
      expect([...yes, ...no].filter(matches)).to.deep.equal(yes);
    });
  }
});

describe('field rules', () => {
  it('keep their order, with one spelling of an exclusion', () => {
    expect(grantOf(roleWith({ fls: ['a*', '!a1', '~a2'] })).fls).to.deep.equal(['a*', '~a1', '~a2']);
  });

  for (const none of ['', []]) {
    it(`are absent when written as ${JSON.stringify(none)}`, () => {
      const grant = grantOf(roleWith({ dls: none, fls: none, masked_fields: none }));
      expect(grant).to.include({ filter: undefined, fls: undefined, masks: undefined });
    });
  }

  const own = {
    'sg_authz_dlsfls.yml':
      'field_anonymization:\n  salt: 00112233445566778899AABBCCDDEEFF\n  personalisation: acme',
  };
  const prefixed = { 'sg_authz_dlsfls.yml': 'field_anonymization.prefix: "anon:"' };
  const legacy = { 'searchwarden.yml': 'opensearch_security.legacy_blake2b: true' };
  const masks = [
    ['f', 'foobar', '45b7d14f1b22aedaf7ff3895b78b86511f5355e45a67f5206af56762fe8f5d30'],
    ['f', 'Müller', 'a086f8cace5316cc4845d3fc7ae5e4bfedce04a16609e3fae42ca2afa3020426'],
    ['f', 'foobar', 'faa5e7ed085c0e95eb2eed5fa4ef5af408bb00bd72a45b0b8006e3a9280ab947', own],
    ['f', 'foobar', 'c042e214a8b49561577445be44c188a8e6274006b36cd0c6fba5312253cf9293', own, 'roles.yml'],
    ['f', 'foobar', '96c8d1da7eb153db858d4f0585120319e17ed1162db9e94bee19fb10b6d19727', legacy, 'roles.yml'],
    ['f::SHA-256', 'abc', 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'],
    ['f::MD5', 'abc', 'anon:900150983cd24fb0d6963f7d28e17f72', prefixed],
    ['f::/.*/::*', 'Smith', '**'],
    ['f::/\\d+$/::X::/^(\\d)\\d*/::$1*', '192.168.0.1', '1*.168.0.X'],
    ['f::/@.*/::', 'ann@example.com', 'ann'],
  ];
  for (const [written, value, expected, settings, file] of masks) {
    it(`${written} turns ${value} into ${expected.slice(0, 16)}, whatever it masked before`, () => {
      const [{ field, mask }] = grantOf({
        ...roleWith({ masked_fields: [written] }, file),
        ...settings,
      }).masks;
      mask.apply('x'.repeat(300));
      expect([field, mask.apply(value), mask.apply(value)]).to.deep.equal(['f', expected, expected]);
      expect(mask.key).to.not.match(/00112233|7A4EB67D/i);
    });
  }
});

describe('users, mappings and tenants', () => {
  it('a clear password wins, and is kept only as a hash', () => {
    const { users } = configOf({ 'sg_internal_users.yml': { ann: { hash: HASH, password: 'pw' } } });
    expect(users.get('ann').hash).to.equal(`${HASH.slice(0, -2)}pw`);
  });

  it('any text is a name', () => {
    const { users, policy } = configOf({
      'sg_internal_users.yml': `__proto__: {password: pw, search_guard_roles: constructor}`,
      'sg_roles.yml': 'constructor: {}',
    });
    expect(users.get('__proto__').directRoles).to.deep.equal(['constructor']);
    expect(policy.roles.has('constructor')).to.equal(true);
  });

  it('a mapping takes names, patterns and networks', () => {
    const mapping = {
      users: ['a*', '-ab'],
      backend_roles: 'dev',
      and_backend_roles: ['x*', 'y'],
      ips: '10.0.0.0/8',
    };
    const [compiled] = configOf({ 'sg_roles_mapping.yml': { SGS_READALL: mapping } }).policy.mappings;
    expect(['ann', 'ab'].filter(compiled.users.matches)).to.deep.equal(['ann']);
    expect(compiled.backendRoles.exact).to.deep.equal(['dev']);
    expect(compiled.allBackendRoles.map((matches) => matches('x1'))).to.deep.equal([true, false]);
    expect(['10.1.2.3', '11.0.0.1'].filter(compiled.inNetwork)).to.deep.equal(['10.1.2.3']);
  });

  it('the policy holds the tenants and the resolution mode', () => {
    const { policy } = configOf({
      'sg_tenants.yml': 'hr:\n',
      'sg_authz.yml': 'role_mapping.resolution_mode: BOTH',
    });
    expect(policy).to.deep.include({ tenants: ['SGS_GLOBAL_TENANT', 'hr'], resolution: 'both' });
  });
});

describe('built-in roles', () => {
  const { roles } = configOf({ 'roles.yml': '' }).policy;
  const cases = [
    ['SGS_READALL', 'alias', SEARCH, 'people', true],
    ['SGS_READALL', 'data_stream', SEARCH, 'logs', true],
    ['SGS_LOGSTASH', 'data_stream', 'indices:data/write/index', 'filebeat-9', true],
    ['SGS_KIBANA_SERVER', 'index', 'indices:admin/aliases/get', 'hr', true],
    ['SGS_KIBANA_SERVER', 'index', 'indices:admin/aliases', 'hr', false],
    ['SGS_KIBANA_SERVER', 'index', 'indices:admin/aliases', '.kibana_1', true],
    ['kibana_server', 'index', 'indices:admin/aliases', 'hr', false],
    ['SGS_KIBANA_USER_NO_MT', 'index', SEARCH, '.kibana_8.19.0_001', true],
    ['SGS_KIBANA_USER', 'tenant', 'kibana:saved_objects/_/read', 'SGS_GLOBAL_TENANT', true],
  ];
  for (const [role, level, action, name, expected] of cases) {
    it(`${role} ${expected ? 'has' : 'lacks'} ${action} on the ${level} ${name}`, () => {
      const allows = ({ levels, actions, names }) =>
        levels.includes(level) && actions.matches(action) && names.bind(holder())(name);
      expect(roles.get(role).grants.some(allows)).to.equal(expected);
    });
  }
});

describe("OpenSearch Security's files", () => {
  const grant = (entry, files) => grantOf({ ...roleWith(entry, 'roles.yml'), ...files });

  it('bring their built-in roles only when one of them exists', () => {
    expect(configOf({}).policy.roles.has('all_access')).to.equal(false);
    expect(configOf({ 'internal_users.yml': '' }).policy.roles.has('all_access')).to.equal(true);
  });

  it('match every kind of name, pool their rules, and lift none', () => {
    expect(grant({})).to.deep.include({
      levels: ['index', 'alias', 'data_stream'],
      merge: 'pooled',
      liftsNothing: true,
    });
    const overriding = { 'searchwarden.yml': 'opensearch_security: {dfm_empty_overrides_all: true}' };
    expect(grant({}, overriding).liftsNothing).to.equal(false);
  });

  const implied = [
    ['create_index', 'indices:admin/auto_create', true],
    ['write', 'indices:admin/mapping/auto_put', true],
    ['write', 'indices:admin/auto_create', false],
    ['manage_point_in_time', 'indices:data/read/open_point_in_time', true],
    ['read', 'indices:admin/analyze', false],
    ['SGS_READ', SEARCH, false],
  ];
  for (const [group, action, expected] of implied) {
    it(`${group} ${expected ? 'holds' : 'lacks'} ${action}`, () => {
      expect(grant({ allowed_actions: [group] }).actions.matches(action)).to.equal(expected);
    });
  }

  it('give the cluster actions that they grant on indices', () => {
    const { grants } = configOf(roleWith({ allowed_actions: ['read'] }, 'roles.yml')).policy.roles.get('r');
    expect(grants.find(({ levels }) => levels.includes('cluster')).actions.patterns).to.have.members([
      'indices:data/read/close_point_in_time',
      'indices:data/read/search/template',
    ]);
  });

  it('call the global tenant global_tenant', () => {
    const r = {
      tenant_permissions: [{ tenant_patterns: ['global_tenant'], allowed_actions: ['kibana_all_read'] }],
    };
    expect(grantOf({ 'roles.yml': { r } }).names.bind(holder())('SGS_GLOBAL_TENANT')).to.equal(true);
  });

  it('give users their roles by opendistro_security_roles', () => {
    const { users } = configOf({
      'internal_users.yml': { ann: { hash: HASH, opendistro_security_roles: ['readall'] } },
    });
    expect(users.get('ann').directRoles).to.deep.equal(['readall']);
  });
});
