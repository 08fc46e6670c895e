import { own } from '../../admin/manage.ts';
import type { Feature } from '../feature.ts';
import { SEARCH } from '../sight.ts';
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
  { title: 'Logs', routes: [tailRoute, searchRoute, ...snapshotRoutes, ...generatorRoutes] },
];
