/** The cluster's health and state. Cluster actions allow the totals; only an index's users see its name. */
import { SEARCH } from '../../common/actions.ts';
import { asList, dig, type Json, type JsonMap } from '../../common/json.ts';
import { commaList } from '../../common/lists.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { type Target, wantedBy } from '../../pipeline/names/target.ts';
import { encodeInBatches, pathAfterCheck } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { changeAt, joined, keepMembers, mapMembers } from '../../rewrite/metadata/members.ts';
import { alsoGrantedBy, fetchJson, grantedIn, namesOf, resolveLeniently } from './gather.ts';
import { STATS } from './statistics.ts';

const COLOURS = ['green', 'yellow', 'red'];
const STATE_METRICS = ['version', 'master_node', 'nodes', 'blocks', 'routing_table', 'routing_nodes'];

const withEverydayActions = alsoGrantedBy(
  SEARCH,
  'indices:data/read/get',
  'indices:data/write/index',
  'indices:admin/get',
  'indices:admin/create',
  'indices:monitor/settings/get',
);

function knownIndices(call: Call): Promise<Target> {
  return resolveLeniently(
    withEverydayActions(call),
    wantedBy(call, { action: STATS, expandWildcards: 'all' }),
  );
}

export async function health(call: ClusterCall): Promise<Reply> {
  const level = call.parameters.get('level') ?? 'cluster';
  let reply: JsonMap;
  if (call.variables.has('index')) reply = await healthOf(call, await knownIndices(call));
  else if (level === 'cluster') reply = await fetchJson(call, call.path());
  else {
    const isKnown = grantedIn(withEverydayActions(call), await knownIndices(call));
    reply = changeAt(await fetchJson(call, call.path()), ['indices'], (indices) =>
      keepMembers(indices, isKnown),
    );
  }
  return jsonReply(reply, reply.get('timed_out') === true ? 408 : 200);
}

async function healthOf(call: Call, { indices, absent }: Target): Promise<JsonMap> {
  const parts: JsonMap[] = [];
  // The engine waits for a name that is not there yet.
  const names = [...namesOf(indices), ...absent];
  for (const index of encodeInBatches(names)) parts.push(await fetchJson(call, call.pathTo(index)));
  const merged = parts.reduce((all, part) =>
    mapMembers(all, (value, key) => {
      const other = part.get(key) ?? value;
      if (key === 'status') return COLOURS.findLast((colour) => colour === value || colour === other);
      return /_shards$|^timed_out$|^indices$/.test(key) ? joined(value, other) : value;
    }),
  );
  const known = new Set<string>(names);
  return changeAt(merged, ['indices'], (listed) => keepMembers(listed, (name) => known.has(name)));
}

export async function state(call: Call): Promise<Reply> {
  const asked = commaList(call.variables.get('metrics')).filter((metric) => metric !== '_all');
  const refused = asked.find(
    (metric) => !STATE_METRICS.includes(metric) && metric !== 'cluster_manager_node',
  );
  if (refused !== undefined)
    throw unsupported(`[${refused}] of the cluster state`, 'use `_mapping`, `_settings` and `_alias`');
  const target = await knownIndices(call);
  const names = new Set<Json | undefined>(namesOf(target.indices));
  const ofKnown = (listing: Json): Json => keepMembers(listing, (name) => names.has(name));
  const shardsOfKnown = (shards: Json): Json =>
    asList(shards).filter((shard) => names.has(dig(shard, 'index')));
  const metrics = asked.length > 0 ? asked : STATE_METRICS;
  let reply = await fetchJson(call, pathAfterCheck(target, `/_cluster/state/${metrics.join()}`));
  reply = changeAt(reply, ['blocks', 'indices'], ofKnown);
  reply = changeAt(reply, ['routing_table', 'indices'], ofKnown);
  reply = changeAt(reply, ['routing_nodes', 'unassigned'], shardsOfKnown);
  return jsonReply(changeAt(reply, ['routing_nodes', 'nodes', '*'], shardsOfKnown));
}
