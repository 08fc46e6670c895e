/** The actions that writes need, and the read rules that they must keep. */
import type { IndexInfo, Resource } from '../../catalog/model.ts';
import type { Share, View } from '../../policy/decision.ts';
import type { Operation } from '../../rewrite/write/action.ts';
import type { Call } from '../call.ts';
import { GET } from '../read/documents.ts';
import { SEARCH } from '../sight.ts';
import { requireName } from '../target.ts';

export const WRITE = 'indices:data/write/';
export const BULK = `${WRITE}bulk`;
export const BULK_ITEM = `${BULK}[s]`;
export const INDEX = `${WRITE}index`;
export const UPDATE = `${WRITE}update`;
export const DELETE = `${WRITE}delete`;

/** Any one of the actions is enough. A refusal names the first. */
export type Right = readonly [string, ...string[]];

export const RIGHTS: Readonly<Record<Operation, Right>> = {
  index: [INDEX],
  create: [INDEX, `${INDEX}:op_type/create`],
  update: [UPDATE, INDEX],
  delete: [DELETE],
};
export const READ: Right = [SEARCH, GET];
export const CREATE_NAME: Right = ['indices:admin/auto_create', 'indices:admin/create'];

export function heldAction(view: View, right: Right, resource: Resource): string | undefined {
  return right.find((action) => view.onName(action, resource).kind === 'allow');
}

export function requireRight(call: Call, right: Right, resource: Resource, typed: string): void {
  requireName(call, heldAction(call.view, right, resource) ?? right[0], resource, typed);
}

/**
 * What the user reads of an index. Undefined when they may not read it, and so have no rules on it. An API key
 * that leaves out reading keeps its owner's rules.
 */
export function readShareOf({ view, user, permissions, trace }: Call, index: IndexInfo): Share | undefined {
  const shareIn = (reader: View): Share | undefined => {
    const action = heldAction(reader, READ, index);
    return action === undefined ? undefined : reader.shareOf(action, index);
  };
  return shareIn(view) ?? shareIn(permissions.policy.viewOf(user, trace.address));
}
