import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as elastic from '@elastic/elasticsearch';
import opensearch from '@opensearch-project/opensearch';
import { expect } from 'chai';
import {
  eachEngine,
  onlyOn,
  PASSWORD,
  ROOT,
  startSidecar,
  tempFolder,
  uniquePrefix,
  usersFile,
  withModules,
} from '../support/index.ts';

const DOCUMENTS = Array.from({ length: 30 }, (_, n) => ({
  n,
  dept: n % 3 === 0 ? 'board' : 'eng',
  salary: 1000 + n,
}));
const VISIBLE = DOCUMENTS.filter(({ dept }) => dept === 'eng').map(({ n, dept }) => ({ n, dept }));
const sourcesOf = ({ hits }) => hits.hits.map(({ _source }) => _source);
const byNumber = (documents) => documents.toSorted((a, b) => a.n - b.n);

/** Each product's own client, and how it takes a request and gives a reply. */
const CLIENTS = {
  elasticsearch: {
    // This release speaks `compatible-with=9`, which an engine of version 8 rejects.
    connect: (options) => new elastic.Client({ ...options, Transport: VersionEightTransport }),
    gzip: { compression: true },
    body: (reply) => reply,
    request: ({ body, ...rest }) => ({ ...rest, ...body }),
    searches: (searches) => ({ searches }),
    scroll: (client, { body, ...rest }) => client.helpers.scrollDocuments({ ...rest, ...body }),
  },
  opensearch: {
    connect: (options) => new opensearch.Client(options),
    gzip: { compression: 'gzip', suggestCompression: true },
    body: (reply) => reply.body,
    request: (request) => request,
    searches: (body) => ({ body }),
    scroll: (client, request) => client.helpers.scrollDocuments(request),
  },
};

class VersionEightTransport extends elastic.SniffingTransport {
  constructor(options) {
    const older = Object.entries(options.vendoredHeaders).map(([name, type]) => [
      name,
      type.replace('=9', '=8'),
    ]);
    super({ ...options, vendoredHeaders: Object.fromEntries(older) });
  }
}

