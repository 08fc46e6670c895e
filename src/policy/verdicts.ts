/** Decides one action for one user. */
import type { IndexInfo, Resource, StreamInfo } from '../catalog/model.ts';
import { READ_ACTIONS } from '../common/actions.ts';
import { memoizeWeakly } from '../common/memo.ts';
import { isReserved } from '../common/system-names.ts';
import type { Decision, Granted, Reason, Share } from './decision.ts';
import type { NameKind, Scope } from './model.ts';
import {
  intersectShares,
  isRestricted,
  logicalName,
  NOTHING,
  type PolicyContext,
  shareFrom,
  visibleDocuments,
} from './shares.ts';
import { isFailureStore, needsNaming, requiredStarts } from './system-indices.ts';
import { covers, grantedOn, lineageOf, type Named, type UserRule, type UserRules } from './user-rules.ts';

export interface Verdicts {
  readonly onCluster: Decision;
  /** Allowed by a grant on any of the names, unless a deny covers one. */
  onAny(names: readonly Named[]): Decision;
  onName(resource: Resource): Decision;
  shareOf(index: IndexInfo): Share;
  /** Whether a rule or a deny hides any of the resource from the user. Merely lacking a grant does not count. */
  withholds(resource: IndexInfo | StreamInfo): boolean;
}

/** What the verdicts on all of one user's actions have in common. */
interface ViewContext {
  readonly isAdministrator: boolean;
  readonly verdictsOn: (action: string) => Verdicts;
  readonly internShare: (share: Share) => Share;
}

export const CLUSTER: Named = { kind: 'cluster', name: '' };
export const NAME_KINDS: readonly NameKind[] = ['index', 'alias', 'data_stream'];

const deny = (reason: Reason): Decision => ({ kind: 'deny', reason });
const allow = (grantedBy: readonly Granted[]): Decision => ({ kind: 'allow', grantedBy });
const MISSING = deny({ code: 'missing_privilege' });
const FILTERED_OUT = deny({ code: 'missing_privilege', isFiltered: true });
const RESERVED = deny({ code: 'reserved' });
const SYSTEM_INDEX = deny({ code: 'system_index' });
const FAILURE_STORE = deny({ code: 'failure_store' });

/** Denied whatever is granted. */
function isBarred(decision: Decision): boolean {
  return decision.kind === 'deny' && ['excluded', 'reserved'].includes(decision.reason.code);
}

function membersOf(resource: Resource): readonly Resource[] {
  if (resource.kind === 'index') return [];
  return resource.kind === 'alias' ? resource.members : resource.indices;
}

