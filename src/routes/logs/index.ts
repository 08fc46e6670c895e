import { own } from '../../admin/manage.ts';
import type { Feature } from '../feature.ts';
import { SEARCH } from '../sight.ts';
import { pipelineRoutes } from './datadog/pipelines.ts';
import { rehydrateRoute } from './datadog/rehydrate.ts';
import { restrictionRoutes } from './datadog/restrictions.ts';
import { datadogRoleRoutes } from './datadog/roles.ts';
import { generatorRoutes } from './generator.ts';
import { guanceRoutes } from './guance.ts';
import { reportInexact } from './inexact.ts';
import { quotaFeature } from './quotas.ts';
import { logSearch } from './search.ts';
import { snapshotRoutes } from './snapshots.ts';
import { splunkRoutes } from './splunk.ts';
import { tailRoute } from './tail.ts';

const searchRoute = own({
  methods: ['POST'],
  paths: ['/_searchwarden/logs/search'],
  summary: "Their documents and fields, by a query in any vendor's syntax",
  action: SEARCH,
  handle: logSearch,
});

export const logFeatures: Feature[] = [
  {
    title: 'Logs',
    routes: [tailRoute, searchRoute, ...snapshotRoutes, ...generatorRoutes],
    around: reportInexact,
  },
  {
    title: 'Datadog',
    routes: [...datadogRoleRoutes, ...restrictionRoutes, ...pipelineRoutes, rehydrateRoute],
  },
  { title: 'Splunk', routes: splunkRoutes, ...quotaFeature },
  { title: 'Guance', routes: guanceRoutes },
];
