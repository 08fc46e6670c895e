import { expect } from 'chai';
import { CURSOR_KEYS, rewriteStatement } from '../../../src/rewrite/metadata/statements.ts';
import { keyword, long, scripted } from '../fields.js';
import { json, masked, rewrittenPart, rulesOn } from '../support.js';

const red = { term: { team: 'red' } };
const [open, filtered] = [{}, { filter: red }];
const query = 'SELECT n FROM staff';
const narrowed = (must = { match_all: {} }) => ({ bool: { must, filter: red } });

function sent(language, body, index, { runs = true, ...settings } = {}) {
  const rules = rulesOn({ staff: { properties: { team: keyword, n: long }, ...index } });
  return rewrittenPart(
    (context) => rewriteStatement(language, json({ query, ...body }), context, runs),
    rules,
    { settings },
  );
}

describe('a statement', () => {
  const own = { term: { n: 1 } };
  const runtime_mappings = { m: long };
  const cases = [
    ...['sql', 'eql', 'esql'].flatMap((language) => [
      [`gets the document filter in ${language}`, language, {}, filtered, { filter: narrowed() }],
      [
        `keeps its own filter beside it in ${language}`,
        language,
        { filter: own },
        filtered,
        { filter: narrowed(own) },
      ],
    ]),
    ['gets the filter in place of a null', 'sql', { filter: null }, filtered, { filter: narrowed() }],
    ['gets none if it is only translated', 'sql', { filter: own }, filtered, {}, { runs: false }],
    ['runs as it is without rules', 'opensearch', { filter: own, parameters: [] }, open, {}],
    ['may be profiled without rules', 'esql', { profile: true }, open, {}],
    ['may decline a profile under a filter', 'esql', { profile: false }, filtered, { filter: narrowed() }],
    ['may have an empty catalog', 'sql', { catalog: null }, open, {}],
    ['may define a field in sql', 'sql', { runtime_mappings }, filtered, { filter: narrowed() }],
    ['may define a field in eql', 'eql', { runtime_mappings }, filtered, { filter: narrowed() }],
    [
      'may define a scripted field where scripts may match',
      'sql',
      { runtime_mappings: { m: scripted } },
      filtered,
      { filter: narrowed() },
      { allow_matching_scripts: true },
    ],
    ['may ask for a score', 'sql', { query: 'SELECT SCORE()' }, filtered, { filter: narrowed() }],
    [
      'may ask for one under constant scores without a filter',
      'sql',
      { query: 'SELECT SCORE()' },
      open,
      {},
      { constant_score: true },
    ],
    [
      'may have words that only look like a score',
      'sql',
      { query: 'SELECT scores, top_score' },
      filtered,
      { filter: narrowed() },
      { constant_score: true },
    ],
  ];
  for (const [title, language, body, index, added, options] of cases)
    it(title, () => expect(sent(language, body, index, options)).to.eql({ query, ...body, ...added }));

  const waiting = 'wait_for_completion_timeout keep_alive keep_on_completion';
  const paging = `fetch_size binary_format mode client_id version columnar request_timeout page_timeout time_zone ${waiting}`;
  const options = {
    sql: `params field_multi_value_leniency index_include_frozen allow_partial_search_results ${paging}`,
    eql: `fields size fetch_size case_sensitive result_position max_samples_per_key event_category_field tiebreaker_field timestamp_field allow_partial_search_results allow_partial_sequence_results ${waiting}`,
    esql: `params columnar locale time_zone include_ccs_metadata include_execution_metadata ${waiting}`,
    opensearch: 'fetch_size format profile',
  };
  for (const [language, keys] of Object.entries(options)) {
    it(`keeps the options of ${language}`, () => {
      const body = Object.fromEntries(keys.split(' ').map((key) => [key, 1]));
      expect(sent(language, body, open)).to.eql({ query, ...body });
    });
  }

  it('takes only the options of a page with a cursor', () => {
    expect([...CURSOR_KEYS]).to.have.members(['cursor', ...paging.split(' ')]);
  });
});

