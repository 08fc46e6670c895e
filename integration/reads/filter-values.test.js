import { expect } from 'chai';
import { stringify } from '../../src/common/json.ts';
import { grantOf, holder, roleWith } from '../../test/formats/load.js';
import { eachEngine, uniquePrefix } from '../support/index.ts';

const VALUES = [
  'red',
  'red blue',
  '*',
  'r?d',
  '.*',
  '@',
  'red|blue',
  'AND',
  '-red',
  'red OR team:*',
  'a\\b',
  '\\u0041',
  '/r.d/',
  'red~',
  '(red)',
  '[a',
  "o'neil",
  'größe',
  '😀',
];
const V = '${user.attrs.team}';
const FILTERS = [
  { term: { team: V } },
  { wildcard: { team: V } },
  { regexp: { team: V } },
  { query_string: { query: `team:${V}` } },
  { query_string: { query: `team:"${V}"` } },
  { simple_query_string: { query: V, fields: ['team'] } },
];

eachEngine("a user's value in a document filter", (engine) => {
  const index = `${uniquePrefix('values')}teams`;

  before(async () => {
    await engine.must('PUT', `/${index}`, { mappings: { properties: { team: { type: 'keyword' } } } });
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      VALUES.flatMap((team) => [{ index: {} }, { team }]),
    );
  });

  for (const dls of FILTERS.map((filter) => JSON.stringify(filter))) {
    it(`selects that value alone in ${dls}`, async () => {
      const { filter } = grantOf(roleWith({ dls }));
      const searches = VALUES.flatMap((team) => [
        {},
        { query: JSON.parse(stringify(filter.bind(holder({ team }), index).toQuery())) },
      ]);
      const { responses } = (await engine.post(`/${index}/_msearch`, searches)).json;
      const found = responses.map(({ hits, error }) => error ?? hits.hits.map((hit) => hit._source.team));
      expect(found).to.deep.equal(VALUES.map((team) => [team]));
    });
  }
});
