// The users and logs that the tests of Kibana and Dashboards share.
import { startSidecar, uniquePrefix, usersFile } from '../support/index.ts';
import { startStandIn } from './stand-in.js';

const keyword = { type: 'keyword' };
const MAPPINGS = {
  properties: {
    '@timestamp': { type: 'date' },
    message: { type: 'text' },
    team: keyword,
    bytes: { type: 'long' },
    host: { properties: { name: keyword } },
    service: { properties: { name: keyword } },
    user: { properties: { email: keyword } },
    client: { properties: { ip: { type: 'ip' } } },
  },
};

const LOGS = [
  ['a', '09:00', 'ours', 'web-1', 'checkout', 'alice', 'timeout error: connection reset', 10],
  ['b', '10:00', 'ours', 'web-2', 'checkout', 'alice', 'paid', 20],
  ['c', '12:00', 'ours', 'db-1', 'billing', 'bob', 'slow error', 30],
  ['x', '11:00', 'theirs', 'web-theirs', 'checkout', 'albert', 'timeout error: connection reset', 9000],
].flatMap(([_id, time, team, host, service, user, message, bytes]) => [
  { index: { _id } },
  {
    '@timestamp': `2025-01-01T${time}:00.000Z`,
    message,
    team,
    bytes,
    host: { name: host },
    service: { name: service },
    user: { email: `${user}@example.com` },
    client: { ip: '192.0.2.10' },
  },
]);

/** What no reply to `alice` may hold: another team's event, a hidden field, or a masked value. */
export const UNSEEN = /theirs|albert|192\.0\.2\.10|"client|@example\.com/;

const tenant = (pattern, right) => ({
  tenant_patterns: [pattern],
  allowed_actions: [`SGS_KIBANA_ALL_${right}`],
});
const everything = (kind) => [{ [`${kind}_patterns`]: ['*', '.kibana*'], allowed_actions: ['*'] }];

export function filesFor(prefix, team = 'ours') {
  return {
    'sg_roles.yml': {
      analyst: {
        index_permissions: [
          {
            index_patterns: [`${prefix}logs-*`],
            allowed_actions: ['SGS_READ', 'indices:admin/mappings/get', 'indices:admin/aliases/get'],
            dls: JSON.stringify({ term: { team } }),
            fls: ['~client'],
            masked_fields: ['user.email'],
          },
        ],
        tenant_permissions: [tenant('${user.attrs.department}', 'WRITE'), tenant('Finance Team', 'READ')],
      },
      everywhere: {
        cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
        index_permissions: everything('index'),
        alias_permissions: everything('alias'),
      },
      twins: { tenant_permissions: [tenant('x*', 'WRITE')] },
    },
    'sg_tenants.yml': Object.fromEntries(
      ['human_resources', 'Finance Team', 'sales', 'x.@', 'x/!'].map((name) => [name, { description: name }]),
    ),
    'logs.yml': { index_prefix: `${prefix}logs-` },
    'sumo_roles.yml': { lab: { filterPredicate: 'team=ours' } },
    'sg_internal_users.yml': usersFile({
      admin: ['SGS_ALL_ACCESS'],
      server: ['SGS_KIBANA_SERVER'],
      alice: {
        search_guard_roles: ['SGS_KIBANA_USER', 'analyst'],
        attributes: { department: 'human_resources' },
      },
      bob: { search_guard_roles: ['SGS_KIBANA_USER', 'analyst'], attributes: { department: 'sales' } },
      reader: ['SGS_READALL'],
      wide: ['everywhere'],
      legacy: ['SGS_KIBANA_USER_NO_MT'],
      logger: ['lab'],
      twin: ['twins'],
      sales: ['SGS_KIBANA_USER'],
      'y.@': ['SGS_KIBANA_USER'],
      'y/!': ['SGS_KIBANA_USER'],
    }),
    'sg_authc.yml': {
      auth_domains: [
        {
          type: 'basic/internal_users_db',
          user_mapping: { attrs: { from: { department: 'user_entry.attributes.department' } } },
        },
      ],
    },
  };
}

/** Hooks that start a sidecar, behind which `.kibana` is this suite's alone. */
export function useWorld(engine) {
  const prefix = uniquePrefix('kibana');
  const world = { prefix, engine, logs: `${prefix}logs-app` };
  let standIn;

  async function clear() {
    const names = await engine.must('GET', '/.kibana*,.searchwarden-records*/_alias?expand_wildcards=all');
    for (const name of Object.keys(names)) await engine.must('DELETE', `/${name}`);
    await engine.delete('/_index_template/tenant_template');
  }

  world.start = () =>
    startSidecar({
      upstream: standIn ?? engine,
      files: filesFor(prefix),
      flags: ['--workers', '1'],
    });

  /** For a test that changes the files. */
  world.withOwnSidecar = async (use) => {
    const sidecar = await world.start();
    await use(sidecar).finally(sidecar.stop);
  };

  before(async () => {
    await clear();
    await engine.must('PUT', `/${world.logs}`, { mappings: MAPPINGS, settings: { number_of_replicas: 0 } });
    await engine.must('POST', `/${world.logs}/_bulk?refresh=true`, LOGS);
    if (engine.name === 'elasticsearch') standIn = await startStandIn(engine);
    world.sidecar = await world.start();
  });

  after(async () => {
    await world.sidecar?.stop();
    standIn?.stop();
    await clear();
    await engine.delete(`/${world.logs}`);
  });
  return world;
}
