import { consoleRoutes } from '../api/console/routes.ts';
import { accountRoutes } from '../api/entries/account.ts';
import { catalogueRoutes } from '../api/entries/catalogue.ts';
import { entryRoutes } from '../api/entries/routes.ts';
import { accessRoutes } from '../api/explain/access.ts';
import { explainRoutes } from '../api/explain/routes.ts';
import { apiKeyRoutes } from '../api/keys.ts';
import { dashboardsRoutes } from '../api/kibana/dashboards.ts';
import { kibanaRoutes } from '../api/kibana/routes.ts';
import { logRoutes } from '../api/logs/routes.ts';
import { statusRoutes } from '../api/status.ts';
import { storeRoutes } from '../api/store.ts';
import { datadogPipelineRoutes } from '../api/vendors/datadog/pipelines.ts';
import { rehydrateRoutes } from '../api/vendors/datadog/rehydrate.ts';
import { restrictionRoutes } from '../api/vendors/datadog/restrictions.ts';
import { datadogRoleRoutes } from '../api/vendors/datadog/roles.ts';
import { guanceRoutes } from '../api/vendors/guance.ts';
import { splunkRoutes } from '../api/vendors/splunk.ts';
import type { RouteGroup } from '../pipeline/route.ts';
import { clusterGroups } from '../proxy/cluster/routes.ts';
import { metadataGroups } from '../proxy/metadata/routes.ts';
import { readGroups } from '../proxy/read/routes.ts';
import { statementGroup } from '../proxy/statements/routes.ts';
import { writeGroups } from '../proxy/write/routes.ts';

/** The route table. What is not in it is refused to everyone but administrators. */
export const ROUTE_GROUPS: readonly RouteGroup[] = [
  ...readGroups,
  ...writeGroups,
  ...metadataGroups,
  statementGroup,
  ...clusterGroups,
  { title: 'Kibana', routes: kibanaRoutes },
  { title: 'OpenSearch Dashboards', routes: dashboardsRoutes },
  { title: 'Logs', routes: logRoutes },
  {
    title: 'Datadog',
    routes: [...datadogRoleRoutes, ...restrictionRoutes, ...datadogPipelineRoutes, ...rehydrateRoutes],
  },
  { title: 'Splunk', routes: splunkRoutes },
  { title: 'Guance', routes: guanceRoutes },
  { title: 'Management', routes: [...entryRoutes, ...accountRoutes, ...catalogueRoutes, ...storeRoutes] },
  { title: 'API keys', routes: apiKeyRoutes },
  { title: 'Explanations', routes: [...explainRoutes, ...accessRoutes] },
  { title: 'Console', routes: consoleRoutes },
  { title: 'Status', routes: statusRoutes },
];
