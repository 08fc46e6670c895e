/** Flattens a mapping into its fields, and works out what feeds each of them. */
import { ancestorsOf } from '../common/field-paths.ts';
import type { FieldType, Parameter } from '../common/field-types.ts';
import { FIELD_TYPES, MAPPING_PARAMETERS, ROLLED_UP, UNKNOWN } from '../common/field-types.ts';
import { glob } from '../common/glob.ts';
import { asList, asTexts, dig, isMap, type Json, type JsonMap } from '../common/json.ts';
import type { MappedField } from './model.ts';

type MutableField = { -readonly [Key in keyof MappedField]: MappedField[Key] } & {
  below: MutableField[];
  copiedFrom: string[];
  inputs: string[];
};
type Fields = Map<string, MutableField>;

/** What an object hands down to its children. */
interface Inherited {
  /** `dynamic: false`: the source may hold keys that the mapping lacks. */
  readonly skipsUnknown: boolean;
  /** `subobjects: false`: `a` and `a.b` can both hold values. */
  readonly isFlat: boolean;
}

export function readFields(mappings: Json | undefined, isRollup: boolean): ReadonlyMap<string, MappedField> {
  const fields: Fields = new Map();
  addProperties(fields, mappings, '', { skipsUnknown: false, isFlat: false });
  const indexed = [...fields.values()];
  for (const field of indexed)
    for (const path of ancestorsOf(field.path)) fields.get(path)?.below.push(field);
  for (const field of indexed) linkParameters(fields, field);
  // An input is read from the index, so whatever `copy_to` puts into it is an input too.
  for (const { inputs } of indexed)
    inputs.push(...inputs.flatMap((path) => fields.get(path)?.copiedFrom ?? []));
  markTemplateTargets(fields, dig(mappings, 'dynamic_templates'));
  // Each field added below replaces any of the same name, and keeps that one as `shadowed`.
  if (isRollup) addRollupNames(fields, dig(mappings, '_meta'));
  addPassthroughNames(fields, indexed);
  for (const section of ['derived', 'runtime']) {
    for (const [path, definition] of entriesOf(dig(mappings, section))) addRuntime(fields, path, definition);
  }
  return fields;
}

function entriesOf(section: Json | undefined): [string, JsonMap][] {
  return isMap(section) ? [...section].filter((entry): entry is [string, JsonMap] => isMap(entry[1])) : [];
}

/** Every text in a value, however deep. */
function textsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  return (isMap(value) ? [...value.values()] : Array.isArray(value) ? value : []).flatMap(textsIn);
}

function has(definition: JsonMap, kind: Parameter | undefined): boolean {
  return definition.keys().some((key) => MAPPING_PARAMETERS.get(key) === kind);
}

function rowOf(type: string, definition: JsonMap): FieldType {
  let row = FIELD_TYPES.get(type) ?? UNKNOWN;
  if (row.feeds === 'object') return row;
  if (/^(docs|freqs)$/i.test(textsIn(definition.get('index_options')).join()))
    row = { ...row, hasPositions: undefined };
  if (has(definition, undefined)) return { ...row, feeds: 'all', separatesKeys: undefined };
  return has(definition, 'respells') ? { ...row, aggregates: 'other', fetches: 'other' } : row;
}

function add(fields: Fields, path: string, definition: JsonMap, more?: Partial<MutableField>): MutableField {
  const type = textsIn(definition.get('type'))[0] ?? 'object';
  const shadowed = fields.get(path);
  const field: MutableField = {
    path,
    type,
    definition,
    row: rowOf(type, definition),
    target: type === 'alias' ? textsIn(definition.get('path'))[0] : undefined,
    shadowed,
    below: shadowed?.below ?? [],
    copiedFrom: [],
    inputs: [],
    computed: has(definition, 'computes'),
    isRuntime: false,
    hidesKeys: false,
    takesDottedChildren: false,
    isTemplateTarget: false,
    ...more,
  };
  fields.set(path, field);
  return field;
}

function addProperties(fields: Fields, object: Json | undefined, prefix: string, outer: Inherited): void {
  const setting = (key: string): string | undefined => asTexts(dig(object, key), key)[0];
  const here = {
    skipsUnknown: setting('dynamic')?.startsWith('false') ?? outer.skipsUnknown,
    isFlat: (setting('subobjects') ?? 'true') !== 'true' || dig(object, 'type') === 'passthrough',
  };
  const own = fields.get(prefix.slice(0, -1));
  if (own) own.hidesKeys = here.skipsUnknown || setting('enabled') === 'false';
  for (const [name, definition] of entriesOf(dig(object, 'properties'))) {
    const path = prefix + name;
    const { row } = add(fields, path, definition, {
      hidesKeys: here.isFlat && here.skipsUnknown,
      takesDottedChildren: here.isFlat,
    });
    if (row.feeds === 'object' || definition.has('properties'))
      addProperties(fields, definition, `${path}.`, here);
    addMultiFields(fields, definition, path);
  }
}

