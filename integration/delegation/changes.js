/** Generated changes. Each is a request, as [method, path, body]. `~` stands for the index prefix. */
import fc from 'fast-check';
import { PASSWORD } from '../support/index.ts';
import { API, DAY, DELEGATES, FILTER, INDEXES, RULES, SPLUNK } from './world.js';

const { constantFrom: any, constant, oneof, record, tuple } = fc;
const rarely = (value) => oneof({ arbitrary: constant(undefined), weight: 3 }, value);
const often = (arbitrary, weight) => ({ arbitrary, weight });
const request = (parts, build) => tuple(...parts).map((values) => build(...values));

const storedRole = any('one', 'two');
const user = oneof(often(any('ann', 'bo'), 5), any('ada', '~hr', 'deputy'));
const roles = (...more) =>
  fc.uniqueArray(oneof(storedRole, any('desk', 'recent', ...more)), { maxLength: 2 });
const index = any(...INDEXES);

const stanza = record({
  importRoles: any(undefined, 'desk', 'desk', 'recent', 'user'),
  search: rarely(constant('enabled')),
  srchIndexesAllowed: rarely(any('web', 'cdn', 'hr', '*', 'w*', '*r')),
  srchIndexesDisallowed: rarely(any('web', 'hr', 'h*')),
  srchFilter: rarely(
    any('*', FILTER, `${FILTER} service=bank`, 'service=bank', 'index=hr', `index=hr OR ${FILTER}`),
  ),
  omit: rarely(any('service=bank', 'host=payroll*')),
  srchTimeEarliest: rarely(any(0, DAY, 1000 * DAY)),
  srchTimeWin: rarely(any(0, DAY / 2, 30 * DAY)),
});

const putRole = request([oneof(often(storedRole, 5), constant('ops')), stanza], (name, body) => [
  'PUT',
  `${SPLUNK}/roles/${name}`,
  body,
]);
const deleteRole = any('one', 'two', 'ops').map((name) => ['DELETE', `${SPLUNK}/roles/${name}`]);
const putUser = request([user, roles('user', 'ops'), any(PASSWORD, undefined)], (name, held, password) => [
  'PUT',
  `${SPLUNK}/users/${name}`,
  { roles: held, password },
]);
const deleteUser = user.map((name) => ['DELETE', `${SPLUNK}/users/${name}`]);
const permit = request(
  [any('POST', 'POST', 'DELETE'), any('read_index_data', 'write_exclusion_filters'), index],
  (method, name, scoped) => [
    method,
    `/api/v1/role/team/permission/logs_${name}`,
    { scope: { indexes: [scoped] } },
  ],
);
const addRule = index.map((name) => [
  'POST',
  `${RULES}/add`,
  { name, indexes: [name], roleUUIDs: ['support'] },
]);

const datadogTeam = any([], ['logs_read_data']).map((ids) => [
  'POST',
  '/api/v2/roles',
  {
    data: {
      attributes: { name: 'team' },
      relationships: { permissions: { data: ids.map((id) => ({ id })) } },
    },
  },
]);
const mapRole = (role) =>
  oneof(record({ users: tuple(any(...DELEGATES, 'ann', '*')) }), constant({ backend_roles: ['crew'] })).map(
    (body) => ['PUT', `${API}/rolesmapping/${role}`, body],
  );
const storeUser = request(
  [any('ann', 'bo'), roles('staff', 'auditor', 'support', 'team', 'ops')],
  (name, held) => ['PUT', `${API}/internalusers/${name}`, { hash: '#', search_guard_roles: held }],
);

/** What an administrator has stored before the delegates begin. */
const setUp = tuple(
  ...['one', 'two'].flatMap((name) => [
    stanza.map((body) => ['PUT', `${SPLUNK}/roles/${name}`, body]),
    rarely(mapRole(name)),
  ]),
  mapRole('one'),
  datadogTeam,
  mapRole('team'),
  storeUser,
  storeUser,
  constant(['PUT', `${API}/roles/ops`, { cluster_permissions: ['*'] }]),
).map((requests) => requests.filter(Boolean));

const person = any(...DELEGATES, 'ann', 'bo');
const descriptors = record({
  names: tuple(any('*', '~hr', '~w*')),
  privileges: tuple(any('read', 'all')),
  query: rarely(constant({ term: { 'service.keyword': 'bank' } })),
}).map((entry) => ({ wide: { cluster: ['all'], indices: [entry] } }));

const step = oneof(
  often(
    record({
      by: any('lead', 'watch', 'chief', 'masked'),
      change: oneof(often(putRole, 5), often(deleteRole, 2), often(putUser, 5), deleteUser),
    }),
    14,
  ),
  often(record({ by: any('cart', 'indexer'), change: permit }), 2),
  record({ by: any(...DELEGATES), change: oneof(addRule, permit, putUser) }),
  record({ by: person, key: oneof(constant({}), descriptors) }),
  record({ by: person, viewer: person }),
  record({ impersonated: oneof(person, any('root', 'ROOT')) }),
);

export const sequence = record({
  setUp,
  steps: fc.array(step, { minLength: 1, maxLength: 24, size: 'max' }),
});
