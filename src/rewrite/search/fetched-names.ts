/**
 * A field that is fetched with each hit is asked of every index, and the reply filter drops it where it is hidden.
 * The fetch must not be able to fail there, since a failed shard would reveal a hidden value or type.
 */
import type { FieldView } from '../field-view.ts';
import { standIn } from '../stand-in.ts';
import { type Context, DiffersByIndex, type Use } from './context.ts';
import { checkScriptedSubfield } from './scripted-fields.ts';

export type Fetch = 'stored_fields' | 'fields' | 'docvalue_fields' | 'highlight';

/** The name to send: itself, or a stand-in if no index shows it. */
export function fetchName(name: string, fetch: Fetch, context: Context): string {
  checkScriptedSubfield(name, context);
  const sent = context.state.defined.get(name)?.sent;
  if (sent !== undefined || !context.hidesFields) return sent ?? name;
  const showing = context.groupsShowing(name, fetch === 'highlight' ? 'values' : 'presence');
  if (showing.length === 0) return standIn(name);
  const hiding = context.groups.filter((group) => !showing.includes(group));
  if (hiding.some(({ view }) => mayFail(view, name, fetch, context))) throw new DiffersByIndex(name);
  return name;
}

function mayFail(view: FieldView, name: string, fetch: Fetch, { services }: Context): boolean {
  const field = view.fieldFor(name);
  if (!field) return false;
  const { row, definition } = field;
  if (computesHidden(view, name)) return true;
  if (fetch === 'highlight' && !row.highlights) return true;
  if (row.feeds === 'object') return false;
  // The doc values of a range or a shape are printed as text, which fails on some.
  if (fetch === 'docvalue_fields' && row.aggregates === 'other' && !row.holdsNoText) return true;
  // OpenSearch fails on a malformed value and on some lists of points, where Elasticsearch skips them.
  const isFragile =
    definition.get('ignore_malformed') === true || (fetch === 'fields' && row.feeds !== 'none');
  return isFragile && services.traits.failsOnUnsuitableValues;
}

/** Fetching such a field would run its script or its lookup, which can fail on what is hidden. */
export function computesHidden(view: FieldView, name: string): boolean {
  const field = view.fieldFor(name);
  return field !== undefined && field.isRuntime && field.computed && view.visibility(name) === 'hidden';
}

/**
 * Refuses a use that works on only some types, such as a format, if an index that hides the field maps another
 * type.
 */
export function requireLikeTypes(name: string, use: Use, context: Context): void {
  if (!context.hidesFields || context.state.defined.has(name)) return;
  const shown = new Set(context.groupsShowing(name, use).map(({ view }) => kindOf(view, name)));
  const isOdd = (view: FieldView): boolean =>
    computesHidden(view, name) || (kindOf(view, name) !== undefined && !shown.has(kindOf(view, name)));
  if (shown.size > 0 && context.groups.some(({ view }) => isOdd(view))) throw new DiffersByIndex(name);
}

function kindOf(view: FieldView, name: string): string | undefined {
  const field = view.fieldFor(name);
  if (!field || field.row.feeds === 'object') return undefined;
  const { row, type, definition } = field;
  const family = row.holdsNoText && !type.startsWith('date') ? 'number' : type;
  return [family, definition.get('doc_values') === false, definition.get('fielddata') === true].join();
}
