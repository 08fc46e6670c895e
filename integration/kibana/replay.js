// Replays fixtures/kibana-traffic.json, which a model wrote from the sources of Kibana 8.17 and Dashboards 2.19.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { PASSWORD } from '../support/index.ts';
import { UNSEEN } from './world.js';

const TRAFFIC = readFileSync(new URL('../fixtures/kibana-traffic.json', import.meta.url), 'utf8');
const APP = 'kibana-.kibana';
const HR = '.kibana_1592542611_humanresources';

const found = (json) => json.response ?? json;
const ids = (json) => found(json).hits.hits.map(({ _id }) => _id);
const counts = ({ buckets }) => buckets.map(({ key, doc_count }) => [key, doc_count]);
const hasIds =
  (...expected) =>
  (json) =>
    expect(ids(json)).to.eql(expected);
const acknowledged = (json) => expect(json.acknowledged).to.equal(true);
const failing = (status, type) => ({ status, check: (json) => expect(json.error.type).to.equal(type) });
const hasTheirFields = (json) =>
  expect(json.fields)
    .to.include.keys('message', 'host.name', 'user.email')
    .and.not.have.property('client.ip');

/** For each request, what its reply must hold. */
const CHECKS = {
  'startup-node-versions': (json) => expect(Object.values(json.nodes)[0].version).to.match(/^8\./),
  'startup-cluster-info': (json) => expect(json.version.number).to.match(/^8\./),
  'startup-inline-scripting-check': (json) => expect(json.defaults).to.have.property('script.allowed_types'),
  'startup-migration-find-index': (json) => expect(json).to.eql({}),
  'startup-migration-create-index': (json) => expect(json.index).to.equal('.kibana_8.17.0_001'),
  'startup-migration-add-aliases': acknowledged,
  'startup-license-and-features': (json) => {
    expect(json.features.security).to.eql({ available: true, enabled: true });
    expect(json.license.type).to.equal('basic');
  },
  'startup-get-privileges': (json) => expect(json).to.eql({}),
  'startup-put-privileges': (json) => expect(json[APP].space_all).to.eql({ created: true }),
  'startup-task-manager-poll': (json) => expect(json.responses.map(ids)).to.eql([[]]),
  'startup-tenant-template': acknowledged,
  'startup-tenantinfo': (json) => expect(json).to.eql({}),
  'login-authenticate': (json) => {
    expect(json).to.deep.include({ username: 'alice', roles: ['SGS_KIBANA_USER', 'analyst'], enabled: true });
    expect(json.authentication_realm).to.have.keys('name', 'type');
  },
  'login-activate-profile': (json) => {
    expect(json).to.deep.include({ enabled: true, labels: {}, data: {} });
    expect(json.user).to.have.keys('username', 'roles', 'realm_name', 'full_name', 'email');
  },
  'login-has-privileges': (json, { prefix }) =>
    expect(json).to.eql({
      username: 'alice',
      has_all_requested: false,
      cluster: { manage_security: false, monitor: false },
      index: { [`${prefix}logs-*`]: { read: true } },
      application: {
        [APP]: {
          'space:human_resources': {
            'login:': true,
            'ui:discover/show': true,
            'ui:discover/save': true,
            'ui:spaces/manage': false,
          },
        },
      },
    }),
  'login-authinfo': (json) =>
    expect(json.tenants).to.eql({
      global_tenant: true,
      human_resources: true,
      'Finance Team': false,
      alice: true,
    }),
  'login-dashboardsinfo': (json) =>
    expect(json).to.include({ multitenancy_enabled: true, private_tenant_enabled: true, user_name: 'alice' }),
  'data-view-has-data': (json) => expect(json['(local)'].matching_indices).to.equal(true),
  'data-view-resolve-index': (json, { logs }) => expect(json.indices.map(({ name }) => name)).to.eql([logs]),
  'data-view-field-caps': hasTheirFields,
  'data-view-field-caps-in-time-range': hasTheirFields,
  'discover-documents': (json) => {
    expect(ids(json)).to.eql(['c', 'b', 'a']);
    const [bob, alice, again] = found(json).hits.hits.map(({ fields }) => fields['user.email'][0]);
    expect(alice).to.equal(again).and.not.equal(bob);
  },
  'discover-poll-async-search': hasIds('c', 'b', 'a'),
  'discover-cancel-async-search': acknowledged,
  'discover-date-histogram': (json) => {
    expect(found(json).hits.total.value).to.equal(3);
    expect(counts(found(json).aggregations[0]).map(([, count]) => count)).to.eql([1, 1, 1]);
  },
  'discover-kql-and-filter-pill': (json) => {
    // It excludes this event's address, which is hidden and so cannot be told.
    expect(ids(json)).to.eql(['a']);
    expect(found(json).hits.hits[0].highlight.message[0]).to.include('@kibana-highlighted-field@timeout');
  },
  'discover-lucene': hasIds('a'),
  'discover-surrounding-anchor': hasIds('c'),
  'discover-surrounding-older': hasIds('b', 'a'),
  'discover-suggest-terms-enum': (json) => expect(json.terms).to.eql([]),
  'discover-suggest-terms-agg': (json) =>
    expect(counts(json.aggregations.suggestions)).to.eql([
      ['web-1', 1],
      ['web-2', 1],
    ]),
  'discover-documents-with-histogram': (json) => {
    expect(ids(json)).to.eql(['c', 'b', 'a']);
    expect(json.aggregations[2].buckets).to.have.length(3);
  },
  'dashboard-lens-top-values-over-time': (json) =>
    expect(counts(found(json).aggregations[0])).to.eql([
      ['checkout', 2],
      ['billing', 1],
    ]),
  'dashboard-lens-other-bucket': (json) =>
    expect(found(json).aggregations['other-filter'].buckets[''].doc_count).to.equal(1),
  'dashboard-visualize-table': (json) => {
    const rows = json.aggregations[2].buckets.map((row) => [
      row.doc_count,
      row[1].value,
      row[3].hits.hits[0]._source,
    ]);
    expect(rows).to.have.deep.members([
      [2, 0, { message: 'paid' }],
      [1, 0, { message: 'slow error' }],
    ]);
  },
  'csv-open-pit': (json) => expect(json.id).to.be.a('string'),
  'csv-read-page': (json, { replies }) => {
    const [maskedAlice] = found(replies['discover-documents'].json).hits.hits[1].fields['user.email'];
    expect(ids(json)).to.eql(['c', 'b', 'a']);
    expect(json.hits.hits[1].fields).to.deep.include({ message: ['paid'], 'user.email': [maskedAlice] });
  },
  'csv-close-pit': (json) => expect(json.succeeded).to.equal(true),
  'saved-object-find-spaces': (json) => expect(json.hits.total).to.equal(0),
  // Dashboards takes a missing index for an empty one.
  'saved-object-find': failing(404, 'index_not_found_exception'),
  'saved-object-get': failing(404, 'index_not_found_exception'),
  'saved-object-bulk-get': (json) =>
    expect(json.docs.map(({ error }) => error.type)).to.eql(Array(2).fill('index_not_found_exception')),
  'saved-object-create': { status: 201, check: (json) => expect(json._index).to.equal(`${HR}_1`) },
  'saved-object-update': (json) => expect(json).to.include({ _index: `${HR}_1`, result: 'updated' }),
  'saved-object-delete': (json) => expect(json).to.include({ _index: `${HR}_1`, result: 'deleted' }),
  'dev-tools-aliases': (json, { logs }) => expect(json).to.eql({ [logs]: { aliases: {} } }),
  'dev-tools-data-streams': (json) => expect(json).to.eql({ data_streams: [] }),
  // Its autocomplete does without these.
  'dev-tools-legacy-templates': failing(403, 'security_exception'),
  'dev-tools-index-templates': failing(403, 'security_exception'),
  'dev-tools-mappings': (json, { logs }) =>
    expect(json[logs].mappings.properties).to.have.keys(
      '@timestamp',
      'message',
      'team',
      'bytes',
      'host',
      'service',
      'user',
    ),
};

