import { expect } from 'chai';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { forbidden } from '../../src/common/refusal.ts';
import { excessOf } from '../../src/policy/delegation.ts';
import { ANY_USER } from '../../src/policy/probes.ts';
import { masked, names, scope, sourceOf, subject, tagged } from './support.js';

const PUT_PIPELINE = 'cluster:admin/ingest/pipeline/put';
const DELETE = 'indices:admin/delete';
const [NO, DOCUMENTS] = ['where you do not have it', 'your filter or age limit'];

/**
 * What lea, who has the roles `held`, may not give to someone who `had` some and is `given` others. Roles are as
 * for `sourceOf`, and nobody holds the `others`. The rest says how the cluster stands.
 */
function excess({ held, given, had = [], others = [], to = subject(), ...around }) {
  const source = sourceOf([...held, ...given, ...had, ...others]);
  const roles = [...source.roles.values()];
  for (const role of roles) source.roles.set(`test:${role.name}`, role);
  const entitlementOf = (user, { length }) => ({ source, subject: user, roles: roles.splice(0, length) });
  const delegate = entitlementOf(subject({ name: 'lea' }), held);
  const [after, before] = [entitlementOf(to, given), entitlementOf(to, had)];
  return excessOf({ before, after }, delegate, {
    common: [],
    members: [],
    hasRules: () => false,
    isBlockedByWriteFilter: () => false,
    spellingsOf: (pattern) => [pattern],
    ...around,
  });
}

/** A case that `gains` something is refused in those words. */
function judge(cases) {
  for (const { what, gains, ...change } of cases) {
    it(`${gains ? 'refuses' : 'allows'} ${what}`, () => {
      if (gains) expect(excess(change)).to.include(gains);
      else expect(excess(change)).to.equal(undefined);
    });
  }
}

const role = (patterns, rest) => [scope(patterns, rest)];
const both = (each) => ({ held: [each], given: [each] });
const cluster = (...actions) => role('*', { levels: ['cluster'], actions });
const pipeline = (pattern, action = PUT_PIPELINE) =>
  role(pattern, { levels: ['pipeline'], actions: [action] });

describe('handing out actions', () => {
  const grouped = (text, matches) => [{ ...scope('a'), actions: { patterns: [text], matches } }];
  const allBut = (prefix) => (action) => !action.startsWith(prefix);
  judge([
    { what: 'what the user had already', held: [], had: [role('a*')], given: [role('ab')] },
    {
      what: 'a wider pattern of actions, in the words of a pattern',
      held: [cluster('cluster:monitor/health')],
      given: [cluster('cluster:monitor/*')],
      gains: '[cluster:monitor/*] on the cluster, where',
    },
    { what: 'every action', held: [], given: [role('a', { actions: ['*'] })], gains: '[*] on some index' },
    {
      what: 'an action that a group of theirs subtracts',
      held: [grouped('*, -(x*)', allBut('x'))],
      given: [role('a', { actions: ['*'] })],
      gains: '[x] on some index',
    },
    {
      what: 'an action that a group within a group subtracts',
      held: [grouped('*, -(y, (x))', (action) => action !== 'x')],
      given: [role('a', { actions: ['*'] })],
      gains: '[x] on some index',
    },
    { what: 'a pipeline within the cluster action', held: [cluster(PUT_PIPELINE)], given: [pipeline('web')] },
    { what: 'another pipeline', held: [pipeline('web')], given: [pipeline('w*')], gains: 'some pipeline' },
    {
      what: 'a cluster action past their deny on one pipeline',
      held: [{ grants: cluster(PUT_PIPELINE), denies: pipeline('web') }],
      given: [cluster(PUT_PIPELINE)],
      gains: 'some pipeline',
    },
    {
      what: 'a name that only a question mark tells apart',
      held: [role(['a*', '-a?'])],
      given: [role('a*')],
      gains: NO,
    },
  ]);
});

