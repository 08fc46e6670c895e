import { FILTER, logLine, times } from './data.ts';

export type WorkloadName = 'search' | 'page' | 'masked-page' | 'dashboard' | 'many-indices' | 'mget' | 'bulk';

export interface Workload {
  readonly user: string;
  readonly path: string;
  /** A list goes as NDJSON. */
  readonly body: object;
}

const NEWEST = [{ '@timestamp': 'desc' }];
const ERRORS = { term: { level: 'error' } };
const PANELS = [
  ...['service', 'host', 'status', 'path'].map((field) => ({ terms: { field } })),
  { date_histogram: { field: '@timestamp', fixed_interval: '1h' } },
  { stats: { field: 'bytes' } },
];

/** For a bare engine, the role's filter is written into each query. */
function workloadsFor(narrow: (query: object) => object): Record<WorkloadName, Workload> {
  const newest = (size: number, query: object): object => ({ size, query: narrow(query), sort: NEWEST });
  const panels = PANELS.flatMap((panel) => [{}, { size: 0, query: narrow(ERRORS), aggs: { panel } }]);
  const lines = times(500, (at) => [{ index: {} }, logLine(at)]).flat();
  return {
    search: { user: 'reader', path: '/logs/_search', body: newest(10, { match: { message: 'reload' } }) },
    page: { user: 'reader', path: '/logs/_search', body: newest(500, ERRORS) },
    'masked-page': { user: 'masker', path: '/logs/_search', body: newest(500, ERRORS) },
    dashboard: { user: 'reader', path: '/logs/_msearch', body: panels },
    'many-indices': { user: 'reader', path: '/day-*/_search', body: newest(10, ERRORS) },
    mget: { user: 'reader', path: '/logs/_mget', body: { ids: times(20, (at) => String(8 * at + 8)) } },
    bulk: { user: 'shipper', path: '/sink/_bulk', body: lines },
  };
}

export const WORKLOADS = workloadsFor((query) => query);
export const BARE_WORKLOADS = workloadsFor((must) => ({ bool: { must, filter: FILTER } }));
