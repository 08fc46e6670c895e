import { expect } from 'chai';
import { asCountUrl, asSearchUrl, each, FOLDED_PARAMETERS, promises } from './support.js';

const query = { match_all: {} };

promises(
  'URL parameters are folded into the body, where they are checked',
  { as: asSearchUrl, left: [] },
  {
    'none changes nothing': { asks: ['', { query }], sends: { query } },
    'others are left for the engine': {
      asks: ['routing=1', { query, _source: false }],
      sends: { query, _source: false },
      left: ['routing'],
    },
    'q replaces the query': {
      asks: ['q=pay:1', { query }],
      sends: { query: { query_string: { query: 'pay:1' } } },
    },
    'q takes its options along': {
      asks: ['q=x&df=title&analyzer=simple&default_operator=AND&lenient=false&analyze_wildcard'],
      sends: {
        query: {
          query_string: {
            query: 'x',
            default_field: 'title',
            analyzer: 'simple',
            default_operator: 'AND',
            lenient: false,
            analyze_wildcard: true,
          },
        },
      },
    },
    'the options of q mean nothing without it': { asks: ['df=title', { query }], sends: { query } },
    'a flag of q must be true or false': {
      asks: ['q=x&lenient=yes'],
      malformed: '[lenient] must be true or false',
    },
    '_source=true': { asks: ['_source=true'], sends: { _source: true } },
    '_source=false wins over includes': {
      asks: ['_source=false&_source_includes=a'],
      sends: { _source: false },
    },
    '_source lists includes': {
      asks: ['_source=a,b'],
      sends: { _source: { includes: ['a', 'b'], excludes: [] } },
    },
    '_source_includes wins over that list': {
      asks: ['_source=a&_source_includes=b'],
      sends: { _source: { includes: ['b'], excludes: [] } },
    },
    _source_excludes: {
      asks: ['_source=true&_source_excludes=a'],
      sends: { _source: { includes: [], excludes: ['a'] } },
    },
    ...each('explain version seq_no_primary_term track_scores', (name) => ({
      asks: [`${name}=true`],
      sends: { [name]: true },
    })),
    'a flag that is off': { asks: ['explain=false', { explain: true }], sends: { explain: false } },
    'a flag without a value is off': { asks: ['explain'], sends: { explain: false } },
    ...each('from size timeout terminate_after min_score search_pipeline verbose_pipeline', (name) => ({
      asks: [`${name}=5`, { [name]: 1 }],
      sends: { [name]: '5' },
    })),
    'track_total_hits as a number': { asks: ['track_total_hits=100'], sends: { track_total_hits: 100 } },
    'track_total_hits as -1': { asks: ['track_total_hits=-1'], sends: { track_total_hits: -1 } },
    'track_total_hits as a flag': { asks: ['track_total_hits=true'], sends: { track_total_hits: true } },
    ...each(
      '1x x1',
      (value) => ({ asks: [`track_total_hits=${value}`], malformed: '[track_total_hits]' }),
      (value) => `track_total_hits may not be ${value}`,
    ),
    ...each(
      'stats stored_fields',
      (name) => ({ asks: [`${name}=a,b`, { [name]: ['c'] }], sends: { [name]: ['a', 'b'] } }),
      (name) => `${name} replaces the body's`,
    ),
    "docvalue_fields adds to the body's": {
      asks: ['docvalue_fields=a,b', { docvalue_fields: ['c'] }],
      sends: { docvalue_fields: ['c', 'a', 'b'] },
    },
    "sort adds to the body's": {
      asks: ['sort=a,b:asc,c:d:desc', { sort: 'z' }],
      sends: { sort: ['z', 'a', { b: 'asc' }, { 'c:d': 'desc' }] },
    },
    'a sort order must be asc or desc': { asks: ['sort=a:up'], malformed: '[up] is not a sort order' },
    'a suggester': {
      asks: ['suggest_field=title&suggest_text=x&suggest_size=3&suggest_mode=always'],
      sends: {
        suggest: { title: { text: 'x', term: { field: 'title', size: '3', suggest_mode: 'always' } } },
      },
    },
  },
);

promises(
  'a count folds only its query',
  { as: asCountUrl },
  {
    'and leaves the rest': {
      asks: ['q=x&min_score=1'],
      sends: { query: { query_string: { query: 'x' } } },
      left: ['min_score'],
    },
  },
);

describe('the list of folded parameters', () => {
  it('holds only those that never reach the engine in the URL', () => {
    const url = FOLDED_PARAMETERS.map((name) => `${name}=true`).join('&');
    expect(asSearchUrl([url]).left).to.eql([]);
  });

  it('holds those that name fields', () => {
    expect(FOLDED_PARAMETERS).to.include.members([
      'q',
      'df',
      'sort',
      'docvalue_fields',
      'stored_fields',
      'suggest_field',
    ]);
  });
});
