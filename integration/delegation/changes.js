/** Generated changes. Each is a request, as [method, path, body]. `~` stands for the index prefix. */
import fc from 'fast-check';
import { hashOf } from '../../test/identity/support.js';
import { PASSWORD } from '../support/index.ts';
import { API, DAY, DELEGATES, FILTER, INDEXES, RULES, SPLUNK } from './world.js';

const { constantFrom: any, constant, oneof, record, tuple } = fc;
const often = (arbitrary, weight) => ({ arbitrary, weight });
const rarely = (value) => oneof(often(constant(undefined), 5), value);
const request = (parts, build) => tuple(...parts).map((values) => build(...values));

/** A role that each Splunk delegate may hand out whole. Most changes stay near it, so that many are made. */
const WITHIN = {
  lead: { importRoles: 'desk' },
  watch: { importRoles: 'recent' },
  chief: { importRoles: 'user', srchIndexesDisallowed: 'hr' },
  masked: { importRoles: 'desk' },
};
const FILTERS = ['*', FILTER, `${FILTER} service=bank`, 'service=bank', 'index=hr', `index=hr OR ${FILTER}`];
const HASH = hashOf(PASSWORD);

const storedRole = any('one', 'two');
const user = oneof(often(any('ann', 'bo'), 4), any('ada', '~hr', 'deputy'));
const roles = (...more) =>
  fc.uniqueArray(oneof(often(storedRole, 2), any('desk', 'recent', ...more)), { minLength: 1, maxLength: 2 });
const index = any(...INDEXES);
const person = any(...DELEGATES, 'ann', 'bo');

const settings = record({
  importRoles: rarely(any('', 'desk', 'recent', 'user')),
  search: rarely(constant('enabled')),
  srchIndexesAllowed: rarely(any(...INDEXES, '*', 'w*', '*r')),
  srchIndexesDisallowed: rarely(any('', 'web', 'hr', 'h*')),
  srchFilter: oneof(rarely(any(...FILTERS)), constant(`${FILTER} service=cart`)),
  omit: rarely(any('service=bank', 'host=payroll*')),
  srchTimeEarliest: rarely(any(0, DAY, 1000 * DAY)),
  srchTimeWin: rarely(any(0, DAY / 2, 30 * DAY)),
});
const putRole = (names, by) =>
  request([names, settings], (name, written) => {
    const set = Object.entries(written).filter(([, value]) => value !== undefined);
    return ['PUT', `${SPLUNK}/roles/${name}`, { ...WITHIN[by], ...Object.fromEntries(set) }];
  });
const deleteRole = any('one', 'two', 'ops').map((name) => ['DELETE', `${SPLUNK}/roles/${name}`]);
const putUser = request(
  [user, roles('user', 'ops'), any(PASSWORD, PASSWORD, undefined)],
  (name, held, password) => ['PUT', `${SPLUNK}/users/${name}`, { roles: held, password }],
);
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

const datadogTeam = any([], [{ id: 'logs_read_data' }]).map((data) => [
  'POST',
  '/api/v2/roles',
  { data: { attributes: { name: 'team' }, relationships: { permissions: { data } } } },
]);
const mapRole = (role) =>
  oneof(record({ users: tuple(oneof(person, constant('*'))) }), constant({ backend_roles: ['crew'] })).map(
    (body) => ['PUT', `${API}/rolesmapping/${role}`, body],
  );
const storeUser = roles('staff', 'auditor', 'support', 'team', 'ops').map((held) => [
  'PUT',
  `${API}/internalusers/ann`,
  { hash: HASH, search_guard_roles: held },
]);

/** What an administrator has stored before the delegates begin. */
const setUp = (by) =>
  tuple(
    putRole(constant('one'), by),
    putRole(constant('two'), by),
    oneof(constant(undefined), mapRole('one')),
    datadogTeam,
    mapRole('team'),
    storeUser,
    constant(['PUT', `${API}/roles/ops`, { cluster_permissions: ['*'] }]),
  ).map((requests) => requests.filter(Boolean));

const descriptors = record({
  names: tuple(any('*', '~hr', '~w*')),
  privileges: tuple(any('read', 'all')),
  query: rarely(constant({ term: { 'service.keyword': 'bank' } })),
}).map((entry) => ({ wide: { cluster: ['all'], indices: [entry] } }));

function stepOf(by) {
  const anyRole = putRole(oneof(often(storedRole, 8), constant('ops')), by);
  const splunk = oneof(often(anyRole, 7), deleteRole, often(putUser, 5), deleteUser);
  return oneof(
    often(record({ by: constant(by), change: splunk }), 14),
    often(record({ by: any('cart', 'indexer'), change: permit }), 3),
    record({ by: any(...DELEGATES), change: oneof(addRule, permit, splunk) }),
    record({ by: person, key: oneof(constant({}), descriptors) }),
    record({ by: person, viewer: person }),
    record({ impersonated: oneof(person, any('root', 'ROOT')) }),
  );
}

export const sequence = any(...Object.keys(WITHIN)).chain((by) =>
  record({ setUp: setUp(by), steps: fc.array(stepOf(by), { minLength: 8, maxLength: 12 }) }),
);
