import { expect } from 'chai';
import { RAW_ID, startStatementEngine } from './statement-engine.js';
import {
  eachEngine,
  eventually,
  onlyOn,
  startSidecar,
  uniquePrefix,
  usersFile,
  writeFiles,
} from '../support/index.ts';

/** `§` stands for the prefix. `open` has no rule, `rows` a filter, `columns` a hidden field, and `other` no grant. */
const sql = (query, more) => ['/_sql', { query, ...more }];
const esql = (query, more) => ['/_query', { query, ...more }];
const eql = (names, query = 'any where true') => [`/${names}/_eql/search`, { query }];
const pluginSql = (query, more) => ['/_plugins/_sql', { query, ...more }];
const ppl = (query) => ['/_plugins/_ppl', { query }];
const LOOKUP = { filter: { terms: { n: { index: '§other', id: '1', path: 'n' } } } };

const ANSWERED = {
  elasticsearch: [
    ['no index', sql('SELECT 1'), []],
    ['an index without rules', sql('SELECT ABS(n) FROM "§open" WHERE n + 1 > 0'), [1, 2, 3]],
    ['a filtered index', sql('SELECT COUNT(*) FROM "§rows" WHERE n IN (1, 2, 3)'), [1, 3]],
    ['a filter of their own too', sql('SELECT * FROM "§rows"', { filter: { range: { n: { gt: 1 } } } }), [3]],
    ['a pattern whose every match is granted', esql('FROM §ro* | EVAL x = n / 2'), [1, 3]],
    ['each index under its own rule', esql('FROM §rows,§open'), [1, 1, 2, 3, 3]],
    ['a lookup in an index without rules', esql('FROM §rows | LOOKUP JOIN §open ON n'), [1, 3]],
    ['EQL on a filtered index', eql('§rows'), [1, 3]],
    ['EQL on a pattern, narrowed', eql('§o*'), [1, 2, 3]],
  ],
  opensearch: [
    ['no index', pluginSql('SELECT 1'), []],
    ['SQL on an index without rules', pluginSql('SELECT * FROM `§open`'), [1, 2, 3]],
    ['PPL on a pattern whose every match is granted', ppl('source=§op* | head 5'), [1, 2, 3]],
  ],
};

const REFUSED = {
  elasticsearch: [
    ['a forbidden index', sql('SELECT * FROM "§other"')],
    ['a forbidden index in a subquery', sql('SELECT * FROM (SELECT * FROM "§other")')],
    ['a pattern that fits a forbidden index', sql('SELECT * FROM "§o*"')],
    ['that pattern with an exclusion', esql('FROM §o*,-§other')],
    ['a pattern that fits a hidden index', esql('FROM §un*')],
    ['a reserved name', esql('FROM .searchwarden')],
    ['a remote index', esql('FROM far:§open')],
    ['a failure store', esql('FROM §open::failures')],
    ['a catalog', sql('SELECT * FROM "§open"', { catalog: 'far' })],
    ['a listing', sql('SHOW TABLES')],
    ['SQL under a field rule', sql('SELECT n FROM "§columns"')],
    ['ES|QL under a field rule', esql('FROM §columns')],
    ['EQL under a field rule', eql('§columns')],
    ['a condition that could fail on a hidden document', sql('SELECT n FROM "§rows" WHERE 1 / (n - 2) > 0')],
    ['such a condition in EQL', eql('§rows', 'any where divide(1, n) == 1')],
    ['a lookup in a filtered index', esql('FROM §open | LOOKUP JOIN §rows ON n')],
    ['an enrich policy', esql('FROM §open | ENRICH people')],
    ['a profile under a filter', esql('FROM §rows', { profile: true })],
    ['a forbidden lookup in the filter', esql('FROM §open', LOOKUP)],
    [
      'a runtime field over the filter',
      sql('SELECT n FROM "§rows"', { runtime_mappings: { dept: { type: 'long' } } }),
    ],
    ["the engine's own cursor", ['/_sql', { cursor: RAW_ID }]],
  ],
  opensearch: [
    ['a forbidden index', pluginSql('SELECT * FROM `§other`')],
    ['a name that looks like a comment', pluginSql('SELECT n AS c-- FROM `§other`')],
    ['a forbidden index in a join', pluginSql('SELECT * FROM `§open` a JOIN `§other` b ON a.n = b.n')],
    ['a pattern that fits a forbidden index', ppl('source=§o*')],
    ['SQL under a filter', pluginSql('SELECT * FROM `§rows`')],
    ['PPL under a field rule', ppl('source=§columns')],
    ['a lookup in a filtered index', ppl('source=§open | lookup §rows n')],
    [
      'pasted parameters',
      pluginSql('SELECT * FROM `§open` WHERE n = ?', { parameters: [{ type: 'integer', value: 1 }] }),
    ],
    ['a forbidden lookup in the filter', pluginSql('SELECT * FROM `§open`', LOOKUP)],
    ["the engine's own cursor", ['/_plugins/_sql', { cursor: RAW_ID }]],
  ],
};