eachEngine('clients', (engine) => {
  const prefix = uniquePrefix('clients');
  const [index, inbox] = [`${prefix}staff`, `${prefix}inbox`];
  const { connect, gzip, body, request, searches, scroll } = CLIENTS[engine.name];
  const opened = [];
  let sidecar, client;

  function clientWith(options) {
    opened.push(
      connect({
        node: sidecar.url,
        auth: { username: 'ann', password: PASSWORD },
        requestTimeout: 120_000,
        ...options,
      }),
    );
    return opened.at(-1);
  }

  before(async () => {
    await Promise.all(
      [index, inbox].map((name) => engine.must('PUT', `/${name}`, { settings: { number_of_replicas: 0 } })),
    );
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      DOCUMENTS.flatMap((document) => [{ index: { _id: `${document.n}` } }, document]),
    );
    const role = {
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS', 'cluster:monitor/nodes/info'],
      index_permissions: [
        {
          index_patterns: [index],
          allowed_actions: ['SGS_READ', 'indices:admin/mappings/get'],
          dls: JSON.stringify({ term: { dept: 'eng' } }),
          fls: ['~salary'],
        },
        { index_patterns: [inbox], allowed_actions: ['SGS_CRUD', 'indices:admin/refresh*'] },
      ],
    };
    const files = { 'sg_roles.yml': { role }, 'sg_internal_users.yml': usersFile({ ann: ['role'] }) };
    sidecar = await startSidecar({ upstream: engine, files });
    client = clientWith({});
  });
  after(async () => {
    await Promise.all(opened.map((each) => each.close()));
    await Promise.all([sidecar?.stop(), engine.delete(`/${index},${inbox}`)]);
  });

  const everything = { sort: ['n'], size: 100 };

  it('searches and counts', async () => {
    expect(sourcesOf(body(await client.search(request({ index, body: everything }))))).to.deep.equal(VISIBLE);
    expect(body(await client.count({ index })).count).to.equal(VISIBLE.length);
  });

  it('gets documents, and finds a hidden one missing', async () => {
    expect(body(await client.get({ index, id: '1' }))._source).to.deep.equal(VISIBLE[0]);
    expect(body(await client.exists({ index, id: '3' }))).to.equal(false);
    const { docs } = body(await client.mget(request({ index, body: { ids: ['1', '3'] } })));
    expect(docs.map(({ _source }) => _source)).to.deep.equal([VISIBLE[0], undefined]);
  });

  it('sends an msearch, in which a forbidden item fails alone', async () => {
    const { responses } = body(
      await client.msearch(searches([{ index }, everything, { index: 'vault' }, {}])),
    );
    expect([sourcesOf(responses[0]), responses[1].status]).to.deep.equal([VISIBLE, 403]);
  });

  it('reads a refusal as an error of the engine', async () => {
    const error = await client.search({ index: 'vault' }).catch((thrown) => thrown);
    expect([error.name, error.statusCode, error.body.error.type]).to.deep.equal([
      'ResponseError',
      403,
      'security_exception',
    ]);
  });

  it('scrolls with the helper', async () => {
    expect(await Array.fromAsync(scroll(client, { index, body: { sort: ['n'], size: 7 } }))).to.deep.equal(
      VISIBLE,
    );
  });

  it('loads with the bulk helper, in which a forbidden item is dropped alone', async () => {
    const dropped = [];
    const { successful } = await clientWith(gzip).helpers.bulk({
      datasource: DOCUMENTS,
      onDocument: ({ n }) => ({ index: { _index: n === 5 ? index : inbox, _id: `${n}` } }),
      onDrop: ({ document, status }) => dropped.push([document.n, status]),
    });
    expect([successful, dropped]).to.deep.equal([DOCUMENTS.length - 1, [[5, 403]]]);
    expect((await engine.get(`/${inbox}/_doc/6`)).json._source).to.deep.equal(DOCUMENTS[6]);
  });

  it('compresses both ways', async () => {
    const reply = await clientWith(gzip).search(request({ index, body: everything }), { meta: true });
    expect(reply.meta.request.params.headers['content-encoding']).to.equal('gzip');
    expect(reply.headers['content-encoding']).to.equal('gzip');
    expect(sourcesOf(reply.body)).to.deep.equal(VISIBLE);
  });

  it('sniffs, and stays with the sidecar', async () => {
    const sniffing = clientWith({ sniffOnStart: true });
    const { meta } = await new Promise((resolve, reject) => {
      (sniffing.diagnostic ?? sniffing).on('sniff', (error, result) =>
        error ? reject(error) : resolve(result),
      );
    });
    expect(meta.sniff.hosts.map(({ url }) => url.origin)).to.deep.equal([new URL(sidecar.url).origin]);
    expect(body(await sniffing.count({ index })).count).to.equal(VISIBLE.length);
  });

  onlyOn(engine, 'elasticsearch', () => {
    it('sends vendor media types, and finds the product header on a refusal too', async () => {
      const { meta, headers } = await client.search({ index, ...everything }, { meta: true });
      expect(meta.request.params.headers['content-type']).to.match(/^application\/vnd\.elasticsearch\+json/);
      const refused = await client.search({ index: 'vault' }, { meta: true, ignore: [403] });
      expect([headers, refused.headers].map((each) => each['x-elastic-product'])).to.deep.equal([
        'Elasticsearch',
        'Elasticsearch',
      ]);
    });
  });

  // It begins with `GET /`.
  withModules(engine, ['rest-root'], () => {
    describe('elasticdump', () => {
      async function dump(type) {
        const output = join(await tempFolder(), 'dump.json');
        const input = Object.assign(new URL(index, sidecar.url), { username: 'ann', password: PASSWORD });
        const options = [`--input=${input}`, `--output=${output}`, `--type=${type}`, '--limit=7'];
        await promisify(execFile)(process.execPath, [
          join(ROOT, 'node_modules/elasticdump/bin/elasticdump'),
          ...options,
        ]);
        return (await readFile(output, 'utf8'))
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line));
      }

      it('exports their documents', async () => {
        expect(byNumber((await dump('data')).map(({ _source }) => _source))).to.deep.equal(VISIBLE);
      });

      it('exports their fields', async () => {
        expect((await dump('mapping'))[0][index].mappings.properties).to.have.keys('n', 'dept');
      });
    });
  });
});
