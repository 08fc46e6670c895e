/** Index actions as tasks, and other people's tasks, whose descriptions quote the filters that we added. */
import { asMap, asText, isMap, type Json, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/model.ts';
import { bytesOf } from '../../pipeline/reply.ts';
import type { Route } from '../../pipeline/route.ts';
import { sealId } from '../../pipeline/tokens.ts';
import { membersIn } from '../../rewrite/manage/bodies.ts';
import type { Started } from '../write/tasks.ts';
import { requireReadsEverything } from './bounds.ts';
import { edited, startsTask } from './rows.ts';

export const CANCEL = 'cluster:admin/tasks/cancel';

/** Lets a route take `wait_for_completion=false`, and seals the id of the task to its user. */
export function asTask(route: Route): Route {
  const handle: Route['handle'] = async (call) => {
    const reply = await route.handle(call);
    if (reply.status >= 400 || !startsTask(call)) return reply;
    const members = asMap(parseReply(await bytesOf(reply)), 'reply');
    // Its errors can name whichever index stood in the way.
    const started: Started = { fingerprint: call.view.fingerprint, hides: true };
    members.set('task', sealId(call, 'task', asText(members.get('task'), 'task'), started));
    return { ...reply, body: stringify(members) };
  };
  const parameters = [...(route.parameters ?? []), 'wait_for_completion', 'task_execution_timeout'];
  return { ...route, parameters, handle };
}

/** A node's address would lead a client round the sidecar. */
const PRIVATE = ['description', 'headers', 'status', 'transport_address', 'host', 'ip'];

export const bareTasks = edited((reply: Json) => {
  for (const [, member] of membersIn(reply))
    for (const each of [member].flat()) if (isMap(each)) for (const key of PRIVATE) each.delete(key);
});

/** The routes for sealed ids also take the engine's own, from those who may see or cancel any task. */
export function byEngineId(call: Call, next: (call: Call) => Reply | Promise<Reply>): Reply | Promise<Reply> {
  if (!call.template.startsWith('/_tasks/{') || !/^[\w-]+:\d+$/.test(call.variable('task')))
    return next(call);
  const reads = call.request.method === 'GET';
  call.requireCluster(reads ? 'cluster:monitor/task/get' : CANCEL);
  if (reads) requireReadsEverything(call, "the result of someone else's task");
  return bareTasks(call);
}