/** Inside a `describe`: plays the product's whole session first, which also installs it, and tests each reply. */
export function useReplay(world, product) {
  const entries = JSON.parse(TRAFFIC.replaceAll('logs-*', `${world.prefix}logs-*`)).filter(
    (entry) => entry.product === product,
  );
  const replies = {};

  before('replay', async () => {
    for (const entry of entries) {
      const values = {
        username: 'alice',
        password: PASSWORD,
        doc_id: 'c',
        async_id: replies['discover-documents']?.json.id,
        pit_id: replies['csv-open-pit']?.json.id,
      };
      const { as, method, path, body, headers } = JSON.parse(
        JSON.stringify(entry).replace(/\{\{(\w+)\}\}/g, (_, name) => values[name]),
      );
      replies[entry.name] = await world.sidecar
        .as(as === 'user' ? 'alice' : 'server')
        .request(method, path, body, headers);
    }
  });

  for (const entry of entries) {
    it(entry.name, () => {
      const reply = replies[entry.name];
      const { status = 200, check = CHECKS[entry.name] } = CHECKS[entry.name];
      expect(reply.status, reply.text).to.equal(status);
      if (product === 'kibana') expect(reply.headers['x-elastic-product']).to.equal('Elasticsearch');
      if (entry.as === 'user') expect(reply.text).not.to.match(UNSEEN);
      check(reply.json, { ...world, replies });
    });
  }

  const statistics = async (aggs) => {
    const body = { size: 0, aggs: { sample: { sampler: { shard_size: 5000 }, aggs } } };
    return (await world.sidecar.as('alice').must('POST', `/${world.logs}/_search`, body)).aggregations.sample;
  };
  const topValues = (field) =>
    statistics({ count: { value_count: { field } }, top: { terms: { field, size: 10 } } });

  it("shows a number's statistics over their events", async () => {
    const sample = await statistics({ min: { min: { field: 'bytes' } }, max: { max: { field: 'bytes' } } });
    expect(sample).to.eql({ doc_count: 3, min: { value: 10 }, max: { value: 30 } });
  });

  it("groups a masked field's top values by their masks", async () => {
    const { count, top } = await topValues('user.email');
    expect([count.value, ...top.buckets.map(({ doc_count }) => doc_count)]).to.eql([3, 2, 1]);
    expect(JSON.stringify(top)).not.to.match(UNSEEN);
  });

  it('has no statistics of a hidden field', async () => {
    const { count, top } = await topValues('client.ip');
    expect([count.value, top.buckets]).to.eql([0, []]);
  });
}
