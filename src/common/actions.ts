/** The names of the actions that more than one part of the source checks. */

export const SEARCH = 'indices:data/read/search';
export const GET = 'indices:data/read/get';
export const MULTI_GET = 'indices:data/read/mget[shard]';
/** The actions whose rules say what a user sees of an index. */
export const READ_ACTIONS = [SEARCH, GET];

export const WRITE = 'indices:data/write/';
export const BULK = `${WRITE}bulk`;
export const BULK_ITEM = `${BULK}[s]`;
export const INDEX = `${WRITE}index`;
export const UPDATE = `${WRITE}update`;
export const DELETE = `${WRITE}delete`;

export const TENANT_READ = 'kibana:saved_objects/_/read';
export const TENANT_WRITE = 'kibana:saved_objects/_/write';
/** The cluster action that marks the account of Kibana or Dashboards itself. */
export const KIBANA_SERVER = 'searchwarden:kibana/server';

/** Any change to roles and users. */
export const MANAGE = 'searchwarden:admin/manage';

export const API_KEY_ACTIONS = {
  create: 'cluster:admin/xpack/security/api_key/create',
  grant: 'cluster:admin/xpack/security/api_key/grant',
};

/** Powers for which the engines have no action. They are cluster actions, unless noted. */
export const LOG_ACTIONS = {
  /** On an index or stream. */
  tail: 'searchwarden:data/read/tail',
  /** Only the changes that the vendor leaves to delegates, and only within the holder's own rights. */
  delegate: 'searchwarden:admin/delegate',
  enableTokens: 'searchwarden:admin/tokens',
  rollingUpgrade: 'searchwarden:admin/upgrade',
  /** On an index or stream. */
  writeExclusionFilters: 'searchwarden:logs/exclusion_filters/write',
  /** Deciding which logs enter which pipeline. */
  routePipelines: 'searchwarden:logs/pipelines/route',
  /** Followed by `/` and the archive's name. */
  readArchive: 'searchwarden:logs/archives/read',
  rehydrate: 'searchwarden:logs/archives/rehydrate',
  useConfigApi: 'searchwarden:logs/config_api',
} as const;

/** Lets a user ask for the status of anyone's async search. */
export const ANY_OWNER = 'indices:searchguard:async_search/_all_owners';
