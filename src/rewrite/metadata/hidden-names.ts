/** Scripts, filters and free-form settings can name a field anywhere, so their words are searched for one. */
import { isMap, type Json } from '../../common/json.ts';
import type { FieldView } from '../field-view.ts';

/** Every index has these, so listing them tells nothing. */
const BUILT_IN =
  /^_(id|index|index_mode|type|routing|version|seq_no|primary_term|source|field_names|ignored|ignored_source|nested_path|feature|doc_count|tier|data_stream_timestamp|size|tsid|ts_routing_hash|inference_fields)$/;

const hiddenNames = new WeakMap<FieldView, ReadonlySet<string>>();

/** Whether a field may appear in a listing. One that the mapping lacks is too new to be judged. */
export function isListed(view: FieldView, name: string): boolean {
  const standing = view.standing(name);
  return standing === 'absent' ? BUILT_IN.test(name) : standing !== 'hidden';
}

/** Whether any key or text in the value could be the name of a hidden field. */
export function namesHidden(value: Json | undefined, view: FieldView): boolean {
  if (!view.restricts) return false;
  if (Array.isArray(value)) return value.some((item) => namesHidden(item, view));
  if (isMap(value)) return namesHidden([...value].flat(), view);
  if (typeof value !== 'string') return false;
  const hidden = hiddenNamesOf(view);
  const words = [value, ...value.split(/[^\p{L}\p{N}_@.-]+/u), ...value.split(/[^\p{L}\p{N}_@]+/u)];
  return words.some((word) => hidden.has(word));
}

/** The paths of the hidden fields, and those of their last parts that no visible field shares. */
function hiddenNamesOf(view: FieldView): ReadonlySet<string> {
  const known = hiddenNames.get(view);
  if (known) return known;
  const { hidden = [], shown = [] } = Object.groupBy(view.mapping.fields.values(), (field) =>
    view.verdict(field) === 'hidden' ? 'hidden' : 'shown',
  );
  const shared = new Set(shown.flatMap(({ path }) => path.split('.')));
  const lastParts = hidden
    .filter(({ parent }) => parent === undefined)
    .map(({ path }) => path.slice(path.lastIndexOf('.') + 1))
    .filter((part) => !shared.has(part));
  const names = new Set([...hidden.map(({ path }) => path), ...lastParts]);
  hiddenNames.set(view, names);
  return names;
}
