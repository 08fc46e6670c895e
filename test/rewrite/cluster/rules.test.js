import { expect } from 'chai';
import {
  mayDeny,
  mayFilter,
  mayHideFields,
  mayRestrict,
  overlaps,
  provesAll,
  systemPatternsUnder,
} from '../../../src/rewrite/cluster/patterns.ts';
import { masked, names, scope, SEARCH, tagged, WRITE } from '../../policy/support.js';

describe('two patterns', () => {
  const cases = [
    ['logs', 'logs', true],
    ['logs', 'logs-a', false],
    ['logs-a', 'l*-*', true],
    ['logs', 'l*-*', false],
    ['logs-*', 'logs-app-*', true],
    ['logs-*', '*-prod', true],
    ['*-eu-prod', '*-prod', true],
    ['l*a*d', 'lo*b*od', true],
    ['logs-*', 'logo*', false],
    ['*-prod', '*-prod-eu', false],
    ['*ab', '*bb', false],
  ];
  for (const [a, b, expected] of cases) {
    it(`${a} and ${b} share ${expected ? 'a' : 'no'} name`, () => {
      expect([overlaps(a, b), overlaps(b, a)]).to.eql([expected, expected]);
    });
  }
});

describe('the system indices under a pattern', () => {
  const cases = [
    ['logs-*', []],
    ['.sec*', ['.secrets-*', '.security*']],
    ['top*', ['top_queries-*']],
    ['.security-*', []],
  ];
  for (const [pattern, expected] of cases) {
    it(`${pattern} strays into [${expected}]`, () => expect(systemPatternsUnder(pattern)).to.eql(expected));
  }
});

describe('a list that fits a pattern', () => {
  const cases = [
    ['a plain name, whatever it subtracts', ['/l.*/', '-/x/'], 'logs', true],
    ['a pattern, by a variable', ['${user.attrs.team?:"x"}-*'], 'red-*', true],
    ['a pattern, beside a subtraction elsewhere', ['logs-*', 'x*', '-hr-?'], 'logs-*', true],
    ['a pattern, when a regex subtracts', ['logs-*', '-/hr/'], 'logs-*', false],
    ['a pattern, when a variable subtracts', ['logs-*', '-${user.name}'], 'logs-*', false],
    ['a pattern, when a question mark subtracts', ['logs-*', '-l?gs-hr'], 'logs-*', false],
    ['a pattern, when another case subtracts', ['logs-*', '-LOGS-hr'], 'logs-*', false],
    ['a pattern, by a regex beside another wildcard', ['/logs-.?/', 'hr-*'], 'logs-*', false],
    ['a pattern, by the character that stands for any', ['logs-\uffff'], 'logs-*', false],
  ];
  for (const [what, patterns, pattern, expected] of cases) {
    it(`is ${expected ? '' : 'not '}sure to cover ${what}`, () => {
      expect(provesAll({ patterns }, pattern)).to.equal(expected);
    });
  }
});

describe('the rules that may hold under logs-*', () => {
  const filter = tagged('x');
  const granting = (patterns, rules) => ({ grants: [scope('*'), scope(patterns, rules)] });
  const denying = (patterns, rest) => ({ denies: [scope('hr'), scope(patterns, rest)] });
  const rule = (pattern, text) => ({ indices: names([pattern]), filter: tagged(text) });
  const rolesWith = (role) => [{ grants: [] }, { grants: [], ...role }];

  /** Which of filters, field rules and denies may hold for a search, and whether anything may. */
  const cases = [
    ['a grant without rules', granting('*', { fls: [], masks: [] }), []],
    ['a filter', granting('logs-a', { filter }), ['filter', 'any']],
    ['a filter on one of its patterns', granting(['hr', '*-prod'], { filter }), ['filter', 'any']],
    ['a filter on an alias', granting('logs-a', { filter, levels: ['alias'] }), ['filter', 'any']],
    ['a filter on a stream', granting('logs-a', { filter, levels: ['data_stream'] }), ['filter', 'any']],
    ['a filter under a regex', granting('/hr/', { filter }), ['filter', 'any']],
    ['a filter under a variable', granting('${user.name}', { filter }), ['filter', 'any']],
    ['a filter on gets alone', granting('*', { filter, actions: ['indices:data/read/get'] }), ['any']],
    ['a filter elsewhere', granting(['hr-*', '-*'], { filter }), []],
    ['a filter on writes', granting('*', { filter, actions: [WRITE] }), []],
    ['a hidden field', granting('logs-a', { fls: ['~pay'] }), ['fields', 'any']],
    ['a masked field', granting('logs-a', { masks: [masked('pay')] }), ['fields', 'any']],
    ['a mask on the whole role', { masks: [masked('pay')] }, ['fields', 'any']],
    ['a hidden field elsewhere', granting('hr', { fls: ['~pay'] }), []],
    ['a deny', denying('logs-a'), ['deny', 'any']],
    ['a deny on a tenant', denying('logs-a', { levels: ['tenant'] }), []],
    ['a deny on writes', denying('logs-a', { actions: [WRITE] }), []],
    ['a selecting filter', { selects: [rule('hr', 'x'), rule('*', 'host=web*')] }, ['any']],
    ['a required filter', { requires: [rule('logs-a', '*web')] }, ['any']],
    ['selecting filters that pass all', { selects: [rule('*', '*'), rule('*', '')] }, []],
    ['a required filter elsewhere', { requires: [rule('hr', 'x')] }, []],
  ];
  for (const [what, role, expected] of cases) {
    it(`are [${expected}] for ${what}`, () => {
      const roles = rolesWith(role);
      const found = {
        filter: mayFilter(roles, [SEARCH], 'logs-*'),
        fields: mayHideFields(roles, 'logs-*'),
        deny: mayDeny(roles, [SEARCH], 'logs-*'),
        any: mayRestrict(roles, 'logs-*'),
      };
      expect(Object.keys(found).filter((kind) => found[kind])).to.eql(expected);
    });
  }
});
