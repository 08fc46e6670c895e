/** Search Guard's files and OpenSearch Security's have one ancestor. This is all that sets them apart. */
import { API_KEY_ACTIONS } from '../../common/actions.ts';
import { DASHBOARDS_GLOBAL_TENANT, GLOBAL_TENANT } from '../../common/tenants.ts';
import type { Level, Merge } from '../../policy/model.ts';

export const ENTRY_TYPES = ['roles', 'rolesmapping', 'internalusers', 'actiongroups', 'tenants'] as const;
export type EntryType = (typeof ENTRY_TYPES)[number];

export const AUTHZ_FILE = 'sg_authz.yml';
export const MASKING_FILE = 'sg_authz_dlsfls.yml';

/** Whoever holds the first action holds the second. */
export type Implication = readonly [string, string];

export interface Dialect {
  /** Also the folder of its built-ins. */
  readonly format: 'search-guard' | 'opensearch';
  readonly filePrefix: string;
  /** A built-in group may be named without this. */
  readonly groupPrefix: string;
  readonly globalTenant: string;
  readonly directRolesKey: 'search_guard_roles' | 'opendistro_security_roles';
  /** Keys that only the other dialect has. */
  readonly foreignKeys: readonly string[];
  /** The kinds of name that `index_patterns` match. */
  readonly indexLevels: readonly Level[];
  /** Whether the plugin itself reads `-p` as a subtraction. */
  readonly subtracts: boolean;
  /** Whether variables have pipes. Without them, an attribute spells a list as the text `"a", "b"`. */
  readonly pipes: boolean;
  readonly merge: Merge;
  readonly implied: readonly Implication[];
  /** Whoever holds the first action on any index holds the second on the cluster. */
  readonly impliedOnCluster: readonly Implication[];
}

const IMPLIED: readonly Implication[] = [
  ['kibana:saved_objects/_/write', 'kibana:saved_objects/*/read'],
  // A tail shows nothing that repeating the search would not.
  ['indices:data/read/search', 'searchwarden:data/read/tail'],
];

export const SEARCH_GUARD: Dialect = {
  format: 'search-guard',
  filePrefix: 'sg_',
  groupPrefix: 'SGS_',
  globalTenant: GLOBAL_TENANT,
  directRolesKey: 'search_guard_roles',
  foreignKeys: ['opendistro_security_roles'],
  indexLevels: ['index'],
  subtracts: true,
  pipes: true,
  merge: 'union',
  implied: [
    ...IMPLIED,
    // API keys take the place of the plugin's auth tokens.
    ['cluster:admin:searchguard:authtoken/_own/create', API_KEY_ACTIONS.create],
    // This marks Kibana's own account, which makes keys for alerts out of its users' passwords.
    ['cluster:admin:searchguard:auth/frontend/config/get', API_KEY_ACTIONS.grant],
  ],
  impliedOnCluster: [],
};

export const OPENSEARCH: Dialect = {
  format: 'opensearch',
  filePrefix: '',
  groupPrefix: '',
  globalTenant: DASHBOARDS_GLOBAL_TENANT,
  directRolesKey: 'opendistro_security_roles',
  foreignKeys: [
    'search_guard_roles',
    'alias_permissions',
    'data_stream_permissions',
    'exclude_cluster_permissions',
    'ips',
  ],
  indexLevels: ['index', 'alias', 'data_stream'],
  subtracts: false,
  pipes: false,
  merge: 'pooled',
  implied: [
    ...IMPLIED,
    ['indices:admin/create', 'indices:admin/auto_create'],
    ['indices:admin/mapping/put', 'indices:admin/mapping/auto_put'],
    ['indices:data/read/point_in_time/create', 'indices:data/read/open_point_in_time'],
    ['indices:data/read/point_in_time/delete', 'indices:data/read/close_point_in_time'],
  ],
  impliedOnCluster: [
    ['indices:data/read/point_in_time/delete', 'indices:data/read/close_point_in_time'],
    ['indices:data/read/search/template', 'indices:data/read/search/template'],
  ],
};

const FILES: Readonly<Record<EntryType, string>> = {
  roles: 'roles.yml',
  rolesmapping: 'roles_mapping.yml',
  internalusers: 'internal_users.yml',
  actiongroups: 'action_groups.yml',
  tenants: 'tenants.yml',
};

export const DIALECTS = [SEARCH_GUARD, OPENSEARCH];

export function fileOf(type: EntryType, dialect: Dialect): string {
  return dialect.filePrefix + FILES[type];
}

export function filesOf(dialect: Dialect): string[] {
  return Object.values(FILES).map((file) => dialect.filePrefix + file);
}

export const ROLE_FILES = [...DIALECTS.flatMap(filesOf), AUTHZ_FILE, MASKING_FILE];