describe('handing out changes that rules bind', () => {
  const isLea = ({ holder }) => holder.name === 'lea';
  const deleting = role('a', { actions: [DELETE] });
  const needsAttribute = (view) => {
    if (isLea(view)) throw forbidden('needs [team]');
    return false;
  };
  judge([
    { what: 'pipelines, when no rule binds them', ...both(cluster('cluster:*')) },
    {
      what: 'pipelines, when a rule binds them alone',
      ...both(cluster('cluster:*')),
      hasRules: isLea,
      gains: PUT_PIPELINE,
    },
    { what: 'pipelines, when a rule binds both', ...both(cluster('cluster:*')), hasRules: () => true },
    { what: 'reading pipelines under a rule', ...both(pipeline('*', 'get')), hasRules: isLea },
    {
      what: 'what their write filter keeps them from',
      ...both(deleting),
      isBlockedByWriteFilter: isLea,
      gains: DOCUMENTS,
    },
    {
      what: 'the same if the filter needs an attribute',
      ...both(deleting),
      isBlockedByWriteFilter: needsAttribute,
      gains: DOCUMENTS,
    },
    { what: 'what a write filter keeps both from', ...both(deleting), isBlockedByWriteFilter: () => true },
    {
      what: 'changes to an index that they are denied to read',
      held: [{ grants: deleting, denies: role('a') }],
      given: [deleting],
      gains: DOCUMENTS,
    },
    {
      what: 'changes that their rule on reading binds otherwise than the write filter of the user',
      held: [{ grants: deleting, denies: role('a') }],
      given: [deleting],
      isBlockedByWriteFilter: (view) => !isLea(view),
      gains: DOCUMENTS,
    },
  ]);

  it('does not pass over a fault in judging a write filter', () => {
    const isBlockedByWriteFilter = () => expect.fail('broken');
    expect(() => excess({ ...both(deleting), isBlockedByWriteFilter })).to.throw('broken');
  });
});

describe('handing out documents and fields', () => {
  const byTeam = {
    text: 'team',
    bind() {
      throw forbidden('needs [team]');
    },
  };
  const ownName = { ...names(['${user.name}']), patternsFor: ({ name }) => [name] };
  const own = role([], { names: ownName });
  const onAlias = (rest) => role('all', { levels: ['alias'], ...rest });
  const rules = { fls: ['~pay'], masks: [masked('card')] };
  judge([
    {
      what: 'their field rules with a filter added',
      held: [role('a', rules)],
      given: [role('a', { ...rules, filter: tagged('x') })],
    },
    {
      what: 'other field rules',
      held: [role('a', rules)],
      given: [role('a', { fls: ['~pay'] })],
      gains: 'hide or mask',
    },
    { what: 'a filter whose attribute the user lacks', held: [{}], given: [role('a', { filter: byTeam })] },
    {
      what: 'the same to anyone, who may have the attribute',
      held: [role('a', { filter: tagged('x') })],
      given: [role('a', { filter: byTeam })],
      to: ANY_USER,
      gains: DOCUMENTS,
    },
    {
      what: 'an index for which they lack an attribute themselves',
      held: [role('a', { filter: byTeam })],
      given: [role('a', { filter: tagged('x') })],
      gains: NO,
    },
    { what: "the index of a user's name, which they hold", held: [role('ann')], given: [own] },
    { what: "the index of anyone's name", held: [role('ann')], given: [own], to: ANY_USER, gains: NO },
    { what: "the same for their own name's", held: [own], given: [own], to: ANY_USER, gains: NO },
    { what: 'the same within all names', held: [role('*')], given: [own], to: ANY_USER },
    { what: 'a variable whose value is not known', ...both(role('${user.attrs.team}')), gains: NO },
    {
      what: "an index by the name of the user's role, which they hold",
      held: [role('web')],
      given: [
        {
          name: 'web',
          grants: role([], { names: { ...names(['web']), patternsFor: ({ roles }) => roles } }),
        },
      ],
    },
    { what: 'the name of an alias', held: [], given: [onAlias({ ownNameOnly: true })], gains: 'some alias' },
    {
      what: 'the name of an alias that they hold',
      held: [onAlias()],
      given: [onAlias({ ownNameOnly: true })],
    },
    {
      what: 'the members of an alias whose name alone they hold',
      held: [onAlias({ ownNameOnly: true })],
      given: [onAlias()],
      gains: DOCUMENTS,
    },
    {
      what: 'an index that a required filter of theirs names',
      held: [{ grants: role('*'), requires: [{ indices: names(['*', '-hr']), filter: tagged('x') }] }],
      given: [{ grants: role('*'), requires: [{ indices: names(['hr']), filter: tagged('x') }] }],
      gains: DOCUMENTS,
    },
  ]);
});

