/** Which of a document's values a query can find. A value that none can find must not be taken as absent. */
import type { MappedField, Mapping } from '../../../catalog/model.ts';
import { ancestorsOf } from '../../../common/field-paths.ts';
import { ANYTHING, exists, ignored, ignoredWithin } from './clauses.ts';
import { any, atMost, type Estimate } from './estimate.ts';
import { isString } from './strings.ts';

/** No document can have a field of its own by these names. */
export const ENGINE_FIELD = /^_(source|id|index|routing|type|version|seq_no|ignored|field_names|tier)$/;

/** Types that can be searched by their doc values alone. */
const SCALAR =
  /^(byte|short|integer|(unsigned_)?long|(half_|scaled_)?float|double|boolean|ip|date(_nanos)?)$/;
/** The other types for which `exists` finds every indexed value. */
const FINDABLE = /^(wildcard|version|search_as_you_type|geo_point|geo_shape|\w+_range)$/;

export function isObject({ type }: MappedField): boolean {
  return type === 'object' || type === 'passthrough';
}

/** Its values may have keys, as those of `nested`, `flattened` or a range do, which no plain query finds. */
export function hidesParts(field: MappedField): boolean {
  return !isObject(field) && !isString(field) && !SCALAR.test(field.type) && field.type !== 'alias';
}

/** The mapped fields around this path, outermost first, and its own. */
export function holdersOf(path: string, mapping: Mapping): MappedField[] {
  return [...ancestorsOf(path), path].flatMap((prefix) => mapping.fields.get(prefix) ?? []);
}

/** The fields inside this path. The mapping may lack the object itself, as it does for runtime fields. */
export function partsOf(path: string, mapping: Mapping): MappedField[] {
  return [...mapping.fields.values()].filter(
    (field) => field.path.startsWith(`${path}.`) && !field.parent && !field.target,
  );
}

/** Documents may hold values at this path that no plain query finds. */
export function whyUnreachable(path: string, mapping: Mapping): string | undefined {
  if (ENGINE_FIELD.test(path)) return 'is a name that the engine reserves; map it under "fields" in logs.yml';
  const field = mapping.fields.get(path);
  if (field?.isRuntime && partsOf(path, mapping).length > 0) return 'is a runtime field over an object';
  let dynamic: unknown = mapping.dynamic;
  for (const holder of holdersOf(path, mapping)) {
    const { type, definition } = holder;
    if (field ? /^(nested|flattened|flat_object)$/.test(type) : hidesParts(holder))
      return `lies in a field of type ${type}`;
    if (definition.get('enabled') === false) return 'lies in an object that is not indexed';
    if (definition.get('on_script_error') === 'continue') return 'has a script that may fail unnoticed';
    dynamic = definition.get('dynamic') ?? dynamic;
  }
  const skipsNewFields = /^false/.test(String(dynamic));
  return skipsNewFields && (!field || isObject(field)) ? 'is not mapped, and "dynamic" is false' : undefined;
}

/** The field and its multi-fields, as far as they can be searched. */
export function formsOf(field: MappedField, mapping: Mapping): MappedField[] {
  const multiFields = [...mapping.fields.values()].filter(({ parent }) => parent === field.path);
  return [field, ...multiFields].filter(isSearchable);
}

function isSearchable(field: MappedField): boolean {
  const { type, definition } = field;
  const isIndexed = definition.get('index') !== false;
  if (SCALAR.test(type)) return isIndexed || definition.get('doc_values') !== false;
  return isIndexed && (isString(field) || FINDABLE.test(type));
}

/** The documents that have a value in one of these forms of a field. */
export function presence(name: string, forms: readonly MappedField[], mapping: Mapping): Estimate {
  const complete = forms.find(({ definition }) => !definition.has('ignore_above'));
  const form = complete ?? forms[0];
  if (form === undefined) return atMost(ANYTHING, `"${name}" is not indexed in a form that shows who has it`);
  const known = any(exists(form.path), ignored(form.path));
  if (complete !== undefined || mapping.listsIgnored) return known;
  return any(known, atMost(ANYTHING, `"${name}" looks absent when its value is longer than "ignore_above"`));
}

/** The documents that have a value anywhere in this object. */
export function objectPresence(path: string, mapping: Mapping): Estimate {
  const reasons = partsOf(path, mapping).flatMap((part) => {
    const unreachable = whyUnreachable(part.path, mapping);
    if (unreachable !== undefined) return `"${part.path}" ${unreachable}`;
    return isObject(part) ? [] : presence(part.path, formsOf(part, mapping), mapping).reasons;
  });
  const unseen = reasons.length > 0 ? atMost(ANYTHING, ...reasons.slice(0, 1)) : atMost(ignoredWithin(path));
  return any(exists(path), unseen);
}