describe('a statement is refused', () => {
  const constant = { constant_score: true };
  const cases = [
    ['on hidden fields', 'esql', {}, { fls: ['~n'] }, 403, 'hidden or masked fields'],
    ['on masked fields', 'sql', {}, { masks: [masked('n')] }, 403, 'hidden or masked fields'],
    ['under a search window', 'eql', {}, { window: { field: 'at', seconds: 60 } }, 403, 'hidden documents'],
    ['under a filter on OpenSearch', 'opensearch', {}, filtered, 403, 'hidden documents'],
    [
      'with a score that should be constant',
      'sql',
      { query: 'SELECT SCORE()' },
      filtered,
      403,
      'a score',
      constant,
    ],
    [
      'with such a score as metadata',
      'esql',
      { query: 'FROM staff METADATA _score' },
      filtered,
      403,
      'a score',
      constant,
    ],
    ['with a profile, which would show the filter', 'esql', { profile: true }, filtered, 403, '[profile]'],
    ['with another cluster', 'sql', { catalog: 'remote' }, open, 403, '[catalog]'],
    [
      'with parameters that are pasted into it',
      'opensearch',
      { parameters: [{ value: 'vault' }] },
      open,
      403,
      '[parameters]',
    ],
    [
      'with a scripted field under a filter',
      'eql',
      { runtime_mappings: { k: long, m: scripted } },
      filtered,
      403,
      'a scripted runtime field',
    ],
    [
      'with a field that changes what the filter tests',
      'sql',
      { runtime_mappings: { team: keyword } },
      filtered,
      403,
      'named [team]',
    ],
    [
      'with a script in its own filter',
      'esql',
      { filter: { script: { script: 'true' } } },
      filtered,
      403,
      'a script in a query',
    ],
    [
      'with fields of its own in a language that has none',
      'esql',
      { runtime_mappings: {} },
      open,
      400,
      '[esql] does not support [runtime_mappings]',
    ],
    ['with a key that is not known', 'sql', { tables: {} }, open, 400, '[sql] does not support [tables]'],
    ['without a text', 'sql', { query: undefined }, open, 400, 'query'],
  ];
  for (const [title, language, body, index, status, reason, options] of cases)
    it(title, () =>
      expect(() => sent(language, body, index, options))
        .to.throw(reason)
        .with.property('status', status),
    );
});

describe('a statement that may compute on hidden documents', () => {
  const where = (condition) => `SELECT n FROM staff WHERE ${condition}`;
  const computing = [
    ['arithmetic', ['n + 1 > 2', 'n - 1 > 2', 'n * 2 > 2', '1 / n > 2', 'n % 2 = 0'].map(where)],
    [
      'a function',
      ['ABS(n) > 1', 'abs  (n) > 1', 'endsWith~(team, "a")', 'ASIN(n) > 0', '{fn PI} > n'].map(where),
    ],
    ['a cast or a case', ['team::int > 1', 'CASE WHEN n THEN 1 END = 1'].map(where)],
    [
      'a function between quoted texts',
      ["a = 'x' OR ABS(n) = 'y'", 'a = "x" OR ABS(n) = "y"', '`a` = ABS(n) OR `b`'].map(where),
    ],
    ['quotes that could be misread', ['team = "a\\"', 'team = """a"""'].map(where)],
    ['a function that the condition may refer to', ['select abs(n) as m from staff where m > 1']],
  ];
  for (const [title, texts] of computing) {
    it(`is refused with ${title}`, () => {
      for (const query of texts)
        for (const language of ['sql', 'eql'])
          expect(() => sent(language, { query }, filtered), query)
            .to.throw('a condition and a function')
            .with.property('status', 403);
    });
  }

  const harmless = [
    ['it has no condition', ['SELECT ABS(n) + 1 FROM staff']],
    [
      'it only compares',
      ['n > 1 AND (n < 5 OR NOT (n IN (2, 3)))', 'team like~ ("a")', 'cases = 1', 'showcase = 1'].map(where),
    ],
    ['its signs are quoted', ["team = 'a-b(c)'", '"a-b" = 1', '`a-b` = 1'].map(where)],
    [
      'it selects all fields or aggregates',
      ['*', ' *', 'COUNT(*)', 'count ( * )', 'SUM(n), AVG(n), MIN(n), MAX(n)'].map(
        (what) => `SELECT ${what} FROM staff WHERE n > 1`,
      ),
    ],
  ];
  for (const [title, texts] of harmless) {
    it(`runs if ${title}`, () => {
      for (const query of texts)
        expect(sent('sql', { query }, filtered)).to.eql({ query, filter: narrowed() });
    });
  }

  const excused = [
    ['in esql, which computes after the filter', 'esql', filtered],
    ['if no document is hidden', 'sql', open],
    ['if it is only translated', 'sql', filtered, { runs: false }],
    ['where scripts may match', 'sql', filtered, { allow_matching_scripts: true }],
  ];
  for (const [title, language, index, options] of excused) {
    const query = where('ABS(n) > 1');
    it(`runs ${title}`, () => expect(sent(language, { query }, index, options)).to.include({ query }));
  }
});
