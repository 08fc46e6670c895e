// Has a release store one thing of each kind, and lists the requests that show each of them at work.
// Only `freeze.js` runs this. A new kind of entry, record, sealed id or mask gets a few lines here.
import { PASSWORD } from '../support/client.ts';
import { usersFile } from '../support/index.ts';

const API = '/_searchguard/api';
const OPENSEARCH_API = '/_plugins/_security/api';
const READ = 'GET /logs-main/_search?sort=n&filter_path=hits.hits._id,hits.hits._source';
const CONSOLE = { 'x-searchwarden-console': '1' };

const MASKS = {
  salted: '',
  number: '',
  flag: '',
  list: '',
  object: '',
  ...Object.fromEntries(
    ['MD5', 'SHA-1', 'SHA-256', 'SHA-512', 'SHA-512/256', 'SHA3-256'].map((name, at) => [
      `digest${at}`,
      `::${name}`,
    ]),
  ),
  regex: '::/(\\w)\\w*@/::$1***@::/\\d+/::N',
};
const CLEAR = {
  ...Object.fromEntries(Object.keys(MASKS).map((field) => [field, 'Zoë.ann@host42'])),
  number: 1.5,
  flag: true,
  list: ['a', 'b'],
  object: { inner: 7 },
};

const masking = {
  index_permissions: [
    {
      index_patterns: ['people'],
      allowed_actions: ['indices:data/read/*'],
      masked_fields: Object.entries(MASKS).map(([field, method]) => field + method),
    },
  ],
};
const users = usersFile({
  admin: ['SGS_ALL_ACCESS'],
  kibanaserver: ['SGS_KIBANA_SERVER'],
  piper: ['piper'],
  sg_masked: ['sg_masks'],
  os_masked: ['os_masks'],
  // The private tenants of these two have the same index name.
  'kim-_': ['SGS_KIBANA_USER'],
  'kim.@': ['SGS_KIBANA_USER'],
});
const { hash } = users.admin;

const FILES = {
  'sg_internal_users.yml': users,
  'sg_roles.yml': {
    sg_masks: masking,
    piper: {
      cluster_permissions: ['SGS_CLUSTER_MANAGE_PIPELINES', 'indices:data/read/*'],
      index_permissions: [{ index_patterns: ['logs-*'], allowed_actions: ['SGS_READ'] }],
    },
  },
  'roles.yml': { os_masks: masking },
  'logs.yml': { index_prefix: 'logs-' },
  'datadog_roles.yml': {},
  'guance_rules.yml': { roles: { support: { logQuery: true } }, rules: [] },
  'authorize.conf': '',
};

export async function fill(engine) {
  const settings = { number_of_replicas: 0 };
  const properties = { env: { type: 'keyword' }, '@timestamp': { type: 'date' } };
  await engine.must('PUT', '/logs-main', { settings, mappings: { properties } });
  const lines = ['prod', 'test', 'prod'].flatMap((env, n) => [
    { index: { _id: `log${n}` } },
    { n, env, '@timestamp': '2020-01-01', message: `tkn_${n} paid`, mail: 'a@b', card: '4000' },
  ]);
  await engine.must('POST', '/logs-main/_bulk?refresh', lines);
  await engine.must('PUT', '/people', { settings });
  await engine.must('PUT', '/people/_doc/1?refresh', CLEAR);
}

/**
 * `must(user, line, body, headers)` gives the JSON of a request that has to succeed, and `send` any reply.
 * `probe(title, status, request, before)` keeps a request with its reply. `before` is sent first, each time.
 */
