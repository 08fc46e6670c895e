/** Filters the reply to a search, as bytes. */
import { asMap, dig, type Json, type JsonOut } from '../../common/json.ts';
import type { Editor } from '../../common/json-edit.ts';
import type { Step } from '../search/aggregations.ts';
import type { Sight } from '../sight.ts';
import { finishAggregations, type Finishing } from './aggregations.ts';
import { type Asker, scrubError } from './errors.ts';
import { filterHit, filterHits } from './hit.ts';

export interface SearchFilter extends Finishing {
  readonly sight: Sight;
  readonly steps: readonly Step[];
  readonly asker: Asker;
  /** False under `track_total_hits: false`. */
  readonly hasTotal?: boolean;
  /** Every shard was skipped, since the search was for values that none of its documents has. */
  isSkipped?: boolean;
  /** Gives the token for one of the engine's scroll, PIT or async ids. */
  readonly seal?: (key: string, id: string) => string;
}

export function searchFilter(
  sight: Sight,
  parts: Pick<SearchFilter, 'steps' | 'source' | 'typedKeys' | 'hasTotal' | 'seal'> & { text(): string },
): SearchFilter {
  const { steps, source, typedKeys, hasTotal, seal } = parts;
  const knows = (index: string): boolean => sight.views.has(index);
  const asker = { text: () => parts.text(), knows };
  return {
    sight,
    views: sight.views,
    groups: sight.groups,
    steps,
    source,
    typedKeys,
    hasTotal,
    seal,
    asker,
    doubts: false,
  };
}

/** Whether the engine's reply can go to the user as it is. */
export function isTransparent(sight: Sight): boolean {
  return !sight.hidesDocuments && !sight.hidesFields && !sight.isLoose;
}

/** Whether the hits must be read. If not, the scan ends before them, and their sources may hold anything. */
export function readsHits({ sight, steps }: Pick<SearchFilter, 'sight' | 'steps'>): boolean {
  return sight.hidesFields || steps.length > 0;
}

/** `isLast` says that nothing follows this value that would need reading. */
export function filterSearch(editor: Editor, filter: SearchFilter, isLast = true): void {
  for (let more = editor.enter('object'); more; more = editor.next()) {
    const key = editor.key();
    if (key === 'hits' && isLast && !readsHits(filter) && !filter.isSkipped) return;
    filterPart(editor, filter, key);
  }
}

function filterPart(editor: Editor, filter: SearchFilter, key: string): void {
  const { sight, steps, seal, asker } = filter;
  if (key === 'hits' && filter.isSkipped) editor.rewrite((hits) => asIfSearched(hits, filter));
  else if (key === 'hits' && sight.hidesFields) filterHits(editor, filter, !filter.source?.isUnwanted);
  else if (key === '_shards' && !isTransparent(sight)) editor.rewrite((shards) => shardsOf(shards, filter));
  else if (key === 'timed_out' && steps.length > 0) filter.isPartial = editor.scalar() === 'true';
  else if (key === 'error' && !isTransparent(sight)) editor.rewrite((error) => scrubError(error, asker));
  else if (key === 'aggregations' && steps.length > 0)
    editor.rewrite((all) => finishAggregations(asMap(all, key), steps, filter));
  else if (key === 'suggest' && sight.hidesFields) filterSuggestions(editor, filter);
  else if (key === 'response') filterSearch(editor, filter, false);
  else if (key === '_scroll_id' || key === 'pit_id' || key === 'id')
    editor.rewrite((id) => (typeof id === 'string' && seal ? seal(key, id) : null));
  else editor.skip();
}

function shardsOf(value: Json, filter: SearchFilter): JsonOut {
  const shards = new Map<string, JsonOut>(asMap(value, '_shards'));
  filter.isPartial ||= shards.get('successful') !== shards.get('total');
  const failures = asMap(value, '_shards').get('failures');
  if (failures !== undefined) shards.set('failures', scrubError(failures, filter.asker));
  // Whether a shard could be skipped depends on the values of all its documents.
  filter.isSkipped = shards.get('total') !== 0 && shards.get('skipped') === shards.get('total');
  return shards.has('skipped') ? shards.set('skipped', 0) : shards;
}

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
