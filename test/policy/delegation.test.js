import { expect } from 'chai';
import fc from 'fast-check';
import { hypothetical } from '../../src/catalog/model.ts';
import { compileWildcard } from '../../src/common/pattern.ts';
import { spellingsOf } from '../../src/formats/logs/settings.ts';
import { formatProblem } from '../../src/formats/model.ts';
import { excessOf, mayImpersonate } from '../../src/policy/delegation.ts';
import { allOf, anyOf, implies } from '../../src/policy/documents.ts';
import { samplesOf } from '../../src/policy/samples.ts';
import { load } from '../formats/logs/support.js';

const SEEDED = { seed: 1, numRuns: 300 };

describe('samples of names', () => {
  const textOf = (symbols) => fc.string({ unit: fc.constantFrom(...symbols), minLength: 1, maxLength: 5 });

  it('match each set of patterns that any name does', () => {
    const property = fc.property(
      fc.array(textOf('ab*?'), { maxLength: 4 }),
      textOf('abc'),
      (patterns, name) => {
        const matched = (text) => patterns.map((pattern) => compileWildcard(pattern)(text)).join();
        expect(samplesOf(patterns).map(matched)).to.include(matched(name));
      },
    );
    fc.assert(property, SEEDED);
  });

  it('are not given when there would be too many', () => {
    expect(samplesOf([...'abcdefghijklmnop'].map((letter) => `*${letter}*`))).to.equal(undefined);
  });
});

describe('one filter within another', () => {
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(0, 1, 2, 3),
      fc.tuple(fc.boolean(), tie('formula'), tie('formula')),
    ),
  }));
  const built = (node) =>
    Array.isArray(node) ? (node[0] ? allOf : anyOf)(node.slice(1).map(built)) : { key: `${node}` };
  const holds = (node, bits) =>
    Array.isArray(node)
      ? node.slice(1)[node[0] ? 'every' : 'some']((part) => holds(part, bits))
      : Boolean(bits & (1 << node));

  it('agrees with a truth table', () => {
    const property = fc.property(formula, formula, (a, b) => {
      const always = [...Array(16).keys()].every((bits) => !holds(a, bits) || holds(b, bits));
      expect(implies(built(a), built(b))).to.equal(always);
    });
    fc.assert(property, SEEDED);
  });
});

