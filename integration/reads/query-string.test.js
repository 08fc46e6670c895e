// The rewritten text on the full index must find what the original finds on a copy without the hidden fields.
import { expect } from 'chai';
import fc from 'fast-check';
import { glob } from '../../src/common/glob.ts';
import { Refusal } from '../../src/common/refusal.ts';
import { rewriteQueryString } from '../../src/rewrite/languages/query-string.ts';
import { eachEngine, uniquePrefix } from '../support/index.ts';

const r = String.raw;
const RUNS = Number(process.env.FUZZ_RUNS ?? 400);
const CLEAR = { ab: 'text', ak: 'keyword', n: 'long', 'o.p': 'text', 'o.q': 'keyword', 'w x': 'keyword' };
const HIDDEN = { as: 'text', 'o.s': 'keyword', s: 'text' };

const clear = Object.keys(CLEAR);
const orUnmapped = (names) => (names.length > 0 ? names : ['unmapped']);
const fields = {
  rename: (name) => (name in CLEAR ? name : 'unmapped'),
  expand: (pattern) => orUnmapped(clear.filter(glob(pattern))),
  exists: (name) => orUnmapped(clear.filter((leaf) => glob(name)(leaf) || glob(`${name}.*`)(leaf))),
  defaultsToAll: true,
};

const NAMES = [
  'ab',
  'ak',
  'n',
  'o',
  'o.p',
  'o.s',
  's',
  'as',
  r`\u0073`,
  r`w\ x`,
  r`a\*`,
  r`o.\*`,
  r`\*s`,
  '*',
  '_exists_',
];
const VALUES = [
  'x',
  'y',
  'x y',
  '1',
  '>=1',
  '*',
  '*',
  'x*',
  '?',
  'x~1',
  'y^2',
  '"x y"',
  '"y x"~2',
  '/[xy]/',
  '[1 TO x}',
];
VALUES.push('{* TO "y"]', 's', 'o', '"o.s"', 'ab', 'w x', r`a\*`, '*^2', '.', '- ');
const DEBRIS = [
  ...' \t\n\u3000\u00a0:()[]{}"/\\*?~^+-!&|',
  'AND',
  'OR',
  'NOT',
  ' TO ',
  '2',
  's:x',
  ' s:x ',
  r`\\`,
];

const { ordinary } = fc.letrec((tie) => ({
  clause: fc.tuple(
    fc.constantFrom('', '', '', '', '+', '-', 'NOT ', '!'),
    fc.oneof(fc.constant(''), {
      weight: 3,
      arbitrary: fc.tuple(fc.constantFrom(...NAMES), fc.constantFrom(':', ':', ' : ')),
    }),
    fc.oneof(
      { maxDepth: 2 },
      { weight: 3, arbitrary: fc.constantFrom(...VALUES) },
      fc.tuple(fc.constant('('), tie('ordinary'), fc.constant(')')),
    ),
  ),
  ordinary: fc
    .tuple(
      tie('clause'),
      fc.array(fc.tuple(fc.constantFrom(' ', ' ', ' AND ', ' OR '), tie('clause')), { maxLength: 2 }),
    )
    .map((parts) => parts.flat(Infinity).join('')),
}));
const damaged = fc
  .tuple(
    ordinary,
    fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom(...DEBRIS)), { minLength: 1, maxLength: 3 }),
  )
  .map(([text, edits]) =>
    edits.reduce((all, [at, cut, put]) => all.toSpliced(at % all.length, cut, put), [...text]).join(''),
  );

function rewrite(options) {
  try {
    const { text, dropMinimumShouldMatch } = rewriteQueryString(options.query, fields, 20);
    const dropped = dropMinimumShouldMatch && { minimum_should_match: undefined };
    return { ...options, query: text, fields: clear, lenient: true, ...dropped };
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

eachEngine('query_string text', (engine) => {
  const prefix = uniquePrefix('query-string');

  before(async () => {
    const valueOf = (type) =>
      fc.constantFrom(undefined, undefined, ...(type === 'long' ? [1, 2] : ['x', 'y', 'x y', '1']));
    const shape = Object.entries({ ...CLEAR, ...HIDDEN }).map(([name, type]) => [name, valueOf(type)]);
    const documents = fc.sample(fc.record(Object.fromEntries(shape)), { seed: 1, numRuns: 40 });
    for (const [index, types] of Object.entries({ full: { ...CLEAR, ...HIDDEN }, copy: CLEAR })) {
      const pick = (value) => Object.fromEntries(Object.keys(types).map((name) => [name, value(name)]));
      await engine.must('PUT', `/${prefix}${index}`, {
        mappings: { properties: pick((name) => ({ type: types[name] })) },
      });
      const lines = documents.flatMap((document, _id) => [
        { index: { _id } },
        pick((name) => document[name]),
      ]);
      await engine.must('POST', `/${prefix}${index}/_bulk?refresh`, lines);
    }
  });
  after(() => engine.delete(`/${prefix}full,${prefix}copy`));

  async function find(index, queries) {
    const lines = queries.flatMap((query_string) => [
      {},
      { query: { query_string }, size: 40, sort: '_doc', _source: false },
    ]);
    const { responses } = await engine.must('POST', `/${prefix}${index}/_msearch`, lines);
    return responses.map(
      ({ hits, error }) =>
        hits?.hits.map((hit) => hit._id).join() ??
        (JSON.stringify(error).includes('Cannot parse') ? 'unreadable' : 'failed'),
    );
  }

  async function differences(texts, mayRefuse) {
    const options = fc.record({
      query: texts,
      default_operator: fc.constantFrom('OR', 'AND'),
      minimum_should_match: fc.constantFrom(undefined, undefined, undefined, 2),
    });
    const queries = fc.sample(options, { seed: 1, numRuns: RUNS, unbiased: true });
    const rewritten = queries.map(rewrite);
    const expected = await find('copy', queries);
    const actual = await find(
      'full',
      rewritten.map((sent) => (sent instanceof Refusal ? { query: '(' } : sent)),
    );
    expect(new Set(expected).size).to.be.above(20);
    // The copy also fails on some readable texts, such as an existence test that reaches `_field_names`.
    return queries
      .map((query, at) => ({
        ...query,
        sent: rewritten[at].query ?? rewritten[at].message,
        expected: expected[at],
        actual: actual[at],
      }))
      .filter(
        ({ sent, expected, actual }) => expected !== actual && expected !== 'failed' && !mayRefuse(sent),
      );
  }

  it('finds what the copy finds for ordinary texts', async () => {
    expect(await differences(ordinary, () => false)).to.deep.equal([]);
  });

  it('finds what the copy finds for damaged texts, unless it is unclear where a token ends', async () => {
    expect(await differences(damaged, (sent) => sent.includes('it is unclear'))).to.deep.equal([]);
  });
});
