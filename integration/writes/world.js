// The users and indices that the tests of writes share.
import { startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const OURS = '{"term":{"team":"ours"}}';
const CRUD = ['SGS_CRUD', 'SGS_CREATE_INDEX'];
const APPEND = ['indices:data/write/index:op_type/create', 'indices:data/write/bulk*'];
const keyword = { type: 'keyword' };

export const STAFF = [
  { team: 'ours', name: 'Ada', salary: 7001, phone: '555-0101', home: { city: 'Oslo', street: 'Secret 1' } },
  { team: 'theirs', name: 'Bob', salary: 7002 },
  { team: 'ours', name: 'Cy', salary: 7003, home: [{ city: 'Rome', street: 'Secret 3' }] },
];

const MAPPINGS = {
  properties: {
    team: keyword,
    name: keyword,
    age: { type: 'integer' },
    salary: { type: 'long' },
    phone: keyword,
    home: { properties: { city: keyword, street: keyword } },
  },
};

function rolesFor(prefix) {
  const role = (allowed_actions, rules = {}, more = []) => {
    const entry = (kind) => ({ [`${kind}_patterns`]: [`${prefix}in-*`], allowed_actions, ...rules });
    return {
      cluster_permissions: [
        'SGS_CLUSTER_COMPOSITE_OPS',
        'cluster:monitor/main',
        'indices:data/read/scroll*',
        '*api_key*',
      ],
      index_permissions: [entry('index'), ...more],
      alias_permissions: [entry('alias')],
      data_stream_permissions: [entry('data_stream')],
    };
  };
  const copies = [{ index_patterns: [`${prefix}copy-*`], allowed_actions: CRUD }];
  const both = (a, b) => Object.fromEntries(Object.keys(a).map((list) => [list, [...a[list], ...b[list]]]));
  return {
    blind: both(role(['SGS_READ'], { dls: '{"match_none":{}}' }), role(['SGS_WRITE'])),
    steward: both(role(['SGS_READ']), role(['SGS_WRITE', 'SGS_MANAGE'], { dls: OURS })),
    courier: role(['SGS_WRITE'], { dls: OURS }),
    pruner: both(role(['SGS_READ', 'SGS_INDEX']), role(['SGS_DELETE'], { dls: OURS })),
    keeper: { ...role(['SGS_INDICES_ALL']), alias_permissions: [] },
    owner: role(CRUD, {}, copies),
    member: role(CRUD, { dls: OURS }, copies),
    clerk: role(CRUD, { dls: OURS, fls: ['~salary', '~home.street'], masked_fields: ['phone'] }, copies),
    reader: role(['SGS_READ']),
    shipper: role(['SGS_WRITE']),
    editor: role(['SGS_READ', 'SGS_INDEX']),
    // Its rules change during a test.
    drifter: role(['SGS_READ', 'SGS_INDEX']),
    appender: role(APPEND),
    scribe: both(role(APPEND), role(['SGS_READ'], { fls: ['~salary'] })),
  };
}

/** Inside a `describe`: one sidecar, with a user for each role. Users may write under `in-` alone. */
export function useWorld(engine, label) {
  const prefix = uniquePrefix(label);
  const roles = rolesFor(prefix);
  let count = 0;
  const world = {
    prefix,
    roles,
    as: (user) => world.sidecar.as(user),
    name: (area = 'in') => `${prefix}${area}-${++count}`,
    async index(body = {}, name = world.name()) {
      const settings = { number_of_replicas: 0, ...body.settings };
      await engine.must('PUT', `/${name}`, { mappings: MAPPINGS, ...body, settings });
      return name;
    },
    /** Puts `STAFF` back as documents 1 to 3, and removes 4 and 5. */
    reset: (index) =>
      engine.must('POST', `/${index}/_bulk?refresh=true`, [
        ...STAFF.flatMap((person, at) => [{ index: { _id: `${at + 1}` } }, person]),
        ...['4', '5'].map((_id) => ({ delete: { _id } })),
      ]),
    stored: async (index, id) => (await engine.get(`/${index}/_doc/${id}`)).json._source,
  };
  before(async () => {
    const approved_pipelines = {
      [`${prefix}to-in`]: [`${prefix}in-*`],
      [`${prefix}sets-id`]: [],
      [`${prefix}to-out`]: [`${prefix}out-*`],
    };
    world.sidecar = await startSidecar({
      upstream: engine,
      files: {
        'sg_roles.yml': roles,
        'sg_internal_users.yml': usersFile(
          Object.fromEntries(Object.keys(roles).map((name) => [name, [name]])),
        ),
        'searchwarden.yml': { approved_pipelines, approved_scripts: ['ctx._source.age = 1'] },
      },
    });
  });
  after(async () => {
    await world.sidecar?.stop();
    await engine.delete(`/_data_stream/${prefix}*`);
    await engine.must('DELETE', `/${prefix}*`);
    for (const kind of ['index_template', 'template', 'ingest/pipeline'])
      await engine.delete(`/_${kind}/${prefix}*`);
  });
  return world;
}

export const itemsOf = ({ json }) => json.items.map((item) => Object.values(item)[0]);
export const statusesOf = (reply) => itemsOf(reply).map(({ status }) => status);
