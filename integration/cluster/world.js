// The users and indices that the tests of administration share.
import { expect } from 'chai';
import { startSidecar, uniquePrefix, usersFile } from '../support/index.ts';
import { startStandIn } from './stand-in.js';

export const BUILT_IN =
  `ALL_ACCESS KIBANA_SERVER KIBANA_USER KIBANA_USER_NO_DEFAULT_TENANT KIBANA_USER_NO_GLOBAL_TENANT
  KIBANA_USER_NO_MT LOGSTASH MANAGE_SNAPSHOTS READALL READALL_AND_MONITOR XP_ALERTING XP_MACHINE_LEARNING
  XP_MONITORING`.split(/\s+/);

const CLUSTER = ['SGS_CLUSTER_ALL', 'SGS_CLUSTER_COMPOSITE_OPS', 'SGS_CLUSTER_MANAGE_INDEX_TEMPLATES'];

function rolesFor(prefix) {
  const entry = (kind, area, allowed_actions, rules) => ({
    [`${kind}_patterns`]: [`${prefix}${area}-*`],
    allowed_actions,
    ...rules,
  });
  const role = (onIn, rules) => {
    const list = (kind) => [entry(kind, 'in', onIn, rules), entry(kind, 'own', ['SGS_INDICES_ALL'])];
    return {
      cluster_permissions: CLUSTER,
      index_permissions: list('index'),
      alias_permissions: list('alias'),
      data_stream_permissions: list('data_stream'),
    };
  };
  return {
    owner: role(['SGS_INDICES_ALL']),
    filtered: role(['SGS_INDICES_ALL'], { dls: '{"term":{"team":"ours"}}' }),
    blinkered: role(['SGS_INDICES_ALL'], { fls: ['~salary'] }),
    keeper: role(['SGS_MANAGE']),
  };
}

/** Inside a `describe`: one sidecar. Rules bind `in-`, `own-` is free of them, and `out-` is granted to nobody. */
export function useWorld(engine) {
  let standIn;
  const prefix = uniquePrefix('manage');
  const roles = rolesFor(prefix);
  let count = 0;
  const world = {
    prefix,
    policies: {},
    as: (user) => world.sidecar.as(user),
    name: (area = 'in') => `${prefix}${area}-${++count}`,
    async index(name = world.name(), body = {}) {
      await engine.must('PUT', `/${name}`, { settings: { number_of_replicas: 0 }, ...body });
      return name;
    },
    exists: async (name) => (await engine.head(`/${name}`)).status === 200,
    /** Makes a request, and holds it to a status. */
    async gets(status, user, line, body) {
      const reply = await world.as(user).request(...line.split(' '), body);
      expect(reply.status, `${user}: ${line}: ${reply.text}`).to.equal(status);
      return reply.json;
    },
    /** For routes that the build may lack: the answer is the one that the bare engine gives. */
    async passes(user, line, body) {
      const ask = async (client) => {
        const { status, json } = await client.request(...line.split(' '), body);
        return { status, error: json.error };
      };
      const answer = await ask(world.as(user));
      expect(answer).to.eql(await ask(engine));
      expect(JSON.stringify(answer)).not.to.match(/unrecognized parameter|security_exception/);
    },
  };
  before(async () => {
    standIn = await startStandIn(engine, world.policies);
    const permission = (name, more) => ({ permissions: [{ name, ...more }] });
    world.sidecar = await startSidecar({
      upstream: standIn,
      files: {
        'sg_roles.yml': roles,
        'logs.yml': { index_prefix: `${prefix}log-` },
        'datadog_roles.yml': {
          editor: permission('logs_write_processors', { scope: { pipelines: `${prefix}scoped` } }),
        },
        'sg_internal_users.yml': usersFile({
          ...Object.fromEntries([...Object.keys(roles), 'editor'].map((name) => [name, [name]])),
          ...Object.fromEntries(BUILT_IN.map((name) => [name, [`SGS_${name}`]])),
          [`${prefix}me`]: ['SGS_OWN_INDEX'],
          standard: ['Datadog Standard Role'],
        }),
        'searchwarden.yml': {
          approved_pipelines: { [`${prefix}approved`]: [] },
          approved_scripts: [`${prefix}approved`],
        },
      },
    });
  });
  after(async () => {
    await world.sidecar?.stop();
    standIn?.stop();
    const made = await engine.must('GET', `/_cat/indices/*${prefix}*?format=json&expand_wildcards=all`);
    if (made.length > 0) await engine.delete(`/${made.map(({ index }) => index).join()}`);
    for (const kind of ['index_template', 'template', 'component_template', 'ingest/pipeline'])
      await engine.delete(`/_${kind}/*${prefix}*`);
  });
  return world;
}
