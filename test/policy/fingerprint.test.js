import { expect } from 'chai';
import { forbidden } from '../../src/common/refusal.ts';
import { masked, names, scope, tagged, viewOf } from './support.js';

const fingerprintOf = ({ role, source, user }) =>
  viewOf([{ grants: [scope('a')], ...role }], source, user).fingerprint;
const grant = (rules) => ({ role: { grants: [scope('a', rules)] } });
const rule = (tag, index = 'a', pool = 'p') => [{ pool, indices: names([index]), filter: tagged(tag) }];

describe('the fingerprint of a view', () => {
  const unbound = (text) => ({
    text,
    bind() {
      throw forbidden('unset');
    },
  });
  const changes = [
    ["the user's name", { user: { name: 'bob' } }],
    ['their backend roles', { user: { backendRoles: ['dev'] } }],
    ['a filter that shows nothing', grant({ filter: tagged(false) })],
    ['a filter that cannot be bound', grant({ filter: unbound('x') }), grant({ filter: unbound('y') })],
    ['a grant that lifts nothing', grant({ liftsNothing: true })],
    ['a grant that stays on its name', grant({ ownNameOnly: true })],
    ['a grant that stays within its alias', grant({ withinAlias: true })],
    ['a deny', { role: { denies: [scope('b')] } }],
    ['a selecting filter', { role: { selects: rule('x') } }, { role: { selects: rule('y') } }],
    ['its pool', { role: { selects: rule('x') } }, { role: { selects: rule('x', 'a', 'q') } }],
    ['a required filter', { role: { requires: rule('x') } }, { role: { requires: rule('y') } }],
    ['its indices', { role: { requires: rule('x') } }, { role: { requires: rule('x', 'b') } }],
    ['a capability', { role: { capabilities: ['search'] } }],
    ["a role's mask", { role: { masks: [masked('x')] } }],
    ['a limit', { role: { limits: { ageSeconds: 60 } } }],
    ['the default indices', { role: { defaultIndices: names(['a']) } }],
    ['the time field', { source: { logs: { indices: () => true, timeField: 'at' } } }],
    ['whether members grant their alias', { source: { membersGrantName: true } }],
  ];
  for (const [what, changed, before = {}] of changes) {
    it(`changes with ${what}`, () => expect(fingerprintOf(changed)).not.to.equal(fingerprintOf(before)));
  }

  it('ignores a grant that bears on no search', () => {
    const role = { grants: [scope('a'), scope('b', { showsNothing: true })] };
    expect(fingerprintOf({ role })).to.equal(fingerprintOf({}));
  });

  it('ignores the order of backend roles', () => {
    const holding = (...backendRoles) => fingerprintOf({ user: { backendRoles } });
    expect(holding('dev', 'ops')).to.equal(holding('ops', 'dev'));
  });

  it('is text that fits in a URL', () => expect(fingerprintOf({})).to.match(/^[\w-]{43}$/));

  it('changes with either of two views that limit each other', () => {
    const [a, b, c] = [...'abc'].map((name) => viewOf([[scope(name)]]));
    const all = [a.limitedBy(b), a.limitedBy(c), b.limitedBy(c)];
    expect(new Set(all.map(({ fingerprint }) => fingerprint)).size).to.equal(3);
  });
});
