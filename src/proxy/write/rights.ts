/** The actions that writes need, and the rules that they must keep. */
import type { IndexInfo, Resource } from '../../catalog/model.ts';
import { DELETE, GET, INDEX, SEARCH, UPDATE } from '../../common/actions.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Caller } from '../../pipeline/call.ts';
import { type Allowed, requireName } from '../../pipeline/names/allowed.ts';
import type { Share, View } from '../../policy/decision.ts';
import { allOf, anyOf } from '../../policy/documents.ts';
import { intersectShares, shareWith } from '../../policy/shares.ts';
import type { Operation } from '../../rewrite/write/action.ts';

/** Any one of the actions is enough. A refusal names the first. */
export type Right = readonly [string, ...string[]];

export const RIGHTS: Readonly<Record<Operation, Right>> = {
  index: [INDEX],
  create: [INDEX, `${INDEX}:op_type/create`],
  update: [UPDATE, INDEX],
  delete: [DELETE],
};
export const CHANGING = [RIGHTS.index, RIGHTS.update, RIGHTS.delete];
export const READ: Right = [SEARCH, GET];
export const CREATE_NAME: Right = ['indices:admin/auto_create', 'indices:admin/create'];

export function heldAction(view: View, right: Right, resource: Resource): string | undefined {
  return right.find((action) => view.onName(action, resource).kind === 'allow');
}

export function requireRight<Kind extends Resource>(
  call: Caller,
  right: Right,
  resource: Kind,
  typed: string,
): Allowed<Kind> {
  return requireName(call, heldAction(call.view, right, resource) ?? right[0], resource, typed);
}

/**
 * What the user reads of an index. Undefined when no entry grants reading, so that they have no read rules on it.
 * An API key that leaves out reading keeps its owner's rules.
 */
export function readShareOf(call: Caller, index: IndexInfo): Share | undefined {
  const shareIn = (reader: View): Share | undefined => {
    const action = heldAction(reader, READ, index) ?? READ.find((each) => isFilteredOut(reader, each, index));
    return action === undefined ? undefined : reader.shareOf(action, index);
  };
  return shareIn(call.view) ?? shareIn(call.ownerView);
}

function isFilteredOut(view: View, action: string, index: IndexInfo): boolean {
  const decision = view.onName(action, index);
  return decision.kind === 'deny' && 'isFiltered' in decision.reason;
}

/** What a write that needs these rights may change: what the user reads, within the filters of those rights. */
export function writeShareOf(call: Caller, index: IndexInfo, ...rights: readonly Right[]): Share {
  const filters = rights.map((right) => anyOf(right.map((each) => call.view.shareOf(each, index).documents)));
  return intersectShares(readShareOf(call, index) ?? shareWith(true), shareWith(allOf(filters)));
}

/** Whether the user holds one of these rights only under a filter. */
export function hasWriteFilter(view: View, index: IndexInfo, rights: readonly Right[] = CHANGING): boolean {
  return rights.some(
    (right) =>
      heldAction(view, right, index) && right.every((each) => view.shareOf(each, index).documents !== true),
  );
}

/** For a script that could delete any document that `right` lets it change. */
export function requireDeleting(call: Caller, right: Right, index: IndexInfo, typed: string): void {
  requireName(call, DELETE, index, typed);
  if (writeShareOf(call, index, right, RIGHTS.delete).key !== writeShareOf(call, index, right).key)
    throw unsupported(
      'a script that could delete',
      "a filter binds your deletes, so set [ctx.op] only to 'noop'",
    );
}
