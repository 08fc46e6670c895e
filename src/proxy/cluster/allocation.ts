/** Where shards are placed. These cluster actions are about single indices, which must be the user's own. */
import { asList, asText, dig, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { malformed } from '../../common/refusal.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { uncheckedPath } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { valuesOf } from '../../rewrite/cluster/bodies.ts';
import { changeAt, keepMembers } from '../../rewrite/metadata/members.ts';
import { askJson, fetchJson, successBody } from '../metadata/gather.ts';
import { knownNamesOf, requireKnown } from '../metadata/known-names.ts';
import { isUnderRule } from './bounds.ts';
import { readSafeBody } from './relay.ts';

export async function explainAllocation(call: ClusterCall): Promise<Reply> {
  const given = await readSafeBody(call);
  const body = given.size > 0 ? given : await firstUnassigned(call);
  const name = asText(body.get('index'), 'index');
  await requireKnown(call, name);
  const sent = await call.send(call.asPost(call.path(), stringify(body)));
  const reply = withDisksOnly(successBody(sent));
  const index = (await call.catalog.current()).names.get(name);
  if (index?.kind === 'index' && !isUnderRule(call, index)) return jsonReply(reply);
  // A failure can quote a document, and a copy's size counts the hidden ones.
  const withoutSizes = (nodes: Json): Json =>
    asList(nodes).map((node) => keepMembers(node, (key) => key !== 'store'));
  const plain = changeAt(reply, ['unassigned_info', 'details'], () => undefined);
  return jsonReply(changeAt(plain, ['node_allocation_decisions'], withoutSizes));
}

export async function desiredBalance(call: ClusterCall): Promise<Reply> {
  const { mayName } = await knownNamesOf(call);
  const reply = withDisksOnly(await fetchJson(call, call.path()));
  return jsonReply(changeAt(reply, ['routing_table'], (indices) => keepMembers(indices, mayName)));
}

/** The rest of `cluster_info` lists every shard in the cluster. */
function withDisksOnly(reply: Json): JsonMap {
  return changeAt(reply, ['cluster_info'], (info) => keepMembers(info, (key) => key === 'nodes'));
}

/** Left to itself, the engine would pick a shard of any index. */
async function firstUnassigned(call: Call): Promise<JsonMap> {
  const parameters = [['filter_path', 'routing_nodes.unassigned']] as const;
  const state = await askJson(call, uncheckedPath('/_cluster/state/routing_nodes'), parameters);
  const { mayName } = await knownNamesOf(call);
  const theirs = asList(dig(state, 'routing_nodes', 'unassigned')).filter((shard) =>
    mayName(asText(dig(shard, 'index'), 'index')),
  );
  const shard = theirs.find((each) => dig(each, 'primary') === true) ?? theirs[0];
  if (shard === undefined)
    throw malformed(
      'unable to find any unassigned shards to explain; name an [index], [shard] and [primary]',
    );
  return keepMembers(shard, (key) => /^(index|shard|primary)$/.test(key));
}

export async function checkReroute(call: Call, body: JsonMap): Promise<void> {
  for (const index of valuesOf(body, 'index')) await requireKnown(call, asText(index, 'index'));
}
