import { expect } from 'chai';
import { cacheCounts } from '../../src/common/counters.ts';
import { anyPattern } from '../../src/common/pattern.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import {
  KINDS,
  masked,
  named,
  names,
  origin,
  outcomeOf,
  scope,
  SEARCH,
  sourceOf,
  subject,
  tagged,
  viewOf,
} from './support.js';

function mapping(role, { users = [], backendRoles = [], hosts = [], all = [], inNetwork }) {
  const lists = {
    users: anyPattern(users),
    backendRoles: anyPattern(backendRoles),
    hosts: anyPattern(hosts),
  };
  return {
    role,
    ...lists,
    allBackendRoles: all.map((text) => anyPattern([text]).matches),
    inNetwork,
    origin,
  };
}

const mappings = [
  mapping('by_name', { users: ['ann', '__proto__'] }),
  mapping('by_pattern', { users: ['b*'] }),
  mapping('by_group', { backendRoles: ['dev'] }),
  mapping('by_both', { all: ['dev', 'op*'] }),
  mapping('by_host', { hosts: ['10.0.0.*'] }),
  mapping('by_network', { inNetwork: (address) => address === '::1' }),
];
const policyWith = (rest) => compilePolicy(sourceOf([], { mappings, ...rest }));

describe('the roles of a user', () => {
  const cases = [
    [{ name: 'ann' }, ['by_name']],
    [{ name: '__proto__' }, ['by_name']],
    [{ name: 'constructor' }, []],
    [{ name: 'bob', directRoles: ['own', 'by_pattern'] }, ['by_pattern', 'own']],
    [{ backendRoles: ['dev'] }, ['by_group']],
    [{ backendRoles: ['ops', 'dev'] }, ['by_both', 'by_group']],
    [{ address: '10.0.0.7' }, ['by_host']],
    [{ address: '::1' }, ['by_network']],
    [{ backendRoles: ['dev'], resolution: 'both' }, ['by_group', 'dev']],
    [
      { name: 'ann', backendRoles: ['dev'], directRoles: ['own'], resolution: 'backendroles_only' },
      ['dev', 'own'],
    ],
  ];
  for (const [given, expected] of cases) {
    it(`${JSON.stringify(given)} holds [${expected}]`, () => {
      const { address, resolution = 'mapping_only', ...user } = given;
      const view = policyWith({ resolution }).viewOf(subject({ name: 'x', ...user }), address);
      expect(view.holder.roles).to.deep.equal(expected);
    });
  }

  const alone = [
    ['a host', { hosts: ['10.0.0.7'] }],
    ['a pattern of hosts', { hosts: ['10.*'] }],
    ['a network', { inNetwork: (address) => address === '10.0.0.7' }],
  ];
  for (const [what, lists] of alone) {
    it(`depends on the address when only ${what} is mapped`, () => {
      for (const others of [[], [mapping('other', {})]]) {
        const policy = policyWith({ mappings: [...others, mapping('inside', lists)] });
        const rolesAt = (address) => policy.viewOf(subject(), address).holder.roles;
        expect(['10.0.0.7', '192.0.2.1', undefined].map(rolesAt)).to.deep.equal([['inside'], [], []]);
      }
    });
  }

  it('leaves out those that are not defined', () => {
    expect(policyWith().viewOf(subject()).roles).to.deep.equal([]);
  });

  it('never tries a mapping of plain names', () => {
    const untried = (list) => ({ ...list, matches: () => expect.fail('tried') });
    const plain = mappings
      .slice(0, 1)
      .map((one) => ({ ...one, users: untried(one.users), backendRoles: untried(one.backendRoles) }));
    const view = policyWith({ mappings: plain }).viewOf(subject({ backendRoles: ['dev'] }), '10.0.0.1');
    expect(view.holder.roles).to.deep.equal(['by_name']);
  });

  it('can be given outright', () => {
    const roles = [...sourceOf([[scope('a')]]).roles.values()];
    const view = policyWith().viewWith(subject(), roles);
    expect(view.holder.roles).to.deep.equal(['r0']);
    expect(outcomeOf(view.onName(SEARCH, named('a')))).to.equal('allow');
  });
});

describe('cached views', () => {
  it('are shared by equal subjects, and by addresses that map to the same roles', () => {
    const policy = policyWith();
    const user = subject();
    expect(policy.viewOf(user, '10.0.0.1')).to.equal(policy.viewOf(subject(), '10.0.0.2'));
    expect(policy.viewOf(user, '192.0.2.1').holder.roles).to.deep.equal(['by_name']);
    expect(policy.viewOf(user, '10.0.0.1').holder.roles).to.deep.equal(['by_host', 'by_name']);
  });

  it('count their hits and misses', () => {
    const [policy, user, before] = [policyWith(), subject(), { ...cacheCounts.get('views') }];
    for (const each of [user, user, subject()]) policy.viewOf(each);
    expect(cacheCounts.get('views')).to.deep.equal({ hits: before.hits + 2, misses: before.misses + 1 });
  });

  it('are never shared by subjects that differ', () => {
    const policy = policyWith();
    const values = [1, '1', 1n, 'number 1', [1], { 0: 1 }, null, NaN, true, 'true'];
    const others = [
      {},
      { backendRoles: ['x'] },
      { directRoles: ['x'] },
      ...values.map((team) => ({ attributes: { team } })),
    ];
    expect(new Set(others.map((rest) => policy.viewOf(subject(rest)))).size).to.equal(others.length);
  });
});

