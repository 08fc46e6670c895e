/** The core role model. Every role format compiles to it, so the request path knows no vendor. */
import type { Mapping } from '../catalog/model.ts';
import type { JsonOut } from '../common/json.ts';
import type { Matcher, PatternList } from '../common/pattern.ts';

/** Whom a role is applied to. */
export interface Subject {
  readonly name: string;
  readonly backendRoles: readonly string[];
  /** Roles held without a mapping, such as an internal user's `search_guard_roles`. */
  readonly directRoles: readonly string[];
  /** Any JSON. Mapped attributes go by their own name, the older unmapped ones by `attr.<source>.<name>`. */
  readonly attributes: Readonly<Record<string, unknown>>;
}

/** A subject together with the names of all the roles that they hold. */
export interface Holder extends Subject {
  readonly roles: readonly string[];
}

export interface Origin {
  readonly file: string;
  readonly line: number;
  /** Made through the management API rather than read from the folder. */
  readonly stored?: boolean;
}

/** A list of name patterns, which may hold variables. */
export interface Names {
  /** As written, for explanations. */
  readonly patterns: readonly string[];
  bind(holder: Holder): Matcher;
  /**
   * As `bind`, counting only the patterns that subtract and those that are written to begin with `start`. A list
   * without this method never names a system index.
   */
  bindStarting?(holder: Holder, start: string): Matcher;
  /** For a list with variables: its patterns with the holder's values in them. A regex stays as written. */
  patternsFor?(holder: Holder): string[];
}

/** A list of actions, its groups expanded. */
export interface Actions {
  /** Equal lists mean equal actions. */
  readonly patterns: readonly string[];
  readonly matches: Matcher;
}

export type NameKind = 'index' | 'alias' | 'data_stream';
/** `pipeline` names ingest pipelines, for formats that scope a cluster action to some of them. */
export type Level = 'cluster' | NameKind | 'tenant' | 'pipeline';

/** Some actions on some names. The cluster level ignores `names`. */
export interface Scope {
  readonly levels: readonly Level[];
  readonly actions: Actions;
  readonly names: Names;
  readonly origin: Origin;
}

/** A test on documents, bound to one user. */
export interface Condition {
  /** Equal keys mean equal conditions. */
  readonly key: string;
  /** Where the mapping cannot answer exactly, the query selects less, never more. */
  toQuery(mapping: Mapping): JsonOut;
  /** A sentence for each part that the mapping cannot answer exactly. */
  inexact?(mapping: Mapping): readonly string[];
  /** The fields that it tests and the mapping lacks, which may be misspelt. */
  unmapped?(mapping: Mapping): readonly string[];
  /** Set when it is the AND or the OR of `parts`. */
  readonly operator?: 'and' | 'or';
  readonly parts?: readonly Condition[];
  /** Set when it is an age limit. */
  readonly ageSeconds?: number;
}

/** `true` is every document and `false` is none. */
export type Documents = Condition | boolean;

export interface Filter {
  /** As written, for explanations. */
  readonly text: string;
  /** The patterns that it tests the index's name against. */
  readonly indices?: readonly string[];
  /**
   * `index` is the stream's name for a backing index. Throws a Refusal that names the attribute when the
   * user lacks one that the filter needs.
   */
  bind(holder: Holder, index: string): Documents;
}

export interface Mask {
  /** Equal keys mean equal output. It is shown in explanations, so it holds no salt. */
  readonly key: string;
  /** The mask edits text only, and leaves numbers, booleans and dates clear. */
  readonly textOnly?: boolean;
  /** It leaves nothing of a value, however that is spelled. A regular expression may miss another spelling. */
  readonly isWhole?: boolean;
  apply(value: string): string;
  /** `apply` from UTF-8 to a JSON string, which the next call overwrites. Measured: hits filter 1.5 times as fast. */
  toJson?(value: Buffer): Buffer;
}

export interface MaskRule {
  /** A field pattern. It covers the field's children and subfields too. */
  readonly field: string;
  readonly mask: Mask;
}

