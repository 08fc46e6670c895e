/** The engine's names and mappings at one moment. All of it is immutable. */
import type { JsonMap } from '../common/json.ts';

export interface IndexInfo {
  readonly kind: 'index';
  readonly name: string;
  readonly hidden: boolean;
  readonly closed: boolean;
  readonly aliases: readonly AliasInfo[];
  /** The stream that it backs. */
  readonly stream?: StreamInfo;
  /** Changes with the index's identity, mapping, settings or aliases. Absent for a name that does not exist. */
  readonly version?: string;
  readonly shards?: number;
}

export interface StreamInfo {
  readonly kind: 'data_stream';
  readonly name: string;
  readonly hidden: boolean;
  readonly aliases: readonly AliasInfo[];
  /** Oldest first. Empty for a stream that does not exist yet. */
  readonly indices: readonly IndexInfo[];
  readonly writeIndex?: IndexInfo;
}

export interface AliasInfo {
  readonly kind: 'alias';
  readonly name: string;
  readonly hidden: boolean;
  /** It has a filter or a routing, so it cannot be replaced by its members. */
  readonly narrows?: boolean;
  readonly members: readonly (IndexInfo | StreamInfo)[];
  /** The concrete indices behind the members. */
  readonly indices: readonly IndexInfo[];
  readonly writeIndex?: IndexInfo;
}

export type Resource = IndexInfo | StreamInfo | AliasInfo;

export interface Snapshot {
  readonly names: ReadonlyMap<string, Resource>;
  /** Whether an index template would make this new name a data stream. */
  becomesStream(name: string): boolean;
}

export interface MappedField {
  readonly path: string;
  /** `object` where the mapping gives none. */
  readonly type: string;
  /** The field's own entry in the mapping. */
  readonly definition: JsonMap;
  /** For a multi-field such as `name.keyword`, the field that it indexes again. */
  readonly parent?: string;
  /** For a field alias or the root name of a passthrough child, the field that it stands for. */
  readonly target?: string;
  /** The fields whose `copy_to` names it. */
  readonly copiedFrom: readonly string[];
  /** Its values come from a script or a lookup, which can read anything. */
  readonly computed: boolean;
}

/** Indices with equal mappings and query settings share one object. */
export interface Mapping {
  readonly key: string;
  /** By dotted path: objects, leaves, multi-fields, aliases and runtime fields. */
  readonly fields: ReadonlyMap<string, MappedField>;
  /** Runtime fields that fetch from another index. */
  readonly lookups: readonly { readonly path: string; readonly index: string }[];
  /** The root's `dynamic` setting. */
  readonly dynamic?: string;
  /** The index sets a default analyzer of its own. */
  readonly customAnalyzer?: boolean;
  /** `_ignored` names the values that were longer than `ignore_above`, as it does on Elasticsearch. */
  readonly listsIgnored?: boolean;
  /** `index.query.default_field` */
  readonly defaultFields: readonly string[];
  /** `index.default_pipeline` and `index.final_pipeline` */
  readonly defaultPipeline?: string;
  readonly finalPipeline?: string;
  /** `index.search.default_pipeline` */
  readonly searchPipeline?: string;
}
