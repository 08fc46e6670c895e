import { asTexts, dig, isMap, type Json, type JsonMap } from '../common/json.ts';
import type { Product } from '../engine/model.ts';
import type { MappedField, Mapping } from './model.ts';

type Draft = MappedField & { copiedFrom: string[] };

/** For an index that does not exist. */
export const NO_MAPPING: Mapping = { key: '', fields: new Map(), lookups: [], defaultFields: ['*'] };

/** Flattens an index's `mappings`, and reads the few of its `settings.index` that affect a request. */
export function readMapping(
  key: string,
  mappings: Json | undefined,
  settings?: Json,
  product?: Product,
): Mapping {
  const fields = new Map<string, Draft>();
  addProperties(fields, mappings, '');
  // A runtime field shadows an indexed one of the same name, so it comes last.
  for (const section of ['derived', 'runtime']) {
    for (const [path, definition] of entriesOf(dig(mappings, section))) addRuntime(fields, path, definition);
  }
  for (const { path, definition } of [...fields.values()]) {
    for (const target of asTexts(definition.get('copy_to'), 'copy_to')) {
      // A target is mapped only once a document has used it.
      const field = fields.get(target) ?? add(fields, target, new Map([['type', 'text']]));
      field.copiedFrom.push(path);
    }
  }
  addPassthroughNames(fields);
  const setting = (...path: string[]): string | undefined => asTexts(dig(settings, ...path), 'setting')[0];
  const defaultFields = asTexts(dig(settings, 'query', 'default_field'), 'default_field');
  return {
    key,
    fields,
    lookups: [...fields.values()]
      .filter(({ type }) => type === 'lookup')
      .map(({ path, definition }) => ({
        path,
        index: asTexts(definition.get('target_index'), 'target_index').join(),
      })),
    defaultFields: defaultFields.length > 0 ? defaultFields.flatMap((list) => list.split(',')) : ['*'],
    dynamic: asTexts(dig(mappings, 'dynamic'), 'dynamic')[0],
    customAnalyzer: dig(settings, 'analysis') !== undefined,
    listsIgnored: product === 'elasticsearch',
    defaultPipeline: setting('default_pipeline'),
    finalPipeline: setting('final_pipeline'),
    searchPipeline: setting('search', 'default_pipeline'),
  };
}

function entriesOf(section: Json | undefined): [string, JsonMap][] {
  return isMap(section) ? [...section].filter((entry): entry is [string, JsonMap] => isMap(entry[1])) : [];
}

function add(fields: Map<string, Draft>, path: string, definition: JsonMap, more?: Partial<Draft>): Draft {
  const type = asTexts(definition.get('type'), 'type')[0] ?? 'object';
  const target = type === 'alias' ? asTexts(definition.get('path'), 'path')[0] : undefined;
  const computed = definition.has('script') || type === 'lookup';
  const field = { path, type, definition, parent: undefined, target, copiedFrom: [], computed, ...more };
  fields.set(path, field);
  return field;
}

function addProperties(fields: Map<string, Draft>, object: Json | undefined, prefix: string): void {
  for (const [name, definition] of entriesOf(dig(object, 'properties'))) {
    add(fields, prefix + name, definition);
    addProperties(fields, definition, `${prefix}${name}.`);
    addMultiFields(fields, definition, prefix + name);
  }
}

function addMultiFields(fields: Map<string, Draft>, definition: JsonMap, parent: string): void {
  for (const [name, subfield] of entriesOf(definition.get('fields'))) {
    add(fields, `${parent}.${name}`, subfield, { parent });
    addMultiFields(fields, subfield, `${parent}.${name}`);
  }
}

function addRuntime(fields: Map<string, Draft>, path: string, definition: JsonMap): void {
  const { computed } = add(fields, path, definition);
  for (const [name, child] of entriesOf(definition.get('fields'))) {
    add(fields, `${path}.${name}`, child, { computed });
  }
}

/** The children of a `passthrough` object also answer at the root; the highest priority wins a name. */
function addPassthroughNames(fields: Map<string, Draft>): void {
  const priority = ({ definition }: Draft): number =>
    Number(asTexts(definition.get('priority'), 'priority')[0] ?? 0);
  const all = [...fields.values()];
  for (const object of all
    .filter(({ type }) => type === 'passthrough')
    .sort((a, b) => priority(b) - priority(a))) {
    for (const { path } of all.filter((field) => field.path.startsWith(`${object.path}.`))) {
      const name = path.slice(object.path.length + 1);
      if (!fields.has(name)) add(fields, name, new Map([['type', 'alias']]), { target: path });
    }
  }
}
