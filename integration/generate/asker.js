// What request generators draw from: the names, values and ids of the indices that one request is aimed at.
import { ALIAS, NAMES, OWN } from './names.js';
import { FAMILIES } from './values.js';
import { isClear, leavesOf } from './visibility.js';

export const TEXTS = ['keyword', 'text', 'flat'];
export const NUMBERS = ['integer', 'tiny', 'decimal'];
export const ORDERED = ['keyword', ...NUMBERS, 'date', 'ip', 'version'];
export const TERMS = [...ORDERED, 'text', 'flat', 'boolean'];

const META = ['_id', '_index', '_ignored', '_routing', '_field_names', '_source', '_ignored_source'];

/** For each source path, the values at or below it in any document of either twin. */
function valuesByPath({ documents }) {
  const values = new Map();
  for (const [path, value] of documents.flatMap(({ sources }) => [...leavesOf(sources)])) {
    const keys = path.split('.');
    for (const above of keys.map((_, at) => keys.slice(0, at + 1).join('.')))
      values.set(above, [...(values.get(above) ?? []), value]);
  }
  return values;
}

/** Fields near a rule are drawn more often, since that is where a leak would be. */
function fieldsOf(index) {
  const values = valuesByPath(index);
  const restricted = [...values.keys()].filter((path) => !isClear(index.rules, path));
  const isNear = ({ source }) => restricted.some((path) => path.split('.')[0] === source.split('.')[0]);
  return index.fields.map((field) => ({
    ...field,
    values: values.get(field.source) ?? [],
    clear: isClear(index.rules, field.source) && isClear(index.rules, field.path) && field.type !== 'derived',
    weight: (field.fixed ? 0.5 : isNear(field) ? 3 : 1) * (/derived|runtime/.test(field.type) ? 2 : 1),
  }));
}

/** In another letter case, cut short, or without its last key. */
function oddKey(dice, { path }) {
  const changes = [
    (key) => key.toUpperCase(),
    (key) => `.${key[1].toUpperCase()}${key.slice(2)}`,
    (key) => key.slice(0, -1),
    () => '',
  ];
  return path.replace(/\.[^.]+$/, dice.pick(changes));
}

function oddName(dice, field) {
  const { path } = field;
  return dice.pick([
    path.toUpperCase(),
    oddKey(dice, field),
    path.split('.').at(-1),
    path.slice(0, -1),
    `${path}.${dice.pick(NAMES)}`,
    `${path}.keyword`,
    'absent',
    dice.pick(META.slice(0, 4)),
  ]);
}

const hasHiddenStatistics = ({ rules, fields }) =>
  rules.dls || ((rules.fls || rules.masks) && fields.some(({ type }) => type === 'flattened'));

