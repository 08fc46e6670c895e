import { expect } from 'chai';
import { layoutOf } from '../../src/catalog/layout.ts';
import { hypothetical } from '../../src/catalog/model.ts';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import { configOf } from '../formats/load.js';
import { KINDS, outcomeOf, scope, SEARCH, subject, viewOf, WRITE } from './support.js';

const BACKING = '.ds-pay-2026.01.01-000001';
const FAILED = '.fs-pay-2026.01.01-000002';
const FLEET = '.ds-.fleet-actions-results-2026.01.01-000001';

/** A cluster state as the engines write it. */
async function snapshotWith(failureStore) {
  const index = (more) => ({ state: 'open', settings: { index: { uuid: 'u' } }, ...more });
  const indices = {
    [BACKING]: index(),
    [FAILED]: index(),
    'partial-failed': index(),
    [FLEET]: index(),
    '.ds-.later-1': index(),
    '.marked-1': index({ system: true }),
    '.security-7': index({ aliases: ['.security', '.kibana_door', 'door'] }),
    'moved-tasks': index({ aliases: ['.tasks'] }),
  };
  const listed = (...names) => names.map((index_name) => ({ index_name }));
  const streams = {
    data_stream: {
      pay: { indices: listed(BACKING), ...failureStore(listed(FAILED, 'partial-failed')) },
      '.fleet-actions-results': { indices: listed(FLEET) },
      '.later': { indices: listed('.ds-.later-1'), system: true },
    },
    data_stream_aliases: { money: { data_streams: ['pay'] } },
  };
  const state = JSON.stringify({ metadata: { indices, data_stream: streams } });
  return buildSnapshot(await layoutOf([Buffer.from(state), Buffer.from('{}')]));
}

const snapshot = await snapshotWith((indices) => ({ failure_indices: indices }));
const resourceOf = (name) => snapshot.names.get(name) ?? hypothetical(name);
const outcome = (view, name, action = SEARCH) => outcomeOf(view.onName(action, resourceOf(name)));

function role(patterns, { kinds = KINDS, ...rest } = {}) {
  const entry = (kind) => ({ [`${kind}_patterns`]: patterns, allowed_actions: ['*'], ...rest });
  return Object.fromEntries(kinds.map((kind) => [`${kind}_permissions`, [entry(kind)]]));
}

function viewIn(files, directRoles, user) {
  return compilePolicy(configOf(files).policy).viewOf(subject({ directRoles, ...user }));
}

const viewWith = (roles, user) => viewIn({ 'sg_roles.yml': { ...roles } }, Object.keys(roles), user);

describe('system indices', () => {
  const SYSTEM = `.security-7 .security .secrets-inference .inference .async-search .tasks .kibana .kibana_1
    .transform-internal-007 .ml-config .watches .enrich-hosts-1 .fleet-secrets-7 .connector-secrets-1 .logstash
    .geoip_databases .synonyms-2 .query-rules-2 .snapshot-blob-cache .opendistro_security .opendistro-ism-config
    .opendistro-job-scheduler-lock .opensearch-notifications-config .plugins-ml-connector .ql-datasources
    .query_execution_request_s3 .replication-metadata-store .scheduler-geospatial-ip2geo-datasource
    top_queries-2026.01.01-1 ${FLEET} .fleet-actions-results .ds-.fleet-actions-results-2020.01.01-000009
    .marked-1 .later .ds-.later-1 moved-tasks door`.split(/\s+/);
  const ORDINARY = [
    'logs',
    'top-sellers',
    '.mine',
    '.alerts-x',
    '.monitoring-es-8',
    '.ml-anomalies-x',
    BACKING,
  ];

  for (const patterns of [
    ['*'],
    ['.*', '*'],
    ['/.*/'],
    ['?*'],
    ['*', '.o*', '.opendistro*', 'top*', '.ds-*'],
  ]) {
    it(`are beyond [${patterns}], which reaches all else`, () => {
      const view = viewWith([role(patterns)]);
      for (const action of [SEARCH, WRITE]) {
        expect(SYSTEM.filter((name) => outcome(view, name, action) !== 'system_index')).to.eql([]);
        expect(ORDINARY.filter((name) => outcome(view, name, action) !== 'allow')).to.eql([]);
      }
    });
  }

  const cases = [
    [['.opendistro-ism-*'], ['.opendistro-ism-config'], []],
    [['*', '.opendistro-ism-config'], ['.opendistro-ism-config'], ['.opendistro-ism-history', '.tasks']],
    [['/\\.kibana_\\d+/', '*'], ['.kibana_1'], ['.kibana_x']],
    [['/\\.ml-meta|.*/'], ['.ml-meta'], ['.security-7']],
    [['.ml-*', '-.ml-config', '*'], ['.ml-meta'], ['.ml-config']],
    [['top_queries*', '.marked*', '.later'], ['top_queries-1', '.marked-1', '.later', '.ds-.later-1'], []],
    [['?kibana*'], ['.kibana_1'], []],
    [['.fleet*'], ['.fleet-actions-results', FLEET], []],
    [['.ds-.fleet*'], [FLEET], ['.fleet-actions-results']],
    [['.security'], ['.security', '.security-7'], []],
    [['door', '.kibana*'], [], ['door', '.kibana_door', '.security-7']],
    [['.tasks'], ['.tasks', 'moved-tasks'], []],
    [['${user.name}', '${user.name}*', '.${user.attrs.word}'], [], ['.watches', '.ml-config']],
    [['*', '.kibana_${user.attrs.word}'], ['.kibana_ml-config'], ['.kibana_1']],
  ];
  for (const [patterns, yes, no] of cases) {
    it(`[${patterns}] names [${yes}] and not [${no}]`, () => {
      const view = viewWith([role(patterns)], { name: '.watches', attributes: { word: 'ml-config' } });
      expect([...yes, ...no].filter((name) => outcome(view, name) === 'allow')).to.eql(yes);
    });
  }

  it('keep the rules of the entry that names them', () => {
    const view = viewWith([role(['*']), role(['.watches'], { fls: ['~secret'] })]);
    expect(view.shareOf(SEARCH, hypothetical('.watches')).fields.verdict('secret')).to.equal('hidden');
  });

  it('keep a rule on a wide pattern, where naming them lifts no rule', () => {
    const entry = (pattern, rest) => role([pattern], { kinds: ['index'], ...rest });
    const roles = { wide: entry('*', { fls: ['~secret'] }), insights: entry('top_queries-*') };
    const { fields } = viewIn({ 'roles.yml': roles }, Object.keys(roles)).shareOf(
      SEARCH,
      hypothetical('top_queries-1'),
    );
    expect(fields?.verdict('secret')).to.equal('hidden');
  });

  it("are an administrator's, but not those of a key with a pattern", () => {
    const admin = viewIn({}, ['SGS_ALL_ACCESS']);
    expect([...SYSTEM, FAILED].filter((name) => outcome(admin, name) !== 'allow')).to.eql([]);
    expect(outcome(viewWith([role(['*'])]).limitedBy(admin), '.watches')).to.equal('system_index');
  });

  it("are beyond OpenSearch's and the log platforms' patterns", () => {
    const opensearch = viewIn({ 'roles.yml': {} }, ['readall', 'kibana_server']);
    expect(['.ql-datasources', '.opensearch_dashboards_1'].map((name) => outcome(opensearch, name))).to.eql([
      'system_index',
      'allow',
    ]);
    const files = {
      'logs.yml': { index_prefix: '' },
      'authorize.conf': '[role_all]\nsearch = enabled\nsrchIndexesAllowed = *;_*\n',
    };
    const splunk = viewIn(files, ['all']);
    expect(['main', 'top_queries-1'].map((name) => outcome(splunk, name))).to.eql(['allow', 'system_index']);
  });
});

