import type { Feature } from '../../pipeline/feature.ts';
import { withDiscreetErrors } from '../metadata/known.ts';
import {
  clusterRoutes,
  jobRoutes,
  pipelineRoutes,
  snapshotRoutes,
  templateRoutes,
} from './cluster-routes.ts';
import { indexRoutes } from './index-routes.ts';
import { byEngineId } from './tasks.ts';

export const manageFeatures: Feature[] = [
  { title: 'Managing indices, aliases and data streams', routes: indexRoutes },
  { title: 'Templates and lifecycle policies', routes: templateRoutes },
  { title: 'Pipelines and stored scripts', routes: pipelineRoutes },
  { title: 'Snapshots', routes: snapshotRoutes },
  { title: 'Managing the cluster', routes: clusterRoutes, around: byEngineId },
  { title: 'Transforms, watches and machine learning', routes: jobRoutes },
].map((feature) => ({ ...feature, routes: feature.routes.map(withDiscreetErrors) }));