function askerOf(dice, can, world, target, indices, fields) {
  const among = (candidates) => dice.weighted(candidates, ({ weight }) => weight);
  const ask = {
    dice,
    can,
    target,
    indices,
    fields,
    /** With hidden documents or keys, scores and the order that follows from them are a known channel. */
    hasScores: world.constantScore || !indices.some(hasHiddenStatistics),
    isFiltered: indices.some(({ rules }) => rules.dls),
    hidesFields: indices.some(({ rules }) => rules.fls || rules.masks),
    /** A field of one of these families, or of any. Now and then its name is a near miss. */
    field(families, test = () => true) {
      const fitting = fields.filter((field) => (families?.includes(field.family) ?? true) && test(field));
      if (fitting.length === 0) return { path: 'absent', family: families?.[0] ?? 'keyword', values: [] };
      const field = among(fitting);
      if (/flat/.test(field.container) && dice.chance(0.3)) return { ...field, path: oddKey(dice, field) };
      return dice.chance(0.05) ? { ...field, path: oddName(dice, field) } : field;
    },
    sortable: (families) => ask.field(families, ({ sortable, nested }) => sortable && !nested),
    /** Whether every index has the field, of one family, and clear in all or in none. Many uses need that. */
    isAlike({ path, family, clear }) {
      const same = fields.filter((other) => other.path === path);
      return (
        same.length >= indices.length &&
        same.every((other) => other.family === family && other.clear === clear)
      );
    },
    /** Mostly one that is clear everywhere, since a script that reads any other is refused. */
    scriptable(families) {
      const isRisked = dice.chance(0.2);
      const isSafe = (field) => field.clear && ask.isAlike(field);
      // OpenSearch reads past the last address of a segment, and fails if the visible document comes last.
      const mayFail = ({ path }) =>
        can.engine === 'opensearch' && fields.some((each) => each.path === path && each.family === 'ip');
      return ask.field(
        families,
        (field) => field.sortable && !field.nested && !mayFail(field) && (isRisked || isSafe(field)),
      );
    },
    name: () => ask.field().path,
    pattern() {
      const { path } = ask.field();
      const [first, last] = [path.split('.')[0], path.split('.').at(-1)];
      return dice.pick(['*', '*', `${first}*`, `${first}.*`, `${path}*`, `*${last}`, `*.${last}`, '*.*']);
    },
    names: () =>
      dice.some(
        [ask.name(), ask.name(), ask.pattern(), ask.pattern(), dice.pick([...META, ask.name()])],
        1,
        3,
      ),
    /** A plain value that suits the field, often one that some document holds, hidden or not. */
    value({ family, values }) {
      const plain = { numbers: 'integer', dates: 'date', addresses: 'ip' }[family] ?? family;
      const isText = !['integer', 'tiny', 'decimal', 'date', 'ip', 'boolean'].includes(plain);
      const held = values.filter((value) => isText || !String(value).startsWith('Zq'));
      const value = held.length > 0 && dice.chance(0.8) ? dice.pick(held) : undefined;
      return value ?? FAMILIES[isText ? 'keyword' : plain].common(dice);
    },
    /** One token of a value, as an analyzer would give it. */
    word: (field) =>
      dice.pick(
        String(ask.value(field))
          .toLowerCase()
          .match(/[a-z0-9]+/g) ?? ['red'],
      ),
    /** One index, at times a forbidden one. */
    index: () => `${OWN}-${dice.pick(dice.chance(0.06) ? world.indices : indices).name}`,
    id: () => dice.pick(['v0', 'v0', 'v0', 'v0', 'v1', 'v1', 'v1', 'v2', 'v2', 'h0', 'h1', 'h4', 'none']),
    /** Documents of an index with a join were written with a routing. */
    routing: () => (fields.some(({ type }) => type === 'join') && dice.chance(0.5) ? 'r' : undefined),
    /** A source that some document of either twin has, or part of one. */
    source() {
      const sources = indices.flatMap(({ documents }) => documents.flatMap((each) => each.sources));
      return dice.maybe(dice.pick(sources.filter(Boolean)) ?? {}, 0.7);
    },
    /** With more fields, such as those that the request defines. */
    with: (more) => askerOf(dice, can, world, target, indices, [...fields, ...more]),
    /** With only the fields that are at home in this nested object, or outside all of them. */
    within(path) {
      const moved = fields.map((field) => ({
        ...field,
        nested: field.nested === path ? undefined : 'elsewhere',
      }));
      return askerOf(
        dice,
        can,
        world,
        target,
        indices,
        moved.filter(({ nested }) => !nested),
      );
    },
  };
  return ask;
}

/** Half of the requests keep to one top-level field, so that their parts bear on each other. */
function focused(dice, fields) {
  if (dice.chance(0.5)) return fields;
  const top = ({ source }) => source.split('.')[0];
  const subject = top(dice.weighted(fields, ({ weight }) => weight));
  return fields.map((field) => (top(field) === subject ? { ...field, weight: field.weight * 25 } : field));
}

/** Gives a function that picks the target of a request. `single` asks for one index by its own name. */
export function askersOf(dice, can, world) {
  const granted = world.indices.filter(({ rules }) => rules);
  const fields = new Map(granted.map((index) => [index, fieldsOf(index)]));
  const named = (indices) => [indices.map(({ name }) => `${OWN}-${name}`).join(), indices];
  return ({ single = false } = {}) => {
    const several = [
      named(dice.some(granted, 2, 3)),
      [`${OWN}-${ALIAS}`, granted.filter(({ aliased }) => aliased)],
      [dice.pick([`${OWN}-*`, '*', '_all']), granted],
    ];
    const [target, indices] = single || dice.chance(0.6) ? named([dice.pick(granted)]) : dice.pick(several);
    return askerOf(
      dice,
      can,
      world,
      target,
      indices,
      focused(
        dice,
        indices.flatMap((index) => fields.get(index)),
      ),
    );
  };
}
