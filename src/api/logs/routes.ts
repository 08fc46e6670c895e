import { LOG_ACTIONS, SEARCH } from '../../common/actions.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { OWN } from '../bodies.ts';
import { generatorRoutes } from './generator.ts';
import { logSearch } from './search.ts';
import { logSnapshotRoutes } from './snapshots.ts';
import { tail } from './tail.ts';

const searchRoutes = rows<ApiRow>(OWN, {
  'GET /_searchwarden/tail': {
    summary: 'Their documents and fields, as they become searchable',
    action: LOG_ACTIONS.tail,
    parameters: ['index q syntax'],
    ownFormat: true,
    handle: tail,
  },
  'POST /_searchwarden/logs/search': {
    summary: "Their documents and fields, by a query in any vendor's syntax",
    action: SEARCH,
    handle: logSearch,
  },
});

export const logRoutes = [...searchRoutes, ...logSnapshotRoutes, ...generatorRoutes];
