import type { Feature } from '../../pipeline/feature.ts';
import { reportInexact } from '../../pipeline/inexact.ts';
import { quotaFeature } from '../../pipeline/quotas.ts';
import { SEARCH } from '../../pipeline/sight.ts';
import { own } from '../bodies.ts';
import { pipelineRoutes } from '../vendors/datadog/pipelines.ts';
import { rehydrateRoute } from '../vendors/datadog/rehydrate.ts';
import { restrictionRoutes } from '../vendors/datadog/restrictions.ts';
import { datadogRoleRoutes } from '../vendors/datadog/roles.ts';
import { guanceRoutes } from '../vendors/guance.ts';
import { splunkRoutes } from '../vendors/splunk.ts';
import { generatorRoutes } from './generator.ts';
import { logSearch } from './search.ts';
import { snapshotRoutes } from './snapshots.ts';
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
