/** Field capabilities, taken apart by index, cut, and merged again as the engine merges them. */
import { ancestorsOf } from '../../common/field-paths.ts';
import { asTexts, dig, type Json, type JsonOut } from '../../common/json.ts';
import { entriesOf } from './members.ts';

/** One type of one field, as one reply has it. */
interface FieldEntry {
  readonly field: string;
  readonly type: string;
  readonly capability: Json;
  /** The indices that map the field with this type, and in which the user may see it. */
  readonly indices: readonly string[];
}

interface CapsFilter {
  readonly shows: (index: string, field: string) => boolean;
  readonly includeUnmapped: boolean;
}

/** The replies must list unmapped fields: otherwise they do not say which indices have a field. */
export function mergeFieldCaps(
  replies: readonly Json[],
  { shows, includeUnmapped }: CapsFilter,
): { indices: string[]; fields: JsonOut } {
  const indices = replies.flatMap((reply) => namesAt(reply, 'indices')).sort();
  const entries = replies.flatMap((reply) => withoutEmptiedParents(fieldEntriesOf(reply, shows)));
  const fields = [...Map.groupBy(entries, ({ field }) => field)].map(([field, found]) => {
    const types = Map.groupBy(found, ({ type }) => type);
    const mapped = includeUnmapped && new Set(found.flatMap((entry) => entry.indices));
    const unmapped = mapped ? indices.filter((index) => !mapped.has(index)) : [];
    const isMixed = types.size > 1 || unmapped.length > 0;
    const merged = new Map([...types].map(([type, same]) => [type, mergeType(type, same, isMixed)]));
    if (unmapped.length > 0) {
      const isFlagged = dig(found[0]?.capability, 'metadata_field') !== undefined;
      const flags = { metadata_field: isFlagged ? false : undefined, searchable: false, aggregatable: false };
      merged.set('unmapped', { type: 'unmapped', ...flags, indices: unmapped });
    }
    return [field, merged] as const;
  });
  return { indices, fields: new Map(fields) };
}

function namesAt(value: Json, key: string): string[] {
  return asTexts(dig(value, key), key);
}

function fieldEntriesOf(reply: Json, shows: CapsFilter['shows']): FieldEntry[] {
  const all = namesAt(reply, 'indices');
  return entriesOf(dig(reply, 'fields')).flatMap(([field, types]) =>
    entriesOf(types)
      .filter(([type]) => type !== 'unmapped')
      .map(([type, capability]) => {
        const having = dig(capability, 'indices') === undefined ? all : namesAt(capability, 'indices');
        return { field, type, capability, indices: having.filter((index) => shows(index, field)) };
      }),
  );
}

/** The engine lists an object only if it lists a field below it, so an object with only hidden fields is dropped. */
function withoutEmptiedParents(entries: readonly FieldEntry[]): FieldEntry[] {
  const isParent = ({ type }: FieldEntry): boolean => /^(object|nested|passthrough)$/.test(type);
  const filled = new Map(entries.filter(isParent).map(({ field }) => [field, new Set<string>()]));
  for (const { field, indices } of entries.filter((entry) => !isParent(entry))) {
    for (const parent of ancestorsOf(field)) {
      const having = filled.get(parent);
      if (having) for (const index of indices) having.add(index);
    }
  }
  return entries
    .map((entry) => {
      if (!isParent(entry)) return entry;
      const having = filled.get(entry.field);
      return { ...entry, indices: entry.indices.filter((index) => having?.has(index)) };
    })
    .filter(({ indices }) => indices.length > 0);
}

function mergeType(type: string, entries: readonly FieldEntry[], isMixed: boolean): JsonOut {
  const count = entries.reduce((sum, { indices }) => sum + indices.length, 0);
  const all = (): string[] => entries.flatMap(({ indices }) => indices).sort();
  /** A flag holds if it does in every index. The exceptions are listed unless it holds in none. */
  const flag = (name: string, listName: string): [boolean, string[] | undefined] => {
    const lacking = entries.flatMap(({ capability, indices }) => {
      if (dig(capability, name) === true) return [];
      const listed = new Set(namesAt(capability, listName));
      return listed.size === 0 ? indices : indices.filter((index) => listed.has(index));
    });
    return [lacking.length === 0, lacking.length > 0 && lacking.length < count ? lacking.sort() : undefined];
  };
  const [searchable, notSearchable] = flag('searchable', 'non_searchable_indices');
  const [aggregatable, notAggregatable] = flag('aggregatable', 'non_aggregatable_indices');
  const [isDimension, notDimension] = flag('time_series_dimension', 'non_dimension_indices');
  const metrics = new Set(entries.map(({ capability }) => dig(capability, 'time_series_metric')));
  const conflicts =
    metrics.size > 1 || entries.some(({ capability }) => dig(capability, 'metric_conflicts_indices'));
  return {
    type,
    metadata_field: dig(entries[0]?.capability, 'metadata_field'),
    searchable,
    aggregatable,
    time_series_dimension: isDimension || undefined,
    time_series_metric: conflicts ? undefined : [...metrics][0],
    indices: isMixed ? all() : undefined,
    non_searchable_indices: notSearchable,
    non_aggregatable_indices: notAggregatable,
    non_dimension_indices: notDimension,
    metric_conflicts_indices: conflicts ? all() : undefined,
    meta: mergeMeta(entries),
  };
}

function mergeMeta(entries: readonly FieldEntry[]): JsonOut | undefined {
  const meta = new Map<string, string[]>();
  for (const [key, values] of entries.flatMap(({ capability }) => entriesOf(dig(capability, 'meta')))) {
    meta.set(key, [...new Set([...(meta.get(key) ?? []), ...asTexts(values, 'meta')])].sort());
  }
  return meta.size > 0 ? meta : undefined;
}
