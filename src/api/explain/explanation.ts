/** The result of a dry run: a bare verdict for ordinary users, and in full for those who manage roles. */
import { indicesOf } from '../../catalog/model.ts';
import type { Refusal } from '../../common/refusal.ts';
import { Denial } from '../../pipeline/names/denial.ts';
import { denies, type DryRun } from './dry-run.ts';
import type { ShownDecision, ShownGrant, ShownShare } from './render.ts';
import { showDecision, showGrant, showShare } from './render.ts';

interface ShownRefusal {
  readonly status: number;
  readonly reason: string;
  /** Whether only one item of the request fails. */
  readonly item: boolean;
  readonly missing?: { readonly action: string; readonly name?: string };
}

interface Verdict {
  readonly allowed: boolean;
  readonly refusals: readonly ShownRefusal[];
}

export interface Explanation extends Verdict {
  readonly user: {
    name: string;
    backend_roles: readonly string[];
    roles: readonly string[];
    unrestricted: boolean;
  };
  readonly checks: readonly (ShownDecision & {
    action: string;
    name?: string;
    kind?: string;
    typed?: string;
    indices?: string[];
  })[];
  readonly indices: readonly (ShownShare & { name: string; granted_by: readonly ShownGrant[] })[];
  /** The status and reason of an answer that needs no engine, such as a missing index. */
  readonly answer?: ShownRefusal;
  readonly engine_request?: DryRun['sent'];
  readonly needs_engine?: boolean;
}

function showRefusal(refusal: Refusal, item: boolean): ShownRefusal {
  const { status, message: reason } = refusal;
  if (!(refusal instanceof Denial)) return { status, reason, item };
  const { action, resource, typed = resource?.name } = refusal.check;
  return { status, reason, item, missing: { action, name: typed } };
}

/**
 * What the request itself would have told its sender. Whether it would have been sent stays unsaid, since
 * that can tell a hidden document from a missing one.
 */
export function verdictOf({ refusal, refusedItems }: DryRun): Verdict {
  const all = [...(refusal ? [refusal] : []), ...refusedItems].filter(denies);
  const refusals = new Map(all.map((each) => [each.message, showRefusal(each, each !== refusal)]));
  return { allowed: refusals.size === 0, refusals: [...refusals.values()] };
}

/** `withData` adds what can hold values from documents, such as the terms that a lookup found. */
export function explanationOf(dryRun: DryRun, withData: boolean): Explanation {
  const { caller, reached, refusal, sent } = dryRun;
  const { user, view } = caller;
  const grants = new Map<string, ShownGrant[]>();
  const checks = dryRun.checks.map(({ action, resource, typed, decision, shares }) => {
    const members = resource ? indicesOf(resource).filter(({ name }) => shares?.has(name) ?? true) : [];
    // Rules come from every entry that grants an index, not only from those that grant the typed name.
    for (const index of shares ? members : []) {
      const onIndex = view.onName(action, index);
      if (onIndex.kind === 'allow' && !grants.has(index.name))
        grants.set(index.name, onIndex.grantedBy.map(showGrant));
    }
    const indices = resource && members.map(({ name }) => name);
    return { action, name: resource?.name, kind: resource?.kind, typed, indices, ...showDecision(decision) };
  });
  return {
    ...verdictOf(dryRun),
    user: {
      name: user.name,
      backend_roles: user.backendRoles,
      roles: view.holder.roles,
      unrestricted: view.isAdministrator,
    },
    checks,
    indices: Array.from(reached, ([name, { share, mapping }]) => ({
      name,
      ...showShare(share, mapping),
      granted_by: grants.get(name) ?? [],
    })),
    answer: withData && refusal && !denies(refusal) ? showRefusal(refusal, false) : undefined,
    engine_request: withData ? sent : undefined,
    needs_engine: dryRun.needsEngine || undefined,
  };
}

/** Without an engine every index seems to have no field, which says nothing of the filters that test one. */
export function withoutMappings(explanation: Explanation): Explanation {
  const indices = explanation.indices.map(({ unmapped_fields: fields, ...index }) => {
    if (fields === undefined) return index;
    const note = `without a mapping, the tests of ${fields.join(', ')} match nothing; add --upstream to see the real filter`;
    return { ...index, inexact: [...(index.inexact ?? []), note] };
  });
  return { ...explanation, indices };
}
