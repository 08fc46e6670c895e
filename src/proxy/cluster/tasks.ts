/** Index actions as tasks, and other people's tasks, whose descriptions quote the filters that we added. */
import { asMap, asText, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { bytesOf, type Reply } from '../../pipeline/reply.ts';
import type { Handler } from '../../pipeline/route.ts';
import { sealId } from '../../pipeline/tokens.ts';
import type { StartedTask } from '../write/tasks.ts';
import { requireReadsEverything } from './bounds.ts';
import { deleteKeys, relayEdited, startsTask } from './relay.ts';

/** For a route that takes `wait_for_completion=false`: seals the id of the task to its user. */
export function asTask(handle: Handler<Call>): Handler<Call> {
  return async (call) => {
    const reply = await handle(call);
    if (reply.status >= 400 || !startsTask(call)) return reply;
    const members = asMap(parseReply(await bytesOf(reply)), 'reply');
    // The task's errors can name other people's indices.
    const started: StartedTask = { fingerprint: call.view.fingerprint, hides: true };
    members.set('task', sealId(call, 'task', asText(members.get('task'), 'task'), started));
    return { ...reply, body: stringify(members) };
  };
}

/** Descriptions quote filters, and a node's address would let a client bypass the sidecar. */
const PRIVATE = ['description', 'headers', 'status', 'transport_address', 'host', 'ip'];

export const tasksWithoutDetails = relayEdited((reply) => deleteKeys(reply, PRIVATE));

export function anyonesTask(call: ClusterCall): Reply | Promise<Reply> {
  requireReadsEverything(call, "the result of someone else's task");
  return tasksWithoutDetails(call);
}
