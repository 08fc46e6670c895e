import { expect } from 'chai';
import { mapLoginName, mapUser, userMappingSchema } from '../../../src/formats/sign-in/user-mapping.ts';

const data = {
  jwt: {
    mail: 'Ada@example.com',
    groups: ['cn=Ops,ou=g', 'cn=Dev,ou=g', 'other'],
    scopes: 'read; write',
    org: { id: 17, open: false, parent: null },
    teams: [{ id: 'red' }],
    'https://example.com/roles': ['x'],
    apps: { mail: { roles: 'a,b' }, wiki: { roles: ['c,d'] } },
  },
  ldap_user_entry: { description: ['a, b'] },
};

describe('user_mapping', () => {
  const names = [
    ['keeps the presented name', {}, 'presented'],
    ['takes a fixed name', { static: 'guest' }, 'guest'],
    ['reads a path', { from: '$.jwt.mail', convert_to_lower_case: true }, 'ada@example.com'],
    ['joins capture groups', { 'from.json_path': 'jwt.mail', 'from.pattern': '(.+)@(e).*' }, 'Adae'],
    ['fails on a partial match', { from: { json_path: 'jwt.mail', pattern: 'Ada' } }, undefined],
    ['fails on several names', { from: 'jwt.groups' }, undefined],
    ['fails on a missing path, without falling back', { from: 'jwt.nick' }, undefined],
    ['fails on an object', { from: 'jwt.org' }, undefined],
  ];
  for (const [name, user_name, expected] of names) {
    it(name, () => {
      expect(mapLoginName(userMappingSchema.parse({ user_name }), data, 'presented')).to.equal(expected);
    });
  }

  const roles = [
    [
      'drops roles that do not match',
      { from: { json_path: 'jwt.groups', pattern: 'cn=(\\w+),.*' } },
      ['Ops', 'Dev'],
    ],
    ['splits and trims roles', { from: { json_path: 'jwt.scopes', split: ';' } }, ['read', 'write']],
    [
      'adds up sources of roles',
      { static: 's', from: ['jwt.org.id', 'jwt.teams[*].id'] },
      ['s', '17', 'red'],
    ],
    ['splits no item of a list', { from: { json_path: 'jwt.groups', split: ',' } }, data.jwt.groups],
    ['splits no item that a path picks', { from_comma_separated_string: 'jwt.groups[0]' }, ['cn=Ops,ou=g']],
    [
      'splits only the single texts of many claims',
      { from_comma_separated_string: 'jwt..roles' },
      ['a', 'b', 'c,d'],
    ],
    ["splits a directory's text", { from_comma_separated_string: 'ldap_user_entry.description' }, ['a', 'b']],
    ['reads a claim that is a URL', { from: 'jwt["https://example.com/roles"]' }, ['x']],
  ];
  for (const [name, given, expected] of roles) {
    it(name, () => {
      expect(mapUser(userMappingSchema.parse({ roles: given }), data).backendRoles).to.deep.equal(expected);
    });
  }

  const attributes = [
    [
      'keeps JSON types',
      { a: 'jwt.org.id', b: 'jwt.org.open', c: 'jwt.org.parent' },
      { a: 17, b: false, c: null },
    ],
    ['leaves a missing path unset', { a: 'jwt.nick', b: 'jwt.constructor' }, {}],
    ['gives a list for a wildcard, even of one', { a: 'jwt.teams[*].id' }, { a: ['red'] }],
  ];
  for (const [name, from, expected] of attributes) {
    it(name, () => {
      for (const key of ['attrs', 'attributes']) {
        expect(mapUser(userMappingSchema.parse({ [key]: { from } }), data).attributes).to.deep.equal(
          expected,
        );
      }
    });
  }
});