/**
 * How a field or mask rule meets those of the user's other entries.
 * - `union`: whatever any entry shows is shown, so an entry without a rule lifts it.
 * - `pooled`: the patterns of all such entries are pooled, and an exclusion or a mask in any one holds.
 */
export type Merge = 'union' | 'pooled';

export interface Grant extends Scope {
  readonly filter?: Filter;
  /** Named groups of filters (`Role.selects`). A document must also pass one filter of each group. */
  readonly pools?: readonly string[];
  /** The grant counts only while the user has each of these capabilities, from any role. */
  readonly needs?: readonly string[];
  /** Field patterns in order; `~p` excludes. */
  readonly fls?: readonly string[];
  readonly masks?: readonly MaskRule[];
  readonly merge?: Merge;
  /** Without this, a grant that has no filter, field or mask rule frees the user from those of other grants. */
  readonly liftsNothing?: boolean;
  /** A grant on an alias that does not pass down to its members. */
  readonly ownNameOnly?: boolean;
  /** A grant on an alias that gives of its members no more than the alias does, its filter included. */
  readonly withinAlias?: boolean;
  /** The grant does not affect what a search returns, so a view's fingerprint leaves it out. */
  readonly showsNothing?: boolean;
}

/** A filter that belongs to a pool. A document passes a pool if it passes any of the user's selects in it. */
export interface Select {
  readonly pool: string;
  readonly indices: Names;
  readonly filter: Filter;
  readonly origin: Origin;
}

/** A filter that every visible document of these indices passes, whichever grant shows it. */
export type Requirement = Omit<Select, 'pool'>;

/** Absent is unset and 0 is unlimited. Over a user's roles, 0 wins, and then the largest. */
export interface Limits {
  readonly windowSeconds?: number;
  readonly ageSeconds?: number;
  readonly searches?: number;
  readonly tails?: number;
  readonly diskMegabytes?: number;
}

export interface Role {
  readonly name: string;
  readonly description?: string;
  /** The format that defined it, for listings only. */
  readonly format: string;
  readonly origin: Origin;
  readonly builtIn?: boolean;
  readonly grants: readonly Grant[];
  readonly denies?: readonly Scope[];
  readonly selects?: readonly Select[];
  readonly requires?: readonly Requirement[];
  readonly capabilities?: readonly string[];
  /** Its format has no tenants. Unless another role grants some, the holder may read the global one. */
  readonly impliesGlobalTenant?: boolean;
  /** Its format has no right to write documents. A job of the holder's may fill an index that they could create. */
  readonly jobsFillNewIndices?: boolean;
  /** These accumulate over roles. Only an unconditional grant of a role without masks lifts them. */
  readonly masks?: readonly MaskRule[];
  readonly limits?: Limits;
  /** Quotas that all holders of the role share. */
  readonly sharedLimits?: Pick<Limits, 'searches' | 'tails'>;
  /** Searched when a request names no index. */
  readonly defaultIndices?: Names;
  /** Roles whose powers the holder may hand out. */
  readonly mayGrant?: readonly string[];
}

export interface RoleMapping {
  readonly role: string;
  /** Each list matches nothing when it is empty. `exact` lets large policies be indexed. */
  readonly users: PatternList;
  readonly backendRoles: PatternList;
  readonly hosts: PatternList;
  /** Each must match one of the user's backend roles. */
  readonly allBackendRoles: readonly Matcher[];
  readonly inNetwork?: (address: string) => boolean;
  readonly origin: Origin;
}

/** Everything that decisions are made from. */
export interface PolicySource {
  /** By every name that a user may hold them under. */
  readonly roles: ReadonlyMap<string, Role>;
  readonly mappings: readonly RoleMapping[];
  readonly resolution: 'mapping_only' | 'backendroles_only' | 'both';
  readonly tenants: readonly string[];
  /** Whether an alias or stream without a grant of its own is allowed when every member is. */
  readonly membersGrantName: boolean;
  /** Where time limits apply: the indices that hold logs, and their time field. */
  readonly logs?: { readonly indices: Matcher; readonly timeField: string };
}
