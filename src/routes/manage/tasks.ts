/** Other people's tasks. Their descriptions quote queries, with the filters that we added. */
import { isMap, type Json } from '../../common/json.ts';
import { membersIn } from '../../rewrite/manage/bodies.ts';
import type { Call } from '../call.ts';
import type { Reply } from '../model.ts';
import { requireReadsEverything } from './bounds.ts';
import { edited } from './rows.ts';

export const CANCEL = 'cluster:admin/tasks/cancel';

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
