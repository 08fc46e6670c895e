import { expect } from 'chai';
import fc from 'fast-check';
import { forbidden, Refusal } from '../../src/common/refusal.ts';
import { KINDS, named, names, origin, outcomeOf, scope, SEARCH, tagged, viewOf, WRITE } from './support.js';
import { amount } from '../support/amount.js';

const term = (tag) => ({ term: { tag } });
const or = (...should) => ({ bool: { should, minimum_should_match: 1 } });
const and = (...filter) => ({ bool: { filter } });
const filtered = (tag, rest) => scope('*', { filter: tagged(tag), ...rest });
const rule = (tag, pool, indices = ['*']) => ({ pool, indices: names(indices), filter: tagged(tag), origin });
const pooled = scope('*', { pools: ['p'] });

function queryOf(view, index = 'a') {
  const { documents } = view.shareOf(SEARCH, named(index));
  return typeof documents === 'boolean' ? documents : documents.toQuery();
}

describe('the documents of a share', () => {
  const cases = [
    ['no grant shows none', [], false],
    [
      'filters are ORed, sorted and told once',
      [[filtered('y'), filtered('x')], [filtered('y')]],
      or(term('x'), term('y')),
    ],
    ['an entry without a filter lifts it', [[filtered('x')], [scope('a')]], true],
    ['a write-only entry lifts nothing', [[filtered('x')], [scope('*', { actions: [WRITE] })]], term('x')],
    ['an entry on another index lifts nothing', [[filtered('x')], [scope('b')]], term('x')],
    [
      'an entry may be told to lift nothing',
      [[filtered('x')], [scope('*', { liftsNothing: true })]],
      term('x'),
    ],
    ['such an entry alone shows all', [[scope('*', { liftsNothing: true })]], true],
    ["an alias's filter reaches its members", [[filtered('x', { levels: ['alias'] })]], term('x')],
    [
      'an empty pool lets all pass',
      [[pooled], { selects: [rule('x', 'other'), rule('y', 'p', ['b'])] }],
      true,
    ],
    [
      'a pool takes the selects of every role',
      [[pooled], { selects: [rule('x', 'p')] }, { selects: [rule('y', 'p')] }],
      or(term('x'), term('y')),
    ],
    [
      'a select may name the alias that the grant came through',
      [[scope('ab', { levels: ['alias'], pools: ['p'] })], { selects: [rule('x', 'p', ['ab'])] }],
      term('x'),
    ],
    [
      'nested ORs are flattened',
      [[pooled, filtered('z')], { selects: [rule('x', 'p'), rule('y', 'p')] }],
      or(term('x'), term('y'), term('z')),
    ],
    [
      'a requirement binds every grant',
      [[scope('*')], { requires: [rule('x'), rule('y')] }],
      and(term('x'), term('y')),
    ],
    ['what is implied is dropped', [[filtered('x'), filtered('y')], { requires: [rule('x')] }], term('x')],
    ['a denied index shows none', [[scope('*')], { denies: [scope('a')] }], false],
  ];
  for (const [promise, roles, expected] of cases) {
    it(promise, () => expect(queryOf(viewOf(roles))).to.deep.equal(expected));
  }

  it("binds a backing index by its stream's name", () => {
    const filter = { text: 'own', bind: (holder, index) => tagged(index).bind() };
    const roles = [{ grants: [{ ...pooled, filter }], selects: [rule('x', 'p', ['s'])] }];
    expect(queryOf(viewOf(roles), '.ds-s-1')).to.deep.equal(and(term('s'), term('x')));
  });

  it('refuses for a missing attribute, unless another entry shows everything', () => {
    const bind = () => {
      throw forbidden('needs [team]');
    };
    const needy = scope('*', { filter: { text: 'needy', bind } });
    const view = viewOf([[needy, filtered('x')]]);
    expect(outcomeOf(view.onName(SEARCH, named('a')))).to.equal('allow');
    expect(() => queryOf(view)).to.throw(Refusal, '[team]');
    expect(queryOf(viewOf([[needy, scope('a')]]))).to.equal(true);
  });

  it('says where any of its parts is inexact', () => {
    const filter = { text: '', bind: () => ({ key: 'loose', inexact: () => ['why'] }) };
    const { documents } = viewOf([[filtered('x'), scope('*', { filter })]]).shareOf(SEARCH, named('a'));
    expect(documents.inexact()).to.deep.equal(['why']);
  });

  it('gives one object for equal shares', () => {
    const view = viewOf([[filtered('x', { fls: ['~pay'] })]]);
    expect(view.shareOf(SEARCH, named('a'))).to.equal(view.shareOf(SEARCH, named('b')));
  });

  it('puts the widest time limits on log indices only', () => {
    const logs = { indices: (name) => name === 's', timeField: 'at' };
    const limited = (ageSeconds, windowSeconds) => ({ limits: { ageSeconds, windowSeconds } });
    const roles = [[scope('*', { levels: KINDS })], limited(60, 20), limited(90, 10)];
    const view = viewOf(roles, { logs });
    expect(queryOf(view, '.ds-s-1')).to.deep.equal({ range: { at: { gte: 'now-90s' } } });
    expect(view.shareOf(SEARCH, named('.ds-s-1')).window).to.deep.equal({ field: 'at', seconds: 20 });
    expect(view.shareOf(SEARCH, named('a')))
      .to.have.keys('key', 'documents')
      .and.include({ documents: true });
    expect(queryOf(viewOf([...roles, limited(0)], { logs }), '.ds-s-1')).to.equal(true);
  });

  it('agrees with the definition on random roles, in whatever order they come', () => {
    const TAGS = ['w', 'x', 'y', 'z'];
    const tag = fc.constantFrom(...TAGS, ...TAGS, true, false);
    const index = fc.constantFrom('a', 'a', '*', 'b');
    const few = (item) => fc.array(item, { maxLength: 3 });
    const pool = fc.constantFrom('p', 'q');
    const role = fc.record({
      grants: few(
        fc.record({
          index,
          tag,
          pools: fc.subarray(['p', 'q']),
          action: fc.constantFrom(SEARCH, SEARCH, WRITE),
        }),
      ),
      selects: few(fc.record({ index, tag, pool })),
      requires: fc.array(fc.record({ index, tag }), { maxLength: 1 }),
    });
    const build = ({ grants, selects, requires }) => ({
      grants: grants.map(({ index, tag, pools, action }) =>
        scope(index, { filter: tagged(tag), pools, actions: [action] }),
      ),
      selects: selects.map(({ index, tag, pool }) => rule(tag, pool, [index])),
      requires: requires.map(({ index, tag }) => rule(tag, undefined, [index])),
    });
    const runs = (query, tags) => {
      if (typeof query === 'boolean') return query;
      if (query.term) return tags.includes(query.term.tag);
      const { should, filter } = query.bool;
      expect(should ?? filter).to.have.length.above(1);
      return should ? should.some((part) => runs(part, tags)) : filter.every((part) => runs(part, tags));
    };
    const property = fc.property(few(role), fc.subarray(TAGS), (roles, tags) => {
      const all = (list) => roles.flatMap((role) => role[list]).filter(({ index }) => index !== 'b');
      const passes = ({ tag }) => tag === true || tags.includes(tag);
      const passesPool = (name) => {
        const selects = all('selects').filter(({ pool }) => pool === name);
        return selects.length === 0 || selects.some(passes);
      };
      const shows = (grant) => grant.action === SEARCH && passes(grant) && grant.pools.every(passesPool);
      const query = queryOf(viewOf(roles.map(build)));
      expect(runs(query, tags)).to.equal(all('grants').some(shows) && all('requires').every(passes));
      expect(queryOf(viewOf(roles.toReversed().map(build)))).to.deep.equal(query);
    });
    fc.assert(property, { seed: 1, numRuns: amount(1000) });
  });
});
