/** Mappings and settings without the hidden fields, and without what names them. */
import { asList, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import type { FieldView } from '../field-view.ts';
import { isListed, namesHidden } from './hidden-names.ts';
import { entriesOf, keepMembers, mapMembers } from './members.ts';

/** The parts of a field's definition in which other fields can be named. */
const REFERRING = /^(script|contexts|meta|input_field|prefilter_field|time_series_dimensions)$/;
const TEMPLATE_PATTERNS = ['match', 'unmatch', 'path_match', 'path_unmatch'];

export function cutMapping(mapping: Json, view: FieldView): JsonMap {
  return mapMembers(mapping, (value, key) => {
    if (/^(properties|runtime|derived)$/.test(key)) return unlessEmpty(cutFields(value, '', view));
    if (key === 'dynamic_templates') return cutList(value, (template) => revealsField(template, view));
    if (key === '_source') return unlessEmpty(mapMembers(value, (list) => cutNames(list, view)));
    return isMap(value) && namesHidden(value, view) ? undefined : value;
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

/** Takes nested and flat settings alike. The lists of an index sort run in parallel, so they go together. */
export function cutSettings(settings: Json, view: FieldView): JsonMap {
  const sorted = dig(settings, 'index', 'sort', 'field') ?? dig(settings, 'index.sort.field');
  const hidesSort = asList(sorted).some((name) => isHiddenName(name, view));
  const cut = (section: Json, prefix: string): JsonMap =>
    mapMembers(section, (value, key) => {
      const name = prefix + key;
      if (hidesSort && /^index\.sort(\.|$)/.test(name)) return undefined;
      if (isMap(value)) return value.size === 0 ? value : unlessEmpty(cut(value, `${name}.`));
      if (/^index\.(query\.default_field|routing_path|dimensions)$/.test(name)) return cutNames(value, view);
      return /\.script(\.|$)/.test(name) && namesHidden(value, view) ? undefined : value;
    });
  return cut(settings, '');
}

/** An alias, or an entry of `_search_shards`, without a filter that names a hidden field. */
export function cutFilter(alias: Json, view: FieldView): JsonMap {
  return keepMembers(alias, (key, value) => key !== 'filter' || !namesHidden(value, view));
}

function cutFields(fields: Json, prefix: string, view: FieldView): JsonMap {
  return mapMembers(fields, (definition, name) =>
    isListed(view, prefix + name) ? cutField(definition, prefix + name, view) : undefined,
  );
}

function cutField(definition: Json, path: string, view: FieldView): JsonMap {
  const cut = mapMembers(definition, (value, key) => {
    if (key === 'properties' || key === 'fields') return unlessEmpty(cutFields(value, `${path}.`, view));
    if (key === 'copy_to') return cutNames(value, view);
    return REFERRING.test(key) && namesHidden(value, view) ? undefined : value;
  });
  const isEmptied = dig(definition, 'properties') !== undefined && !cut.has('properties');
  // The engines spell out the type of an object that has no fields.
  return isEmptied && !cut.has('type') ? new Map([['type', 'object'], ...cut]) : cut;
}

/** A template may be waiting for a field that no document has used yet. */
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
  const standing = view.standing(name);
  return (standing === 'absent' ? view.rules.verdict(name) : standing) === 'hidden';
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
