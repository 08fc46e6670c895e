/** A user's field rules laid over one mapping: which names are safe to use, given how the engine indexes them. */
import { LRUCache } from 'lru-cache';
import type { MappedField, Mapping } from '../catalog/model.ts';
import { glob } from '../common/glob.ts';
import { asList, asTexts, dig } from '../common/json.ts';
import type { FieldRules, FieldVerdict } from '../policy/decision.ts';

/** `absent` is a name that the mapping lacks. */
export type Standing = FieldVerdict | 'absent';

/** The rest, such as `_field_names`, `_ignored` and `_size`, tell of hidden fields. */
const METADATA = new Set(
  '_id _index _routing _version _seq_no _primary_term _score _doc _shard_doc _tier _index_mode _doc_count'.split(
    ' ',
  ),
);
const CONTAINERS = new Set(['object', 'nested', 'passthrough']);
/** Each takes an object with any keys, and searches all of them as one. */
const KEYED = new Set([
  'flattened',
  'flat_object',
  'rank_features',
  'sparse_vector',
  'percolator',
  'semantic_text',
]);
/** Each takes an object with these keys, and indexes them as one value. */
const COMPOUND = /geo_|shape|point|_range$|histogram|aggregate_metric|join|completion/;
const COMPOUND_KEYS =
  'lat lon x y coordinates gt gte lt lte values counts min max sum value_count name parent input weight'.split(
    ' ',
  );
const NOT_TEXT = /^(long|integer|short|byte|double|\w*float|unsigned_long|boolean|date\w*)$/;

const VERBATIM = /^(\w*keyword|wildcard|ip|long|integer|short|byte|unsigned_long|boolean)$/;

const OPEN: FieldRules = {
  key: '',
  verdict: () => 'clear',
  isUniformBelow: () => true,
  namesExactly: () => true,
};

export class FieldView {
  readonly rules: FieldRules;
  readonly mapping: Mapping;
  /** False when every name is clear, and nothing needs rewriting or filtering. */
  readonly restricts: boolean;
  readonly #blocked: readonly string[];
  readonly #verdicts = new Map<string, FieldVerdict>();
  readonly #expansions = new LRUCache<string, MappedField[]>({ max: 64 });

  /** `blocked` fields are hidden whatever the rules say. */
  constructor(rules: FieldRules | undefined, mapping: Mapping, blocked: readonly string[] = []) {
    this.rules = rules ?? OPEN;
    this.mapping = mapping;
    this.restricts = rules !== undefined || blocked.length > 0;
    this.#blocked = blocked;
  }

  standing(name: string): Standing {
    if (!this.restricts || METADATA.has(name)) return 'clear';
    const field = this.mapping.fields.get(name);
    if (field) return this.verdict(field);
    // Names such as `labels.key`, `title._2gram` and `join#parent` belong to the leaf above them.
    const leaf = this.#leafAbove(name);
    if (!leaf) return 'absent';
    const isKeyedApart =
      leaf.type === 'flattened' && leaf.copiedFrom.length === 0 && name.startsWith(`${leaf.path}.`);
    return isKeyedApart ? this.rules.verdict(name) : this.verdict(leaf);
  }

  verdict(field: MappedField): FieldVerdict {
    const verdict = this.#verdicts.get(field.path) ?? this.#judge(field);
    this.#verdicts.set(field.path, verdict);
    return verdict;
  }

  /** The field that a name or an alias stands for. */
  resolve(name: string): MappedField | undefined {
    const field = this.mapping.fields.get(name);
    return field?.target === undefined ? field : this.mapping.fields.get(field.target);
  }

  /** The leaves that fit a pattern and are not hidden. */
  expand(pattern: string): readonly MappedField[] {
    let found = this.#expansions.get(pattern);
    if (!found) {
      const fits = glob(pattern);
      found = [...this.mapping.fields.values()].filter(
        (field) => fits(field.path) && !CONTAINERS.has(field.type) && this.verdict(field) !== 'hidden',
      );
      this.#expansions.set(pattern, found);
    }
    return found;
  }

  isContainer(name: string): boolean {
    return CONTAINERS.has(this.mapping.fields.get(name)?.type ?? '');
  }

  /**
   * Whether its terms are its source values. A mask is written for those, and may miss a token, a normalised
   * keyword or a reformatted date.
   */
  isKeyedVerbatim(name: string): boolean {
    const field = this.resolve(name);
    return field === undefined || (VERBATIM.test(field.type) && !field.definition.has('normalizer'));
  }

  isFetchedVerbatim(name: string): boolean {
    return this.isKeyedVerbatim(name) || /text$/.test(this.resolve(name)?.type ?? '');
  }

  #judge(field: MappedField): FieldVerdict {
    const { path, type, target, parent } = field;
    if (!this.restricts) return 'clear';
    if (this.#blocked.includes(path)) return 'hidden';
    if (target !== undefined) return this.#ofMapped(target);
    const own = this.rules.verdict(path);
    if (CONTAINERS.has(type))
      return own !== 'hidden' || this.expand(`${path}.*`).length > 0 ? 'clear' : 'hidden';
    if (field.computed && !this.rules.namesExactly(path)) return 'hidden';
    if (this.#inputsOf(field).some((input) => this.rules.verdict(input) !== 'clear')) return 'hidden';
    if (KEYED.has(type) && !this.rules.isUniformBelow(path)) return 'hidden';
    if (COMPOUND.test(type) && COMPOUND_KEYS.some((key) => this.rules.verdict(`${path}.${key}`) !== own))
      return 'hidden';
    const inherited = parent === undefined ? own : this.#ofMapped(parent);
    const verdict = own === 'hidden' || inherited === 'clear' ? own : inherited;
    return typeof verdict === 'object' && verdict.textOnly && NOT_TEXT.test(type) ? 'clear' : verdict;
  }

  /** The other fields whose values are indexed into this one. */
  #inputsOf({ copiedFrom, definition }: MappedField): string[] {
    const contexts = asList(definition.get('contexts')).flatMap((context) =>
      asTexts(dig(context, 'path'), 'path'),
    );
    return [...copiedFrom, ...contexts];
  }

  #ofMapped(path: string): FieldVerdict {
    const field = this.mapping.fields.get(path);
    return field ? this.verdict(field) : 'hidden';
  }

  #leafAbove(name: string): MappedField | undefined {
    for (const { index } of name.matchAll(/[.#]/g)) {
      const field = this.resolve(name.slice(0, index));
      if (field && !CONTAINERS.has(field.type)) return field;
    }
    return undefined;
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
  readsWhole: (index: string) => boolean,
): FieldView {
  const blocked = mapping.lookups.filter(({ index }) => !readsWhole(index)).map(({ path }) => path);
  const key = JSON.stringify([mapping.key, rules?.key, blocked]);
  const view = views.get(key) ?? new FieldView(rules, mapping, blocked);
  views.set(key, view);
  return view;
}
