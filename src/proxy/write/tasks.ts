/** By-query calls and reindexes as tasks. The engine shows a task to anyone, so its id is sealed to its user. */
import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asList, asMap, asText, dig, isMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { notFound } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { ClusterCall, EngineCall } from '../../pipeline/call.ts';
import type { Outgoing } from '../../pipeline/outgoing.ts';
import { relayed, type Reply, rewritten } from '../../pipeline/reply.ts';
import { openId, sealId } from '../../pipeline/tokens.ts';
import { scrubError } from '../../rewrite/reply/errors.ts';
import type { ReadTarget } from '../read/target.ts';
import { CONFLICT } from './item-result.ts';

export interface StartedTask {
  /** The fingerprint of the permissions that the task began under. */
  readonly fingerprint: string;
  /** Its errors can quote something that is hidden from the user. */
  readonly hides: boolean;
}

export async function runTask(
  call: EngineCall,
  outgoing: Outgoing,
  { access }: ReadTarget,
  isGuarded = false,
): Promise<Reply> {
  const hides = isGuarded || access.hidesDocuments || access.hidesFields || access.mayReachOthers;
  return edited(await call.send(outgoing), hides, (members) => {
    const id = members.get('task');
    const started: StartedTask = { fingerprint: call.view.fingerprint, hides };
    if (id !== undefined) members.set('task', sealId(call, 'task', asText(id, 'task'), started));
  });
}

export async function getTask(call: ClusterCall): Promise<Reply> {
  const { id, content } = openId<StartedTask>(call, 'task', call.variable('task'));
  if (content.fingerprint !== call.view.fingerprint)
    throw notFound('your permissions have changed since this task began');
  return edited(await sendAbout(call, id), content.hides);
}

/** Cancels or rethrottles, which stays possible after a change of permissions. */
export async function controlTask(call: ClusterCall): Promise<Reply> {
  const { id, content } = openId<StartedTask>(call, 'task', call.variable('task'));
  return edited(await sendAbout(call, id), content.hides, (members) => {
    const nodes = members.get('nodes');
    // A node's address would let a client bypass the sidecar.
    for (const node of isMap(nodes) ? nodes.values() : [])
      if (isMap(node)) for (const key of ['transport_address', 'host', 'ip']) node.delete(key);
  });
}

function sendAbout(call: ClusterCall, id: string): Promise<EngineReply> {
  return call.send(call.asAsked(call.path({ task: encodeURIComponent(id) })));
}

function edited(reply: EngineReply, hides: boolean, edit?: (members: JsonMap) => void): Reply {
  const members = asMap(parseReply(reply.body), 'reply');
  edit?.(members);
  return hides
    ? rewritten(reply, stringify(scrubbed(members)))
    : relayed(reply, Buffer.from(stringify(members)));
}

const AUDIENCE = { text: () => '', mayName: () => true };

function scrubbed(members: JsonMap): JsonOut {
  const scrub = (key: string, value: Json): JsonOut => {
    if (key === 'response' && isMap(value)) return scrubbed(value);
    if (key === 'failures')
      return asList(value).map((failure) => (isMap(failure) ? scrubbed(failure) : null));
    if (key !== 'error' && key !== 'cause' && key !== 'reason') return value;
    return dig(value, 'type') === CONFLICT
      ? { type: CONFLICT, reason: 'version conflict' }
      : scrubError(value, AUDIENCE);
  };
  return new Map(members.entries().map(([key, value]) => [key, scrub(key, value)]));
}
