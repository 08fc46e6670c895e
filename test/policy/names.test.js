import { expect } from 'chai';
import { KINDS, named, names, origin, outcomeOf, scope, SEARCH, tagged, viewOf, WRITE } from './support.js';

const on = (level, patterns, rest) => scope(patterns, { levels: [level], ...rest });
const everything = scope('*', { levels: KINDS });

describe('decisions on names', () => {
  const cases = [
    ['an index grant covers indices only', [[scope('*')]], { a: 'allow', ab: 'wrong_list', s: 'wrong_list' }],
    ['another action grants nothing', [[scope('*', { actions: [WRITE] })]], { a: 'missing_privilege' }],
    [
      'an alias grant covers its members',
      [[on('alias', 'ab')]],
      { ab: 'allow', a: 'allow', s: 'missing_privilege' },
    ],
    [
      'an alias grant reaches through a stream',
      [[on('alias', 'streams')]],
      { s: 'allow', '.ds-s-1': 'allow' },
    ],
    [
      'a stream grant passes down, not up',
      [[on('data_stream', 's')]],
      { '.ds-s-1': 'allow', streams: 'missing_privilege' },
    ],
    [
      'a grant may stay on the name of an alias',
      [[on('alias', '*', { ownNameOnly: true })]],
      { ab: 'allow', b: 'wrong_list', backdoor: 'reserved' },
    ],
    ['granted members do not grant their alias', [[scope(['a', 'b'])]], { ab: 'missing_privilege' }],
    [
      'reserved names are denied to all',
      [[everything]],
      { '.searchwarden-users': 'reserved', backdoor: 'reserved' },
    ],
    [
      'an alias gives no way round a deny',
      [[everything], { denies: [scope('a')] }],
      { a: 'excluded', ab: 'excluded', b: 'allow' },
    ],
    [
      'a deny on a stream covers all ways to it',
      [[everything], { denies: [on('data_stream', 's')] }],
      { s: 'excluded', '.ds-s-1': 'excluded', streams: 'excluded' },
    ],
    [
      'a deny on another action takes nothing',
      [[everything], { denies: [scope('*', { actions: [WRITE] })] }],
      { a: 'allow' },
    ],
    ['a grant waits for its capability', [[scope('a', { needs: ['search'] })]], { a: 'missing_capability' }],
    [
      'a waiting grant of another action is no reason',
      [[scope('a', { needs: ['edit'], actions: [WRITE] })]],
      { a: 'missing_privilege' },
    ],
    [
      "a grant on an alias's name gives no way round a deny",
      [[on('alias', 'ab', { ownNameOnly: true })], { denies: [scope('a')] }],
      { ab: 'excluded' },
    ],
    [
      'nor round a filter that shows nothing, when another grant reaches the members',
      [
        [on('alias', 'ab', { ownNameOnly: true }), on('alias', 'ab')],
        { requires: [{ indices: names(['a']), filter: tagged(false), origin }] },
      ],
      { ab: 'missing_privilege', b: 'allow' },
    ],
    [
      'any role may bring that capability',
      [[scope('a', { needs: ['search'] })], { capabilities: ['search'] }],
      { a: 'allow' },
    ],
    [
      'a false filter grants nothing',
      [[{ ...everything, filter: tagged(false) }]],
      { a: 'missing_privilege', ab: 'missing_privilege', s: 'missing_privilege' },
    ],
    [
      'a false requirement takes the index',
      [[everything], { requires: [{ indices: names(['s']), filter: tagged(false), origin }] }],
      { a: 'allow', '.ds-s-1': 'missing_privilege' },
    ],
  ];
  for (const [promise, roles, expected] of cases) {
    it(promise, () => {
      const view = viewOf(roles);
      const outcomes = Object.keys(expected).map((name) => [
        name,
        outcomeOf(view.onName(SEARCH, named(name))),
      ]);
      expect(Object.fromEntries(outcomes)).to.deep.equal(expected);
    });
  }

  it('lets members grant their alias by a setting, but only all of them', () => {
    const outcome = (patterns, name) =>
      outcomeOf(viewOf([[scope(patterns)]], { membersGrantName: true }).onName(SEARCH, named(name)));
    expect(outcome(['a', 'b'], 'ab')).to.equal('allow');
    expect(outcome('.ds-*', 'streams')).to.equal('allow');
    expect(outcome('a', 'ab')).to.equal('missing_privilege');
  });

  it('names each entry by which the members grant their alias once', () => {
    const view = viewOf([[scope(['a', 'b'])], [scope('b')]], { membersGrantName: true });
    expect(view.onName(SEARCH, named('ab')).grantedBy.map(({ role }) => role.name)).to.eql(['r0', 'r1']);
  });

  it('lets no member grant an alias that is denied', () => {
    const view = viewOf([[scope('*')], { denies: [on('alias', 'ab')] }], { membersGrantName: true });
    expect(outcomeOf(view.onName(SEARCH, named('ab')))).to.equal('excluded');
  });

  it('names an entry once, though it fits both the index and its alias', () => {
    expect(viewOf([[everything]]).onName(SEARCH, named('a')).grantedBy).to.have.length(1);
  });

  it('knows a filter that shows nothing from a missing grant', () => {
    const { reason } = viewOf([[scope('a', { filter: tagged(false) })]]).onName(SEARCH, named('a'));
    expect(reason).to.eql({ code: 'missing_privilege', isFiltered: true });
  });

  it('names the role, and the alias that its grant came through', () => {
    const { grantedBy } = viewOf([[scope('a')], [on('alias', 'ab')]]).onName(SEARCH, named('a'));
    expect(grantedBy.map(({ role, through }) => [role.name, through?.name])).to.deep.equal([
      ['r0', undefined],
      ['r1', 'ab'],
    ]);
  });

  it('names the list that would grant the name', () => {
    expect(viewOf([[scope('*')]]).onName(SEARCH, named('s')).reason.list).to.equal('data_stream_permissions');
  });
});

describe('decisions on the cluster, tenants and pipelines', () => {
  const PUT = 'cluster:admin/ingest/pipeline/put';

  it('keeps each grant to its level', () => {
    const view = viewOf([[scope('*', { actions: ['*'] }), on('tenant', 'hr', { actions: ['kibana:*'] })]]);
    expect(outcomeOf(view.onCluster(PUT))).to.equal('missing_privilege');
    expect(outcomeOf(view.onTenant('kibana:read', 'hr'))).to.equal('allow');
    expect(outcomeOf(view.onTenant('kibana:read', 'sales'))).to.equal('missing_privilege');
  });

  it('allows a pipeline by its own grant or by the cluster action, unless that is excluded', () => {
    const [scoped, wide] = [
      on('pipeline', 'web', { actions: [PUT] }),
      on('cluster', '*', { actions: [PUT] }),
    ];
    const outcomes = (roles) => ['web', 'db'].map((id) => outcomeOf(viewOf(roles).onPipeline(PUT, id)));
    expect(outcomes([[scoped]])).to.deep.equal(['allow', 'missing_privilege']);
    expect(outcomes([[wide]])).to.deep.equal(['allow', 'allow']);
    expect(outcomes([[scoped], { denies: [wide] }])).to.deep.equal(['excluded', 'excluded']);
  });
});
