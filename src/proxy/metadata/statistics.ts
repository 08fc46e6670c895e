/** Statistics count every document and measure every field, so an index under a rule is listed without them. */
import type { AliasInfo, Resource } from '../../catalog/model.ts';
import { asList, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import type { Call } from '../../pipeline/call.ts';
import { accessTo, resolveTarget, wantedBy } from '../../pipeline/names/target.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { cutFilter } from '../../rewrite/metadata/alias-filter.ts';
import { withoutUnknownNames } from '../../rewrite/metadata/known-names.ts';
import { changeAt, joined, keepMembers, mapMembers } from '../../rewrite/metadata/members.ts';
import { gather, isUnrestricted, namesOf, tolerateDeleted } from './gather.ts';
import { currentTarget } from './indices.ts';
import { knownNamesOf } from './known-names.ts';

export const STATS = 'indices:monitor/stats';

/** Keeps an entry's shape, and the few texts that say which index it is. */
function blank(entry: Json): JsonMap {
  return mapMembers(entry, (value, key) => {
    if (Array.isArray(value)) return [];
    if (isMap(value)) return new Map();
    return /^(uuid|health|status)$/.test(key) ? value : undefined;
  });
}

/** `_stats`, `_segments`, `_recovery` and `_shard_stores`. `listing` leads to the entry of each index. */
export async function statistics(call: Call, listing: string[], expandWildcards?: string): Promise<Reply> {
  const target = await resolveTarget(call, wantedBy(call, { expandWildcards }));
  tolerateDeleted(call, target);
  const { unrestricted = [], restricted } = Object.groupBy(namesOf(target.indices), (name) =>
    isUnrestricted(target, name) ? 'unrestricted' : 'restricted',
  );
  const reply = await gather(call, unrestricted);
  if (restricted) {
    // Asked for separately, so that the totals cover the unrestricted indices only.
    const rest = keepMembers(await gather(call, restricted), (key) => key !== '_all');
    joined(reply, changeAt(rest, listing, blank));
  }
  return jsonReply(changeAt(reply, ['_shards', 'failures'], () => undefined));
}

export async function searchShards(call: Call): Promise<Reply> {
  const target = await currentTarget(call, wantedBy(call, { ignoreUnavailable: true }));
  const { views } = await accessTo(call, target);
  call.parameters.set('ignore_unavailable', 'true');
  const reply = await gather(call, target.names);
  const knownNames = await knownNamesOf(call);
  const named = new Set<Resource>(target.resources);
  const aliasesOf = new Map<string, AliasInfo[]>(
    target.indices.map(({ name, aliases }) => [name, aliases.filter((alias) => named.has(alias))]),
  );
  const indices = mapMembers(reply.get('indices'), (entry, name) => {
    const view = views.get(name);
    const aliases = namesOf(aliasesOf.get(name) ?? []).sort();
    const cut = view && cutFilter(entry, view, knownNames);
    // An alias without a filter was sent as its members.
    return aliases.length > 0 ? cut?.set('aliases', aliases) : cut;
  });
  const shards = asList(reply.get('shards')).filter((copies) =>
    asList(copies).every((copy) => indices.has(dig(copy, 'index') as string)),
  );
  return jsonReply(reply.set('indices', indices).set('shards', withoutUnknownNames(shards, knownNames)));
}
