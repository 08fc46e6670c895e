/** Routes that list names: aliases, `_resolve` and data streams. */
import type { IndexInfo, StreamInfo } from '../../catalog/model.ts';
import { asList, dig, type Json, type JsonMap } from '../../common/json.ts';
import { commaList } from '../../common/lists.ts';
import { NoSuchIndex } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { type Allowed, memberOf } from '../../pipeline/names/allowed.ts';
import { accessTo, resolveTarget, type Target, wantedBy } from '../../pipeline/names/target.ts';
import { expressionOf, NO_NAMES, pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { nameListMatcher } from '../../rewrite/cluster/bodies.ts';
import { changeAt, entriesOf, keepMembers, mapMembers } from '../../rewrite/metadata/members.ts';
import {
  alsoGrantedBy,
  fetchJson,
  gather,
  grantedIn,
  isUnrestricted,
  namesOf,
  resolveLeniently,
} from './gather.ts';
import { cutAliases } from './indices.ts';
import { knownNamesOf } from './known-names.ts';

export const RESOLVE_INDEX = 'indices:admin/resolve/index';

const resolving = alsoGrantedBy(RESOLVE_INDEX);

/** Whether a list of alias names and patterns selects a name. An empty list selects all. */
function aliasSelector(parts: readonly string[]): (name: string) => boolean {
  return parts.length === 0
    ? () => true
    : nameListMatcher(parts.map((part) => (part === '_all' ? '*' : part)));
}

/** An alias that is not granted is missing, as is one that does not exist. */
export async function aliases(call: Call): Promise<Reply> {
  const asked = commaList(call.variables.get('name'));
  await call.catalog.check();
  const target = await resolveTarget(call, wantedBy(call, { expandWildcards: 'all' }));
  const { views } = await accessTo(call, target);
  const [isGranted, isSelected] = [grantedIn(call, target), aliasSelector(asked)];
  call.parameters.set('ignore_unavailable', 'true');
  const holders = aliasHolders(call, target).filter(
    (holder) => asked.length === 0 || namesOf(holder.aliases).some(isSelected),
  );
  const listing = await gather(call, namesOf(holders), (names) => pathTo(names, '/_alias'));
  const knownNames = await knownNamesOf(call);
  const found = mapMembers(listing, (entry, name) => {
    const view = views.get(name) ?? views.get(lastIndexOf(target, name));
    const isShown = (alias: string): boolean => isGranted(alias) && isSelected(alias);
    const shown = cutAliases(dig(entry, 'aliases') ?? null, isShown, view, knownNames);
    return isGranted(name) && (asked.length === 0 || shown.size > 0)
      ? new Map([['aliases', shown]])
      : undefined;
  });
  const listed = new Set(
    [...found.values()].flatMap((entry) => entriesOf(dig(entry, 'aliases')).map(([name]) => name)),
  );
  const missing = [...new Set(asked)]
    .filter((name) => !/^-|^_all$|\*/.test(name) && isSelected(name) && !listed.has(name))
    .sort();
  if (missing.length === 0) return jsonReply(found);
  const error = `${missing.length === 1 ? 'alias' : 'aliases'} [${missing.join()}] missing`;
  return jsonReply(new Map<string, Json>([['error', error], ['status', 404], ...found]), 404);
}

function lastIndexOf({ snapshot }: Target, name: string): string {
  const stream = snapshot.names.get(name);
  return (stream?.kind === 'data_stream' ? stream.writeIndex?.name : undefined) ?? name;
}

/** A stream's aliases are listed under the stream's name, where it can have any. */
function aliasHolders(
  { engine }: EngineCall,
  { resources, shares, wanted }: Target,
): Allowed<IndexInfo | StreamInfo>[] {
  const knowsStreams = engine.traits.managesStreams;
  const named = resources.find(
    ({ kind, name }) => kind === 'data_stream' && wanted.expression.includes(name),
  );
  if (named && !knowsStreams && !wanted.ignoreUnavailable) throw new NoSuchIndex(named.name);
  const holders = resources.flatMap((resource): Allowed<IndexInfo | StreamInfo>[] =>
    resource.kind === 'alias' ? resource.members.map((member) => memberOf(resource, member)) : [resource],
  );
  return [...new Set(holders)].filter((holder) =>
    holder.kind === 'index' ? shares.has(holder) : knowsStreams,
  );
}

/** Here the engine matches names without following them, so it can have the expression itself. */
export async function resolveIndex(call: Call): Promise<Reply> {
  const wanted = wantedBy(call);
  await call.catalog.check();
  const resolve = call.engine.traits.resolvesMissingNames ? resolveLeniently : resolveTarget;
  const target = await resolve(call, wanted);
  const isGranted = grantedIn(call, target);
  if (wanted.expandWildcards !== undefined) call.parameters.set('expand_wildcards', wanted.expandWildcards);
  call.parameters.set('ignore_unavailable', 'true');
  const lists = await fetchJson(call, call.pathTo(expressionOf(target)));
  const cut = (entry: Json): JsonMap =>
    mapMembers(entry, (value, key) => {
      if (key === 'data_stream') return isGranted(value) ? value : undefined;
      if (!/^(aliases|indices|backing_indices)$/.test(key)) return value;
      const names = asList(value).filter(isGranted);
      return key === 'aliases' && names.length === 0 ? undefined : names;
    });
  const isListed = (entry: Json): boolean => isGranted(dig(entry, 'name'));
  return jsonReply(mapMembers(lists, (list) => asList(list).filter(isListed).map(cut)));
}

/** Kibana asks this to learn whether the user has any data, so the right to resolve an index is enough. */
export async function resolveCluster(call: Call): Promise<Reply> {
  const target = await resolveLeniently(resolving(call), wantedBy(call));
  const clusters = await fetchJson(call, call.pathTo(NO_NAMES));
  return jsonReply(changeAt(clusters, ['*', 'matching_indices'], () => target.indices.length > 0));
}

/** The engine's reply about the granted streams, and its entries. Under a rule they lose `revealing` keys. */
async function listStreams(call: Call, nameKey: string, revealing: RegExp): Promise<[JsonMap, JsonMap[]]> {
  const target = await resolveTarget(call, wantedBy(call, { expandWildcards: 'open,closed' }));
  const streams = namesOf(target.resources.filter(({ kind }) => kind === 'data_stream')).sort();
  const suffix = call.template.endsWith('/_stats') ? '/_stats' : '';
  const reply = await gather(call, streams, (names) => pathTo(names, suffix, '/_data_stream'));
  const isGranted = grantedIn(call, target);
  const entries = asList(reply.get('data_streams'))
    .filter((entry) => isGranted(dig(entry, nameKey)))
    .map((entry) =>
      keepMembers(entry, (key) => !revealing.test(key) || isUnrestricted(target, dig(entry, nameKey))),
    );
  return [reply.set('data_streams', entries), entries];
}

export async function dataStreams(call: Call): Promise<Reply> {
  const [reply] = await listStreams(call, 'name', /^(maximum_timestamp|mappings|settings)$/);
  return jsonReply(reply);
}

export async function dataStreamStats(call: Call): Promise<Reply> {
  const [reply, entries] = await listStreams(call, 'data_stream', /^(store_size|maximum_timestamp)/);
  const sizes = entries.map((entry) => entry.get('store_size_bytes'));
  if (sizes.includes(undefined)) reply.delete('total_store_size');
  const total = sizes.reduce<number>((sum, size) => sum + (typeof size === 'number' ? size : 0), 0);
  return jsonReply(reply.set('total_store_size_bytes', total));
}
