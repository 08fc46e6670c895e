import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, writeFiles } from '../../integration/support/index.ts';
import { runTests, testFileSchema } from '../../src/cli/offline/policy-test.ts';
import { withServices } from '../../src/cli/offline/services.ts';
import { run } from './run.js';

const EXAMPLE = join(ROOT, 'permissions', 'example');

describe('a policy test without an engine', () => {
  const cases = [
    ['a wrong refusal', 'sam', 'GET /orders/_search', { allowed: false }, 'but it is allowed'],
    ['a wrong permission', 'sam', 'GET /employees/_search', { allowed: true }, 'no permissions for'],
    [
      'fields of a refused request',
      'sam',
      'GET /employees/_search',
      { fields: { a: 'hidden' } },
      'no permissions',
    ],
    ['another missing action', 'sam', 'GET /employees/_search', { missing: 'x' }, 'expected [x]'],
    [
      'a wrong field',
      'sam',
      'GET /orders/_search',
      { fields: { card: 'clear' } },
      'expected clear, got hidden',
    ],
    ["an administrator's field", 'admin', 'GET /orders/_search', { fields: { card: 'hidden' } }, 'got clear'],
    ['a wrong filter', 'sam', 'GET /orders/_search', { filtered: false }, 'expected false, got true'],
    ['wrong indices', 'sam', 'GET /*/_search', { indices: [] }, 'expected [], got [o1]'],
    ['fields of no index', 'sam', 'GET /x*/_search', { fields: { card: 'hidden' } }, 'reads no index'],
    ['a misspelt user', 'smm', 'GET /orders/_search', { allowed: false }, 'cannot be looked up'],
  ];
  let outcomes;
  before(() =>
    withServices(EXAMPLE, { engine: 'opensearch' }, async (services) => {
      const tests = cases.map(([name, user, request, expect]) => ({ name, user, request, expect }));
      outcomes = await runTests(testFileSchema.parse({ aliases: { orders: 'o1' }, tests }), services, false);
    }),
  );
  for (const [at, [name, , , , says]] of cases.entries())
    it(`fails on ${name}`, () => expect(outcomes[at].failures.join()).to.include(says));
});

describe('searchwarden test', () => {
  it('exits 1 on a file that it cannot read as tests, and says where', async () => {
    const tests = 'tests:\n  - {name: n, user: u, request: GET /, expect: {alowed: false}}\n';
    const { status, stdout } = await run([
      'test',
      writeFiles({ 'a.test.yml': tests, 'empty.test.yaml': '' }),
    ]);
    expect(stdout).to.include('a.test.yml:2').and.include('did you mean "allowed"?').and.include('2 failing');
    expect(status).to.equal(1);
  });
});
