/** Scripts, filters and free-form settings can name a field anywhere, so their words are searched for one. */
import { isMap, type Json } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import type { FieldVerdict } from '../../policy/decision.ts';
import type { FieldView } from '../field-view.ts';

/** Every index has these, so listing them tells nothing. */
const BUILT_IN =
  /^_(id|index|index_mode|type|routing|version|seq_no|primary_term|source|field_names|ignored|ignored_source|nested_path|feature|doc_count|tier|data_stream_timestamp|size|tsid|ts_routing_hash|inference_fields)$/;

/** Whether a field may appear in a listing. One that the mapping lacks is too new to be judged. */
export function isListed(view: FieldView, name: string): boolean {
  const visibility = view.visibility(name);
  return visibility === 'absent' ? BUILT_IN.test(name) : visibility !== 'hidden';
}

/** Whether any key or text in the value could be the name of a hidden field. */
export const namesHidden = naming((verdict) => verdict === 'hidden');

/** As `namesHidden`, but masked fields count too, since their clear values may stand beside their names. */
export const namesRestricted = naming((verdict) => verdict !== 'clear');

function naming(isSecret: (verdict: FieldVerdict) => boolean): (value: Json, view: FieldView) => boolean {
  /** The paths of the secret fields, and those of their last parts that no other field shares. */
  const secretsOf = memoizeWeakly((view: FieldView): ReadonlySet<string> => {
    const { secret = [], shown = [] } = Object.groupBy(view.mapping.fields.values(), (field) =>
      isSecret(view.verdict(field)) ? 'secret' : 'shown',
    );
    const shared = new Set(shown.flatMap(({ path }) => path.split('.')));
    const lastParts = secret
      .filter(({ parent }) => parent === undefined)
      .map(({ path }) => path.slice(path.lastIndexOf('.') + 1))
      .filter((part) => !shared.has(part));
    return new Set([...secret.map(({ path }) => path), ...lastParts]);
  });
  return function names(value, view): boolean {
    if (!view.restricts) return false;
    if (Array.isArray(value)) return value.some((item) => names(item, view));
    if (isMap(value)) return names([...value].flat(), view);
    if (typeof value !== 'string') return false;
    const words = [value, ...value.split(/[^\p{L}\p{N}_@.-]+/u), ...value.split(/[^\p{L}\p{N}_@]+/u)];
    return words.some((word) => secretsOf(view).has(word));
  };
}
