export const GLOBAL_TENANT = 'SGS_GLOBAL_TENANT';
/** The same tenant, as OpenSearch Dashboards names it. */
export const DASHBOARDS_GLOBAL_TENANT = 'global_tenant';
