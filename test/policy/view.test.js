import { expect } from 'chai';
import { isRestricted } from '../../src/policy/shares.ts';
import { KINDS, masked, named, names, outcomeOf, scope, SEARCH, tagged, viewOf } from './support.js';

const logs = { indices: () => true, timeField: 'at' };
const everything = (rest) => scope('*', { levels: ['cluster', ...KINDS], actions: ['*'], ...rest });
const searching = (...defaults) => viewOf(defaults.map((pattern) => ({ defaultIndices: names([pattern]) })));

describe('a view', () => {
  it('searches the default indices of any of its roles, or everything if there are none', () => {
    expect([...'abc'].filter(searching('a', 'b').defaultIndices)).to.eql(['a', 'b']);
    expect(viewOf([[scope('a')]]).defaultIndices).to.equal(undefined);
  });

  const limits = [
    ['the largest limit', [2, 5, 3], 5],
    ['no limit if the first role has none', [0, 5], 0],
    ['no limit if the last role has none', [5, 0], 0],
    ['the limit of the only role that sets it', [5, undefined], 5],
  ];
  for (const [what, given, searches] of limits) {
    it(`has ${what}`, () => {
      expect(viewOf(given.map((each) => ({ limits: { searches: each } }))).limits).to.eql({ searches });
    });
  }

  it('lets jobs fill new indices if a role says so, and so does any view that limits it', () => {
    const [filling, other] = [viewOf([{ jobsFillNewIndices: true }, {}]), viewOf([{}])];
    const views = [
      filling,
      filling.limitedBy(filling),
      other,
      filling.limitedBy(other),
      other.limitedBy(filling),
    ];
    expect(views.map((view) => view.jobsFillNewIndices)).to.eql([true, true, false, false, false]);
  });

  it("is no administrator's under a role's mask that nothing lifts", () => {
    expect(viewOf([[everything({ liftsNothing: true })], { masks: [masked('x')] }]).isAdministrator).to.equal(
      false,
    );
  });

  it('says which entry allows a cluster action, whatever names that has', () => {
    const grant = scope([], { levels: ['cluster'] });
    const view = viewOf([[scope('*')], [grant]]);
    expect(view.onCluster(SEARCH)).to.eql({ kind: 'allow', grantedBy: [{ role: view.roles[1], grant }] });
  });

  const shares = [
    ['no rule', [[scope('a')]], false],
    ['a filter', [[scope('a', { filter: tagged('x') })]], true],
    ['a hidden field', [[scope('a', { fls: ['~x'] })]], true],
    ['a limit on the span', [[scope('a')], { limits: { windowSeconds: 60 } }], true],
  ];
  for (const [what, roles, expected] of shares) {
    it(`is ${expected ? '' : 'not '}restricted by ${what}`, () => {
      expect(isRestricted(viewOf(roles, { logs }).shareOf(SEARCH, named('a')))).to.equal(expected);
    });
  }

  it('gives each index its own filter', () => {
    const view = viewOf([['a', 'b'].map((name) => scope(name, { filter: tagged(name) }))]);
    expect(['a', 'b'].map((name) => view.shareOf(SEARCH, named(name)).documents.key)).to.eql(['a', 'b']);
  });
});

describe('a view that is cut to another', () => {
  const on = (level, ...patterns) => scope(patterns, { levels: [level], actions: ['*'] });
  const doing = (...actions) => scope('*', { levels: ['cluster'], actions });
  const administrator = viewOf([[everything()]]);

  const levels = [
    ['cluster actions', (...all) => doing(...all), (view, name) => view.onCluster(name)],
    ['tenants', (...all) => on('tenant', ...all), (view, name) => view.onTenant('read', name)],
    ['pipelines', (...all) => on('pipeline', ...all), (view, name) => view.onPipeline('put', name)],
  ];
  for (const [what, granting, ask] of levels) {
    it(`has only the ${what} of both`, () => {
      const view = viewOf([[granting('a', 'b')]]).limitedBy(viewOf([[granting('b', 'c')]]));
      expect([...'abcd'].filter((name) => ask(view, name).kind === 'allow')).to.eql(['b']);
    });
  }

  it('keeps its own reasons', () => {
    const own = viewOf([{ name: 'own', grants: [scope('a')], denies: [scope('b')] }]);
    const view = own.limitedBy(viewOf([[scope('a')]]));
    expect(view.onName(SEARCH, named('a')).grantedBy[0].role.name).to.equal('own');
    expect(outcomeOf(view.onName(SEARCH, named('b')))).to.equal('excluded');
  });

  it("is an administrator's only if both are", () => {
    const reader = viewOf([[scope('a')]]);
    const views = [
      administrator.limitedBy(administrator),
      administrator.limitedBy(reader),
      reader.limitedBy(administrator),
    ];
    expect(views.map(({ isAdministrator }) => isAdministrator)).to.eql([true, false, false]);
  });

  it("searches its own default indices, or else the other's", () => {
    expect([...'ab'].filter(searching('a').limitedBy(searching('b')).defaultIndices)).to.eql(['a']);
    expect([...'ab'].filter(searching().limitedBy(searching('b')).defaultIndices)).to.eql(['b']);
  });

  const spans = [
    [10, 60, 10],
    [60, 10, 10],
    [0, 60, 60],
    [60, 0, 60],
  ];
  for (const [own, other, seconds] of spans) {
    it(`may search a span of ${seconds} s under limits of ${own} and ${other}`, () => {
      const spanning = (windowSeconds) =>
        viewOf([{ grants: [scope('a')], limits: { windowSeconds } }], { logs });
      const { window } = spanning(own).limitedBy(spanning(other)).shareOf(SEARCH, named('a'));
      expect(window).to.eql({ field: 'at', seconds });
    });
  }

  it('has no field rules where it has no documents', () => {
    const view = viewOf([[scope('a', { fls: ['~x'] })]]).limitedBy(viewOf([]));
    expect(view.shareOf(SEARCH, named('a')))
      .to.include({ documents: false })
      .and.not.have.property('fields');
  });

  it('can be cut again', () => {
    const view = administrator.limitedBy(administrator).limitedBy(viewOf([[scope('a')]]));
    expect([...'ab'].map((name) => view.onName(SEARCH, named(name)).kind)).to.eql(['allow', 'deny']);
  });
});