export function verdictsOf(
  context: PolicyContext,
  userRules: UserRules,
  action: string,
  { isAdministrator, verdictsOn, internShare }: ViewContext,
): Verdicts {
  const applies = ({ rule }: UserRule<Scope>): boolean => rule.actions.matches(action);
  const grants = userRules.grants.filter(applies);
  const lackingCapability = userRules.lackingCapability.filter(applies);
  const denies = userRules.denies.filter(applies);

  function deniedByExclusion(names: readonly Named[]): Decision | undefined {
    const found = denies.find((entry) => names.some((name) => covers(entry, name)));
    return found && deny({ code: 'excluded', role: found.role, deny: found.rule });
  }

  function deniedForCapability(names: readonly Named[]): Decision | undefined {
    const found = lackingCapability.find((entry) => names.some((name) => covers(entry, name)));
    return found && deny({ code: 'missing_capability', capability: found.capability });
  }

  function deniedForWrongList({ kind, name }: Resource): Decision | undefined {
    const fits = grants.some((entry) => NAME_KINDS.some((other) => covers(entry, { kind: other, name })));
    return fits ? deny({ code: 'wrong_list', list: `${kind}_permissions` }) : undefined;
  }

  function onAny(names: readonly Named[]): Decision {
    const found = grants.filter((entry) => names.some((name) => covers(entry, name)));
    const grantedBy = found.map(({ role, rule }) => ({ role, grant: rule }));
    return (
      deniedByExclusion(names) ??
      (found.length > 0 ? allow(grantedBy) : (deniedForCapability(names) ?? MISSING))
    );
  }

  const fitting = (lineage: readonly Resource[]): Granted[] => grantedOn(grants, lineage, action);

  /** As `fitting`, but a system index or a failure store also needs a pattern that names it. */
  function reaching(lineage: readonly Resource[]): Granted[] {
    const startOf = requiredStarts(lineage);
    return grantedOn(grants, lineage, action, ({ names }, over) => {
      const start = isAdministrator ? '' : startOf(over);
      return start === '' || (names.bindStarting?.(userRules.holder, start)(over.name) ?? false);
    });
  }

  function deniedAsSystemIndex(lineage: readonly Resource[]): Decision | undefined {
    return fitting(lineage).length > 0 ? SYSTEM_INDEX : undefined;
  }

  const withholds = memoizeWeakly((resource: IndexInfo | StreamInfo): boolean =>
    (resource.kind === 'index' ? [resource] : resource.indices).some((index) => {
      const lineage = lineageOf(index);
      if (deniedByExclusion(lineage)) return true;
      const grantedBy = reaching(lineage);
      if (grantedBy.length === 0) return false;
      const visible = visibleDocuments(userRules, grantedBy, index);
      return visible.documents !== true || isRestricted(shareFrom(context, userRules, visible, index));
    }),
  );

  /**
   * A failure store wraps each document in another and quotes values in its errors, so no filter or field rule can
   * be enforced on it. It is closed to a user who has a rule or a deny on it or on its stream.
   */
  function isClosedFailureStore(resource: Resource): boolean {
    if (resource.kind !== 'index' || !isFailureStore(resource)) return false;
    const parts = [resource, resource.stream ?? resource];
    return [action, ...READ_ACTIONS].some((each) => parts.some((part) => verdictsOn(each).withholds(part)));
  }

  /** The decision on the name itself, whatever its members. */
  function onOwnName(resource: Resource): Decision {
    const lineage = lineageOf(resource);
    if (isReserved(resource.name) || isReserved(logicalName(resource))) return RESERVED;
    const exclusion = deniedByExclusion(lineage);
    if (exclusion) return exclusion;
    const grantedBy = reaching(lineage);
    if (grantedBy.length === 0)
      return (
        deniedAsSystemIndex(lineage) ??
        deniedForCapability(lineage) ??
        deniedForWrongList(resource) ??
        MISSING
      );
    if (isClosedFailureStore(resource)) return FAILURE_STORE;
    if (resource.kind === 'alias') return allow(grantedBy);
    const { entries, documents } = visibleDocuments(userRules, grantedBy, resource);
    return documents === false ? FILTERED_OUT : allow(entries.map(({ granted }) => granted));
  }

  const onName = memoizeWeakly((resource: Resource): Decision => {
    const own = onOwnName(resource);
    if (own.kind === 'deny' && (isBarred(own) || !context.membersGrantName)) return own;
    const members = membersOf(resource).map(onName);
    const denials = members.filter(({ kind }) => kind === 'deny');
    if (own.kind === 'allow') {
      // An alias or stream gives no way round what keeps a user from one of its members.
      const reachesMembers = own.grantedBy.some(({ grant }) => !grant.ownNameOnly && !grant.withinAlias);
      return denials.find((denial) => reachesMembers || isBarred(denial)) ?? own;
    }
    if (members.length === 0 || denials.length > 0) return own;
    const granted = members.flatMap((member) => (member.kind === 'allow' ? member.grantedBy : []));
    return allow([...new Map(granted.map((entry) => [entry.grant, entry])).values()]);
  });

  const shareOf = memoizeWeakly((index: IndexInfo): Share => {
    const decision = onName(index);
    if (decision.kind === 'deny') return NOTHING;
    const shareBy = (grantedBy: readonly Granted[]): Share =>
      shareFrom(context, userRules, visibleDocuments(userRules, grantedBy, index), index);
    const share = shareBy(decision.grantedBy);
    // An entry on `*` does not grant a system index, but its rules still apply there, unless the naming entry lifts
    // them.
    return internShare(
      needsNaming(index) ? intersectShares(share, shareBy(fitting(lineageOf(index)))) : share,
    );
  });

  return { onCluster: onAny([CLUSTER]), onAny, onName, shareOf, withholds };
}
