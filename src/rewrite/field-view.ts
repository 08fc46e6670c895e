/** A user's field rules laid over one mapping. A name is judged by all that the engine reads for it. */
import { LRUCache } from 'lru-cache';
import type { MappedField, Mapping } from '../catalog/model.ts';
import { stricter } from '../common/field-paths.ts';
import { type FieldType, ROLLED_UP, type Spelling } from '../common/field-types.ts';
import { glob } from '../common/glob.ts';
import { wordSet } from '../common/lists.ts';
import type { FieldRules, FieldVerdict } from '../policy/decision.ts';
import type { Mask } from '../policy/model.ts';
import { FieldNames, isObject } from './field-names.ts';
import { rulesIn } from './path-rules.ts';

/** `absent` is a name that the mapping lacks. */
type Visibility = FieldVerdict | 'absent';

/**
 * The metadata fields that are always clear. Others, such as `_field_names`, `_ignored` and `_size`, reveal hidden
 * fields.
 */
const METADATA = wordSet(
  '_id _index _routing _version _seq_no _primary_term _score _doc _shard_doc _tier _index_mode _doc_count',
);

const OPEN: FieldRules = {
  key: '',
  verdict: () => 'clear',
  isUniformBelow: () => true,
  namesExactly: () => true,
  restrictions: [],
  showsRest: true,
  inclusions: [],
};

/** Whether a mask is safe on a value in this spelling. A regex is written for the source's, and could miss another. */
export function suits(mask: Mask, spelling: Spelling): boolean {
  return spelling === 'source' || (spelling === 'canonical' && mask.isWhole === true);
}

/** Whether the verdict is a mask for text alone, on a field that holds none. */
function masksNothing(verdict: FieldVerdict, row: FieldType): boolean {
  return typeof verdict === 'object' && Boolean(verdict.textOnly && row.holdsNoText);
}

export class FieldView extends FieldNames {
  readonly rules: FieldRules;
  /** False when every name is clear, and nothing needs rewriting or filtering. */
  readonly restricts: boolean;
  readonly #blocked: readonly string[];
  readonly #verdicts = new Map<MappedField, FieldVerdict>();
  readonly #uniformSources = new Map<MappedField, boolean>();
  readonly #expansions = new LRUCache<string, MappedField[]>({ max: 64 });

  /** `blocked` fields are hidden whatever the rules say. */
  constructor(rules: FieldRules | undefined, mapping: Mapping, blocked: readonly string[] = []) {
    super(mapping);
    this.rules = rules ? rulesIn(mapping, rules) : OPEN;
    this.restricts = rules !== undefined || blocked.length > 0;
    this.#blocked = blocked;
  }

  /** The verdict on a name's indexed values: those that a query, a sort or an aggregation reads. */
  visibility(name: string): Visibility {
    if (!this.restricts || METADATA.has(name)) return 'clear';
    const field = this.mapping.fields.get(name);
    if (field && !(isObject(field) && this.enclosingLeaf(name))) return this.verdict(field);
    const owner = this.enclosingLeaf(name);
    if (!owner) return 'absent';
    if (this.isKey(name)) return this.rules.verdict(owner.path);
    // A name below a leaf may also be a dotted field that the mapping lacks, so the rules on the name count too.
    return stricter(this.verdict(owner.leaf), name.includes('#') ? 'clear' : this.rules.verdict(name));
  }

  verdict(field: MappedField): FieldVerdict {
    const verdict = this.#verdicts.get(field) ?? this.#judge(field);
    this.#verdicts.set(field, verdict);
    return verdict;
  }

  /** The leaves that fit a pattern and are not hidden. */
  expand(pattern: string): readonly MappedField[] {
    let found = this.#expansions.get(pattern);
    if (!found) {
      const fits = glob(pattern);
      found = [...this.mapping.fields.values()].filter(
        (field) => fits(field.path) && !isObject(field) && this.verdict(field) !== 'hidden',
      );
      this.#expansions.set(pattern, found);
    }
    return found;
  }

