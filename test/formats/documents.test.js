import { expect } from 'chai';
import { configOf, grantOf, HASH, holder, load, roleWith } from './load.js';

const ROLES = `r:
  index_permissions:
    - index_patterns: hr
      allowed_actions: READ
      dls: |
        {"term": {"city": "Zürich"}}
`;
const summary = ({ severity, code, at }) => `${at.file}:${at.line} ${severity} ${code}`;

describe('reading files', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const spellings = {
    'a BOM': `\ufeff${ROLES}`,
    CRLF: ROLES.replaceAll('\n', '\r\n'),
    'UTF-16LE': utf16(`\ufeff${ROLES}`),
    'UTF-16BE': utf16(`\ufeff${ROLES}`).swap16(),
    'UTF-16 without a BOM': utf16(ROLES),
    'a header and document markers': `---\n_sg_meta: {type: roles, config_version: 2}\n${ROLES}---\n`,
  };
  for (const [name, content] of Object.entries(spellings)) {
    it(`reads a file with ${name}, also as .yaml, like a clean one`, () => {
      for (const file of ['sg_roles.yml', 'sg_roles.yaml']) {
        expect(grantOf({ [file]: content }).filter.bind(holder()).key).to.equal('{"term":{"city":"Zürich"}}');
      }
    });
  }

  const faults = [
    [
      'a code page',
      { 'sg_roles.yml': Buffer.from(ROLES, 'latin1') },
      'sg_roles.yml:6 error invalid_encoding',
    ],
    [
      'cut-off UTF-16',
      { 'sg_roles.yml': utf16(ROLES).subarray(0, 21) },
      'sg_roles.yml:1 error invalid_encoding',
    ],
    ['a repeated key', { 'sg_roles.yml': `${ROLES}      dls: ""\n` }, 'sg_roles.yml:7 error duplicate_key'],
    [
      'a bare *',
      { 'sg_roles.yml': 'r:\n  cluster_permissions:\n    - *\n' },
      'sg_roles.yml:3 error invalid_syntax',
    ],
    ['two documents', { 'sg_roles.yml': `${ROLES}---\ns: {}\n` }, 'sg_roles.yml:1 error invalid_syntax'],
    ['an anchor within itself', { 'sg_roles.yml': 'r: &r {a: *r}' }, 'sg_roles.yml:1 error invalid_syntax'],
    ['a list', { 'sg_roles.yml': '- r\n' }, 'sg_roles.yml:1 error invalid_value'],
    [
      'the wrong header',
      { 'sg_roles.yml': '_sg_meta:\n  type: tenants\n' },
      'sg_roles.yml:2 error invalid_value',
    ],
    ['both extensions', { 'sg_roles.yml': '', 'sg_roles.yaml': '' }, 'sg_roles.yaml:1 error duplicate_file'],
    ...['sg_block.yml', 'blocks.yml', 'SG_ROLES.yml', 'sg_roles.yml.txt', 'sg_roles.json'].map((name) => [
      `the name ${name}`,
      { [name]: '' },
      `${name}:1 error misnamed_file`,
    ]),
    ...['sg_roles.yml.bak', 'audit.yml', 'README.md', 'key.p12'].map((name) => [
      `the name ${name}`,
      { [name]: Buffer.from([0xff, 0]) },
      `${name}:1 warning unused_file`,
    ]),
  ];
  for (const [name, files, expected] of faults) {
    it(`reports ${name}`, () => {
      const { config, problems } = load(files);
      expect(problems.map(summary)).to.deep.equal([expected]);
      expect(config === undefined).to.equal(expected.includes(' error '));
    });
  }

  it('says nothing of empty files, hidden files and policy tests', () => {
    expect(load({ 'sg_roles.yml': '# none\n', '..data': '', 'hr.test.yml': '[' }).problems).to.deep.equal([]);
  });

  it('keeps numbers as they are written', () => {
    const users = `007:\n  hash: ${HASH}\n  backend_roles: [1.10, 0x1F, 12]\n  attributes: {id: 9007199254740993, n: 5}`;
    expect(configOf({ 'sg_internal_users.yml': users }).users.get('007')).to.deep.include({
      backendRoles: ['1.10', '0x1F', '12'],
      attributes: { id: '9007199254740993', n: 5 },
    });
  });
});

describe('variables in files', () => {
  const env = { TEAM: 'Red', B64: 'UmVk', EMPTY: '', NESTED: '${env.TEAM}', YAML: 'a\nb: [c' };
  const loadValue = (value) => ({
    'sg_internal_users.yml': { ann: { hash: HASH, attributes: { value } } },
    'sg_config_vars.yml': { colour: { value: 'blue' } },
    '.secret': 'hunter2\r\n',
    '.list': '[1, 9007199254740993]',
  });
  const values = [
    ['#{env:TEAM}', 'Red'],
    ['#{env:TEAM|toLowerCase}', 'red'],
    ['#{env:TEAM|toUpperCase|toList}', ['RED']],
    ['#{env:TEAM|base64}', 'UmVk'],
    ['#{env:TEAM|bcrypt}', `${HASH.slice(0, -3)}Red`],
    ['#{env:NONE:-grey}', 'grey'],
    ['#{env:NONE?:["a}"]}', ['a}']],
    ['#{var:colour}', 'blue'],
    ['#{file:.secret}', 'hunter2'],
    ['#{json_file:.list}', [1, '9007199254740993']],
    ['team-${env.TEAM}-${env.NONE:-x}', 'team-Red-x'],
    ['${envbase64.B64}', 'Red'],
    ['${envbc.TEAM}', `${HASH.slice(0, -3)}Red`],
    ['${env.NESTED}', '${env.TEAM}'],
    ['${env.YAML}', 'a\nb: [c'],
    ['pa#{ss}', 'pa#{ss}'],
  ];
  for (const [written, expected] of values) {
    it(`${written} gives ${JSON.stringify(expected)}`, () => {
      expect(configOf(loadValue(written), { env }).users.get('ann').attributes.value).to.deep.equal(expected);
    });
  }

  const refused = [
    '#{env:NONE}',
    '#{env:EMPTY}',
    '#{env:constructor}',
    '#{file:none}',
    '#{json_file:.secret}',
    '#{evn:TEAM}',
    '#{env:TEAM|lower}',
    'a-#{env:TEAM}',
    '${env.NONE}',
  ];
  for (const written of refused) {
    it(`${written} is an error`, () => {
      const { problems } = load(loadValue(written), { env });
      expect(problems.map(summary)).to.deep.equal(['sg_internal_users.yml:5 error invalid_variable']);
    });
  }

  it('does not call a file unused when a variable reads it', () => {
    const files = { ...roleWith({ dls: '#{file:filter.json}' }), 'filter.json': '{"term": {"a": 1}}' };
    expect(load(files).problems).to.deep.equal([]);
  });

  it('leaves stored entries alone, so that the API cannot read secrets', () => {
    const stored = {
      'sg_internal_users.yml': { ann: { hash: HASH, backend_roles: ['#{env:TEAM}', '${env.TEAM}'] } },
    };
    expect(configOf({}, { env, stored }).users.get('ann').backendRoles).to.deep.equal([
      '#{env:TEAM}',
      '${env.TEAM}',
    ]);
  });
});
