import type { RouteGroup } from '../../pipeline/route.ts';
import { hidingNamesInErrors } from '../metadata/known-names.ts';
import {
  clusterRoutes,
  jobRoutes,
  pipelineRoutes,
  snapshotRoutes,
  templateRoutes,
} from './cluster-routes.ts';
import { indexRoutes } from './index-routes.ts';

export const clusterGroups: RouteGroup[] = [
  { title: 'Managing indices, aliases and data streams', routes: indexRoutes },
  { title: 'Templates and lifecycle policies', routes: templateRoutes },
  { title: 'Pipelines and stored scripts', routes: pipelineRoutes },
  { title: 'Snapshots', routes: snapshotRoutes },
  { title: 'Managing the cluster', routes: clusterRoutes },
  { title: 'Transforms, watches and machine learning', routes: jobRoutes },
].map(({ title, routes }) => ({ title, routes: routes.map(hidingNamesInErrors) }));