  /**
   * Whether an `exists` query on the name tests all the fields below it, as it does for an object. A hidden leaf
   * counts as absent, so that its dotted children, if any, are tested instead.
   */
  isPrefix(name: string): boolean {
    const field = this.mapping.fields.get(name);
    // On OpenSearch an object comes before a derived field or a rollup of its name.
    if (this.hasObjectAt(name) && (isObject(field) || field?.computed || field?.row === ROLLED_UP))
      return true;
    if (field && this.visibility(name) !== 'hidden') return false;
    return this.mapping.fields
      .values()
      .some(({ path, parent }) => parent === undefined && path.startsWith(`${name}.`));
  }

  /**
   * Whether the name is a key of a `flattened` field that has hidden or masked keys. All keys share one term
   * dictionary.
   */
  sharesTerms(name: string): boolean {
    const holder = this.fieldFor(name);
    return holder !== undefined && this.isKey(name) && this.verdict(holder) !== 'clear';
  }

  /** Whether a synthetic source returns this field reformatted, so that its regex mask could miss the value. */
  hasLostSpelling({ path, row, parent, target, isRuntime }: MappedField): boolean {
    const isInSource = row.feeds !== 'object' && !isRuntime && (parent ?? target) === undefined;
    if (!this.mapping.rebuildsSource || !isInSource || row.fetches === 'source') return false;
    const verdict = this.rules.verdict(path);
    return typeof verdict === 'object' && !verdict.isWhole && !masksNothing(verdict, row);
  }

  /**
   * Whether everything that the source can hold at a name has the name's own verdict. This matters because, where
   * the source has an object at a leaf's path, the engine fetches and highlights it as one text, children included.
   */
  hasUniformSource(name: string): boolean {
    const field = this.sourceOf(name);
    if (!this.restricts || METADATA.has(name)) return true;
    if (!field) return this.sourcePaths(name).every((path) => this.rules.isUniformBelow(path));
    const known =
      this.#uniformSources.get(field) ?? this.sourcePaths(name).every((path) => this.#isUniformBelow(path));
    this.#uniformSources.set(field, known);
    return known;
  }

  /** Whether a field that was mapped after the catalog last read the mapping could change the verdict on this name. */
  mayBeOutdated(name: string, readsSource: boolean): boolean {
    if (!this.restricts || METADATA.has(name)) return false;
    const field = this.sourceOf(name);
    // A name that a mapping lacks may have become an alias of a hidden field a moment ago.
    if (!field)
      return this.fieldFor(name)?.row.feeds !== 'all' || this.fieldFor(name)?.isTemplateTarget === true;
    return (
      field.isTemplateTarget ||
      (readsSource && field.takesDottedChildren && !this.rules.isUniformBelow(field.path))
    );
  }

  /**
   * Whether a key of a `flattened` field is clear in every mix of upper and lower case. A `case_insensitive` query
   * ignores the case of the key as well as that of the value.
   */
  isClearInAnyCase(name: string): boolean {
    const owner = this.isKey(name) ? this.enclosingLeaf(name) : undefined;
    if (!owner || this.verdict(owner.leaf) === 'clear') return true;
    const { rules } = this;
    return (
      rules.verdict(owner.leaf.path) === 'clear' &&
      !rules.restrictions.some((rule) => rule.mayCoverInAnyCase(owner.path))
    );
  }

