/** Merges the field and mask rules of the entries that grant an index. */
import { stricter } from '../common/field-paths.ts';
import { distinct, interner, memoize } from '../common/memo.ts';
import type { FieldRules, FieldVerdict } from './decision.ts';
import { compileFieldPattern, type FieldPattern } from './field-pattern.ts';
import type { Grant, Mask, MaskRule } from './model.ts';

type FieldGrant = Pick<Grant, 'fls' | 'masks' | 'merge' | 'liftsNothing'>;

/** One entry's rules, or those of all pooled entries. An absent rule defers to the other layers. */
interface Layer {
  readonly key: string;
  readonly fls: readonly string[] | undefined;
  readonly masks: readonly MaskRule[] | undefined;
}

/** What the rules are made from, in a canonical order. It is cheap to build, and its key names the rules. */
export interface FieldPlan {
  readonly key: string;
  readonly layers: readonly Layer[];
  readonly roleMasks: readonly MaskRule[];
}

export function hasFieldRules({ fls, masks }: FieldGrant): boolean {
  return Boolean(fls?.length || masks?.length);
}

export function maskKeys(masks: readonly MaskRule[] | undefined): string[][] | undefined {
  return masks?.map(({ field, mask }) => [field, mask.key]);
}

export function isExclusion(pattern: string): boolean {
  return pattern.startsWith('~') || pattern.startsWith('!');
}

/**
 * The rules of some entries together. Empty if an entry without a rule lifts them, and undefined if all entries
 * have no rule and lift nothing.
 */
function pooledRules<T>(
  grants: readonly FieldGrant[],
  pick: (grant: FieldGrant) => readonly T[] | undefined,
): T[] | undefined {
  if (grants.some((grant) => !pick(grant)?.length && !grant.liftsNothing)) return [];
  const rules = grants.flatMap((grant) => pick(grant) ?? []);
  return rules.length > 0 ? rules : undefined;
}

function layerOf(grants: readonly FieldGrant[]): Layer {
  let fls = pooledRules(grants, (grant) => grant.fls);
  if (fls && grants[0]?.merge === 'pooled') {
    // As in OpenSearch Security, one exclusion voids every inclusion.
    fls = [...new Set(fls.some(isExclusion) ? fls.filter(isExclusion) : fls)].sort();
  }
  const masks = pooledRules(grants, (grant) => grant.masks);
  return { key: JSON.stringify([fls, maskKeys(masks)]), fls, masks };
}

/** Undefined when every field is clear. `roleMasks` apply on top of whatever the entries show. */
export function planFields(
  grants: readonly FieldGrant[],
  roleMasks: readonly MaskRule[] = [],
): FieldPlan | undefined {
  const pooled = grants.filter(({ merge }) => merge === 'pooled');
  const groups = grants.filter(({ merge }) => merge !== 'pooled').map((grant) => [grant]);
  const all = distinct((pooled.length > 0 ? [...groups, pooled] : groups).map(layerOf));
  const hides = all.some(({ fls }) => fls?.length);
  const masks = all.some(({ masks }) => masks?.length);
  const opensAll = (layer: Layer): boolean =>
    (!hides || layer.fls?.length === 0) && (!masks || layer.masks?.length === 0);
  const isOpen = all.some(opensAll);
  if (isOpen && roleMasks.length === 0) return undefined;
  const layers = isOpen ? [layerOf([{}])] : all;
  return {
    key: `${layers.map(({ key }) => key).join()} ${JSON.stringify(maskKeys(roleMasks))}`,
    layers,
    roleMasks,
  };
}

interface ListEntry {
  readonly shows: boolean;
  readonly pattern: FieldPattern;
}

/** Whether the entry applies to the path. An inclusion is read narrowly and an exclusion widely, to show less. */
function decides({ shows, pattern }: ListEntry, path: string): boolean {
  return shows ? pattern.coversField(path) : pattern.covers(path);
}

/** An ordered `fls` list: the last pattern that covers a path decides. */
class FieldList {
  readonly #entries: readonly ListEntry[];
  readonly #showsRest: boolean;

  constructor(patterns: readonly string[]) {
    this.#entries = patterns.map((text) => {
      const shows = !isExclusion(text);
      return { shows, pattern: compileFieldPattern(shows ? text : text.slice(1), !shows) };
    });
    this.#showsRest = patterns.every(isExclusion);
  }

  shows(path: string): boolean {
    return this.#entries.findLast((entry) => decides(entry, path))?.shows ?? this.#showsRest;
  }

  isUniformBelow(path: string): boolean {
    const last = this.#entries.findLastIndex((entry) => decides(entry, path));
    const verdict = this.#entries[last]?.shows ?? this.#showsRest;
    return this.#entries
      .slice(last + 1)
      .every(({ shows, pattern }) => shows === verdict || !pattern.reachesBelow(path));
  }
}