async function entries({ must, probe }) {
  const store = async (api, type, name, entry) => {
    await must('admin', `PUT ${api}/${type}/${name}`, entry);
    probe(`the entry ${type}/${name} is whole`, 200, ['admin', `GET ${api}/${type}/${name}`]);
  };
  for (const [api, name, kinds] of [
    [API, 'sg', { type: 'index' }],
    [OPENSEARCH_API, 'os', {}],
  ]) {
    await store(api, 'actiongroups', `${name}_group`, { ...kinds, allowed_actions: ['indices:data/*'] });
    await store(api, 'tenants', `${name}_tenant`, { description: 'Ünïcode' });
    await store(api, 'roles', `${name}_role`, {
      cluster_permissions: ['indices:data/*', 'cluster:admin/xpack/security/api_key/create'],
      index_permissions: [
        {
          index_patterns: ['logs-*'],
          allowed_actions: [`${name}_group`],
          dls: `{"term":{"env":"\${attr.internal.env}"}}`,
          fls: ['~card'],
          masked_fields: ['mail'],
        },
      ],
      tenant_permissions: [
        {
          tenant_patterns: [`${name}_tenant`],
          allowed_actions: [name === 'sg' ? 'SGS_KIBANA_ALL_WRITE' : 'kibana_all_write'],
        },
      ],
    });
    await store(api, 'rolesmapping', `${name}_role`, { backend_roles: [`${name}_team`] });
    const user = { password: PASSWORD, backend_roles: [`${name}_team`], attributes: { env: 'prod' } };
    await store(api, 'internalusers', `${name}_user`, user);
    probe(`${name}_user signs in and reads their share`, 200, [`${name}_user`, READ]);
    const tenants = `GET /_plugins/_security/authinfo?filter_path=tenants.${name}_tenant`;
    probe(`${name}_user has their tenant`, 200, [`${name}_user`, tenants]);
  }
  await store(API, 'internalusers', 'blocked', {
    hash,
    backend_roles: ['sg_team'],
    attributes: { env: 'a' },
  });
  await must('blocked', READ);
  for (const [type, value] of Object.entries({ name: 'blocked', ip: '192.0.2.1', net_mask: '192.0.2.0/24' }))
    await store(API, 'blocks', `by_${type}`, { type, value: [value], verdict: 'disallow' });
  probe('the block blocks', 401, ['blocked', READ]);
}

async function vendors({ must, probe }) {
  const create = async (path, data) => (await must('admin', `POST /api/v2/${path}`, { data })).data.id;
  const role = await create('roles', { attributes: { name: 'checkout' } });
  const scope = { indexes: ['main'] };
  const permission = { type: 'permissions', id: 'logs_read_index_data', scope };
  await must('admin', `POST /api/v2/roles/${role}/permissions`, { data: permission });
  const QUERIES = 'logs/config/restriction_queries';
  const query = await create(QUERIES, { attributes: { restriction_query: 'env:test' } });
  const spare = await create(QUERIES, { attributes: { restriction_query: 'env:spare' } });
  await must('admin', `POST /api/v2/${QUERIES}/${query}/roles`, { data: { type: 'roles', id: role } });
  await must('admin', `PUT ${API}/internalusers/datadog_user`, { hash });
  await must('admin', `POST /api/v2/roles/${role}/users`, { data: { type: 'users', id: 'datadog_user' } });
  probe('the Datadog role is whole', 200, ['admin', `GET /api/v2/roles/${role}`]);
  probe('a restriction query without a role is kept', 200, ['admin', `GET /api/v2/${QUERIES}/${spare}`]);

  const stanza = { importRoles: ['user'], srchFilter: 'env=prod' };
  await must('admin', 'PUT /_searchwarden/splunk/roles/helpdesk', stanza);
  await must('admin', 'PUT /_searchwarden/splunk/users/splunk_user', {
    password: PASSWORD,
    roles: ['helpdesk'],
  });

  const RULES = '/api/v1/logging_query_rule';
  const { content } = await must('admin', `POST ${RULES}/add`, {
    name: 'storefront',
    indexes: ['main'],
    roleUUIDs: ['support'],
    conditions: [{ key: 'env', op: 'in', values: ['test'] }],
    maskFields: 'mail',
    reExprs: [{ name: 'token', reExpr: 'tkn_\\d+', enable: true }],
  });
  await must('admin', `PUT ${API}/internalusers/guance_user`, { hash, search_guard_roles: ['support'] });
  probe('the Guance rule is whole', 200, ['admin', `GET ${RULES}/${content.uuid}/get`]);
  for (const user of ['datadog_user', 'splunk_user', 'guance_user'])
    probe(`${user} reads their share`, 200, [user, READ]);

  const EXCLUSIONS = '/_searchwarden/logs/exclusion_filters/logs-main';
  await must('admin', `PUT ${EXCLUSIONS}`, {
    exclusion_filters: [{ name: 'a', filter: { query: 'env:x' } }],
  });
  await must('admin', 'PUT /_ingest/pipeline/nginx', { processors: [] });
  await must('admin', 'PUT /_searchwarden/logs/routing', { pipelines: [{ id: 'nginx' }] });
  probe('exclusion filters are whole', 200, ['admin', `GET ${EXCLUSIONS}`]);
  probe('the routing is whole', 200, ['admin', 'GET /_searchwarden/logs/routing']);
}

