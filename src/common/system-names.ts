/**
 * The indices in which the engines and their plugins keep secrets, jobs and other users' results. A job runs with
 * no rules, so writing one is as good as reading everything.
 */
import { words } from './lists.ts';

/** What Elasticsearch's own roles reach only with `allow_restricted_indices`. */
export const RESTRICTED_BY_ELASTICSEARCH = words(`
  .apm-* .async-search* .chat-* .connector-secrets* .enrich-* .evaluation-* .fleet-* .geoip_databases* .inference*
  .integration_knowledge* .kibana .kibana_* .logstash* .ml-config* .ml-inference* .ml-meta* .query-rules*
  .reporting-* .search-app* .secrets-* .security* .snapshot-blob-cache* .synonyms* .tasks* .transform-internal*
  .triggered_watches* .watches* .workflows-*`);

/** Most of OpenSearch's plugins name their indices with one of these, followed by a word of their own. */
export const NAMESPACES = words('.opendistro- .opendistro_ .opensearch- .opensearch_ .plugins-');

/** Each is a whole name, or has one `*` at its end. */
export const SYSTEM_PATTERNS = [
  ...RESTRICTED_BY_ELASTICSEARCH,
  // The rest of the Elastic Stack's.
  ...words('.elastic-connectors* .kibana-6 .kibana-reporting* .management-beats* .watcher-history*'),
  // OpenSearch's.
  ...NAMESPACES.map((namespace) => `${namespace}*`),
  ...words(`
    .async-query-scheduler* .geospatial-ip2geo-data* .job-scheduler-* .ltrstore* .ql-* .query_execution_request*
    .replication-metadata-store* .scheduler-geospatial* .scheduler_geospatial* .search-relevance-*
    query_execution_result* top_queries-*`),
];

/** Indices with this prefix hold our own state. No user reaches them, administrators included. */
export const RESERVED_PREFIX = '.searchwarden';

export function isReserved(name: string): boolean {
  return name.startsWith(RESERVED_PREFIX);
}
