// Documents, drawn as pairs: one source for each twin, with the same visible share.
import { isDeepStrictEqual } from 'node:util';
import { familyOf, join } from './mappings.js';
import { FAMILIES, LISTABLE, token } from './values.js';
import { isShown, maskOf, shareOf } from './visibility.js';

const both = (value) => [value, value];
const SIDES = [0, 1];

/** A value of the same width that the mask makes equal, if there is one. */
function lookalike(value, other, mask) {
  if (typeof value === 'object' || typeof value !== typeof other) return value;
  const [text, rest] = [String(value), String(other)];
  // Short values could become equal to others, and `cardinality` counts the clear ones.
  if (text.length !== rest.length || text.length < 7) return value;
  const splices = [...text].flatMap((_, at) => [
    text.slice(0, at) + rest.slice(at),
    rest.slice(0, text.length - at) + text.slice(text.length - at),
  ]);
  const found = splices.find((splice) => mask.apply(splice) === mask.apply(text)) ?? text;
  return typeof value === 'number' ? Number(found) : typeof value === 'string' ? found : value;
}

/**
 * `draw` is `{dice, rules, isRebuilt?, inList?, full?, secrets?}`. A full document has every visible field, and so settles the
 * dynamic mapping. With `secrets`, the document is hidden, and shares values with the others that are.
 */
function leafPair(draw, node, path) {
  const { dice, rules, full, secrets } = draw;
  const { parameters = {} } = node;
  const name = node.children ? 'keyword' : familyOf(node);
  const { common, secret, respell } = FAMILIES[parameters.contexts ? 'completionInContext' : name];
  if (parameters.value) return both(parameters.value);
  // A string would give a dynamic field another type.
  const spelled = (value) => (!node.loose && dice.chance(0.2) ? respell(value, dice) : value);
  const hiddenValue = () => {
    if (parameters.ignore_malformed && dice.chance(0.2)) return token(dice);
    if (dice.chance(0.3)) return common(dice);
    if (!secrets) return spelled(secret(dice));
    const pool = (secrets[name] ??= []);
    if (pool.length < 4 || dice.chance(0.5)) pool.push(secret(dice));
    return dice.pick(pool);
  };
  const written = (make) => {
    if (full || !LISTABLE.has(name) || dice.chance(0.8)) return make();
    return dice.pick([() => null, () => [], () => [make()], () => [make(), make()], () => [make(), null]])();
  };
  if (secrets) return both(written(hiddenValue));
  if (!isShown(rules, path)) {
    const pair = SIDES.map(() => (dice.chance(0.75) ? written(hiddenValue) : undefined));
    const showsPart = pair.some((value) => shareOf(rules, value, path) !== undefined);
    return showsPart ? both(common(dice)) : pair;
  }
  const mask = maskOf(rules, path);
  if (!mask || dice.chance(0.15)) return both(written(() => spelled(common(dice))));
  const value = spelled(secret(dice));
  // Doc values and rebuilt sources list a field's values in their clear order.
  const pair = draw.inList ? both(value) : [value, lookalike(value, secret(dice), mask)];
  return LISTABLE.has(name) && dice.chance(0.15) ? pair.map((item) => [item]) : pair;
}

function showsAnything(rules, node, path) {
  return (
    isShown(rules, path) ||
    (node.children ?? []).some((child) => showsAnything(rules, child, join(path, child.name)))
  );
}

/**
 * An object with nothing in it is left out. Some have to be in both twins or in neither: a nested one is
 * counted, a dynamic one is mapped, and in a source that the engine rebuilds a list of one loses its brackets.
 */
function objectPair(draw, node, path, tries = 20) {
  const pair = membersPair(draw, node.children, path).map((members) =>
    Object.keys(members).length > 0 ? members : undefined,
  );
  const isNoticed = node.type === 'nested' || draw.isRebuilt || (node.loose && draw.full);
  if (!isNoticed || !pair.includes(undefined) || !showsAnything(draw.rules, node, path)) return pair;
  const isSettled = pair[0] || pair[1] || !draw.full || tries === 0;
  return isSettled ? both(pair[0] ?? pair[1]) : objectPair(draw, node, path, tries - 1);
}

function containerPair(draw, node, path) {
  const { dice, full, rules } = draw;
  if (node.parameters?.enabled === false && dice.chance(0.25)) return leafPair(draw, node, path);
  if (!full && dice.chance(0.08)) {
    const empty = dice.pick([{}, [], null]);
    return showsAnything(rules, node, path) ? both(empty) : [empty, undefined];
  }
  if (!dice.chance(node.type === 'nested' ? 0.7 : full ? 0 : 0.12)) return objectPair(draw, node, path);
  const items = Array.from({ length: dice.int(1, 3) }, () =>
    objectPair({ ...draw, inList: true }, node, path),
  );
  const lists = SIDES.map((side) => items.map((item) => item[side]).filter(Boolean));
  return lists.map((list) => (list.length > 0 ? list : undefined));
}

function membersPair(draw, nodes, parent) {
  const { dice, full } = draw;
  const members = [{}, {}];
  for (const node of nodes.filter(({ type }) => type !== 'alias')) {
    if (!full && dice.chance(0.15)) continue;
    const pair = (node.children ? containerPair : leafPair)(draw, node, join(parent, node.name));
    const isDotted = node.type === 'object' && dice.chance(0.25);
    pair.forEach((value, side) => {
      const entries = value?.constructor === Object ? Object.entries(value) : [];
      if (isDotted && entries.length > 0)
        for (const [key, member] of entries) members[side][`${node.name}.${key}`] = member;
      else if (value !== undefined) members[side][node.name] = value;
    });
  }
  return members;
}

export const sourcePair = (draw, shape) => membersPair(draw, shape, '');

/** Whether the twins of an index show the user the same. */
export const hasOneShare = ({ rules, documents }) =>
  documents.every(
    ({ hidden, sources }) => hidden || isDeepStrictEqual(...sources.map((source) => shareOf(rules, source))),
  );
