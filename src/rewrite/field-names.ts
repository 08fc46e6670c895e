/** How the engine resolves field names in one mapping. No rules apply here. */
import type { MappedField, Mapping } from '../catalog/model.ts';
import type { FieldType, Spelling } from '../common/field-types.ts';

/** After the name of a `flattened` field, this is the engine's own name for all its keys together. */
export const ALL_KEYS = '._keyed';

export const isObject = (field: MappedField | undefined): boolean => field?.row.feeds === 'object';

export class FieldNames {
  readonly mapping: Mapping;

  constructor(mapping: Mapping) {
    this.mapping = mapping;
  }

  /** The field that a name or an alias stands for. */
  resolve(name: string): MappedField | undefined {
    const field = this.mapping.fields.get(name);
    return field?.target === undefined ? field : this.mapping.fields.get(field.target);
  }

  /** The field that the engine reads for a name: its own, or the leaf that encloses it. */
  fieldFor(name: string): MappedField | undefined {
    return this.resolve(name) ?? this.enclosingLeaf(name)?.leaf;
  }

  /** The object of this name. A leaf may have the name too. */
  objectAt(name: string): MappedField | undefined {
    let field = this.mapping.fields.get(name);
    while (field && !isObject(field)) field = field.shadowed;
    return field;
  }

  hasObjectAt(name: string): boolean {
    return this.objectAt(name) !== undefined;
  }

  isNested(name: string): boolean {
    return this.objectAt(name)?.type === 'nested';
  }

  /** Whether the name is one key of a `flattened` field, which can be searched apart from the other keys. */
  isKey(name: string): boolean {
    const owner = this.mapping.fields.has(name) ? undefined : this.enclosingLeaf(name);
    if (!owner?.leaf.row.separatesKeys || owner.leaf.inputs.length > 0) return false;
    // If the prefix also names an object, as a passthrough child's short name can, the name may be that object's
    // child.
    if (this.hasObjectAt(owner.prefix)) return false;
    return owner.path.startsWith(`${owner.leaf.path}.`) && owner.path !== owner.leaf.path + ALL_KEYS;
  }

  /** How the values of a name are spelled in buckets or in `fields`. */
  spelling(name: string, use: keyof Pick<FieldType, 'aggregates' | 'fetches'>): Spelling {
    const field = this.resolve(name);
    if (!field) return this.isKey(name) || !this.enclosingLeaf(name) ? 'source' : 'other';
    const source = this.sourceOf(name);
    const spellings = [field.row[use]];
    if (use === 'fetches' && source?.takesDottedChildren) spellings.push('canonical');
    // A synthetic source is rebuilt from the index, so it spells each value as the indexed field at that path does.
    if (source && this.mapping.rebuildsSource && (use === 'fetches' || field.isRuntime))
      spellings.push((source.shadowed ?? source).row.fetches);
    return (['other', 'canonical'] as const).find((each) => spellings.includes(each)) ?? 'source';
  }

  /**
   * Whether the value is an IPv6 address. The engine may spell it otherwise than the source, which changes its
   * hash.
   */
  isRespelled(name: string, value: string): boolean {
    return value.includes(':') && this.resolve(name)?.type === 'ip';
  }

  /** The paths of the source from which `fields` and highlights take the values of a name. */
  sourcePaths(name: string): string[] {
    const field = this.sourceOf(name);
    if (!field) return [(this.isKey(name) && this.enclosingLeaf(name)?.path) || name];
    return field.computed ? [] : [field.path, ...field.copiedFrom];
  }

  /** The field under whose path the source keeps a name's values: an alias's target, or a multi-field's parent. */
  protected sourceOf(name: string): MappedField | undefined {
    const field = this.resolve(name);
    return field?.parent === undefined ? field : this.sourceOf(field.parent);
  }

  /** Names such as `labels.key`, `title._2gram` and `join#parent` belong to a leaf. `path` has any alias resolved. */
  protected enclosingLeaf(name: string): { leaf: MappedField; prefix: string; path: string } | undefined {
    const owners = [...name.matchAll(/[.#]/g)].flatMap(({ index }) => {
      const prefix = name.slice(0, index);
      const leaf = this.resolve(prefix);
      return leaf && !isObject(leaf) ? { leaf, prefix, path: leaf.path + name.slice(index) } : [];
    });
    return owners.find(({ leaf }) => (leaf.shadowed ?? leaf).row.feeds === 'all') ?? owners.at(-1);
  }
}