describe('an administrator', () => {
  const all = (rest) => scope('*', { levels: ['cluster', ...KINDS], actions: ['*'], ...rest });
  const restricted = [scope('a', { filter: tagged('x'), fls: ['y'] })];
  const cases = [
    ['has every action on everything', [[all()]], true],
    ['may have it from several roles', [[all({ levels: ['cluster'] })], [all({ levels: KINDS })]], true],
    [
      'may hold rules that are lifted',
      [[all()], restricted, { masks: [masked('x')], limits: { searches: 0 } }],
      true,
    ],
    ['may lift nothing where there is nothing to lift', [[all({ liftsNothing: true })]], true],
    ['holds no rule that stays', [[all({ liftsNothing: true })], restricted], false],
    ['lacks no kind of name', [[all({ levels: ['cluster', 'index', 'alias'] })]], false],
    ['does not lack the cluster', [[all({ levels: KINDS })]], false],
    ['has no name subtracted', [[all({ names: names(['*', '-a']) })]], false],
    ['has no action subtracted', [[all({ actions: ['*', '-cluster:x'] })]], false],
    ['has no filter', [[all({ filter: tagged('x') })]], false],
    ['has no pool', [[all({ pools: ['p'] })]], false],
    ['has no hidden field', [[all({ fls: ['~x'] })]], false],
    ['has no mask', [{ grants: [all()], masks: [masked('x')] }], false],
    ['lacks no capability', [[all({ needs: ['search'] })]], false],
    ['has no deny', [[all()], { denies: [scope('a')] }], false],
    ['has no requirement', [[all()], { requires: [{ indices: names(['a']), filter: tagged('x') }] }], false],
    ['has no limit', [[all()], { limits: { ageSeconds: 60 } }], false],
    ['shares no quota', [[all()], { sharedLimits: { searches: 5 } }], false],
  ];
  for (const [promise, roles, expected] of cases) {
    it(promise, () => expect(viewOf(roles).isAdministrator).to.equal(expected));
  }
});

describe('a fingerprint', () => {
  const of = (rules, attributes = {}) => viewOf([[scope('a', rules)]], {}, { attributes }).fingerprint;
  const byTeam = { text: 'team', bind: ({ attributes }) => tagged(attributes.team).bind() };

  it('ignores lines, and attributes that no rule reads', () => {
    expect(of({ filter: byTeam, origin: { file: 'other', line: 9 } }, { team: 'x', exp: 1 })).to.equal(
      of({ filter: byTeam }, { team: 'x', exp: 2 }),
    );
  });

  it('changes with whatever changes what is seen', () => {
    const byName = { names: names(['${user.attrs.team}']) };
    const all = [
      ...[
        {},
        { fls: ['x'] },
        { masks: [masked('x')] },
        { masks: [masked('x', 'other')] },
        { actions: ['*'] },
        { levels: KINDS },
      ].map((rules) => of(rules)),
      ...['x', 'y'].flatMap((team) => [of({ filter: byTeam }, { team }), of(byName, { team })]),
    ];
    expect(new Set(all).size).to.equal(all.length);
  });
});

describe('a view limited by another', () => {
  const owner = viewOf([
    {
      grants: [scope('*', { filter: tagged('x'), fls: ['~a'], masks: [masked('b'), masked('c')] })],
      capabilities: ['search', 'tail'],
      limits: { searches: 0, tails: 2 },
    },
  ]);
  const key = viewOf([
    {
      grants: [
        scope('a', { filter: tagged('y'), masks: [masked('c', 'other'), masked('d')] }),
        scope('s', { levels: KINDS }),
      ],
      capabilities: ['search'],
      limits: { searches: 3, tails: 5 },
    },
  ]);
  const view = owner.limitedBy(key);

  it('allows only what both do', () => {
    expect(['a', 'b', 's'].map((name) => view.onName(SEARCH, named(name)).kind)).to.deep.equal([
      'allow',
      'deny',
      'deny',
    ]);
    expect(view.shareOf(SEARCH, named('b')).documents).to.equal(false);
    expect(view.limits).to.deep.equal({ searches: 3, tails: 2 });
  });

  it('shows only what both do', () => {
    const { documents, fields } = view.shareOf(SEARCH, named('a'));
    expect(documents.toQuery()).to.deep.equal({
      bool: { filter: [{ term: { tag: 'x' } }, { term: { tag: 'y' } }] },
    });
    const verdicts = [...'abcde'].map((path) => fields.verdict(path).key ?? fields.verdict(path));
    expect(verdicts).to.deep.equal(['hidden', 'hash', 'hidden', 'hash', 'clear']);
  });

  it('is cached, with a fingerprint of its own', () => {
    expect(owner.limitedBy(key)).to.equal(view);
    expect(view.fingerprint).to.not.be.oneOf([owner.fingerprint, key.fingerprint]);
  });
});