async function keys({ must, probe }) {
  const KEYS = '/_security/api_key';
  const narrow = {
    one: { indices: [{ names: ['logs-*'], privileges: ['read'], query: { term: { n: 2 } } }] },
  };
  const grant = { grant_type: 'password', username: 'os_user', password: PASSWORD };
  const made = {
    plain: await must('sg_user', `POST ${KEYS}`, { name: 'plain', metadata: { team: 'a' } }),
    narrowed: await must('sg_user', `POST ${KEYS}`, {
      name: 'narrowed',
      expiration: '1d',
      role_descriptors: narrow,
    }),
    granted: await must('kibanaserver', `POST ${KEYS}/grant`, { ...grant, api_key: { name: 'granted' } }),
    revoked: await must('sg_user', `POST ${KEYS}`, { name: 'revoked' }),
  };
  await must('sg_user', `DELETE ${KEYS}`, { ids: [made.revoked.id] });
  for (const [name, { id, encoded }] of Object.entries(made)) {
    const [status, outcome] = name === 'revoked' ? [401, 'is refused'] : [200, 'reads'];
    probe(`the ${name} key ${outcome}`, status, [{ authorization: `ApiKey ${encoded}` }, READ]);
    const maker = name === 'granted' ? 'kibanaserver' : 'sg_user';
    probe(`the ${name} key is listed for its maker`, 200, [maker, `GET ${KEYS}?id=${id}`]);
  }
}

async function records({ must, probe }) {
  const SHARED = '/_searchwarden/logs/snapshots';
  const { id } = await must('sg_user', `POST ${SHARED}`, { name: 'incident', index: 'logs-main' });
  probe('a shared snapshot is listed', 200, ['sg_user', `GET ${SHARED}`]);
  const search = `POST ${SHARED}/${id}/search?filter_path=total,hits`;
  probe("a shared snapshot keeps its sharer's rules", 200, ['piper', search, { buckets: 0, size: 1 }]);

  await must('piper', 'PUT /_ingest/pipeline/gone', { processors: [] });
  await must('piper', 'DELETE /_ingest/pipeline/gone');
  const mover = { processors: [{ set: { field: '_index', value: 'other' } }] };
  probe("a deleted pipeline's id keeps its kind", 403, ['piper', 'PUT /_ingest/pipeline/gone', mover]);

  const own = { securitytenant: '__user__' };
  await must('kim-_', 'PUT /.kibana/_doc/view?refresh', { title: 'mine' }, own);
  probe('a private tenant opens for its owner', 200, ['kim-_', 'GET /.kibana/_source/view', undefined, own]);
  probe('and for no other user', 403, ['kim.@', 'GET /.kibana/_source/view', undefined, own]);
}

