// Written requests, for the shippers that the tests cannot run.
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { startStandIn } from '../kibana/stand-in.js';
import { blockOf } from '../shippers/guide.js';
import { eachEngine, startRelay, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const BRIEF = 'filter_path=errors,items.*.error,items.*.status';

const event = (message) => ({ '@timestamp': '2025-01-01T00:00:00Z', message });
const ndjson = (...lines) => lines.map((line) => `${JSON.stringify(line)}\n`).join('');

eachEngine('requests written after those of shippers', (engine) => {
  const prefix = uniquePrefix('ship');
  const inPrefix = (text) => text.replace(/\b(logs|filebeat)-/g, `${prefix}$1-`);
  const isElasticsearch = engine.name === 'elasticsearch';
  const stream = `${prefix}filebeat-8.17.0`;
  let sidecar, standIn;

  /** Each call is a method, a path, the status that it must get, and a body. */
  async function startUp(user, calls) {
    for (const [method, path, status, body] of calls) {
      // OpenSearch has no such routes.
      if (!isElasticsearch && /^\/_(license|ilm)/.test(path)) continue;
      const reply = await sidecar.as(user).request(method, path, body);
      expect(reply.status, `${method} ${path}: ${reply.text}`).to.equal(status);
    }
  }

  async function ship(path, index, message, { gzip = false, action = {} } = {}) {
    const body = ndjson({ create: { _index: index, ...action } }, event(message));
    const headers = { 'content-type': 'application/x-ndjson', ...(gzip && { 'content-encoding': 'gzip' }) };
    const reply = await sidecar.as('shipper').post(path, gzip ? gzipSync(body) : body, headers);
    expect(reply.text).to.include('"errors":false');
    expect(await messagesIn(index)).to.eql([message]);
    return reply.json;
  }

  async function messagesIn(index) {
    await engine.must('POST', `/${index}/_refresh`);
    const { hits } = await engine.must('GET', `/${index}/_search`);
    return hits.hits.map(({ _source }) => _source.message.trim()).sort();
  }

  before(async () => {
    if (isElasticsearch) standIn = await startStandIn(engine);
    const users = usersFile({ shipper: ['shipper'], installer: ['shipper', 'shipper_setup'] });
    const files = { 'sg_roles.yml': inPrefix(blockOf('sg_roles.yml')), 'sg_internal_users.yml': users };
    sidecar = await startSidecar({ upstream: standIn ?? engine, files, flags: ['--workers', '1'] });
  });

  after(async () => {
    await sidecar?.stop();
    standIn?.stop();
    for (const name of Object.keys(await engine.must('GET', `/${prefix}logs-*`)))
      await engine.delete(`/${name}`);
    await engine.delete(`/_data_stream/${stream}`);
    await engine.delete(`/_index_template/${prefix}*`);
    await engine.delete(`/_ingest/pipeline/${prefix}*`);
  });

  it("Filebeat's: it sets itself up, and then starts and ships without that right", async () => {
    const template = {
      index_patterns: [stream],
      data_stream: {},
      priority: 150,
      template: {
        settings: { index: { number_of_replicas: 0 } },
        mappings: { properties: { message: { type: 'text' } } },
      },
    };
    const pipeline = `/_ingest/pipeline/${stream}-system`;
    const policy = { policy: { phases: { hot: { actions: { rollover: { max_age: '30d' } } } } } };
    await startUp('installer', [
      ['GET', '/_ilm/policy/filebeat', 404],
      ['PUT', '/_ilm/policy/filebeat', 200, policy],
      ['HEAD', `/_index_template/${stream}`, 404],
      ['PUT', `/_index_template/${stream}`, 200, template],
      ['GET', `/_data_stream/${stream}`, 404],
      ['PUT', `/_data_stream/${stream}`, 200],
      ['GET', pipeline, 404],
      ['PUT', pipeline, 200, { processors: [] }],
    ]);
    const reply = await ship(`/_bulk?${BRIEF}`, stream, 'from Filebeat', {
      gzip: true,
      action: { pipeline: `${stream}-system` },
    });
    expect(reply).to.eql({ errors: false, items: [{ create: { status: 201 } }] });
    await startUp('shipper', [
      ['GET', '/', 200],
      ['GET', '/_license?human=false', 200],
      ['GET', '/_ilm/policy/filebeat', 200],
      ['HEAD', `/_index_template/${stream}`, 200],
      ['GET', `/_data_stream/${stream}`, 200],
      ['GET', pipeline, 200],
      ['PUT', `/_index_template/${stream}`, 403, template],
    ]);
  });

  it("Logstash's: it starts, installs its template, and ships", async () => {
    const template = `/_index_template/${prefix}ecs-logstash`;
    await startUp('shipper', [
      ['HEAD', '/', 200],
      ['GET', '/', 200],
      ['GET', '/_license', 200],
      ['HEAD', template, 404],
    ]);
    await startUp('installer', [
      ['PUT', template, 200, { index_patterns: [`${prefix}logs-logstash-*`], priority: 200 }],
    ]);
    const action = { _id: null, routing: null };
    await ship(`/_bulk?${BRIEF}`, `${prefix}logs-logstash-1`, 'from Logstash', { gzip: true, action });
  });

  it("Fluent Bit's: it ships", () =>
    ship('/_bulk', `${prefix}logs-fluent`, 'from Fluent Bit', { action: { _id: 'hash' } }));

  it("Vector's: it starts and ships", async () => {
    await startUp('shipper', [
      ['GET', '/', 200],
      ['GET', '/_cluster/health', 200],
    ]);
    await ship('/_bulk?timeout=60s', `${prefix}logs-vector`, 'from Vector');
  });

  it('a shipper cannot read, overwrite or delete, and a refused item fails alone', async () => {
    const [_index, _id] = [`${prefix}logs-kept`, 'hash'];
    await ship('/_bulk', _index, 'first', { action: { _id } });
    expect((await sidecar.as('shipper').get(`/${_index}/_search`)).status).to.equal(403);
    const { text, json } = await sidecar
      .as('shipper')
      .post('/_bulk', [
        ...[{ index: { _index, _id } }, event('overwritten')],
        { delete: { _index, _id } },
        ...[{ create: { _index: `${prefix}other` } }, event('elsewhere')],
        ...[{ create: { _index } }, event('one more')],
      ]);
    expect(text).to.include('"errors":true');
    expect(json.items.map((item) => Object.values(item)[0].status)).to.eql([403, 403, 403, 201]);
    expect(await messagesIn(_index)).to.eql(['first', 'one more']);
  });

  it('an engine that is down is a 503, which shippers retry', async () => {
    const upstream = await startRelay(engine);
    const cutOff = await startSidecar({ upstream, folder: sidecar.folder }).finally(upstream.stop);
    const body = [{ create: { _index: `${prefix}logs-later` } }, event('later')];
    expect((await cutOff.as('shipper').post('/_bulk', body).finally(cutOff.stop)).status).to.equal(503);
  });
});
