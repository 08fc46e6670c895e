import { expect } from 'chai';
import { forbidden } from '../../src/common/refusal.ts';
import { findCombinations } from '../../src/policy/combinations.ts';
import { configOf, HASH } from '../formats/load.js';
import { names, scope, sourceOf, subject, tagged } from './support.js';

const team = (name) => `{"term": {"team": "${name}"}}`;

/** Each entry becomes a role, and ann holds them all. */
function warningsFor(entries, files) {
  const roles = entries.map((entry, at) => [
    `r${at}`,
    { index_permissions: [{ index_patterns: ['staff'], allowed_actions: ['SGS_READ'], ...entry }] },
  ]);
  const { policy, users } = configOf({
    'sg_roles.yml': Object.fromEntries(roles),
    'sg_internal_users.yml': { ann: { hash: HASH, search_guard_roles: roles.map(([name]) => name) } },
    ...files,
  });
  return findCombinations(policy, users.values());
}

describe('roles that combine to show more than either', () => {
  const [red, noPay] = [{ dls: team('red') }, { fls: ['~pay'] }];
  const on = (pattern, entry) => ({ ...entry, index_patterns: [pattern] });
  const cases = [
    ['one lifts the filter and the other the field rule', [red, noPay], true],
    ['one lifts the filter and the other the mask', [red, { masked_fields: ['pay'] }], true],
    ['both have a filter', [red, { dls: team('blue'), fls: ['name'] }], true],
    ['a filter reads an attribute', [{ dls: team('${user.attrs.team}') }, noPay], true],
    ['their patterns overlap', [on('logs-*', red), on('*-prod', noPay)], true],
    ['they have the same regex', [on('/s.+f/', red), on('/s.+f/', noPay)], true],
    ['one masks a field that the other hides', [{ ...red, masked_fields: ['pay'] }, noPay], true],
    ['a name fits a pattern', [on('sta*', red), noPay], true],
    ['a question mark fits a name', [on('staf?', red), on('?????', noPay)], true],
    ['a star stands for nothing', [on('x*', red), on('?', noPay)], true],
    ['one has every name', [on('*', red), on('**', noPay)], true],
    [
      'their filters read different attributes',
      [{ dls: team('${user.attrs.a}') }, { dls: team('${user.attrs.b}'), ...noPay }],
      true,
    ],
    [
      'their filters read the same attribute',
      [{ dls: team('${user.attrs.a}') }, { dls: team('${user.attrs.a}'), ...noPay }],
      false,
    ],
    [
      'one hides what the other masks, and has the filter',
      [{ ...red, ...noPay }, { masked_fields: ['pay'] }],
      false,
    ],
    ['they are on different indices', [on('logs-*', red), noPay], false],
    ['they have the same filter', [red, { ...red, ...noPay }], false],
    [
      'they have the same fields',
      [
        { ...red, ...noPay },
        { dls: team('blue'), ...noPay },
      ],
      false,
    ],
    ['one shows all that the other does', [{ ...red, fls: ['name'] }, noPay], false],
    ['a third shows everything', [red, noPay, {}], false],
    ['one only writes', [red, { ...noPay, allowed_actions: ['SGS_WRITE'] }], false],
  ];
  for (const [when, entries, warns] of cases) {
    it(`${warns ? 'warns' : 'is silent'} when ${when}`, () =>
      expect(warningsFor(entries)).to.have.length(Number(warns)));
  }

  it('names the user, the roles and the field', () => {
    const [{ severity, message, at }] = warningsFor([red, noPay]);
    expect([severity, at.file]).to.deep.equal(['warning', 'sg_roles.yml']);
    expect(message).to.include('for user "ann", roles "r0" and "r1" combine to show "pay"');
  });

  it('speaks of fields in general when no pattern names them', () => {
    expect(warningsFor([red, { fls: ['name'] }])[0]).to.include({
      code: 'combined_roles',
      message:
        'for user "ann", roles "r0" and "r1" combine to show fields on documents for which neither shows it',
    });
  });

  it('names a wildcard as it is written', () => {
    expect(warningsFor([red, { fls: ['~pay?*'] }])[0].message).to.include('to show "pay?*"');
  });

  it('names a role whose own entries combine', () => {
    const index_permissions = [red, noPay].map((entry) => on('staff', { ...entry, allowed_actions: ['*'] }));
    const [{ message }] = warningsFor([{}], { 'sg_roles.yml': { r0: { index_permissions } } });
    expect(message).to.include('two entries of role "r0" combine');
  });

  it('tells of each pair once, for the first who holds it', () => {
    const holding = (...search_guard_roles) => ({ hash: HASH, search_guard_roles });
    const users = { ann: holding('r0', 'r1'), bob: holding('r0', 'r1', 'r3'), cy: holding('r0', 'r2') };
    const warnings = warningsFor([red, noPay, noPay, on('other', {})], { 'sg_internal_users.yml': users });
    expect(warnings.map(({ message }) => message.split(' combine')[0])).to.eql([
      'for user "ann", roles "r0" and "r1"',
      'for user "cy", roles "r0" and "r2"',
    ]);
  });

  it('tells of a pair once, though each lends its fields on one index', () => {
    const role = (first, second) => [scope('a', first), scope('b', second)];
    const [filtered, hiding] = [{ filter: tagged('red') }, noPay];
    const source = sourceOf([role(filtered, hiding), role(hiding, filtered)]);
    expect(findCombinations(source, [subject({ directRoles: ['r0', 'r1'] })])).to.have.length(1);
  });

  it('counts a selecting filter on the index, also one that cannot be bound', () => {
    const bind = () => {
      throw forbidden('unset');
    };
    const warningsUnder = (index, filter) => {
      const rules = [{ pool: 'p', indices: names([index]), filter }];
      const selecting = { grants: [scope('a', { pools: ['p'] })], selects: rules, requires: rules };
      const source = sourceOf([selecting, [scope('a', noPay)]]);
      return findCombinations(source, [subject({ directRoles: ['r0', 'r1'] })]).length;
    };
    expect(warningsUnder('a', tagged('red'))).to.equal(1);
    expect(warningsUnder('a', { text: 'team', bind })).to.equal(1);
    expect(warningsUnder('b*', tagged('red'))).to.equal(0);
  });

  it('also looks at the users that mappings name', () => {
    const mappings = { r0: { users: ['b*'], backend_roles: ['h*'] }, r1: { users: ['bob'] } };
    const files = { 'sg_internal_users.yml': {}, 'sg_roles_mapping.yml': mappings };
    expect(warningsFor([red, noPay], files)[0].message).to.include('for user "bob"');
  });

  it('also looks at the backend roles that mappings name', () => {
    const mapped = { backend_roles: ['hr'] };
    const files = { 'sg_internal_users.yml': {}, 'sg_roles_mapping.yml': { r0: mapped, r1: mapped } };
    expect(warningsFor([red, noPay], files)[0].message).to.include('for backend role "hr"');
  });
});