async function sealedIds({ must, send, probe }) {
  const HITS = 'filter_path=hits.hits._id,hits.hits._source';
  const ASYNC = '/_plugins/_asynchronous_search';
  const kinds = {
    scroll: [
      ['sg_user', 'POST /logs-main/_search?scroll=1m&size=1&sort=n'],
      (reply) => [`POST /_search/scroll?${HITS}`, { scroll_id: reply._scroll_id }],
    ],
    'point-in-time': [
      ['sg_user', 'POST /logs-main/_search/point_in_time?keep_alive=1m'],
      (reply) => [`POST /_search?${HITS}`, { pit: { id: reply.pit_id }, sort: 'n' }],
    ],
    task: [
      [
        'sg_user',
        'POST /logs-main/_delete_by_query?wait_for_completion=false',
        { query: { term: { n: 9 } } },
      ],
      (reply) => [`GET /_tasks/${reply.task}?wait_for_completion=true&filter_path=completed`],
    ],
    'async search': [
      ['sg_user', `POST ${ASYNC}?index=logs-main`, {}],
      (reply) => [`GET ${ASYNC}/${reply.id}?filter_path=response.hits.hits._id`],
    ],
    cursor: [
      ['piper', 'POST /_plugins/_sql', { query: 'SELECT n FROM logs-main', fetch_size: 1 }],
      (reply) => ['POST /_plugins/_sql?filter_path=rows', { cursor: reply.cursor }],
    ],
  };
  for (const [kind, [begin, goOn]] of Object.entries(kinds)) {
    const next = goOn(await must(...begin));
    probe(`the ${kind} id opens for its owner`, 200, [begin[0], ...next], begin);
    probe(`the ${kind} id opens for no other user`, 403, ['os_user', ...next]);
  }
  const credentials = { username: 'sg_user', password: PASSWORD };
  const { headers } = await send(CONSOLE, 'POST /_searchwarden/console/session', credentials);
  const [cookie] = headers['set-cookie'][0].split(';');
  probe('a console session goes on', 200, [{ ...CONSOLE, cookie }, READ]);
}

async function kibanaLogin({ must, probe }) {
  const grant = { grant_type: 'password', username: 'sg_user', password: PASSWORD };
  const { uid } = await must('kibanaserver', 'POST /_security/profile/_activate', grant);
  await must('kibanaserver', `POST /_security/profile/${uid}/_data`, {
    labels: { a: 1 },
    data: { dark: true },
  });
  probe('a profile is whole', 200, ['kibanaserver', `GET /_security/profile/${uid}?data=*`]);
  const privileges = { all: { actions: ['api:*'] }, space_read: { actions: ['login:'], metadata: { a: 1 } } };
  await must('kibanaserver', 'PUT /_security/privilege', { 'kibana-.kibana': privileges });
  probe("Kibana's privileges are whole", 200, ['kibanaserver', 'GET /_security/privilege/kibana-.kibana']);
}

function masks({ probe }) {
  for (const user of ['sg_masked', 'os_masked'])
    probe(`${user} gets the same masked values`, 200, [user, 'GET /people/_source/1']);
}

const salt = '00112233445566778899aabbccddeeff';
const compliance_salt = 'sixteen bytes or more';

/** Each gets a sidecar of its own on the same store. `files` replace those of the first. */
export const SETUPS = {
  'the default settings': { files: FILES, parts: [entries, vendors, keys, records, sealedIds, masks] },
  "salts of one's own, and Kibana's login": {
    files: {
      'sg_authz_dlsfls.yml': { field_anonymization: { salt } },
      'searchwarden.yml': { kibana: { login: true }, opensearch_security: { compliance_salt } },
    },
    parts: [kibanaLogin, masks],
  },
  'a prefix, a personalisation and the legacy hash': {
    files: {
      'sg_authz_dlsfls.yml': { field_anonymization: { salt, personalisation: 'ours', prefix: 'masked:' } },
      'searchwarden.yml': { opensearch_security: { compliance_salt, legacy_blake2b: true } },
    },
    parts: [masks],
  },
};