const snapshot = await buildSnapshot({
  indices: ['web', 'hr', 'app', 'shop', 'open', 'cut'].map((name) => ({ name })),
  aliases: [
    { name: 'all', members: ['web', 'hr'] },
    { name: 'more', members: ['app'] },
    { name: 'mixed', members: ['open', 'cut'], narrows: true, queries: [true, '{"term":{"tag":"red"}}'] },
    { name: 'red', members: ['shop'], narrows: true, queries: ['{"term":{"tag":"red"}}'] },
  ],
});

describe('handing out an alias that exists', () => {
  const members = ['app', 'web', 'hr', 'shop'].map((name) => snapshot.names.get(name));
  const all = role('all', { levels: ['alias'] });
  const denying = (pattern) => ({ held: [{ grants: all, denies: role(pattern) }], given: [all], members });
  judge([
    { what: 'it when one member is denied to them', ...denying('hr'), gains: NO },
    { what: 'it when a pattern denies them every member', ...denying('???'), gains: NO },
    { what: 'it when another index is denied to them', ...denying('app') },
    {
      what: 'it without the filter that they are kept within',
      held: [role('*', { levels: ['alias'], withinAlias: true })],
      given: [role('*', { levels: ['alias'] })],
      members,
      gains: DOCUMENTS,
    },
    {
      what: 'it without the filter that it has on its second member alone',
      held: [role('mixed', { levels: ['alias'], withinAlias: true })],
      given: [role('mixed', { levels: ['alias'] })],
      members: ['open', 'cut'].map((name) => snapshot.names.get(name)),
      gains: DOCUMENTS,
    },
  ]);
});

describe('handing out roles that they may grant', () => {
  const needing = { name: 'reader', grants: role('a', { needs: ['search'] }) };
  const others = [needing, { name: 'searcher', capabilities: ['search'] }];
  judge([
    {
      what: 'what two of them give together',
      held: [{ mayGrant: ['reader', 'searcher'] }],
      others,
      given: [role('a')],
    },
    {
      what: 'the same with one of them',
      held: [{ mayGrant: ['reader'] }],
      others,
      given: [role('a')],
      gains: NO,
    },
    { what: 'a role that does not exist', held: [{ mayGrant: ['gone'] }], given: [{ mayGrant: ['gone'] }] },
    {
      what: 'what one of them gives and another denies',
      held: [{ mayGrant: ['open', 'closed'] }],
      others: [
        { name: 'open', grants: role('a') },
        { name: 'closed', denies: role('a') },
      ],
      given: [role('a')],
    },
  ]);
});

describe('handing out quotas', () => {
  const own = (searches) => ({ limits: { searches } });
  const shared = (searches) => ({ sharedLimits: { searches } });
  const SEARCHES = 'quota of searches';
  judge([
    { what: 'an equal quota', held: [own(3)], given: [own(3)] },
    { what: 'shared quotas that add up to theirs', held: [own(5)], given: [shared(2), shared(3)] },
    {
      what: 'shared quotas that add up to more',
      held: [own(4)],
      given: [shared(2), shared(3)],
      gains: SEARCHES,
    },
    {
      what: 'a shared quota beside an unlimited one',
      held: [own(4)],
      given: [shared(2), shared(0)],
      gains: SEARCHES,
    },
    { what: 'the roles that everyone has', held: [own(3)], given: [{ name: 'all' }], common: ['all'] },
    {
      what: 'one more without a quota',
      held: [own(3)],
      given: [{ name: 'all' }, {}],
      common: ['all'],
      gains: SEARCHES,
    },
  ]);
});

describe('handing out patterns that are hard to compare', () => {
  const regexes = (count) => [...'abcdef'].slice(0, count).map((letter) => role(`/${letter}+/`));
  const INTRICATE = 'too intricate to compare';
  judge([
    { what: 'five regexes that they hold', held: regexes(5), given: regexes(5) },
    { what: 'six', held: regexes(6), given: regexes(6), gains: INTRICATE },
    { what: 'a regex of actions', held: [cluster('*')], given: [cluster('/a+/')], gains: INTRICATE },
    {
      what: 'a filter that applies by a regex',
      held: [{ grants: role('a'), requires: [{ indices: names(['/a+/']), filter: tagged('x') }] }],
      given: [role('a')],
      gains: INTRICATE,
    },
  ]);
});