function addMultiFields(fields: Fields, definition: JsonMap, parent: string): void {
  for (const [name, subfield] of entriesOf(definition.get('fields'))) {
    add(fields, `${parent}.${name}`, subfield, { parent });
    addMultiFields(fields, subfield, `${parent}.${name}`);
  }
}

function linkParameters(fields: Fields, field: MutableField): void {
  const { path, type, definition } = field;
  if (type === 'semantic' && !definition.has('semantic_info_field_name'))
    copyInto(fields, `${path}_semantic_info`, path);
  for (const [key, value] of definition) {
    const kind = MAPPING_PARAMETERS.get(key);
    if (kind === 'feeds others') {
      // `copy_to` takes full paths. The other parameter of this kind takes a sibling's name.
      const prefix = key === 'copy_to' ? '' : path.slice(0, path.lastIndexOf('.') + 1);
      for (const name of textsIn(value)) copyInto(fields, prefix + name, path);
    } else if (kind === 'fed by others') {
      field.inputs.push(...asList(value).flatMap((context) => textsIn(dig(context, 'path'))));
    } else if (kind === undefined) {
      // An unknown parameter may name fields that it reads or writes, so each is taken to feed the other.
      for (const other of textsIn(value).flatMap((name) => fields.get(name) ?? [])) {
        field.inputs.push(other.path);
        other.inputs.push(path);
      }
    }
  }
}

function copyInto(fields: Fields, target: string, source: string): void {
  // A target is mapped only once a document has used it.
  const field = fields.get(target) ?? add(fields, target, new Map([['type', 'text']]));
  field.copiedFrom.push(source);
  if (field.row.feeds === 'object') for (const child of field.below) child.inputs.push(source);
  for (const holder of ancestorsOf(target).flatMap((path) => fields.get(path) ?? [])) {
    if (holder.row.feeds !== 'all') continue;
    // The target is a key of a flat object, and is searched through its root too.
    holder.inputs.push(source);
    field.inputs.push(holder.path);
  }
}

function markTemplateTargets(fields: Fields, templates: Json | undefined): void {
  const targets = asList(templates)
    .flatMap(entriesOf)
    .flatMap(([, template]) => textsIn(dig(template, 'mapping', 'copy_to')))
    .flatMap((target) => [target, ...ancestorsOf(target)])
    .map((target) => glob(target.replace(/\{\w+\}/g, '*')));
  if (targets.length === 0) return;
  for (const field of fields.values()) field.isTemplateTarget = targets.some((fits) => fits(field.path));
}

/** The engine answers for a rolled-up field from an object of that name, or of the name that the job gave it. */
function addRollupNames(fields: Fields, meta: Json | undefined): void {
  const asLeaf = (path: string): MutableField => add(fields, path, new Map(), { row: ROLLED_UP });
  for (const { path, type } of [...fields.values()]) if (type === 'object') asLeaf(path);
  const visit = (node: Json | undefined): void => {
    const [source, target] = [dig(node, 'source_field'), dig(node, 'target_field')];
    if (typeof source === 'string' && typeof target === 'string' && source !== target)
      asLeaf(source).inputs.push(target);
    if (isMap(node) || Array.isArray(node)) node.forEach(visit);
  };
  visit(meta);
}

/** The leaves of a `passthrough` object also answer at the root; the highest priority wins a name. */
function addPassthroughNames(fields: Fields, indexed: readonly MutableField[]): void {
  const priority = ({ definition }: MutableField): number =>
    Number(asTexts(definition.get('priority'), 'priority')[0] ?? 0);
  const objects = indexed.filter(({ type }) => type === 'passthrough');
  for (const object of objects.sort((a, b) => priority(b) - priority(a))) {
    for (const { path, row, parent, target } of object.below) {
      const name = path.slice(object.path.length + 1);
      const isFree = (fields.get(name)?.row.feeds ?? 'object') === 'object';
      if (isFree && row.feeds !== 'object' && parent === undefined && target === undefined)
        add(fields, name, new Map([['type', 'alias']]), { target: path });
    }
  }
}

function addRuntime(fields: Fields, path: string, definition: JsonMap, isComputed = false): void {
  const field = add(fields, path, definition, { isRuntime: true });
  field.computed ||= isComputed;
  // A derived `object` is one value, whose parts the engine finds by name.
  if (field.row.feeds === 'object') field.row = UNKNOWN;
  // A runtime field without a script reads the parsed source, in which `1.50` has become `1.5`.
  if (field.row.aggregates === 'source' && !field.computed)
    field.row = { ...field.row, aggregates: 'canonical' };
  for (const [name, child] of entriesOf(definition.get('fields')))
    addRuntime(fields, `${path}.${name}`, child, field.computed);
}
