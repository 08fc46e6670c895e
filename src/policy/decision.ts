/** What handlers see of the policy. The 403, the audit line and the explanation all render these values. */
import type { IndexInfo, Resource } from '../catalog/model.ts';
import type { FieldPattern } from './field-pattern.ts';
import type { Documents, Grant, Holder, Limits, Mask, Role, Scope, Subject } from './model.ts';

/** One entry that allowed something, with its own filter and fields. */
export interface Granted {
  readonly role: Role;
  readonly grant: Grant;
  /** The alias or stream from which the name inherits this grant. */
  readonly through?: Resource;
}

export type Reason =
  /** `isFiltered`: an entry grants it, but its filter matches nothing there. The user is not told which. */
  | { readonly code: 'missing_privilege'; readonly isFiltered?: true }
  /** A pattern fits the name, but in the list for another kind of name. `list` is the one to use. */
  | { readonly code: 'wrong_list'; readonly list: string }
  | { readonly code: 'excluded'; readonly role: Role; readonly deny: Scope }
  | { readonly code: 'missing_capability'; readonly capability: string }
  /** A pattern fits a system index or a failure store, but does not name it. */
  | { readonly code: 'system_index' }
  /** A failure store, of a stream that the user does not see in full. */
  | { readonly code: 'failure_store' }
  | { readonly code: 'reserved' };

export type Decision =
  | { readonly kind: 'allow'; readonly grantedBy: readonly Granted[] }
  | { readonly kind: 'deny'; readonly reason: Reason };

export type FieldVerdict = 'clear' | 'hidden' | Mask;

/** Field and mask rules on dotted paths. They know nothing of mappings. */
export interface FieldRules {
  /** Equal keys mean equal rules. */
  readonly key: string;
  /** For a value at this path. */
  verdict(path: string): FieldVerdict;
  /** Whether every path below this one is sure to have its verdict. False is always safe. */
  isUniformBelow(path: string): boolean;
  /** Whether an inclusion spells out this very path, without wildcards. */
  namesExactly(path: string): boolean;
  /** The patterns that hide or mask something. */
  readonly restrictions: readonly FieldPattern[];
  /** Every path that none of the `restrictions` covers is sure to be clear. */
  readonly showsRest: boolean;
  /** The patterns of allow-lists, as written. */
  readonly inclusions: readonly string[];
}

/** A user's share of one index. Within a view, equal shares are the same object. */
export interface Share {
  readonly key: string;
  readonly documents: Documents;
  /** Absent when every field is clear. */
  readonly fields?: FieldRules;
  /** The longest span of time that a search may cover, counted back from the end of its range. */
  readonly window?: { readonly field: string; readonly seconds: number };
}

/** A brand that not even a spread can copy, so that only policy/view.ts can make a `View`. */
declare class MadeByPolicy {
  private readonly brand: never;
}

/** One user's permissions under one policy. */
export interface View extends MadeByPolicy {
  readonly holder: Holder;
  readonly roles: readonly Role[];
  /** Equal on every replica for equal permissions. It changes when anything that this user may see does. */
  readonly fingerprint: string;
  /** Has unrestricted access to everything: every action on every name, and no rule, deny or limit. */
  readonly isAdministrator: boolean;
  /** Whether one of the roles has `Role.jobsFillNewIndices`. */
  readonly jobsFillNewIndices: boolean;
  readonly limits: Limits;
  /** What a request without an index searches. Absent means everything. */
  readonly defaultIndices?: (name: string) => boolean;

  onCluster(action: string): Decision;
  /**
   * Whether the name may be used: by its own grant, or by one that it inherits from an alias or stream. An alias or
   * stream is denied whenever one of its members is.
   */
  onName(action: string, resource: Resource): Decision;
  /** By the tenant's name alone. The caller checks that it exists. */
  onTenant(action: string, tenant: string): Decision;
  /** Allowed by the cluster action, or by a grant scoped to this pipeline. */
  onPipeline(action: string, id: string): Decision;
  /**
   * The rules of the entries that grant the action on this index, however it was reached. With no such
   * entry, `documents` is false. Throws a Refusal when a filter needs an attribute that the user lacks.
   */
  shareOf(action: string, index: IndexInfo): Share;
  /** Allows, and shows, only what both views do. */
  limitedBy(other: View): View;
}

export type ViewParts = Pick<View, keyof View>;

export interface Policy {
  /** Cached. `address` is the client's, for mappings by host or network. */
  viewOf(subject: Subject, address?: string): View;
  /** The view that these roles alone would give, whether or not the policy holds them. */
  viewWith(subject: Subject, roles: readonly Role[]): View;
}