class MaskList {
  readonly #entries: readonly { readonly mask: Mask; readonly pattern: FieldPattern }[];

  constructor(rules: readonly MaskRule[]) {
    this.#entries = rules.map(({ field, mask }) => ({ mask, pattern: compileFieldPattern(field) }));
  }

  masksOf(path: string): Mask[] {
    return this.#entries.filter(({ pattern }) => pattern.covers(path)).map(({ mask }) => mask);
  }

  isUniformBelow(path: string): boolean {
    return this.#entries.every(({ pattern }) => pattern.covers(path) || !pattern.reachesBelow(path));
  }
}

function chainMasks(masks: readonly Mask[]): Mask | undefined {
  const steps = [...new Map(masks.map((mask) => [mask.key, mask])).values()];
  if (steps.length <= 1) return steps[0];
  return {
    key: steps.map(({ key }) => key).join(', then '),
    isWhole: steps.some(({ isWhole }) => isWhole),
    textOnly: steps.every(({ textOnly }) => textOnly),
    apply: (value) => steps.reduce((text, step) => step.apply(text), value),
  };
}

export function compileFields({ key, layers, roleMasks }: FieldPlan): FieldRules {
  const hides = layers.some(({ fls }) => fls);
  const ownLists = layers.map(({ fls }) => (fls || !hides ? new FieldList(fls ?? []) : undefined));
  const lists = ownLists.filter((list) => list !== undefined);
  const everyMask = layers.flatMap(({ masks }) => masks ?? []);
  const compiled = layers.map(({ masks }, at) => ({
    list: ownLists[at],
    masks: new MaskList(masks ?? everyMask),
  }));
  const onTop = new MaskList(roleMasks);
  const spelledOut = new Set(layers.flatMap(({ fls }) => fls ?? []).filter((text) => !isExclusion(text)));
  const internMask = interner<Mask>();

  const verdict = memoize((path): FieldVerdict => {
    if (!lists.some((list) => list.shows(path))) return 'hidden';
    const masks = compiled
      .filter(({ list }) => list?.shows(path) ?? true)
      .map(({ masks }) => masks.masksOf(path)[0]);
    const own = masks.every((mask) => mask !== undefined) ? masks.slice(0, 1) : [];
    const mask = chainMasks([...onTop.masksOf(path), ...own]);
    // Callers compare verdicts by identity.
    return mask ? internMask(mask) : 'clear';
  });

  const isUniformBelow = memoize((path): boolean => {
    if (verdict(path) === 'hidden') return lists.every((list) => list.isUniformBelow(path));
    if (!onTop.isUniformBelow(path)) return false;
    const uniform = compiled.filter(
      ({ list, masks }) => (list?.isUniformBelow(path) ?? true) && masks.isUniformBelow(path),
    );
    // One layer that shows all of it in clear decides, whatever the others say.
    return (
      uniform.length === compiled.length ||
      uniform.some(({ list, masks }) => list?.shows(path) && masks.masksOf(path).length === 0)
    );
  });

  const restricting = [
    ...layers.flatMap(({ fls }) => fls?.filter(isExclusion) ?? []).map((text) => text.slice(1)),
    ...[...everyMask, ...roleMasks].map(({ field }) => field),
  ];
  return {
    key,
    verdict,
    isUniformBelow,
    namesExactly: (path) => spelledOut.has(path) && !/[*?]/.test(path),
    restrictions: [...new Set(restricting)].map((text) => compileFieldPattern(text)),
    showsRest: spelledOut.size === 0,
    inclusions: [...spelledOut],
  };
}

/** Shows only what both show. */
export function intersectFields(
  a: FieldRules | undefined,
  b: FieldRules | undefined,
): FieldRules | undefined {
  if (!a || !b || a.key === b.key) return a ?? b;
  return {
    key: JSON.stringify([a.key, b.key]),
    verdict: (path) => stricter(a.verdict(path), b.verdict(path)),
    isUniformBelow(path) {
      const uniform = [a, b].filter((rules) => rules.isUniformBelow(path));
      return uniform.length === 2 || uniform.some((rules) => rules.verdict(path) === 'hidden');
    },
    namesExactly: (path) => a.namesExactly(path) && b.namesExactly(path),
    restrictions: [...a.restrictions, ...b.restrictions],
    showsRest: a.showsRest && b.showsRest,
    inclusions: [...a.inclusions, ...b.inclusions],
  };
}
