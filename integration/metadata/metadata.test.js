import { expect } from 'chai';
import { sweepChanges, sweepReads } from './sweep.js';
import { buildWorld, LONG_NAMES, removeWorld, SECRETS } from './world.js';
import { eachEngine, onlyOn, startSidecar, uniquePrefix, usersFile, withModules } from '../support/index.ts';

const VOLATILE = new Set([
  'uuid',
  'index_uuid',
  'creation_date',
  'allocation_id',
  'task_max_waiting_in_queue_millis',
]);
const JUNE = { range: { '@timestamp': { gte: '2026-05-01' } } };

/** `§` stands for the prefix of the real indices, or of their copy. */
const LIKE_THE_COPY = [
  ...['§hr-a', '§hr-*', '§*', '§people', '§engineers', '§logs', '§*,-§hr-b', '§none*', '§hr-gone']
    .flatMap((names) => [
      `/${names}`,
      `/${names}/_mapping`,
      `/${names}/_mapping/field/*a*`,
      `/${names}/_settings`,
      `/${names}/_alias`,
      `/${names}/_field_caps?fields=*`,
      `/_resolve/index/${names}`,
    ])
    .filter((path) => !path.includes('§*,-') || path.startsWith('/_resolve')),
  '/§hr-*,-§hr-b/_mapping',
  '/§hr-*/_mapping?expand_wildcards=all',
  '/§hr-a,§hr-gone/_mapping?ignore_unavailable=true',
  '/§none*/_mapping?allow_no_indices=false',
  '/§hr-closed/_mapping',
  '/§hr-a/_mapping?filter_path=*.mappings.properties.s*',
  '/§hr-a/_mapping/field/*',
  '/§hr-a/_mapping/field/salary,wage,review.keyword,skills.note,name?include_defaults=true',
  '/§hr-*/_settings?flat_settings=true',
  '/§hr-b/_settings/index.sort.*',
  '/§hr-b/_settings/index.number_*',
  '/§hr-a?flat_settings=true',
  '/_alias/§*',
  '/_alias/§people',
  '/_alias/§people,§board',
  '/_alias/§*,-§people',
  '/§hr-b/_alias/§engineers',
  '/§jobs/_alias/§p*',
  '/_resolve/index/§*?expand_wildcards=all',
  '/_resolve/index/.ds-§*?expand_wildcards=all',
  '/§hr-a/_field_caps?fields=salary,skills.note,bank.*,pay*,wage',
  '/§hr-a,§jobs/_field_caps?fields=s*,dept,n',
  '/§people,§jobs/_field_caps?fields=*&include_unmapped=true',
  '/_field_caps?index=§hr-a&fields=s*',
  ['/§hr-a,§jobs/_field_caps?fields=n', { index_filter: JUNE }],
  ['/§hr-a/_field_caps?fields=n', { index_filter: { range: { '@timestamp': { lt: '2026-05-01' } } } }],
  ['/§hr-a/_field_caps?fields=n', { index_filter: { bool: { must_not: { term: { dept: 'ops' } } } } }],
  ['/§hr-a/_analyze', { field: 'name', text: 'Running Foxes' }],
  ['/§hr-a/_analyze', { field: 'review', text: 'Running Foxes' }],
  ['/_analyze', { tokenizer: 'standard', text: 'Running Foxes' }],
  '/§engineers/_search_shards',
  '/§people/_search_shards?filter_path=indices',
  '/_cluster/health/§hr-*?level=indices&filter_path=indices,status,active_shards',
  '/_cluster/health/§hr-gone?timeout=1ms&filter_path=status,timed_out',
  '/_cat/indices/§*?format=json&h=i,status,pri&s=i',
  '/_cat/indices/§*?v&h=index,health,pri&s=index:desc&expand_wildcards=all',
  '/_cat/indices/§none*?v',
  '/_cat/indices/§jobs?h=index,docs.count',
  '/_cat/shards/§hr-*?format=json&h=index,prirep,state&s=index',
  '/_cat/aliases/§*?v&s=alias,index',
  '/_cat/aliases/§*?format=json&h=filter&s=filter',
  '/_cat/count/§hr-a?h=count&v',
  '/_cat/count/§people,§jobs?format=json&h=dc',
  '/_cat/indices?help',
];

