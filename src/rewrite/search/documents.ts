/** A document inside a request is indexed in memory under the real mapping, hidden fields and all. */
import { isMap, type Json, stringify } from '../../common/json.ts';
import type { FieldView } from '../field-view.ts';
import { mapMembers } from '../metadata/members.ts';
import { type Context, DiffersByIndex } from './context.ts';

/** Leaves out of a document what would be left out of a source. */
export function withoutHiddenFields(document: Json, context: Context): Json {
  if (!context.hidesFields) return document;
  const [first = document, ...others] = context.groups.map(
    ({ view }) => cut(document, '', view) ?? new Map(),
  );
  if (others.some((other) => stringify(other) !== stringify(first)))
    throw new DiffersByIndex('a field of the document');
  return first;
}

function cut(value: Json, path: string, view: FieldView): Json | undefined {
  const isHidden =
    path !== '' && (view.rules.verdict(path) === 'hidden' || view.visibility(path) === 'hidden');
  if (Array.isArray(value) && value.length > 0) {
    const items = value.map((item) => cut(item, path, view)).filter((item) => item !== undefined);
    return items.length > 0 ? items : undefined;
  }
  if (!isMap(value) || value.size === 0) return isHidden ? undefined : value;
  const members = mapMembers(value, (member, key) => cut(member, path === '' ? key : `${path}.${key}`, view));
  return members.size > 0 ? members : undefined;
}
