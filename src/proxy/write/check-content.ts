/** The few cases in which a write is judged by what it holds. All others are never parsed. */
import { GET } from '../../common/actions.ts';
import type { Json, JsonMap } from '../../common/json.ts';
import { malformed, Refusal, unsupported } from '../../common/refusal.ts';
import type { Caller } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import type { Action } from '../../rewrite/write/action.ts';
import type { Item } from '../../rewrite/write/bulk-body.ts';
import { holdsLookup } from '../../rewrite/write/percolator.ts';
import { namesMetadata } from '../../rewrite/write/pipeline.ts';
import { isApproved, mayDelete } from '../../rewrite/write/script.ts';
import { isDocAsUpsert } from '../../rewrite/write/update.ts';
import type { Destination } from './destination.ts';
import { NONE, type Pipelines } from './pipelines.ts';
import { heldAction, requireDeleting, RIGHTS } from './rights.ts';

export function needsContent(call: Caller, action: Action, destination: Destination): boolean {
  const { guard, index, isReadable, storesQueries, pipelines, docAsUpsertPipelines } = destination;
  if (action.operation === 'delete') return false;
  if (storesQueries) return true;
  if (action.operation !== 'update') return guard !== undefined && pipelines.some((id) => id !== NONE);
  if (docAsUpsertPipelines instanceof Refusal) return true;
  return guard !== undefined || !isReadable || !heldAction(call.view, RIGHTS.delete, index);
}

/** What an update asks to have returned of the document, if anything. */
export function wantedSource({ action }: Item, update: JsonMap): Json | undefined {
  const wanted = [update.get('_source'), action.options.get('_source')];
  return wanted.find((value) => value !== undefined && value !== false && value !== 'false');
}

export function judgeContent(call: Caller, item: Item, destination: Destination, content: JsonMap): void {
  const { guard, index, isReadable, storesQueries } = destination;
  const { operation, index: typed } = item.action;
  if (storesQueries && holdsLookup(content))
    throw unsupported('a stored query with a lookup', 'write the values into the query');
  if (operation !== 'update') {
    // A pipeline would take such a field for the write's routing or version, and so undo our `if_seq_no`.
    const reserved = guard && content.keys().find(namesMetadata);
    if (reserved)
      throw malformed(`Field [${reserved}] is a metadata field and cannot be added inside a document`);
    return;
  }
  pipelinesOf(content, destination);
  const script = content.get('script');
  const returnsSource = wantedSource(item, content) !== undefined;
  if (isReadable ? guard && returnsSource : returnsSource || script !== undefined)
    requireName(call, GET, index, typed);
  if (script === undefined) return;
  if (guard?.fields || storesQueries) requireApproved(call, script);
  if (mayDelete(script)) requireDeleting(call, RIGHTS.update, index, typed);
}

/** The pipelines that an update's new document passes through. Throws if they are not the user's to run. */
export function pipelinesOf(update: JsonMap, { pipelines, docAsUpsertPipelines }: Destination): Pipelines {
  const passed = isDocAsUpsert(update) ? docAsUpsertPipelines : pipelines;
  if (passed instanceof Refusal) throw passed;
  return passed;
}

/** For a script that would see hidden fields, or could build a stored query. */
export function requireApproved({ settings }: Caller, script: Json): void {
  if (isApproved(script, settings.approved_scripts)) return;
  throw unsupported('a script on this index', 'send the new values, or have it listed in [approved_scripts]');
}
