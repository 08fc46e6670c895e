import { expect } from 'chai';

const keyword = { type: 'keyword' };
const RED = { dls: '{"term":{"team":"red"}}' };
const clients = { team: keyword, client: keyword };
const EMPTY_TOO = { terms: { field: 'client', min_doc_count: 0 } };

export const filterCases = [
  {
    title: 'a point in time beside a forbidden index',
    indices: {
      a: {
        properties: clients,
        documents: [
          { team: 'red', client: 'mine' },
          { team: 'blue', client: 'theirs' },
        ],
        rules: RED,
      },
      z: { properties: clients, documents: [{ team: 'red', client: 'theirs' }], forbidden: true },
    },
    tests: {
      async 'lists only visible terms under min_doc_count 0'({ engine, answer, keys }) {
        const route = engine.name === 'opensearch' ? '_search/point_in_time' : '_pit';
        const opened = await answer(undefined, `/§a/${route}?keep_alive=10s`);
        const pit = { id: opened.pit_id ?? opened.id };
        expect(await keys({ field: 'client', min_doc_count: 0 }, '/_search', { pit })).to.eql(['mine']);
      },
    },
  },
  {
    title: 'empty buckets',
    indices: {
      a: {
        properties: { ...clients, n: { type: 'long' } },
        documents: [{ team: 'red', n: 1 }, { team: 'blue' }],
        rules: RED,
      },
      b: { properties: clients, documents: [{ team: 'red', client: 'mine' }], rules: RED },
    },
    tests: {
      async 'do not tell that a hidden document lacks a number'({ keys }) {
        expect(await keys({ field: 'n', min_doc_count: 0, missing: 7 })).to.eql([1]);
      },
      'are not taken from the shards that have their parent bucket'({ refused }) {
        const aggs = { b: EMPTY_TOO };
        return refused({ aggs: { a: { terms: { field: 'team' }, aggs } } }, /several shards/, '/§*/_search');
      },
    },
  },
  {
    title: 'a mapped script that fails on hidden documents',
    only: 'opensearch',
    indices: {
      a: {
        properties: { team: keyword, v: { type: 'long' }, note: { type: 'text' } },
        root: { derived: { w: { type: 'long', script: "emit(doc['v'].value)" } } },
        documents: Array.from({ length: 9000 }, (_, n) =>
          n % 3 ? { team: 'red', v: n % 5 } : { team: 'blue', note: 'merger merger' },
        ),
        rules: RED,
      },
    },
    tests: {
      async 'runs on the visible ones alone'({ answer }) {
        const above = { range: { w: { gt: 2 } } };
        const counts = [
          [above, 2400],
          [{ bool: { must_not: above } }, 3600],
          [{ bool: { must_not: { query_string: { query: 'w:>2' } } } }, 3600],
          [{ bool: { must_not: { multi_match: { query: '3', fields: ['w*'] } } } }, 4800],
        ];
        for (const [query, count] of counts)
          expect((await answer({ query }, '/§a/_count')).count).to.equal(count);
      },
      'is not run for empty buckets': ({ refused }) =>
        refused({ aggs: { a: { terms: { field: 'w', min_doc_count: 0 } } } }, /scripted field \[w\]/),
      async 'a score script does not count hidden terms'({ engine, own, refused, hit }) {
        const scored = (script) => ({ query: { script_score: { query: { match_all: {} }, script } } });
        const scripts = { counts: "totalTermFreq('note', 'merger')", plain: '7' };
        for (const [id, source] of Object.entries(scripts))
          await engine.must('PUT', `/_scripts/${own}${id}`, { script: { lang: 'painless', source } });
        await refused(scored({ source: scripts.counts }), /term statistics/);
        await refused(scored({ id: '§counts' }), /term statistics/);
        expect((await hit(scored({ id: '§plain' })))._score).to.equal(7);
        for (const id of Object.keys(scripts)) await engine.must('DELETE', `/_scripts/${own}${id}`);
      },
      'hidden documents do not decide which terms are common': ({ refused }) =>
        refused(
          { query: { common: { note: { query: 'merger', cutoff_frequency: 0.1 } } } },
          /cutoff frequency/,
        ),
    },
  },
  {
    title: 'an unapproved default search pipeline',
    only: 'opensearch',
    indices: {
      a: {
        settings: { 'index.search.default_pipeline': 'merging' },
        documents: [{ team: 'red' }],
        rules: RED,
      },
    },
    tests: {
      'is not skipped under a hybrid query': ({ refused }) =>
        refused({ query: { hybrid: { queries: [{ match_all: {} }] } } }, /approve it/),
    },
  },
  {
    title: 'an undeclared part of a derived object',
    only: 'opensearch',
    indices: {
      a: {
        properties: { team: keyword },
        root: { derived: { made: { type: 'object', script: `emit('{"a":1}')` } } },
        documents: [{ team: 'red' }],
        rules: RED,
      },
    },
    tests: {
      async 'is not fetched'({ refused }) {
        for (const kind of ['fields', 'docvalue_fields']) await refused({ [kind]: ['made.a'] }, /the part/);
        await refused({ highlight: { fields: { 'made.a': {} } } }, /the part/);
      },
    },
  },
  {
    title: 'empty buckets when a shard does not answer',
    indices: {
      a: {
        properties: { ...clients, n: { type: 'keyword' } },
        documents: [
          { team: 'red', client: 'mine', n: 'one' },
          { team: 'blue', client: 'guess' },
        ],
        rules: RED,
      },
      b: {
        properties: { ...clients, n: { type: 'long' } },
        documents: [{ team: 'red', client: 'guess', n: 1 }],
      },
    },
    tests: {
      'are refused if it failed': ({ refused }) =>
        refused({ query: { term: { n: 'one' } }, aggs: { a: EMPTY_TOO } }, /not every shard/, '/§*/_search'),
      async 'are still taken from one that has no hits'({ answer }) {
        const aggs = { a: { filter: { match_all: {} }, aggs: { b: EMPTY_TOO } } };
        for (const name of ['a', 'b']) {
          const body = { query: { term: { _index: `§${name}` } }, sort: ['team'], aggs };
          const { aggregations } = await answer(body, '/§*/_search');
          expect(aggregations).to.have.all.keys('a');
          expect(aggregations.a.b.buckets.map(({ key }) => key)).to.have.members(['mine', 'guess']);
        }
      },
    },
  },
  {
    title: 'a span query',
    indices: {
      a: {
        properties: { ...clients, note: { type: 'text' }, tags: { type: 'text', index_options: 'docs' } },
        documents: [
          { team: 'red', note: 'merger' },
          { team: 'blue', note: 'merger', client: 'merger', tags: 'merger' },
        ],
        rules: RED,
      },
    },
    tests: {
      async 'is refused on a field without positions, where a hidden term would fail it'({ refused, ids }) {
        const spans = (name) => [
          { span_term: { [name]: 'merger' } },
          { span_or: { clauses: [{ span_multi: { match: { prefix: { [name]: 'mer' } } } }] } },
        ];
        for (const query of ['client', 'tags', '_routing'].flatMap(spans))
          await refused({ query }, /positions/);
        for (const query of spans('note')) expect(await ids(query)).to.eql(['a0']);
      },
    },
  },
  {
    title: 'the background of significant terms',
    indices: {
      a: {
        properties: { ...clients, n: { type: 'long' } },
        documents: [{ team: 'red', n: 1 }, { team: 'red', n: 9 }, { team: 'blue' }],
        rules: RED,
      },
    },
    tests: {
      async 'holds the visible documents, also where there is nothing to count'({ answer, send }) {
        const aggs = { a: { significant_terms: { field: 'client' } } };
        expect((await answer({ aggs })).aggregations.a.bg_count).to.equal(2);
        const below = { aggs: { b: { histogram: { field: 'n', interval: 2 }, aggs } } };
        expect((await send('POST', '/§a/_search', below)).text).to.not.contain('"bg_count":3');
      },
    },
  },
  {
    title: 'a runtime field beside hidden nested objects',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { team: keyword, items: { type: 'nested' } },
        root: { runtime: { client: keyword } },
        documents: [
          { team: 'red', client: 'mine' },
          { team: 'blue', items: [{ n: 1 }] },
        ],
        rules: { fls: ['~items'] },
      },
    },
    tests: {
      'is not read in all of them for empty buckets': ({ refused }) =>
        refused({ aggs: { a: EMPTY_TOO } }, /runtime field/),
    },
  },
  {
    title: 'empty buckets whose keys the engine would read as others',
    indices: {
      a: {
        properties: { team: keyword, n: { type: 'short' }, at: { type: 'date' } },
        documents: [
          { team: 'red', n: 1, at: '2021-05-05' },
          { team: 'blue', n: 7, at: '2021-01-01' },
        ],
        rules: RED,
      },
      b: { properties: { n: { type: 'float' } }, documents: [{ n: 7.5 }] },
    },
    tests: {
      async 'are refused'({ refused, keys }) {
        const emptyToo = (terms) => ({ aggs: { a: { terms: { ...terms, min_doc_count: 0 } } } });
        await refused(emptyToo({ field: 'n' }), /types or formats/, '/§*/_search');
        await refused(emptyToo({ field: 'at', format: 'yyyy' }), /types or formats/);
        expect(await keys({ field: 'at', min_doc_count: 0 })).to.eql([Date.parse('2021-05-05')]);
      },
    },
  },
  {
    title: 'a runtime field over a stored one',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { team: keyword, n: { type: 'long', store: true } },
        root: { runtime: { n: keyword } },
        documents: [{ team: 'blue', n: 1 }],
        rules: RED,
      },
    },
    tests: {
      async 'does not fail the get of a hidden document'({ send }) {
        const { status, json } = await send('GET', '/§a/_doc/a0?stored_fields=n');
        expect([status, json.found]).to.eql([404, false]);
      },
      'is not read in deleted documents for empty buckets': ({ refused }) =>
        refused({ aggs: { a: { terms: { field: 'n', min_doc_count: 0 } } } }, /runtime field/),
    },
  },
  {
    title: 'a range of dates that only hidden documents reach',
    indices: {
      a: {
        settings: { number_of_shards: 2 },
        properties: { team: keyword, at: { type: 'date' } },
        documents: [
          { team: 'red', at: '2021-01-01' },
          { team: 'blue', at: '2001-01-01' },
        ],
        rules: RED,
      },
    },
    tests: {
      async 'gets the reply of one that none reach'({ answer }) {
        for (const track_total_hits of [true, false]) {
          const before = async (lt) => {
            const { _shards, hits } = await answer({
              query: { range: { at: { lt } } },
              sort: ['team'],
              track_total_hits,
            });
            return { _shards, hits };
          };
          expect(await before('2000-01-01')).to.eql(await before('2010-01-01'));
        }
      },
    },
  },
  {
    title: "the engine's name for all keys of a flattened field",
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { team: keyword, labels: { type: 'flattened' } },
        documents: [{ team: 'red' }, { team: 'blue', labels: { env: 'prod' } }],
        rules: RED,
      },
    },
    tests: {
      'is refused in a composite, as a key is': ({ refused }) =>
        refused(
          { aggs: { a: { composite: { sources: [{ k: { terms: { field: 'labels._keyed' } } }] } } } },
          /all keys/,
        ),
    },
  },
];
