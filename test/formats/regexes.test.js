import { expect } from 'chai';
import { configOf, grantOf, holder, load, roleWith } from './load.js';

// Java has no such way to name a group.
const UNEQUAL = '/(?P<n>a)/';
const warningsOf = (files) => load(files).problems.filter(({ code }) => code === 'unequal_regex');

describe('a regex that cannot be matched as in Java', () => {
  it('masks the whole value, and each use is told how to rewrite it', () => {
    const entry = `  index_permissions:
  - index_patterns: ['*']
    allowed_actions: ['*']
    masked_fields:
    - 'f::/x/::y::${UNEQUAL}::X::/\\*/::'`;
    const files = { 'sg_roles.yml': `r:\n${entry}\ns:\n${entry}\n` };
    expect(grantOf(files).masks[0].mask.apply('secret')).to.equal('***');
    expect(warningsOf(files).map(({ at }) => [at.file, at.line])).to.deep.equal([
      ['sg_roles.yml', 6],
      ['sg_roles.yml', 12],
    ]);
    expect(warningsOf(files)[0].hint).to.include('(?<name>');
  });

  it('masks wholly only those values for which the answer costs too much', () => {
    const [{ mask }] = grantOf(roleWith({ masked_fields: ['f::/(?:a|a)+(b)c$/::$1'] })).masks;
    expect([mask.apply('-abc\r\n'), mask.apply(`${'a'.repeat(60)}bc-\r\n`)]).to.deep.equal(['-b\r\n', '***']);
  });

  it("masks wholly in Guance's rules too", () => {
    const files = {
      'logs.yml': { index_prefix: '' },
      'guance_rules.yml': {
        roles: { r: { logQuery: true } },
        rules: [{ name: 'n', indexes: ['web'], roles: ['r'], reExprs: [{ reExpr: '{id}' }] }],
      },
    };
    const [{ mask }] = configOf(files).policy.roles.get('r').masks;
    expect(mask.apply('secret')).to.equal('***');
    expect(warningsOf(files)).to.have.length(1);
  });

  it('shows no field, and hides or masks them all', () => {
    const files = roleWith({ fls: [UNEQUAL, `~${UNEQUAL}`], masked_fields: [`${UNEQUAL}::MD5`] });
    const { fls, masks } = grantOf(files);
    expect([fls, masks[0].field]).to.deep.equal([['/(?!)/', '~*'], '*']);
    expect(warningsOf(files)).to.have.length(3);
  });

  for (const patterns of [
    [UNEQUAL],
    ['*', `-${UNEQUAL}`],
    ['/(?P<n>${user.name})/'],
    ['*', '-/(?P<n>${user.name})/'],
    ['${user.name}', `-${UNEQUAL}`],
  ]) {
    it(`grants no name in ${patterns}`, () => {
      const files = roleWith({ index_patterns: patterns });
      expect(['a', 'ann', 'b'].filter(grantOf(files).names.bind(holder()))).to.deep.equal([]);
      expect(warningsOf(files)).to.have.length(1);
    });
  }

  it('grants no action, and takes away all', () => {
    for (const actions of [[UNEQUAL], ['*', `-${UNEQUAL}`]])
      expect(
        ['a', 'b'].filter(grantOf(roleWith({ allowed_actions: actions })).actions.matches),
      ).to.deep.equal([]);
    const { roles } = configOf({ 'sg_roles.yml': { r: { exclude_cluster_permissions: [UNEQUAL] } } }).policy;
    expect(roles.get('r').denies[0].actions.matches('b')).to.equal(true);
  });

  for (const verdict of ['allow', 'disallow']) {
    it(`shuts out everybody in a block that says ${verdict}`, () => {
      const files = { 'sg_blocks.yml': { b: { type: 'name', value: [UNEQUAL], verdict } } };
      expect(['a', 'b'].every((name) => configOf(files).signIn.blocks.user(name))).to.equal(true);
      expect(warningsOf(files)).to.have.length(1);
    });
  }

  for (const rule of ['accept', 'skip']) {
    it(`lets nobody sign in by a domain's ${rule}`, () => {
      const domain = { type: 'basic/internal_users_db', [rule]: { users: [UNEQUAL] } };
      const [{ acceptsUser }] = configOf({ 'sg_authc.yml': { auth_domains: [domain] } }).signIn.domains;
      expect(['a', 'b'].filter((name) => acceptsUser(name))).to.deep.equal([]);
    });
  }
});
