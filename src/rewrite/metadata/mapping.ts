/**
 * Mappings and settings without the hidden fields, what names them, and the values of masked ones. A key of a
 * mapping that is not listed here is left out, as it could hold either. So is the free text of `_meta`.
 */
import { MAPPING_PARAMETERS } from '../../common/field-types.ts';
import { asList, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { wordSet } from '../../common/lists.ts';
import type { FieldView } from '../field-view.ts';
import { isListed, namesHidden, namesRestricted } from './hidden-names.ts';
import { changeAt, entriesOf, mapMembers } from './members.ts';

const ROOT_SWITCHES =
  wordSet(`dynamic enabled subobjects date_detection numeric_detection dynamic_date_formats _routing _size
  _field_names _data_stream_timestamp`);
/** These parameters say how a field is indexed, and nothing of what it holds. */
const isPlain = (key: string): boolean =>
  key === 'path' || ['plain', 'structure', 'respells'].includes(MAPPING_PARAMETERS.get(key) ?? '');
const TEMPLATE_PATTERNS = ['match', 'unmatch', 'path_match', 'path_unmatch'];

export function cutMapping(mapping: Json, view: FieldView): JsonMap {
  return mapMembers(mapping, (value, key) => {
    if (/^(properties|runtime|derived)$/.test(key)) return unlessEmpty(cutFields(value, '', view));
    if (key === '_source') return unlessEmpty(mapMembers(value, (list) => cutNames(list, view)));
    if (key === 'dynamic_templates') return cutTemplates(value, view);
    return ROOT_SWITCHES.has(key) && !(isMap(value) && namesHidden(value, view)) ? value : undefined;
  });
}

/** The `mappings` of one index in a reply to `_mapping/field`. */
export function cutFieldMappings(mappings: Json, view: FieldView): JsonMap {
  return mapMembers(mappings, (entry, path) => {
    if (!isListed(view, path)) return undefined;
    const cut = (definition: Json): Json =>
      path === '_source'
        ? mapMembers(definition, (list) => cutNames(list, view))
        : cutField(definition, path, view);
    return mapMembers(entry, (value, key) => (key === 'mapping' ? mapMembers(value, cut) : value));
  });
}

/**
 * Takes nested and flat settings alike. The lists under `index.sort` run in parallel, so one hidden field removes
 * them all.
 */
export function cutSettings(settings: Json, view: FieldView): JsonMap {
  const sorted = dig(settings, 'index', 'sort', 'field') ?? dig(settings, 'index.sort.field');
  const hidesSort = asList(sorted).some((name) => isHiddenName(name, view));
  const cut = (section: Json, prefix: string): JsonMap =>
    mapMembers(section, (value, key) => {
      const name = prefix + key;
      if (hidesSort && /^index\.sort(\.|$)/.test(name)) return undefined;
      if (isMap(value)) return value.size === 0 ? value : unlessEmpty(cut(value, `${name}.`));
      if (/^index\.(query\.default_field|routing_path|dimensions)$/.test(name)) return cutNames(value, view);
      return /\.script(\.|$)/.test(name) && namesRestricted(value, view) ? undefined : value;
    });
  return cut(settings, '');
}

function cutFields(fields: Json, prefix: string, view: FieldView): JsonMap {
  return mapMembers(fields, (definition, name) => {
    const path = prefix + name;
    // An object keeps its visible children when a hidden field has taken its name.
    const object = dig(definition, 'properties') === undefined ? undefined : view.objectAt(path);
    const isShown = object ? view.verdict(object) !== 'hidden' : isListed(view, path);
    return isShown ? cutField(definition, path, view) : undefined;
  });
}

function cutField(definition: Json, path: string, view: FieldView): JsonMap {
  const cut = mapMembers(definition, (value, key) => {
    if (key === 'properties' || key === 'fields') return unlessEmpty(cutFields(value, `${path}.`, view));
    if (key === 'copy_to') return cutNames(value, view);
    if (isPlain(key) || value === null) return value;
    // The other known parameters, such as `null_value` and `script`, can hold values of this field or name other
    // fields.
    return MAPPING_PARAMETERS.has(key) && view.visibility(path) === 'clear' && !namesRestricted(value, view)
      ? value
      : undefined;
  });
  const isEmptied = dig(definition, 'properties') !== undefined && !cut.has('properties');
  // The engines spell out the type of an object that has no fields.
  return isEmptied && !cut.has('type') ? new Map([['type', 'object'], ...cut]) : cut;
}

/** A dynamic template may later map a masked field, so it keeps only the parameters that cannot hold values. */
function cutTemplates(templates: Json, view: FieldView): Json | undefined {
  const plain = (definition: Json): JsonMap =>
    mapMembers(definition, (value, key) => {
      if (key === 'properties' || key === 'fields') return mapMembers(value, plain);
      return isPlain(key) || key === 'copy_to' ? value : undefined;
    });
  const kept = cutList(templates, (template) => revealsField(template, view));
  if (!Array.isArray(kept)) return kept;
  return kept.map((template) => changeAt(template, ['*', '*'], (part) => (isMap(part) ? plain(part) : part)));
}

/** Whether a dynamic template names a hidden field, even one that is not mapped yet. */
function revealsField(template: Json, view: FieldView): boolean {
  const names = entriesOf(template).flatMap(([, rule]) => [
    ...TEMPLATE_PATTERNS.flatMap((key) => asList(dig(rule, key))),
    ...asList(dig(rule, 'mapping', 'copy_to')),
  ]);
  return names.some((name) => isHiddenName(name, view)) || namesHidden(template, view);
}

/** For a name or pattern, mapped or not, which may carry a boost. */
function isHiddenName(written: Json, view: FieldView): boolean {
  if (typeof written !== 'string' || written === '*') return false;
  const name = written.replace(/\^.*/, '');
  if (name.includes('*') && view.expand(name).length > 0) return false;
  const visibility = view.visibility(name);
  return (visibility === 'absent' ? view.rules.verdict(name) : visibility) === 'hidden';
}

function cutNames(names: Json, view: FieldView): Json | undefined {
  if (typeof names !== 'string') return cutList(names, (name) => isHiddenName(name, view));
  const kept = names.split(',').filter((name) => !isHiddenName(name.trim(), view));
  return kept.length > 0 ? kept.join() : undefined;
}

function cutList(list: Json, isHidden: (item: Json) => boolean): Json | undefined {
  if (!Array.isArray(list) || list.length === 0) return list;
  const kept = list.filter((item) => !isHidden(item));
  return kept.length > 0 ? kept : undefined;
}

function unlessEmpty(section: JsonMap): JsonMap | undefined {
  return section.size > 0 ? section : undefined;
}
