/** Every way in which the two engines differ that we must heed. Nothing else tests which one it is. */
import type { Headers, Product } from './model.ts';

const ELASTICSEARCH = {
  /** Its official clients reject a reply without these. */
  replyHeaders: { 'x-elastic-product': 'Elasticsearch' } as Headers | undefined,
  /** It accepts the `compatible-with` media types. */
  takesCompatibleWith: true,
  /** In `filter_path`, `hits.` is not `hits`. */
  keepsTrailingDots: true,
  /** Kibana keeps all spaces in one index. Dashboards has an index for each tenant. */
  hasIndexPerTenant: false,

  /** In a change, an exclusion with date math is taken for a name, and one that fits nothing is an error. */
  takesExclusionsLiterally: false,
  /** A pattern counts as fitting even if all that it fits is hidden, or in the wrong state. */
  countsSkippedNames: false,
  /** Streams have aliases of their own, and closing or blocking a pattern reaches them. */
  managesStreams: true,
  /** `_resolve/index` passes over a name that does not exist. */
  resolvesMissingNames: false,
  /** The `expand_wildcards` that `_cat/shards` applies. */
  catShardsWildcards: 'all',

  hasSearchPipelines: false,
  /** A blank first line of an `_msearch` is skipped, and not read as an empty header. */
  skipsBlankFirstHeader: false,
  /** A search template's reply ends with a `status` member. */
  endsTemplateWithStatus: false,
  /** Replicas may copy segments from the primary, and so lag behind even a refresh. */
  hasSegmentReplication: false,
  pitIdKey: 'id',
  asyncSearchPath: '/_async_search' as `/_${string}`,
  /** An async search takes its indices as the `index` parameter, and not in the path. */
  takesAsyncIndexInQuery: false,
  /** SQL and its like come from a plugin, which has its own grammar and heeds no filter. */
  hasSqlPlugin: false,
  /** The `pipeline` processor has `ignore_missing_pipeline`. */
  canSkipMissingPipeline: true,

  /** `_ignored` names the values that were longer than `ignore_above`. */
  listsIgnored: true,
  /** A `knn` query is keyed by its field. */
  keysKnnByField: false,
  /** Fetching a value that does not suit its field is an error. */
  failsOnUnsuitableValues: false,
  /** A `background_filter` is ignored for a field without ordinals, and for an empty bucket. */
  mayIgnoreBackgroundFilter: false,
  /** A `terms` aggregation on a field that indexes parts of its values lists those parts. */
  aggregatesIndexedParts: false,
};

export type Traits = Readonly<typeof ELASTICSEARCH>;

const OPENSEARCH: Traits = {
  replyHeaders: undefined,
  takesCompatibleWith: false,
  keepsTrailingDots: false,
  hasIndexPerTenant: true,

  takesExclusionsLiterally: true,
  countsSkippedNames: true,
  managesStreams: false,
  resolvesMissingNames: true,
  catShardsWildcards: 'open',

  hasSearchPipelines: true,
  skipsBlankFirstHeader: true,
  endsTemplateWithStatus: true,
  hasSegmentReplication: true,
  pitIdKey: 'pit_id',
  asyncSearchPath: '/_plugins/_asynchronous_search',
  takesAsyncIndexInQuery: true,
  hasSqlPlugin: true,
  canSkipMissingPipeline: false,

  listsIgnored: false,
  keysKnnByField: true,
  failsOnUnsuitableValues: true,
  mayIgnoreBackgroundFilter: true,
  aggregatesIndexedParts: true,
};

/** An engine counts as OpenSearch until it has said otherwise. */
export function traitsOf(product: Product | undefined): Traits {
  return product === 'elasticsearch' ? ELASTICSEARCH : OPENSEARCH;
}