eachEngine('SQL, PPL, EQL and ES|QL', (engine) => {
  const prefix = uniquePrefix('statements');
  const names = ['open', 'rows', 'columns', 'other', 'unlisted'].map((name) => prefix + name);
  const sqlRoute = engine.name === 'opensearch' ? '/_plugins/_sql' : '/_sql';
  let standIn, sidecar;

  const role = (dept) => ({
    cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS_RO', 'cluster:admin/opensearch/ppl'],
    index_permissions: Object.entries({
      open: {},
      rows: { dls: JSON.stringify({ term: { dept } }) },
      columns: { fls: ['~dept'] },
    }).map(([name, rules]) => ({
      index_patterns: [prefix + name],
      allowed_actions: ['SGS_READ'],
      ...rules,
    })),
  });
  const roles = (dept) => ({ analyst: role('eng'), changing: role(dept) });
  const post = (path, body, user = 'ann') =>
    sidecar.as(user).post(path.replaceAll('§', prefix), JSON.stringify(body).replaceAll('§', prefix));

  before(async () => {
    const create = (name) =>
      engine.must('PUT', `/${name}`, {
        settings: { number_of_replicas: 0, hidden: name.endsWith('unlisted') },
      });
    await Promise.all(names.map(create));
    const documents = [1, 2, 3].map((n) => ({ n, dept: n === 2 ? 'board' : 'eng' }));
    await engine.must(
      'POST',
      '/_bulk?refresh',
      names.flatMap((_index) => documents.flatMap((document) => [{ index: { _index } }, document])),
    );
    standIn = await startStatementEngine(engine);
    const files = {
      'sg_roles.yml': roles('eng'),
      'sg_internal_users.yml': usersFile({ ann: ['analyst'], bo: ['analyst'], cy: ['changing'] }),
    };
    sidecar = await startSidecar({ upstream: standIn, files });
  });
  after(async () => {
    await sidecar?.stop();
    standIn?.stop();
    await engine.delete(`/${names.join()}`);
  });

  for (const [name, request, rows] of ANSWERED[engine.name]) {
    it(`answers ${name}`, async () => {
      expect((await post(...request)).json).to.deep.equal({ rows });
    });
  }

  for (const [name, request] of REFUSED[engine.name]) {
    it(`refuses ${name}`, async () => {
      const sent = standIn.received.length;
      const { status, text } = await post(...request);
      expect(status, text).to.equal(403);
      expect(standIn.received).to.have.length(sent);
      if (!JSON.stringify(request).includes('§other')) expect(text).not.to.match(/-other|unlisted/);
    });
  }

  it('sends no comment on any route', async () => {
    const select = 'SELECT n FROM "§open" /* , "§other" */ -- , "§other"';
    const plugin = (...paths) => paths.flatMap((path) => [`/_plugins${path}`, `/_opendistro${path}`]);
    const routes = {
      opensearch: [
        [plugin('/_sql', '/_sql/_explain'), select],
        [plugin('/_ppl', '/_ppl/_explain'), 'source=§open /* , §other */ // | lookup §other n'],
      ],
      elasticsearch: [
        [['/_sql', '/_sql/translate'], select],
        [['/_query', '/_query/async'], 'FROM §open /* , §other */ // , §other'],
        [['/§open/_eql/search'], 'any where true /* §other */ // §other'],
      ],
    };
    for (const [paths, query] of routes[engine.name]) {
      for (const path of paths) {
        expect((await post(path, { query })).status, path).to.equal(200);
        const sent = standIn.received.at(-1).body.query;
        expect(sent.trimEnd()).to.equal(query.split(' /*')[0].replace('§', prefix));
      }
    }
  });

  it('seals a cursor to its user, and sends nothing else with it', async () => {
    const { cursor } = (await post(sqlRoute, { query: 'SELECT * FROM "§open"', fetch_size: 1 })).json;
    expect(cursor).to.be.a('string').and.not.include(RAW_ID);
    expect((await post(sqlRoute, { cursor }, 'bo')).status).to.equal(403);
    for (const path of [sqlRoute, `${sqlRoute}/close`]) {
      expect((await post(path, { cursor, query: 'SELECT * FROM "§other"' })).status).to.equal(200);
      expect(standIn.received.at(-1)).to.deep.equal({ method: 'POST', path, body: { cursor: RAW_ID } });
    }
  });

  it('passes text on, and seals the cursor in its header', async () => {
    const { text, headers } = await post(`${sqlRoute}?format=csv`, { query: 'SELECT * FROM "§open"' });
    expect([text, headers['content-type']]).to.deep.equal(['1,2,3', 'text/csv']);
    expect((await post(sqlRoute, { cursor: headers.cursor })).status).to.equal(200);
    expect((await post(`${sqlRoute}?format=cbor`, { query: 'SELECT 1' })).status).to.equal(406);
  });

  onlyOn(engine, 'elasticsearch', () => {
    const ASYNC = [
      ['/_query/async', 'FROM §rows', '/_query/async', '/_query/async'],
      ['/_sql', 'SELECT * FROM "§rows"', '/_sql/async', '/_sql/async/delete'],
      ['/§rows/_eql/search', 'any where true', '/_eql/search', '/_eql/search'],
    ];
    for (const [at, [submit, query, fetch, remove]] of ASYNC.entries()) {
      it(`seals the id of ${fetch} to its user and its language`, async () => {
        const { json, headers } = await post(submit, { query, wait_for_completion_timeout: '0s' });
        expect(json.id).to.equal(headers['x-elasticsearch-async-id']).and.not.include(RAW_ID);
        const ann = sidecar.as('ann');
        expect((await sidecar.as('bo').get(`${fetch}/${json.id}`)).status).to.equal(403);
        expect((await ann.get(`${fetch}/${RAW_ID}`)).status).to.equal(403);
        expect((await ann.get(`${ASYNC.at(at - 1)[2]}/${json.id}`)).status).to.equal(403);
        expect((await ann.get(`${fetch}/${json.id}`)).json.id).to.equal(json.id);
        await ann.must('DELETE', `${remove}/${json.id}`);
        expect(standIn.received.at(-1)).to.include({ method: 'DELETE', path: `${remove}/${RAW_ID}` });
      });
    }

    it('translates without the filter', async () => {
      await post('/_sql/translate', { query: 'SELECT * FROM "§rows"' });
      expect(standIn.received.at(-1).body).to.have.keys('query');
    });

    it("withholds an error's reason under a filter only", async () => {
      expect((await post(...esql('FROM §rows | KEEP fail'))).text)
        .to.include('script_exception')
        .and.not.include('secret');
      expect((await post(...esql('FROM §open | KEEP fail'))).text).to.include('secret');
    });
  });

  it('ends a cursor when the permissions change', async () => {
    const { cursor } = (await post(sqlRoute, { query: 'SELECT * FROM "§open"', fetch_size: 1 }, 'cy')).json;
    await writeFiles({ 'sg_roles.yml': roles('ops') }, sidecar.folder);
    await eventually(async () => expect((await post(sqlRoute, { cursor }, 'cy')).status).to.equal(404));
  });
});
