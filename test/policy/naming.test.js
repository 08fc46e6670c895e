import { expect } from 'chai';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { needsNaming } from '../../src/policy/system-indices.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import { configOf, roleWith } from '../formats/load.js';
import { KINDS, outcomeOf, scope, SEARCH, subject, tagged, viewOf } from './support.js';

const ORDINARY = ['logs', '.ds-pay-1', '.ds-pay-2', '.sec.ds-urity'];
const SPECIAL = ['.fs-pay-3', 'moved-tasks', '.opendistro-ism-config', '.opendistro_security'];
const { names } = await buildSnapshot({
  indices: [
    ...[...ORDINARY, ...SPECIAL, '.ds-.searchwarden-log-1', '.searchwarden-old'].map((name) => ({ name })),
    { name: 'job-state-1', system: true },
  ],
  streams: [
    { name: 'pay', indices: ['.ds-pay-1', '.ds-pay-2'], failures: ['.fs-pay-3'] },
    { name: '.searchwarden-log', indices: ['.ds-.searchwarden-log-1'] },
    { name: 'adopted', indices: ['.searchwarden-old'] },
  ],
  aliases: [{ name: '.tasks', members: ['moved-tasks'] }],
});
const outcome = (view, name) => outcomeOf(view.onName(SEARCH, names.get(name)));

describe('an index that a wide pattern does not reach', () => {
  it('is a system index or a failure store', () => {
    expect([...ORDINARY, ...SPECIAL].filter((name) => needsNaming(names.get(name)))).to.eql(SPECIAL);
  });

  const cases = [
    ['.opendistro-ism-config', '.opendistro-ism*', '.opendistro-is*'],
    ['.opendistro_security', '.opendistro_security*', '.opendistro_sec*'],
    ['moved-tasks', 'moved-tasks*', 'moved*'],
    ['job-state-1', 'job-state-1*', 'job*'],
  ];
  for (const [index, naming, tooShort] of cases) {
    it(`${index} is named by ${naming} and not by ${tooShort}`, () => {
      const outcomes = [naming, tooShort].map((pattern) => {
        const { policy } = configOf(roleWith({ index_patterns: [pattern] }));
        return outcome(compilePolicy(policy).viewOf(subject({ directRoles: ['r'] })), index);
      });
      expect(outcomes).to.eql(['allow', 'system_index']);
    });
  }

  it('is not named by a list that cannot say how its patterns start', () => {
    expect(outcome(viewOf([[scope('moved-tasks')]]), 'moved-tasks')).to.equal('system_index');
  });

  it('is reserved by its own name or by that of its stream', () => {
    const view = viewOf([[scope('*', { levels: KINDS })]]);
    for (const name of ['.ds-.searchwarden-log-1', '.searchwarden-old'])
      expect(outcome(view, name), name).to.equal('reserved');
  });

  it('is closed, as a failure store, by a rule on any one backing index', () => {
    const requires = [{ indices: scope('.ds-pay-2').names, filter: tagged('x') }];
    const view = viewOf([{ grants: [scope('pay', { levels: KINDS })], requires }]);
    expect(outcome(view, '.fs-pay-3')).to.equal('failure_store');
  });
});