const ON_ELASTICSEARCH = [
  ['/§hr-a/_field_caps', { fields: ['s*', 'pay*'], runtime_mappings: { salary: { type: 'keyword' } } }],
  '/§hr-a/_field_caps?fields=*&filters=-metadata,-multifield&types=keyword,long',
  '/_resolve/cluster/§hr-*',
  '/_resolve/cluster/§vau*',
];
const OF_STREAMS = ['/_data_stream/§*', '/_data_stream/§logs', '/_data_stream/§none*'];

eachEngine('secrets in metadata', sweepReads);
eachEngine('secrets in administration', sweepChanges);

eachEngine('metadata', (engine) => {
  const prefix = uniquePrefix('meta');
  const [real, copy] = [`${prefix}real-`, `${prefix}copy-`];
  let sidecar, ann;

  before(async () => {
    const files = {
      'sg_roles.yml': await buildWorld(engine, prefix),
      'sg_internal_users.yml': usersFile({
        ann: ['staff'],
        bo: ['reader'],
        cy: ['reader', 'mapper'],
        root: ['SGS_ALL_ACCESS'],
      }),
    };
    sidecar = await startSidecar({ upstream: engine, files });
    ann = sidecar.as('ann');
  });
  after(() => Promise.all([sidecar?.stop(), removeWorld(engine, prefix)]));

  function comparable({ status, text, json }, own) {
    const plain = text.replaceAll(own, '§');
    if (json === undefined || typeof json !== 'object') return { status, text: plain };
    if (json.error?.type) return { status, type: json.error.type };
    return {
      status,
      json: JSON.parse(plain, (key, value) => (VOLATILE.has(key.replace('index.', '')) ? undefined : value)),
    };
  }

  describe('answers as the physical copy does', () => {
    function compare(request) {
      const [path, body] = [request].flat();
      it(`${path} ${body ? JSON.stringify(body) : ''}`, async () => {
        const ask = async (client, own) =>
          comparable(await client.request(body ? 'POST' : 'GET', path.replaceAll('§', own), body), own);
        expect(await ask(ann, real)).to.deep.equal(await ask(engine, copy));
      });
    }
    LIKE_THE_COPY.forEach(compare);
    onlyOn(engine, 'elasticsearch', () => ON_ELASTICSEARCH.forEach(compare));
    withModules(engine, ['data-streams'], () => OF_STREAMS.forEach(compare));
  });

  describe('over more names than fit a request line', () => {
    const paths = [
      '/§*',
      '/§*/_mapping',
      '/§*/_alias',
      '/§*/_field_caps?fields=*',
      '/§*/_field_caps?fields=only*,n&include_unmapped=true',
      '/§*/_stats/docs',
      '/_cluster/health/§*?level=indices&filter_path=indices,status,active_shards',
      '/_cat/indices/§*?h=index,docs.count&s=index',
    ];
    for (const path of paths) {
      it(path, async () => {
        const url = path.replace('§', `${prefix}long-`);
        const [got, wanted] = [await ann.get(url), await engine.get(url)];
        expect(got.text).to.include(LONG_NAMES[0]).and.include(LONG_NAMES.at(-1));
        expect(comparable(got, prefix)).to.deep.equal(comparable(wanted, prefix));
      });
    }
  });

  describe('names no hidden field, index or alias', () => {
    const paths = [
      ...'/_all /_mapping /_mapping/field/* /_settings /_alias /_aliases /_field_caps?fields=* /_resolve/index/*'.split(
        ' ',
      ),
      ...'/_stats?level=shards&fields=* /_segments /_recovery?detailed /_shard_stores?status=all /_search_shards'.split(
        ' ',
      ),
      ...'/_cluster/health?level=shards /_cluster/state /_nodes/stats?level=indices&filter_path=-**.pipelines,-**.repositories /_nodes/stats/indices?level=shards'.split(
        ' ',
      ),
      ...'indices?expand_wildcards=all shards segments recovery aliases'
        .split(' ')
        .map((table) => `/_cat/${table}`),
    ];
    for (const path of paths) {
      it(path, async () => {
        const { status, text } = await ann.get(path);
        expect(status, text).to.equal(200);
        expect(text)
          .to.include(`${real}${path.includes('_cat/aliases') ? 'people' : 'jobs'}`)
          .and.not.include(copy);
        // The index `jobs` has a salary that she may see.
        expect(/mapping|_all$|field_caps/.test(path) ? text.replaceAll('salary', '') : text).not.to.match(
          SECRETS,
        );
      });
    }
  });

  describe('refuses', () => {
    const cases = [
      ...['', '/_mapping', '/_settings', '/_alias', '/_stats', '/_field_caps?fields=*'].map((route) => [
        'ann',
        `/${real}vault${route}`,
      ]),
      ...['_resolve/index', '_cluster/health', '_cat/indices', '_cat/count'].map((route) => [
        'ann',
        `/${route}/${real}vault`,
      ]),
      ['ann', `/${real}board/_mapping`],
      ['ann', '/.searchwarden/_mapping'],
      ['ann', '/_cluster/state/metadata'],
      ['ann', '/_nodes/hot_threads'],
      ['ann', '/_nodes/_local/%68ot_threads'],
      ['ann', '/_nodes/%73tats'],
      ['ann', '/_cat/fielddata'],
      ...['/_cluster/health', '/_nodes', '/_cat/nodes', '/_cat/indices', `/${real}hr-a/_mapping`].map(
        (path) => ['bo', path],
      ),
    ];
    for (const [user, path] of cases) {
      it(`${path.replace(real, '')} to ${user}`, async () => {
        const { status, json } = await sidecar.as(user).get(path);
        expect([status, json.error.type]).to.deep.equal([403, 'security_exception']);
      });
    }
  });

  it('answers HEAD by existence, for granted names only', async () => {
    const paths = [
      'hr-a',
      'people',
      'hr-gone',
      'vault',
      `hr-a/_alias/${real}people`,
      `hr-a/_alias/${real}board`,
    ];
    const replies = await Promise.all(paths.map((path) => ann.head(`/${real}${path}`)));
    expect(replies.map(({ status }) => status)).to.deep.equal([200, 200, 404, 403, 200, 404]);
  });

  it("gives everyone the engine's front page", async () => {
    const [got, wanted] = [await sidecar.as('bo').get('/'), await engine.get('/')];
    expect([got.status, got.text]).to.deep.equal([wanted.status, wanted.text]);
  });

  it('lets an entry without rules lift them for its own action only', async () => {
    const cy = sidecar.as('cy');
    expect((await cy.get(`/${real}hr-a/_mapping`)).text).to.include('salary');
    expect((await cy.get(`/${real}hr-a/_field_caps?fields=*`)).text)
      .to.include('dept')
      .and.not.match(SECRETS);
  });

  it('lists a field at once when it is mapped, and a hidden one never', async () => {
    const index = `${real}hr-zz`;
    await engine.must('PUT', `/${index}`);
    await ann.get(`/${index}/_field_caps?fields=*`);
    await engine.must('PUT', `/${index}/_mapping`, {
      properties: {
        fresh: { type: 'long' },
        salary: { type: 'long' },
        wage: { type: 'alias', path: 'salary' },
      },
    });
    for (const route of ['_field_caps?fields=*', '_mapping/field/*', '_mapping'])
      expect((await ann.get(`/${index}/${route}`)).text)
        .to.include('fresh')
        .and.not.match(SECRETS);
    await engine.must('DELETE', `/${index}`);
  });

  it('leaves the figures of an index under a rule out of its entry and the totals', async () => {
    const { json } = await ann.get(`/${real}hr-a,${real}jobs/_stats/docs`);
    expect(json.indices[`${real}hr-a`]).to.deep.include({ primaries: {}, total: {} });
    expect(json.indices[`${real}jobs`].primaries.docs.count).to.equal(1);
    expect(json._all.primaries.docs.count).to.equal(1);
    expect((await ann.get(`/${real}hr-a/_segments`)).json.indices).to.deep.equal({
      [`${real}hr-a`]: { shards: {} },
    });
    expect((await ann.get('/_nodes/stats/indices?level=indices')).text).not.to.include('hr-a');
  });

  it('blanks figures in a table, under any alias, and does not sort by them', async () => {
    for (const order of ['asc', 'desc']) {
      const { json } = await ann.get(
        `/_cat/indices/${real}people,${real}jobs?format=json&h=index,dc&s=docsCount:${order}`,
      );
      expect(json).to.deep.equal([
        { index: `${real}jobs`, dc: '1' },
        { index: `${real}hr-a`, dc: null },
        { index: `${real}hr-b`, dc: null },
      ]);
    }
    const [row] = (
      await ann.get(`/_cat/shards/${real}hr-a?h=*&bytes=b`, undefined, { accept: 'application/json' })
    ).json;
    expect(Object.keys(row).filter((column) => row[column] !== null)).to.have.members(
      'index shard prirep state ip id node'.split(' '),
    );
  });

  withModules(engine, ['data-streams'], () => {
    it('leaves out the size and the newest time of a data stream under a rule', async () => {
      const { json } = await ann.get('/_data_stream/_stats');
      expect(json.data_streams).to.deep.equal([{ data_stream: `${real}logs`, backing_indices: 1 }]);
      expect(json.total_store_size_bytes).to.equal(0);
    });
  });

  describe("never hands out the engine's address", () => {
    let port;
    before(async () => {
      const [{ http }] = Object.values((await engine.get('/_nodes/http')).json.nodes);
      port = http.publish_address.split(':').at(-1);
    });

    const paths = [
      ...[
        '',
        '/http',
        '/_all/http',
        '/_local/http',
        '/_all/info/http',
        '/http?format=yaml',
        '/http?pretty',
      ].map((rest) => `/_nodes${rest}`),
      '/_cat/nodes?h=name,http',
      '/_cat/nodes?h=http_address&format=json',
    ];
    for (const path of paths) {
      it(path, async () => {
        for (const user of ['ann', 'root']) {
          const { text } = await sidecar.as(user).get(path);
          expect(text)
            .to.include(new URL(sidecar.url).host)
            .and.not.match(new RegExp(`\\d:${port}\\b`));
        }
      });
    }

    it("and answers Kibana's poll", async () => {
      const accept = 'application/vnd.elasticsearch+json; compatible-with=8,text/plain';
      const path = '/_nodes?filter_path=nodes.*.version%2Cnodes.*.http.publish_address%2Cnodes.*.ip';
      const [node] = Object.values((await ann.get(path, undefined, { accept })).json.nodes);
      expect(node).to.have.keys('version', 'http', 'ip');
      expect(node.http).to.deep.equal({ publish_address: new URL(sidecar.url).host });
    });

    it('and changes nothing else for an administrator', async () => {
      const path = '/_nodes/_all/http,transport,settings?pretty';
      const wanted = (await engine.get(path)).text.replace(
        new RegExp(`"[^"]*:${port}"`, 'g'),
        '"search.example:80"',
      );
      expect((await sidecar.as('root').get(path, undefined, { host: 'search.example' })).text).to.equal(
        wanted,
      );
    });

    it('nor its port in the settings, nor its address in a binary format', async () => {
      for (const path of ['/_nodes/settings', '/_nodes/settings?flat_settings'])
        expect((await ann.get(path)).text)
          .to.include('cluster')
          .and.not.include(`"${port}"`);
      for (const path of ['/_nodes/http?format=cbor', '/_cat/nodes?h=name,http&format=smile']) {
        const { status, text } = await sidecar.as('root').get(path);
        expect([status, text.includes('name'), text.includes(`:${port}`)]).to.deep.equal([200, true, false]);
      }
    });
  });

  it('relays what names no index', async () => {
    const paths =
      '/_cluster/stats /_cluster/settings?include_defaults=true&flat_settings=true /_remote/info /_nodes/usage /_cat';
    const tables = 'health?v plugins?format=JSON templates/none* allocation thread_pool/search nodeattrs';
    for (const path of [...paths.split(' '), ...tables.split(' ').map((table) => `/_cat/${table}`)]) {
      const [got, wanted] = [await ann.get(path), await engine.get(path)];
      expect([got.status, typeof got.json], path).to.deep.equal([200, typeof wanted.json]);
    }
  });
});
