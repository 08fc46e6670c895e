import type { IndexInfo } from '../catalog/model.ts';
import { interner, memoize, memoizeWeakly } from '../common/memo.ts';
import { isAdministrator } from './administrator.ts';
import type { Decision, Share, View, ViewParts } from './decision.ts';
import { digestOf, fingerprintOf } from './fingerprint.ts';
import type { Holder, Role } from './model.ts';
import { intersectShares, type PolicyContext } from './shares.ts';
import { mergeLimits, userRulesOf } from './user-rules.ts';
import { CLUSTER, type Verdicts, verdictsOf } from './verdicts.ts';

const asView = (parts: ViewParts): View => parts as View;

/** A view that differs from another in these parts. Unless they say otherwise, `limitedBy` is the other's. */
export function deriveView(view: View, changes: Partial<ViewParts>): View {
  // Not a spread, which would run the getter of the fingerprint, and few requests need that.
  return Object.assign(Object.create(view, Object.getOwnPropertyDescriptors(view)) as View, changes);
}

export function createView(context: PolicyContext, holder: Holder, roles: readonly Role[]): View {
  const userRules = userRulesOf(holder, roles);
  const internShare = interner<Share>();
  const verdictsOn = memoize((action): Verdicts => verdictsOf(context, userRules, action, viewContext));
  const viewContext = { verdictsOn, internShare, isAdministrator: isAdministrator(userRules) };
  let fingerprint: string | undefined;
  const view: View = asView({
    holder,
    roles,
    get fingerprint() {
      return (fingerprint ??= fingerprintOf(context, userRules));
    },
    isAdministrator: viewContext.isAdministrator,
    jobsFillNewIndices: roles.some((role) => role.jobsFillNewIndices),
    limits: userRules.limits,
    defaultIndices: userRules.defaultIndices,
    onCluster: (action) => verdictsOn(action).onCluster,
    onName: (action, resource) => verdictsOn(action).onName(resource),
    onTenant: (action, name) => verdictsOn(action).onAny([{ kind: 'tenant', name }]),
    onPipeline: (action, name) => verdictsOn(action).onAny([CLUSTER, { kind: 'pipeline', name }]),
    shareOf: (action, index) => verdictsOn(action).shareOf(index),
    limitedBy: memoizeWeakly((other: View) => intersectViews(view, other)),
  });
  return view;
}

function both(first: Decision, second: Decision): Decision {
  return first.kind === 'allow' && second.kind === 'deny' ? second : first;
}

/** The holder, the roles and the reasons for allowing are those of the first view. */
function intersectViews(a: View, b: View): View {
  const internShare = interner<Share>();
  const sharesOn = memoize((action) =>
    memoizeWeakly((index: IndexInfo) =>
      internShare(intersectShares(a.shareOf(action, index), b.shareOf(action, index))),
    ),
  );
  let fingerprint: string | undefined;
  const view: View = asView({
    holder: a.holder,
    roles: a.roles,
    get fingerprint() {
      return (fingerprint ??= digestOf([a.fingerprint, b.fingerprint]));
    },
    isAdministrator: a.isAdministrator && b.isAdministrator,
    jobsFillNewIndices: a.jobsFillNewIndices && b.jobsFillNewIndices,
    limits: mergeLimits([a.limits, b.limits], (x, y) => Math.min(x, y) || Math.max(x, y)),
    defaultIndices: a.defaultIndices ?? b.defaultIndices,
    onCluster: (action) => both(a.onCluster(action), b.onCluster(action)),
    onName: (action, resource) => both(a.onName(action, resource), b.onName(action, resource)),
    onTenant: (action, name) => both(a.onTenant(action, name), b.onTenant(action, name)),
    onPipeline: (action, id) => both(a.onPipeline(action, id), b.onPipeline(action, id)),
    shareOf: (action, index) => sharesOn(action)(index),
    limitedBy: memoizeWeakly((other: View) => intersectViews(view, other)),
  });
  return view;
}
