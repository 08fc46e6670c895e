/** The settings, mappings and aliases of an index, wherever a request gives them. */
import { asMap, dig, type Json } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { flatSettings, lookupTargets, pipelinesIn } from '../../rewrite/manage/bodies.ts';
import { holdsLookup } from '../../rewrite/write/percolator.ts';
import type { Call } from '../call.ts';
import { readsWhole } from '../sight.ts';
import { requireFitForIndex } from './pipelines.ts';

/** These fill an index from somewhere else, or put its files somewhere else. */
const ELSEWHERE =
  /^(resize|shrink\.source|store\.snapshot|searchable_snapshot|data_path|ingestion_source|remote_store|xpack\.ccr|plugins\.replication)\b/;

export async function checkSettings(call: Call, settings: Json | undefined): Promise<void> {
  const [name] = flatSettings(settings).find(([each]) => ELSEWHERE.test(each)) ?? [];
  if (name !== undefined) throw unsupported(`the setting [${name}]`, 'ask an administrator');
  for (const id of pipelinesIn(settings)) await requireFitForIndex(call, id);
}

export async function checkMappings(call: Call, mappings: Json | undefined): Promise<void> {
  for (const name of lookupTargets(mappings)) {
    if (!readsWhole(call.view, await call.services.catalog.check(), name))
      throw unsupported(`a lookup field on [${name}]`, 'it needs an index that you read in full');
  }
}

/** The engine would run the lookup for everyone who searches the alias, on any index. */
export function checkAliasFilter(alias: Json | undefined): void {
  if (holdsLookup(dig(alias, 'filter') ?? null))
    throw unsupported('an alias filter that reads other documents', 'write its values out');
}

/** Judges all of a definition but the names of its aliases, which it gives. */
export async function checkDefinition(call: Call, definition: Json | undefined): Promise<string[]> {
  const aliases = asMap(dig(definition, 'aliases') ?? new Map(), 'aliases');
  for (const alias of aliases.values()) checkAliasFilter(alias);
  await checkMappings(call, dig(definition, 'mappings'));
  await checkSettings(call, dig(definition, 'settings'));
  return [...aliases.keys()];
}
