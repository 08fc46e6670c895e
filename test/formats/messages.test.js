import { expect } from 'chai';
import { formatProblem } from '../../src/formats/model.ts';
import { HASH, load } from './load.js';

const LOGS = { 'logs.yml': 'index_prefix: logs-' };

describe('no message quotes a secret', () => {
  const ldap = (idp) => `auth_domains:\n- type: basic/ldap\n  ldap.idp: {hosts: 'ldaps://a', ${idp}}`;
  const cases = [
    ...[
      ...['!Tulip77', '*Tulip77', '!!Tulip77', '!Tulip77!x', '!Tulip77^', '!Tulip77%ff', '!<Tulip77> [a]'],
      ...["'#{x:Tulip77'", "'#{env:X:-a|Tulip77}'", "'#{Tulip77:a?:b}'"],
    ].map((value) => ['sg_internal_users.yml', `a:\n  password: ${value}\n`]),
    ...['password:Tulip77', 'password Tulip77', 'password: a,Tulip77', 'Tulip77', 'password=Tulip77: x'].map(
      (members) => ['sg_internal_users.yml', `a: {${members}}`],
    ),
    ['sg_authc.yml', ldap('password: a,Tulip77.x')],
    ['sg_authc.yml', ldap('password:Tulip77')],
    ['sg_authz_dlsfls.yml', 'field_anonymization: {salt:Tulip77}'],
    ['sg_config_vars.yml', "A: {value: '#{x:Tulip77'}"],
    ['sg_tenants.yml', "'${env.A}': {}\n'${env.B}': {}"],
    ['sumo_roles.json', '{"token": *Tulip77}'],
    ['authorize.conf', '[role_a]\nTulip77=='],
    ['authorize.conf', '[role_a]\npassword: Tulip77=a'],
  ];
  for (const [file, text] of cases) {
    it(`${file}: ${JSON.stringify(text)}`, () => {
      const { config, problems } = load({ ...LOGS, [file]: text }, { env: { A: 'Tulip77', B: 'Tulip77' } });
      expect(config).to.equal(undefined);
      expect(problems[0].at.file).to.equal(file);
      expect(JSON.stringify(problems)).to.not.include('Tulip77');
    });
  }

  it('nor one that a typo has made a name', () => {
    const user = `a:\n  hash: '${HASH}'\n  search_guard_roles:\n  - r\n    password:Tulip77\n`;
    const { problems } = load({ 'sg_internal_users.yml': user });
    expect(JSON.stringify(problems)).to.include('unknown_role').and.not.include('Tulip77');
  });

  it('nor takes one for a regex', () => {
    const files = { 'searchwarden.yml': "opensearch_security.compliance_salt: '/\\p{Tulip77}{aaaaaaaa/'" };
    expect(load(files).problems).to.eql([]);
  });

  it('but a key beside one is named', () => {
    const { problems } = load({ 'sg_internal_users.yml': `a: {hash: '${HASH}', roles: [x], hsah: }` });
    expect(problems.map(({ path }) => path.at(-1))).to.eql(['roles', 'hsah']);
  });
});

describe('a fault is reported once, with its cause', () => {
  const cases = [
    ['sumo_roles.json', '{"data": [', /:1:\d+: error: .* not valid JSON.*\n.*brackets/],
    ['datadog_roles.json', '{"data": [}', /not valid JSON/],
    ['guance_rules.yml', 'rules: [', /not valid YAML/],
    ['logs.yml', 'index_prefix: [', /not valid YAML/],
    ['sumo_roles.json', '', /sumo_roles.json is empty/],
    ['sg_roles.yml', 'r:\n  description:\u00a0a\n  inherits: []', /no-break space/],
    ['sg_roles.yml', 'r:\n  limits:\n    tails:\u00a01', /no-break space/],
    ['sg_roles.yml', '```yaml\nr: {}\n```', /start with ```/],
    ['sumo_roles.json', '{\n// saved\n"data": []}', /comment/],
    ['authorize.conf', '[role_a]\nsearch = ENABLED', /:2: .*\n.*lower case/],
    [
      'searchwarden.yml',
      "impersonation:\n  a:\n  - b\n  - '/(/'",
      /^searchwarden.yml:4: error: .*not closed/,
    ],
  ];
  for (const [file, text, expected] of cases) {
    it(`${file}: ${JSON.stringify(text)}`, () => {
      const messages = load({ ...LOGS, [file]: text }).problems.map(formatProblem);
      expect(messages).to.have.length(1);
      expect(messages[0]).to.match(expected);
    });
  }
});

describe('no fault is', () => {
  it('a merge key in each of 5,000 users', () => {
    const users = Array.from({ length: 5000 }, (_, at) => `u${at}: {<<: *a}\n`).join('');
    const first = `a: &a {hash: '${HASH}', backend_roles: [x], description: d}\n`;
    expect(load({ 'sg_internal_users.yml': first + users }).config.users.size).to.equal(5001);
  });

  it('a limit in quotes, as a variable gives it', () => {
    const { config } = load({ ...LOGS, 'sg_roles.yml': 'r: {limits: {age_seconds: "86400"}}' });
    expect(config.policy.roles.get('r').limits.ageSeconds).to.equal(86400);
  });
});
