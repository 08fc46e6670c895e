/**
 * Lists of patterns, read so that a likely typo shows less: a list that grants names fewer things, and one
 * that denies names more. Each reading that differs from what is written draws a warning.
 */
import { endsAgree, glob } from '../../common/glob.ts';
import { compilePattern, isPlainName, isRegex } from '../../common/pattern.ts';
import type { Location } from '../validate.ts';
import { compiles, hasComma, isSigned, unsigned, VARIABLE, wordsOf } from './words.ts';

/** Somewhere to report a warning: a `Location`, or a line of a file that is not YAML. */
export type Warnable = Pick<Location, 'warn'> & Partial<Pick<Location, 'lostNegation'>>;

export interface Item<At extends Warnable = Warnable> {
  readonly text: string;
  readonly where: At;
}

export interface ListKind {
  /** Fields subtract with `~`, cover what lies below them, and may be listed only to be left out. */
  readonly ofFields?: boolean;
  /** Users and groups, whose names often hold a space, and may start with `!` or `~`. */
  readonly ofPeople?: boolean;
  /** The pattern in the case that the names really have. */
  readonly inCase?: (pattern: string) => string;
  /** The format's own product reads a `-` as part of the name. */
  readonly hasNoMinus?: boolean;
  /** Whether the name is defined, and so is no typo however it looks. */
  readonly isDefined?: (name: string) => boolean;
  /** Whether the name stands for others, as an action group does. */
  readonly isGroup?: (name: string) => boolean;
}

const ONE_EACH = 'write each name as an item of its own; one that holds a comma or a space, as a /regex/';

export function itemsOf(list: readonly string[], where: Location): Item<Location>[] {
  return list.map((text, index) => ({ text, where: where.at(index) }));
}

export function textsOf(items: readonly Item[]): string[] {
  return items.map(({ text }) => text);
}

/** A list that denies, blocks or masks: each item, and then the names that it may have been meant to be. */
export function readDenied<At extends Warnable>(items: readonly Item<At>[], kind: ListKind = {}): Item<At>[] {
  // If every item has a sign there is nothing to subtract from, so `-a` is a YAML `- a` that lost its space.
  const subtracts = items.some(({ text }) => !isSigned(text));
  return items.flatMap(({ text, where }) => {
    const names = subtracts && isSigned(text) ? [] : namesIn(text, kind).filter((name) => name !== text);
    if (names.length > 0) where.warn('ambiguous_name', `"${text}" also covers ${quoted(names)}`, ONE_EACH);
    return [text, ...names].map((name) => ({ text: name, where }));
  });
}

/** A list that grants, in which the last item that matches decides. */
export function readGranted<At extends Warnable>(
  items: readonly Item<At>[],
  kind: ListKind = {},
): Item<At>[] {
  const sign = kind.ofFields ? '~' : '-';
  const read = items.flatMap(({ text, where }) => {
    const { granted, subtracted } = readItem({ text, where }, kind);
    return [
      ...granted.map((name) => ({ name, where, subtracts: false })),
      ...subtracted.map((name) => ({ name, where, subtracts: true })),
    ];
  });
  // A subtraction that takes nothing from the items before it was meant for those after it.
  const repeats = Map.groupBy(read.entries(), ([at, { name, where, subtracts }]) => {
    if (!subtracts) return -1;
    const touches = (other: (typeof read)[number]): boolean =>
      !other.subtracts && mayOverlap(name, other.name, kind);
    if (read.some((other, index) => index < at && touches(other))) return -1;
    const last = read.findLastIndex((other) => touches(other) && !isWithin(other.name, name, kind));
    if (last >= 0) {
      const message = `"${sign}${name}" stands before "${read[last]?.name}", and is read as if it came after`;
      where.warn('misplaced_subtraction', message, 'move it there');
    } else if (at === 0 && !kind.ofFields) {
      where.warn('no_effect', `"-${name}" comes first, so it subtracts nothing`, 'move it to the end');
    }
    return last;
  });
  return read
    .flatMap((item, at) => [item, ...(repeats.get(at) ?? []).map(([, repeated]) => repeated)])
    .map(({ name, where, subtracts }) => ({ text: subtracts ? sign + name : name, where }));
}