describe('what a delegate would hand out', () => {
  const splunk = (indexes, ...lines) =>
    ['search = enabled', `srchIndexesAllowed = ${indexes}`, ...lines].join('\n');
  const reader = (patterns, rules, level = 'index', actions = ['SGS_READ']) => ({
    [`${level}_permissions`]: [
      { [`${level}_patterns`]: [patterns].flat(), allowed_actions: actions, ...rules },
    ],
  });

  /** A role is a Splunk stanza or a Search Guard role. */
  function excess(held, given, members = []) {
    const roles = Object.entries({ held, given });
    const conf = roles.map(([name, role]) => (typeof role === 'string' ? `[role_${name}]\n${role}\n` : ''));
    const { config, problems } = load({
      'authorize.conf': `${conf.join('')}[role_web]\n${splunk('web')}\n`,
      'sg_roles.yml': Object.fromEntries(roles.filter(([, role]) => typeof role !== 'string')),
    });
    if (!config) throw new Error(problems.map(formatProblem).join('\n'));
    const access = (name, ...names) => ({
      source: config.policy,
      subject: { name, backendRoles: [], directRoles: [], attributes: {} },
      roles: names.map((role) => config.policy.roles.get(role)),
    });
    const around = {
      common: [],
      members,
      hasRules: () => false,
      isBlockedByWriteFilter: () => false,
      spellingsOf: (pattern) => [pattern, ...spellingsOf(pattern, 'logs-')],
    };
    return excessOf({ before: access('ann'), after: access('ann', 'given') }, access('lea', 'held'), around);
  }

  const [NO, DOCUMENTS, FIELDS] = ['where you do not have it', 'your filter or age limit', 'hide or mask'];
  const deny = (pattern) => `srchIndexesDisallowed = ${pattern}`;
  const filter = (text) => `srchFilter = ${text}`;
  const age = (seconds) => `srchTimeEarliest = ${seconds}`;
  const mine = { dls: '{"term": {"owner": "${user.name}"}}' };
  const cases = [
    ['a narrower pattern', splunk('w*'), splunk('web*;www')],
    ['indices that do not exist yet', splunk('web'), splunk('web*'), NO],
    ['a pattern that crosses a deny', splunk('*', deny('*-hr')), splunk('web*'), NO],
    ['the same under that deny', splunk('*', deny('*-hr')), splunk('web*', deny('*hr'))],
    ['an internal index', splunk('*'), splunk('_x'), NO],
    ['an internal index under a deny', splunk('_*', deny('_x')), splunk('_*'), NO],
    ['a capability', splunk('*'), splunk('*', 'rtsearch = enabled'), '[rtsearch]'],
    ['no filter', splunk('web', filter('a=1')), splunk('web'), DOCUMENTS],
    ['the filter and more', splunk('web', filter('a=1 OR b=2')), splunk('web', filter('c=3 b=2'))],
    ['the filter or more', splunk('web', filter('a=1')), splunk('web', filter('a=1 OR b=2')), DOCUMENTS],
    ['an omission for a filter', splunk('web', filter('NOT a=1')), splunk('web', 'omit = a=1')],
    ['a filter on another index', splunk('*', filter('index=web')), splunk('*', filter('index=hr')), NO],
    ['a lower age', splunk('web', age(60)), splunk('web', age(30))],
    ['a higher age', splunk('web', age(60)), splunk('web', age(61)), DOCUMENTS],
    ['no span', splunk('web', 'srchTimeWin = 60'), splunk('web'), 'longer span'],
    ['a larger quota', splunk('web'), splunk('web', 'srchJobsQuota = 4'), 'quota of searches'],
    ['no disk quota', splunk('web'), splunk('web', 'srchDiskQuota = 0'), 'quota of disk'],
    ['no shared quota', splunk('web', 'cumulativeRTSrchJobsQuota = 2'), splunk('web'), 'quota of tails'],
    ['a grantable role', 'grantableRoles = web', splunk('web')],
    ['the same past their own deny', `grantableRoles = web\n${deny('web')}`, splunk('web'), NO],
    ['the same past their own filter', `grantableRoles = web\n${filter('a=1')}`, splunk('web'), DOCUMENTS],
    ['another grantable role', splunk('*'), 'grantableRoles = web', 'hand out [web]'],
    [
      'a grantable role without their deny',
      `grantableRoles = web\n${deny('web')}`,
      'grantableRoles = web',
      NO,
    ],
    ['another action', reader('a'), reader('a', {}, 'index', ['SGS_WRITE']), NO],
    [
      'a change that their read filter binds',
      splunk('web', filter('a=1'), 'indexes_edit = enabled'),
      'indexes_edit = enabled',
      DOCUMENTS,
    ],
    [
      'a change where their read filter matches nothing',
      splunk('*', filter('NOT *'), 'indexes_edit = enabled'),
      'indexes_edit = enabled',
      DOCUMENTS,
    ],
    ['a subtracted action', reader('a', {}, 'index', ['*', '-*/get*']), reader('a'), NO],
    ['a cluster action', {}, { cluster_permissions: ['cluster:monitor/health'] }, '[cluster:monitor/health]'],
    ['a tenant', reader('a*', {}, 'tenant'), reader('*b', {}, 'tenant'), 'some tenant'],
    ['an alias without its filter', reader('a', mine, 'alias'), reader('a', {}, 'alias'), DOCUMENTS],
    ['a stream for an index', reader('a'), reader('a', {}, 'data_stream'), 'some data stream'],
    ['a hidden field', reader('a', { fls: ['~pay'] }), reader('a'), FIELDS],
    ['a masked field', reader('a', { masked_fields: ['pay'] }), reader('a'), FIELDS],
    ['the same field rules', reader('a*', { fls: ['~pay'] }), reader('a', { fls: ['~pay'] })],
    ['a filter by name', reader('a', mine), reader('a', mine), DOCUMENTS],
    ['an index by name', reader('x-${user.name}'), reader('x-${user.name}'), NO],
    ['the same within a pattern', reader('x-*'), reader('x-${user.name}')],
    ['an index by an attribute that they lack', reader('a'), reader('${user.attrs.team}')],
    ['the same regex', reader('/a+/'), reader('/a+/')],
    ['another regex', reader('a*'), reader('/a|b/'), NO],
    ['a name that a regex subtracts', reader(['*', '-/b+/']), reader('*b*'), NO],
  ];
  for (const [what, held, given, refusal] of cases) {
    it(`${refusal ? 'refuses' : 'allows'} ${what}`, () => {
      if (refusal) expect(excess(held, given)).to.include(refusal);
      else expect(excess(held, given)).to.equal(undefined);
    });
  }

  it('refuses an alias that leads to an index where a rule binds them', () => {
    const all = reader('all', {}, 'alias');
    const held = { ...all, limits: { age_seconds: 60 } };
    const member = { ...hypothetical('logs-web'), aliases: [hypothetical('all', 'alias')] };
    expect(excess(held, all, [member])).to.include(DOCUMENTS);
  });
});

describe('whom a list lets someone impersonate', () => {
  const cases = [
    [['*', '-admin'], ['ann'], true],
    [['*', '-admin'], ['admin'], false],
    [['*', '-admin'], ['Admin'], false],
    [['*', '-admin'], ['root@example.com', ['admin']], false],
    [['-admin', '*'], ['admin'], false],
    [['*', '-/a.*/', 'ann'], ['ann'], true],
    [['ann', '-a*'], ['ann'], false],
    [['-admin'], ['ann'], false],
  ];
  for (const [patterns, names, expected] of cases) {
    it(`${patterns.join(', ')} ${expected ? 'gives' : 'keeps'} ${names[0]}`, () => {
      expect(mayImpersonate(patterns)(...names)).to.equal(expected);
    });
  }
});
