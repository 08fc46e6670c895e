import { expect } from 'chai';
import { compilePolicy } from '../../../src/policy/policy.ts';
import { configOf, holder, load } from '../load.js';

describe('a role that inherits', () => {
  const roles = {
    base: {
      cluster_permissions: ['a:*'],
      exclude_cluster_permissions: ['a:no'],
      limits: { searches: 2, tails: 3 },
    },
    middle: { inherits: 'base', limits: { searches: 5 } },
    top: { inherits: ['middle', 'base'], cluster_permissions: ['b:*'] },
  };
  const viewOf = (role) =>
    compilePolicy(configOf({ 'sg_roles.yml': roles }).policy).viewOf(holder({}, { directRoles: [role] }));

  it('has the grants and exclusions of all its ancestors', () => {
    const view = viewOf('top');
    expect(['a:yes', 'a:no', 'b:yes'].map((action) => view.onCluster(action).kind)).to.deep.equal([
      'allow',
      'deny',
      'allow',
    ]);
    expect(viewOf('base').onCluster('b:yes').kind).to.equal('deny');
  });

  it('takes each limit from the nearest role', () => {
    expect(viewOf('top').limits).to.deep.equal({ searches: 5, tails: 3 });
  });

  const errors = [
    ['an unknown parent', { r: { inherits: ['nobody'] } }, 'unknown_role'],
    ['a circle', { a: { inherits: ['b'] }, b: { inherits: ['a'] } }, 'circular_inheritance'],
    ['a time limit without logs.yml', { r: { limits: { age_seconds: 60 } } }, 'missing_file'],
    ['a negative limit', { r: { limits: { searches: -1 } } }, 'invalid_value'],
  ];
  for (const [what, written, code] of errors) {
    it(`is an error with ${what}`, () => {
      const { config, problems } = load({ 'sg_roles.yml': written });
      expect([config, problems[0].code]).to.deep.equal([undefined, code]);
    });
  }
});
