/** The settings, mappings and aliases of an index, wherever a request gives them. */
import type { IndexInfo } from '../../catalog/model.ts';
import { asMap, dig, isMap, type Json } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { Caller, EngineCall } from '../../pipeline/call.ts';
import { readsInFull } from '../../pipeline/names/target.ts';
import {
  flatSettings,
  hasPlaceholder,
  namesIn,
  parameterValues,
  pipelinesIn,
} from '../../rewrite/cluster/bodies.ts';
import { holdsLookup, mapsQueries, storesQueries } from '../../rewrite/write/percolator.ts';
import { readsEverything } from './bounds.ts';
import { requireFitForIndex } from './pipelines.ts';

/** Settings that fill an index from somewhere else, or put its files somewhere else. */
const ELSEWHERE =
  /^(resize|shrink\.source|store\.snapshot|searchable_snapshot|data_path|ingestion_source|remote_store|xpack\.ccr|plugins\.replication)\b/;

export async function checkSettings(call: EngineCall, settings: Json | undefined): Promise<void> {
  const [name] = flatSettings(settings).find(([each]) => ELSEWHERE.test(each)) ?? [];
  if (name !== undefined) throw unsupported(`the setting [${name}]`, 'ask an administrator');
  for (const id of pipelinesIn(settings)) await requireFitForIndex(call, id);
}

export function checkNewFields(
  call: EngineCall,
  mappings: Json,
  indices: readonly IndexInfo[],
): Promise<void> {
  return checkMappings(call, mappings, async () =>
    (await call.catalog.mappingsOf(indices)).values().every(storesQueries),
  );
}

/** `isInspected` tells whether writes to all of the indices concerned are searched for lookups already. */
async function checkMappings(
  call: EngineCall,
  mappings: Json | undefined,
  isInspected?: () => Promise<boolean>,
): Promise<void> {
  // A template also takes its mappings as encoded text, which we could not read.
  if (typeof mappings === 'string') throw malformed('[mappings] must be an object', 'parsing_exception');
  for (const name of namesIn(parameterValues(mappings, 'target_index'))) {
    if (hasPlaceholder(name) || !readsInFull(call.view, await call.catalog.check(), name))
      throw unsupported(`a lookup field on [${name}]`, 'it needs an index that you read in full');
  }
  if (mapsQueries(mappings) && !(await isInspected?.())) requireMayMapQueries(call);
}

/**
 * A write is judged by the mapping of that moment, and a reindex can run for hours. Whoever could make a
 * percolator field appear meanwhile would have the engine run lookups that nobody has looked for.
 */
export function requireMayMapQueries(call: Caller): void {
  if (!readsEverything(call))
    throw unsupported(
      'mapping a [percolator] field here',
      'its queries can read any index, so have an administrator map one in this index or its template',
    );
}

/** The engine would run the lookup for everyone who searches the alias, on any index. */
export function checkAliasFilter(alias: Json | undefined): void {
  const filter = dig(alias, 'filter') ?? null;
  if (filter !== null && holdsLookup(withPlainFields(asMap(filter, 'filter'))))
    throw unsupported('an alias filter that reads other documents', 'write its values out');
}

/** Renames `_id` and `_index` where a query tests them as fields, so that they do not count as lookups. */
function withPlainFields(value: Json, parent = ''): Json {
  if (Array.isArray(value)) return value.map((item) => withPlainFields(item));
  if (!isMap(value)) return value;
  const holdsFields = /^(terms?|match|prefix|wildcard)$/.test(parent);
  const plain = (key: string): string => (holdsFields && /^_(id|index)$/.test(key) ? `field ${key}` : key);
  const members = new Map(value.entries().map(([key, member]) => [plain(key), withPlainFields(member, key)]));
  // If a new name equals another key, one member is lost, so the value is left as it was.
  return members.size === value.size ? members : value;
}

/** Judges the settings, mappings and alias filters. Gives the aliases' names, for the caller to judge. */
export async function checkDefinition(
  call: EngineCall,
  definition: Json | undefined,
  isInspected?: () => Promise<boolean>,
): Promise<string[]> {
  const aliases = asMap(dig(definition, 'aliases') ?? new Map(), 'aliases');
  for (const alias of aliases.values()) checkAliasFilter(alias);
  await checkMappings(call, dig(definition, 'mappings'), isInspected);
  await checkSettings(call, dig(definition, 'settings'));
  return [...aliases.keys()];
}