/** What one item of a list that grants gives, and what it takes away. */
export function readItem({ text, where }: Item, kind: ListKind): { granted: string[]; subtracted: string[] } {
  if (where.lostNegation) return { granted: [], subtracted: namesIn(text, kind) };
  if (kind.isDefined?.(text)) return { granted: [text], subtracted: [] };
  if (!isSigned(text)) {
    const subtracted = wordsOf(text)
      .filter(isSigned)
      .flatMap((word) => namesIn(word, kind));
    if (subtracted.length > 0)
      where.warn('ambiguous_name', `"${text}" also subtracts ${quoted(subtracted)}`, ONE_EACH);
    else if (hasComma(text)) where.warn('ambiguous_name', `"${text}" is read as one name`, ONE_EACH);
    return { granted: [text], subtracted };
  }
  const sign = kind.ofFields ? '~' : '-';
  const written = text.startsWith(sign) ? text.slice(1) : unsigned(text);
  // Names such as those of indices never start with a slash, so this is a regex without its closing one.
  const isHalfRegex =
    kind.inCase && written.startsWith('/') && !wordsOf(written).map(unsigned).every(isRegex);
  if (!compiles(written) || isHalfRegex || /^<.*>$/.test(written)) {
    const hint = 'write a wildcard, or a regex as in docs/reference/roles.md';
    where.warn('invalid_pattern', `"${text}" is no pattern, so it subtracts everything`, hint);
    return { granted: [], subtracted: ['*'] };
  }
  const subtracted = [...new Set([written, ...namesIn(text, kind)])];
  if (subtracted.length > 1 || text !== sign + written) {
    const hint = `subtract with a plain "${sign}", and mind the case; ${ONE_EACH}`;
    where.warn('ambiguous_name', `"${text}" subtracts ${quoted(subtracted)}`, hint);
  } else if (kind.hasNoMinus) {
    const message = `"${text}" subtracts here, though the product that this format is from reads it as a name`;
    where.warn('foreign_subtraction', message, 'list only what is granted, or use a role of sg_roles.yml');
  }
  return { granted: kind.ofPeople && /^[!~]/.test(text) ? [text] : [], subtracted };
}

/** Every name that the text may stand for, without signs. */
function namesIn(text: string, { inCase, isDefined, ofPeople }: ListKind): string[] {
  const whole = unsigned(text);
  const defined = [text, whole, inCase?.(whole) ?? whole].find((name) => isDefined?.(name));
  if (defined !== undefined) return [defined];
  const words = wordsOf(inCase && !/[/$]/.test(whole) ? whole.replaceAll('|', ',') : whole);
  if (ofPeople && words.length > 1 && !hasComma(whole) && !words.some(isSigned)) return [whole];
  const names = words.map(unsigned);
  const recased = inCase ? names.filter((name) => !isDefined?.(name)).map(inCase) : [];
  return [...new Set([...names, ...recased])];
}

function quoted(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(' and ');
}

/** False only when no name can fit both. */
export function mayOverlap(one: string, other: string, { ofFields, isGroup }: ListKind): boolean {
  if (isGroup?.(one) || isGroup?.(other)) return true;
  const forms = (pattern: string): string[] => {
    const form = pattern.replace(VARIABLE, isRegex(pattern) ? '.*' : '*');
    return ofFields && !isRegex(form) ? [form, `${form}.*`] : [form];
  };
  const [[a = '', ...belowA], [b = '', ...belowB]] = [forms(one), forms(other)];
  return meet(a, b) || belowA.some((below) => meet(below, b)) || belowB.some((below) => meet(a, below));
}

/** Whether the pattern names only a part of what `outer` does, as an exception to it would. */
export function isWithin(pattern: string, outer: string, { ofFields }: ListKind): boolean {
  return pattern !== outer && (glob(outer)(pattern) || (!!ofFields && glob(`${outer}.*`)(pattern)));
}

function meet(a: string, b: string): boolean {
  if (isPlainName(a)) return compiles(b) && compilePattern(b, true)(a);
  if (isPlainName(b)) return meet(b, a);
  return isRegex(a) || isRegex(b) || endsAgree(a, b, /[*?]/);
}
