/** What the engines offer and only administrators may use. A route that is in the table is not refused. */
import { type Refusal, unsupported } from '../common/refusal.ts';
import type { IncomingRequest } from './request.ts';
import { segmentsOf } from './router.ts';
import { splitUrl } from './url.ts';

interface Refused {
  readonly reason: string;
  /** Paths, in which `{}` is one variable segment. Each covers all that lies below it. */
  readonly paths: readonly string[];
}

const family = (reason: string, paths: string): Refused => ({ reason, paths: paths.trim().split(/\s+/) });

export const REFUSED: readonly Refused[] = [
  family(
    'it searches inside the engine, where no filter or field rule applies',
    `/_rank_eval /{}/_rank_eval /{}/_mvt /{}/_graph /{}/_knn_search /{}/_rollup_search /{}/_rollup /_rollup
    /_plugins/_rollup /_fleet /{}/_fleet /_application /_profiling /_text_structure /_enrich /_query/view
    /_scripts/painless/_execute /_transform/{}/_preview /_plugins/_transform/_preview /_ingest/_simulate
    /_ingest/{}/_simulate /_ltr /_plugins/_ltr /_plugins/_search_relevance /_plugins/_ml /_plugins/_knn
    /_plugins/_neural /_plugins/_flow_framework /_plugins/_security_analytics /_plugins/_query`,
  ),
  family(
    'it copies data, or gives it a name or a policy that cannot be judged beforehand',
    `/_ccr /{}/_ccr /_plugins/_replication /{}/_downsample /_create_from /_migration /{}/_migration /_dangling
    /_snapshot/{}/{}/_mount /_remotestore /_data_stream/_migrate /_data_stream/_modify /_data_stream/_promote
    /_data_stream/{}/_options /_data_stream/{}/_mappings /_data_stream/{}/_settings /_streams /_ilm/move
    /_ilm/migrate_to_data_tiers /_plugins/_ism/add /_plugins/_ism/change_policy /{}/ingestion /{}/_bulk/stream
    /_bulk/stream /_plugins/geospatial /_plugins/ubi`,
  ),
  family(
    "it shows the names, fields, counts or queries of other people's indices",
    `/_cat/component_templates /_cat/fielddata /_cat/ml /_cat/pending_tasks /_cat/pit_segments /_cat/repositories
    /_cat/segment_replication /_cat/snapshots /_cat/tasks /_cat/transforms /_list /_cluster/pending_tasks
    /_cluster/stats/{} /_health_report /{}/_disk_usage /{}/_field_usage_stats /_lifecycle /{}/_lifecycle
    /_searchable_snapshots /{}/_searchable_snapshots /_query/queries /_reindex /_insights
    /_search/point_in_time/_all /_plugins/_ism/explain /_plugins/_transform/{}/_explain`,
  ),
  family(
    'it changes how searches of any index are answered',
    `/_synonyms /_query_rules /_inference /{}/_reload_search_analyzers /_plugins/_refresh_search_analyzers
    /_ingest/geoip /_ingest/ip_location`,
  ),
  family(
    'it runs the cluster or a plugin, and no built-in role needs it',
    `/_internal /_autoscaling /_capabilities /_info /_features /_license /_ssl /_project /_project_routing /_wlm
    /_cat/circuit_breaker /_cluster/voting_config_exclusions /_cluster/decommission /_cluster/routing
    /_nodes/reload_secure_settings /_nodes/{}/reload_secure_settings /_nodes/{}/shutdown
    /_nodes/{}/_repositories_metering /_snapshot/{}/_analyze /_snapshot/{}/_verify_integrity /_upgrade /{}/_upgrade
    /_transform/_node_stats /_transform/_upgrade /_transform/set_upgrade_mode /_connector /_logstash
    /_plugins/_notifications /_plugins/_observability /_tasks/{} /_plugins/_sql/stats /_plugins/_ppl/stats`,
  ),
  family(
    "it belongs to the engine's own security, which Searchwarden replaces",
    '/_security /_plugins/_security /_opendistro/_security',
  ),
  family(
    'it is another form of a route that users have, but with a body or without an index',
    `/_cat/count /_resolve /_data_stream /_plugins/_ism/remove /_plugins/_ism/retry /_plugins/_ism/policies
    /{}/_doc`,
  ),
];

/** Refuses a request that has no route. The longest listed path that it starts with gives the reason. */
export function refusalOfRoute({ method, url }: IncomingRequest): Refusal {
  const [path] = splitUrl(url);
  const segments = segmentsOf(path);
  const [nearest] = REFUSED.flatMap(({ reason, paths }) =>
    paths.map((each) => ({ reason, parts: segmentsOf(each) })),
  )
    .filter(({ parts }) =>
      parts.every((part, at) => part === segments[at] || (part === '{}' && at < segments.length)),
    )
    .sort((a, b) => b.parts.length - a.parts.length);
  const why = nearest
    ? `${nearest.reason}, so it is for administrators only`
    : 'only an administrator can use this route';
  return unsupported(`[${method} ${path}]`, why);
}
