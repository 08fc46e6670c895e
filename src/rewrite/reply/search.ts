/** Filters the reply to a search, as bytes. */
import { asMap, dig, type Json, type JsonOut } from '../../common/json.ts';
import type { Editor } from '../../common/json-edit.ts';
import type { Access } from '../access.ts';
import type { Step } from '../search/aggregation-steps.ts';
import { type AggregationFilter, filterAggregations } from './aggregations.ts';
import { type ErrorAudience, scrubError } from './errors.ts';
import { filterHit, filterHits } from './hit.ts';

export interface SearchFilter extends AggregationFilter {
  readonly access: Access;
  readonly steps: readonly Step[];
  readonly audience: ErrorAudience;
  /** False under `track_total_hits: false`. */
  readonly hasTotal?: boolean;
  /** Set when the engine skipped every shard, because no document there, hidden or not, could match. */
  isSkipped?: boolean;
  /** Gives the token for one of the engine's scroll, PIT or async ids. */
  readonly seal?: (key: string, id: string) => string;
}

export function searchFilter(
  access: Access,
  parts: Pick<SearchFilter, 'steps' | 'source' | 'typedKeys' | 'hasTotal' | 'seal'> & { text(): string },
): SearchFilter {
  const { steps, source, typedKeys, hasTotal, seal } = parts;
  const mayName = (index: string): boolean => access.views.has(index);
  const audience = { text: () => parts.text(), mayName };
  return {
    access,
    views: access.views,
    groups: access.groups,
    steps,
    source,
    typedKeys,
    hasTotal,
    seal,
    audience,
    needsFreshCatalog: false,
  };
}

/** Whether the engine's reply can go to the user as it is. */
export function isTransparent(access: Access): boolean {
  return !access.hidesDocuments && !access.hidesFields && !access.mayReachOthers;
}

/** Whether the hits must be read. If not, the scan ends before them, and their sources may hold anything. */
export function readsHits({ access, steps }: Pick<SearchFilter, 'access' | 'steps'>): boolean {
  return access.hidesFields || steps.length > 0;
}

/** `isLast` is false for a search inside a larger reply. There the scan cannot stop at the hits, as more follows. */
export function filterSearch(editor: Editor, filter: SearchFilter, isLast = true): void {
  for (let more = editor.enter('object'); more; more = editor.next()) {
    const key = editor.key();
    if (key === 'hits' && isLast && !readsHits(filter) && !filter.isSkipped) return;
    filterPart(editor, filter, key);
  }
}

function filterPart(editor: Editor, filter: SearchFilter, key: string): void {
  const { access, steps, seal, audience } = filter;
  if (key === 'hits' && filter.isSkipped) editor.rewrite((hits) => asIfSearched(hits, filter));
  else if (key === 'hits' && access.hidesFields) filterHits(editor, filter, !filter.source?.isUnwanted);
  else if (key === '_shards' && !isTransparent(access)) editor.rewrite((shards) => shardsOf(shards, filter));
  else if (key === 'timed_out' && steps.length > 0) filter.isPartial = editor.scalar() === 'true';
  else if (key === 'error' && !isTransparent(access)) editor.rewrite((error) => scrubError(error, audience));
  else if (key === 'aggregations' && steps.length > 0)
    editor.rewrite((all) => filterAggregations(asMap(all, key), steps, filter));
  else if (key === 'suggest' && access.hidesFields) filterSuggestions(editor, filter);
  else if (key === 'response') filterSearch(editor, filter, false);
  else if (key === '_scroll_id' || key === 'pit_id' || key === 'id')
    editor.rewrite((id) => (typeof id === 'string' && seal ? seal(key, id) : null));
  else editor.skip();
}

function shardsOf(value: Json, filter: SearchFilter): JsonOut {
  const shards = new Map<string, JsonOut>(asMap(value, '_shards'));
  filter.isPartial ||= shards.get('successful') !== shards.get('total');
  const failures = asMap(value, '_shards').get('failures');
  if (failures !== undefined) shards.set('failures', scrubError(failures, filter.audience));
  // Whether a shard could be skipped depends on the values of all its documents.
  filter.isSkipped = shards.get('total') !== 0 && shards.get('skipped') === shards.get('total');
  return shards.has('skipped') ? shards.set('skipped', 0) : shards;
}

/** The hits of a search that found nothing. Those of a skipped search differ, which would tell of hidden documents. */
function asIfSearched(hits: Json, { hasTotal = true }: SearchFilter): JsonOut {
  const total = dig(hits, 'total');
  const uncounted = typeof total === 'number' ? -1 : undefined;
  return { total: hasTotal ? total : uncounted, max_score: null, hits: [] };
}

/** An option of a completion suggester is a hit. The others hold a term of a clear field. */
function filterSuggestions(editor: Editor, filter: SearchFilter): void {
  const entry = (key: string): void => {
    if (key === 'options') editor.eachItem(() => filterHit(editor, filter, !filter.source?.isUnwanted));
    else editor.skip();
  };
  editor.eachMember(() => editor.eachItem(() => editor.eachMember(entry)));
}
