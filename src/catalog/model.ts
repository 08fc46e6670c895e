/** The engine's names and mappings at one moment. All of it is immutable. */
import type { FieldType } from '../common/field-types.ts';
import type { Json, JsonMap } from '../common/json.ts';

export interface IndexInfo {
  readonly kind: 'index';
  readonly name: string;
  readonly hidden: boolean;
  readonly closed: boolean;
  readonly aliases: readonly AliasInfo[];
  /** The engine marks it as its own. */
  readonly system?: boolean;
  /** The stream that it backs, or whose failures it holds. */
  readonly stream?: StreamInfo;
  /** It is in its stream's failure store, and so not among the stream's `indices`. */
  readonly holdsFailures?: true;
  /** Changes with the index's identity, mapping, settings or aliases. Absent for a name that does not exist. */
  readonly version?: string;
  readonly shards?: number;
}

export interface StreamInfo {
  readonly kind: 'data_stream';
  readonly name: string;
  readonly hidden: boolean;
  readonly system?: boolean;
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
  /** If it narrows, what it shows of each member: a query as JSON, true for all, or false if unknown. */
  readonly shows?: ReadonlyMap<string, string | boolean>;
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
  /** Its type's row in `FIELD_TYPES`, adjusted for the field's parameters. */
  readonly row: FieldType;
  /** For a multi-field such as `name.keyword`, the field that it indexes again. */
  readonly parent?: string;
  /** For a field alias or the root name of a passthrough child, the field that it stands for. */
  readonly target?: string;
  /** The field that had this name before a runtime field, a passthrough child or a rollup took it. */
  readonly shadowed?: MappedField;
  /** The indexed fields whose paths continue this one's, at any depth. */
  readonly below: readonly MappedField[];
  /** The fields that are copied into this one, where a rebuilt source may show their values too. */
  readonly copiedFrom: readonly string[];
  /** Other fields that feed it, such as the contexts of a completion. */
  readonly inputs: readonly string[];
  /** Its values come from a script or a lookup, which can read anything. */
  readonly computed: boolean;
  /** Its values are worked out during a search. */
  readonly isRuntime: boolean;
  /** The source may hold keys below it that the mapping does not list. */
  readonly hidesKeys: boolean;
  /** It lies under `subobjects: false`, where the source may hold an object at its path. */
  readonly takesDottedChildren: boolean;
  /** A dynamic template copies new fields into it. */
  readonly isTemplateTarget: boolean;
}

/** Indices with equal mappings and query settings share one object. */
export interface Mapping {
  readonly key: string;
  /** By dotted path: objects, leaves, multi-fields, aliases and runtime fields. */
  readonly fields: ReadonlyMap<string, MappedField>;
  /** Runtime fields that fetch from another index. */
  readonly lookups: readonly { readonly path: string; readonly index: string }[];
  /** The fields that run a script during a search. */
  readonly scripted: readonly MappedField[];
  /** The root's `dynamic` setting, which is `false` too if the root is not `enabled`. */
  readonly dynamic?: string;
  /** The engine stores no source, and builds one from the fields. */
  readonly rebuildsSource?: boolean;
  /** The engine removes fields from a source before it stores it. */
  readonly prunesSource?: { readonly includes: readonly string[]; readonly excludes: readonly string[] };
  /** `ignore_malformed` is the default: a value of the wrong type, even an object, stays in the source. */
  readonly keepsMalformed?: boolean;
  /** The root's `dynamic_templates`, as they were written. */
  readonly dynamicTemplates?: Json;
  /** The index sets a default analyzer of its own. */
  readonly customAnalyzer?: boolean;
  /** `_ignored` names the values that were longer than `ignore_above`, as it does on Elasticsearch. */
  readonly listsIgnored?: boolean;
  /** `index.query.default_field` */
  readonly defaultFields: readonly string[];
  /** Its documents' ids follow from their dimensions and time. */
  readonly isTimeSeries?: boolean;
  /** `index.default_pipeline` and `index.final_pipeline` */
  readonly defaultPipeline?: string;
  readonly finalPipeline?: string;
  /** `index.search.default_pipeline` */
  readonly searchPipeline?: string;
}

export function indicesOf(resource: Resource): readonly IndexInfo[] {
  return resource.kind === 'index' ? [resource] : resource.indices;
}

/** An empty resource by which to judge a name that does not exist. */
export function hypothetical<Kind extends Resource['kind'] = 'index'>(
  name: string,
  kind?: Kind,
): Resource & { kind: Kind };
export function hypothetical(name: string, kind: Resource['kind'] = 'index'): Resource {
  if (kind === 'index') return { kind, name, hidden: false, closed: false, aliases: [] };
  if (kind === 'alias') return { kind, name, hidden: false, members: [], indices: [] };
  return { kind, name, hidden: false, aliases: [], indices: [] };
}
