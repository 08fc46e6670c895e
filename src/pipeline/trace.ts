import type { Resource } from '../catalog/model.ts';
import type { Refusal } from '../common/refusal.ts';
import type { User } from '../identity/model.ts';
import type { Decision, Share } from '../policy/decision.ts';

export interface Check {
  readonly action: string;
  /** Absent for a cluster action. */
  readonly resource?: Resource;
  /** As the user typed it, where that differs from the resource's name. */
  readonly typed?: string;
  readonly decision: Decision;
  /** The rules on each concrete index behind the resource, for reads. */
  readonly shares?: ReadonlyMap<string, Share>;
}

/** Filled in as a request goes through. Metrics, the audit log and explanations read it afterwards. */
export interface Trace {
  /** The route's path with its variables unfilled, so that metrics have few labels. */
  route?: string;
  user?: User;
  address?: string;
  secretParameters?: readonly string[];
  /** In batches, so that a cached decision on thousands of indices is recorded in one step. */
  readonly checks: (readonly Check[])[];
  /** Of the whole request, or of its items. */
  readonly refusals: Refusal[];
  engineMilliseconds: number;
}

export function newTrace(): Trace {
  return { checks: [], refusals: [], engineMilliseconds: 0 };
}

/** How a request ended. Times run to the start of the reply. */
export interface RequestOutcome {
  readonly status: number;
  readonly milliseconds: number;
  /** Without the time spent waiting for the engine and for the client's body. */
  readonly ownMilliseconds: number;
}
