/** An index's own description: mappings, settings and aliases. */
import { hash } from 'node:crypto';
import { readMapping } from '../../catalog/mapping.ts';
import type { IndexInfo, Mapping } from '../../catalog/model.ts';
import { asText, dig, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { malformed } from '../../common/refusal.ts';
import type { Call, Caller, EngineCall } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import type { Target, Wanted } from '../../pipeline/names/target.ts';
import { accessTo, lookUpName, readsInFull, resolveTarget, wantedBy } from '../../pipeline/names/target.ts';
import { type Outgoing, pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply, rewritten } from '../../pipeline/reply.ts';
import { type FieldView, fieldViewOf } from '../../rewrite/field-view.ts';
import { cutFilter } from '../../rewrite/metadata/alias-filter.ts';
import { isListed } from '../../rewrite/metadata/hidden-names.ts';
import { type KnownNames, settingsWithoutUnknownNames } from '../../rewrite/metadata/known-names.ts';
import { cutFieldMappings, cutMapping, cutSettings } from '../../rewrite/metadata/mapping.ts';
import { changeAt, entriesOf, mapMembers } from '../../rewrite/metadata/members.ts';
import { restoreNames, standIn } from '../../rewrite/stand-in.ts';
import { alsoGrantedBy, gather, grantedIn, namesOf, tolerateDeleted } from './gather.ts';
import { knownNamesOf } from './known-names.ts';

export const GET_ALIASES = 'indices:admin/aliases/get';
export const ANALYZE = 'indices:admin/analyze';

const listingAliases = alsoGrantedBy(GET_ALIASES);

/** Under a field rule the catalog is refreshed first, since a field that it lacks stays hidden. */
export async function currentTarget(call: EngineCall, wanted: Wanted): Promise<Target> {
  const target = await resolveTarget(call, wanted);
  if (!(await accessTo(call, target)).hidesFields) return target;
  await call.catalog.check();
  return resolveTarget(call, wanted);
}

/** Asks about each index of the target. `cut` gets what the user sees of its fields. */
async function describe(
  call: Call,
  cut: (entry: Json, view: FieldView, target: Target) => Json | undefined,
): Promise<JsonMap> {
  const target = await currentTarget(call, wantedBy(call));
  const { views } = await accessTo(call, target);
  tolerateDeleted(call, target);
  const viewOf = mappedViews(call, target);
  return mapMembers(await gather(call, namesOf(target.indices)), (entry, name) => {
    const view = views.get(name);
    if (!view) return undefined;
    const isWholeMapping = !call.variables.has('fields') && dig(entry, 'mappings') !== undefined;
    return cut(entry, view.restricts && isWholeMapping ? viewOf(name, entry) : view, target);
  });
}

/** A mapping in a reply may be newer than the catalog's, so it is judged by itself. */
function mappedViews(
  { view }: Caller,
  { snapshot, shares }: Target,
): (name: string, entry: Json) => FieldView {
  const mappings = new Map<string, Mapping>();
  return (name, entry) => {
    const given = dig(entry, 'mappings') ?? null;
    const key = `listed ${hash('sha256', stringify(given))}`;
    const mapping = mappings.get(key) ?? readMapping(key, given);
    mappings.set(key, mapping);
    const rules = shares.get(snapshot.names.get(name) as IndexInfo)?.fields;
    return fieldViewOf(rules, mapping, (index) => readsInFull(view, snapshot, index));
  };
}

/** `GET /{index}`, `_mapping` and `_settings`, whose entries have the same parts. */
export async function describeIndices(call: Call): Promise<Reply> {
  const knownNames = await knownNamesOf(call);
  const entries = await describe(call, (entry, view, target) => {
    const cut = mapMembers(entry, (part, key) => {
      if (key === 'aliases')
        return cutAliases(part, grantedIn(listingAliases(call), target), view, knownNames);
      if (key === 'mappings') return view.restricts ? cutMapping(part, view) : part;
      if (key !== 'settings' && key !== 'defaults') return part;
      return settingsWithoutUnknownNames(view.restricts ? cutSettings(part, view) : part, knownNames);
    });
    // An index is left out when it has none of the settings that were asked for by name.
    const isEmpty = [...cut.values()].every((part) => entriesOf(part).length === 0);
    return isEmpty && call.variables.has('name') ? undefined : cut;
  });
  return jsonReply(entries);
}

export function cutAliases(
  aliases: Json,
  isShown: (name: string) => boolean,
  view: FieldView | undefined,
  knownNames: KnownNames,
): JsonMap {
  return mapMembers(aliases, (alias, name) =>
    isShown(name) ? cutFilter(alias, view, knownNames) : undefined,
  );
}

export async function fieldMappings(call: Call): Promise<Reply> {
  const entries = await describe(call, (entry, view) =>
    view.restricts ? changeAt(entry, ['mappings'], (mappings) => cutFieldMappings(mappings, view)) : entry,
  );
  return jsonReply(entries, entries.size === 0 ? 404 : 200);
}

export async function indexExists(call: Call): Promise<Reply> {
  // Clients create an index when this says no, so it must not rest on an old catalog.
  await call.catalog.check();
  await resolveTarget(call, wantedBy(call));
  return { status: 200 };
}

/** Text is analysed with a field's analyzer only if the user can see that field. */
export async function analyze(call: Call): Promise<Reply> {
  const body = await call.json();
  const typed = call.variables.get('index') ?? call.parameters.get('index');
  call.parameters.delete('index');
  let path: Outgoing['path'] = '/_analyze';
  if (typed === undefined) {
    const anywhere = await resolveTarget(call, { action: ANALYZE, expression: [] });
    if (anywhere.indices.length === 0) call.requireCluster('cluster:admin/analyze');
  } else {
    const resource = requireName(call, ANALYZE, (await lookUpName(call, typed)).resource, typed);
    const target = await currentTarget(call, { action: ANALYZE, expression: [resource.name] });
    const [only, other] = (await accessTo(call, target)).views;
    if (!only || other) throw malformed(`[${typed}] must stand for exactly one index`);
    const [, view] = only;
    const field = body.has('field') ? asText(body.get('field'), 'field') : undefined;
    if (field !== undefined && !isListed(view, field)) body.set('field', standIn(field));
    path = pathTo(namesOf(target.indices), '/_analyze');
  }
  const reply = await call.send(call.asPost(path, stringify(body)));
  return rewritten(reply, reply.status === 200 ? reply.body : restoreNames(reply.body.toString()));
}
