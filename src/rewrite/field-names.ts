/** What the engine takes a name for in one mapping, whoever asks. */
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

  /** The field that answers for a name: its own, or the leaf that it is a part of. */
  fieldFor(name: string): MappedField | undefined {
    return this.resolve(name) ?? this.enclosingLeaf(name)?.leaf;
  }

  /** The object of this name. A leaf may have the name too. */
  objectAt(name: string): MappedField | undefined {
    let field = this.mapping.fields.get(name);
    while (field && !isObject(field)) field = field.shadowed;
    return field;
  }

  isContainer(name: string): boolean {
    return this.objectAt(name) !== undefined;
  }

  isNested(name: string): boolean {
    return this.objectAt(name)?.type === 'nested';
  }

  /** Whether the name is a key of a flat object that the engine keeps apart from the other keys. */
  isKey(name: string): boolean {
    const owner = this.mapping.fields.has(name) ? undefined : this.enclosingLeaf(name);
    if (!owner?.leaf.row.separatesKeys || owner.leaf.inputs.length > 0) return false;
    // The short name of a passthrough child can be that of an object too, whose children then share these names.
    if (this.isContainer(owner.prefix)) return false;
    return owner.path.startsWith(`${owner.leaf.path}.`) && owner.path !== owner.leaf.path + ALL_KEYS;
  }

  /** How the values of a name are spelled in buckets or in `fields`. */
  spelling(name: string, use: keyof Pick<FieldType, 'aggregates' | 'fetches'>): Spelling {
    const field = this.resolve(name);
    if (!field) return this.isKey(name) || !this.enclosingLeaf(name) ? 'source' : 'other';
    const source = this.sourceOf(name);
    const spellings = [field.row[use]];
    if (use === 'fetches' && source?.takesDottedChildren) spellings.push('canonical');
    // A source that is rebuilt has each value as the indexed field at its path kept it.
    if (source && this.mapping.rebuildsSource && (use === 'fetches' || field.isRuntime))
      spellings.push((source.shadowed ?? source).row.fetches);
    return (['other', 'canonical'] as const).find((each) => spellings.includes(each)) ?? 'source';
  }

  /** An IPv6 address has several usual spellings, so not even a whole mask suits the engine's. */
  isRespelled(name: string, value: string): boolean {
    return value.includes(':') && this.resolve(name)?.type === 'ip';
  }

  /** The paths of the source from which `fields` and highlights take the values of a name. */
  sourcePaths(name: string): string[] {
    const field = this.sourceOf(name);
    if (!field) return [(this.isKey(name) && this.enclosingLeaf(name)?.path) || name];
    return field.computed ? [] : [field.path, ...field.copiedFrom];
  }

  /** The field at whose path the source has a name's values. */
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