describe('a failure store', () => {
  const onStream = (rest) => role(['pay'], { kinds: ['data_stream'], ...rest });
  const onIndex = (pattern, rest) => role([pattern], { kinds: ['index'], ...rest });
  const dls = '{"term": {"team": "x"}}';
  const cases = [
    ['follows a grant on its stream', [onStream()], 'allow'],
    ["follows a grant on its stream's alias", [role(['money'])], 'allow'],
    ['is no ordinary index', [onIndex('*')], 'system_index'],
    ['is closed under a filter', [onStream({ dls })], 'failure_store'],
    ['is closed under a hidden field', [role(['*'], { fls: ['~pin'] })], 'failure_store'],
    ['is closed under a mask', [onStream({ masked_fields: ['pin'] })], 'failure_store'],
    [
      'is closed under a filter that cannot be bound',
      [onStream({ dls: '{"term": {"a": "${user.attrs.a}"}}' })],
      'failure_store',
    ],
    ['is open once another role lifts the rule', [onStream({ dls }), onStream()], 'allow'],
    [
      'is not opened by its name under a rule',
      [onStream({ dls }), onIndex('.fs-*'), onIndex('partial-failed')],
      'failure_store',
    ],
    [
      'is closed under a rule on the backing indices',
      [onIndex('.ds-*', { dls }), onIndex('.fs-*'), onIndex('partial-failed')],
      'failure_store',
    ],
    ['may be granted by name', [onIndex('.fs-pay-*'), onIndex('partial-failed')], 'allow'],
  ];
  for (const [title, roles, expected] of cases) {
    it(title, () => {
      const view = viewWith(roles);
      expect([FAILED, 'partial-failed'].map((name) => outcome(view, name))).to.eql([expected, expected]);
    });
  }

  it('is closed to writes by a rule on reading', () => {
    const view = viewWith([
      onStream({ allowed_actions: ['SGS_READ'], dls }),
      onStream({ allowed_actions: [WRITE] }),
    ]);
    expect([BACKING, FAILED].map((name) => outcome(view, name, WRITE))).to.eql(['allow', 'failure_store']);
  });

  it('follows a deny on its stream, or on a backing index', () => {
    const denying = (name) =>
      viewOf([[scope('*', { levels: KINDS })], { denies: [scope(name, { levels: KINDS })] }]);
    expect(['pay', BACKING].map((name) => outcome(denying(name), FAILED))).to.eql([
      'excluded',
      'failure_store',
    ]);
  });

  it('is known by its name when no stream lists it', () => {
    const outcomes = [onIndex('*'), onIndex('.fs-*', { dls })].map((each) =>
      outcome(viewWith([each]), '.fs-gone-1'),
    );
    expect(outcomes).to.eql(['system_index', 'failure_store']);
  });

  it('is read from either shape of the state, and is not searched with its stream', async () => {
    for (const { names } of [snapshot, await snapshotWith((indices) => ({ failure_store: { indices } }))]) {
      expect(names.get(FAILED).stream).to.equal(names.get('pay'));
      for (const name of ['pay', 'money']) expect(names.get(name).indices).to.eql([names.get(BACKING)]);
    }
    const early = await snapshotWith(() => ({ failure_store: true }));
    expect(early.names.get(FAILED).stream).to.equal(undefined);
  });
});