  #judge(field: MappedField): FieldVerdict {
    const { path, target, shadowed, computed } = field;
    if (!this.restricts) return 'clear';
    if (this.#blocked.includes(path) || (computed && !this.rules.namesExactly(path))) return 'hidden';
    if (![...field.copiedFrom, ...field.inputs].every((input) => this.#isClearInput(input))) return 'hidden';
    if (isObject(field)) {
      const isShown =
        this.rules.verdict(path) !== 'hidden' ||
        field.below.some((child) => !isObject(child) && this.verdict(child) !== 'hidden');
      return isShown ? 'clear' : 'hidden';
    }
    const verdict = target === undefined ? this.#ofLeaf(field) : this.#ofMapped(target);
    // Stored fields and term vectors still come from the indexed field.
    return shadowed && !isObject(shadowed) ? stricter(verdict, this.verdict(shadowed)) : verdict;
  }

  #ofLeaf(field: MappedField): FieldVerdict {
    const { path, parent, row } = field;
    if (row.matches === 'source' && !this.hasUniformSource(path)) return 'hidden';
    if (parent === undefined) {
      const own = this.#ofSource(path, field);
      return masksNothing(own, row) ? 'clear' : own;
    }
    // A multi-field holds its parent's values, so only a rule that is meant for it restricts it further.
    const inherited = this.#ofMapped(parent);
    const isNamed = this.rules.restrictions.some((rule) => rule.coversField(path));
    const own = isNamed ? this.rules.verdict(path) : 'clear';
    if (own === 'hidden') return own;
    return inherited !== 'clear' || masksNothing(own, row) ? inherited : own;
  }

  /** The verdict on a path. It is `hidden` if the field also indexes keys below it that have another verdict. */
  #ofSource(path: string, field: MappedField | undefined): FieldVerdict {
    const own = this.rules.verdict(path);
    const feeds = field?.row.feeds ?? 'all';
    if (feeds === 'none') return own;
    const isAlike =
      feeds === 'all'
        ? this.rules.isUniformBelow(path)
        : feeds === 'object' || feeds === 'mapped'
          ? this.#isUniformBelow(path)
          : feeds.every((key) => this.rules.verdict(`${path}.${key}`) === own);
    return isAlike ? own : 'hidden';
  }

  #isClearInput(path: string): boolean {
    let field = this.mapping.fields.get(path);
    while (field?.shadowed) field = field.shadowed;
    if (field?.computed && !this.rules.namesExactly(path)) return false;
    return this.#ofSource(path, field) === 'clear';
  }

  /** Whether all that the source can hold below a mapped path has the verdict of the path. */
  #isUniformBelow(path: string): boolean {
    const { rules } = this;
    const field = this.mapping.fields.get(path);
    if (!field || rules.isUniformBelow(path)) return rules.isUniformBelow(path);
    const own = rules.verdict(path);
    const isListed = (each: MappedField): boolean => !each.hidesKeys && each.row.feeds !== 'all';
    const { multiFields = [], children = [] } = Object.groupBy(field.below, ({ parent }) =>
      parent === undefined ? 'children' : 'multiFields',
    );
    // A rule on `db.pw` suggests that some documents hold an object at `db`, even if `db` is mapped as a leaf.
    const isNamedBelow = rules.restrictions.some(
      (rule) =>
        rule.text.startsWith(`${path}.`) &&
        rules.verdict(rule.text) !== own &&
        !multiFields.some((multiField) => rule.covers(multiField.path)),
    );
    return (
      !isNamedBelow &&
      isListed(field.shadowed ?? field) &&
      children.every(
        (child) => rules.verdict(child.path) === own && (isListed(child) || rules.isUniformBelow(child.path)),
      )
    );
  }

  #ofMapped(path: string): FieldVerdict {
    const field = this.mapping.fields.get(path);
    return field ? this.verdict(field) : 'hidden';
  }
}

const views = new LRUCache<string, FieldView>({
  maxSize: 500_000,
  sizeCalculation: ({ mapping }) => mapping.fields.size + 100,
});

/**
 * Equal rules on equal mappings give the same object. A mapped `lookup` field joins another index with no
 * filter, so it is hidden unless the user may read all of that index.
 */
export function fieldViewOf(
  rules: FieldRules | undefined,
  mapping: Mapping,
  readsInFull: (index: string) => boolean,
): FieldView {
  const blocked = mapping.lookups.filter(({ index }) => !readsInFull(index)).map(({ path }) => path);
  const key = JSON.stringify([mapping.key, rules?.key, blocked]);
  const view = views.get(key) ?? new FieldView(rules, mapping, blocked);
  views.set(key, view);
  return view;
}
