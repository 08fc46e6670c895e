// Random rules for an index, and the role that holds them.
import { NAMES } from './names.js';
import { token } from './values.js';
import { covers, MASKS } from './visibility.js';

/** Every filter passes these values. */
export const passing = (dice) => ({ org: 'blue', level: dice.int(1, 4) });

const otherOrg = (dice) => ({
  ...dice.pick([{ org: 'red' }, { org: token(dice) }, {}]),
  ...dice.maybe({ level: dice.int(1, 9) }, 0.8),
});
const highLevel = (dice) => ({ org: 'blue', ...dice.maybe({ level: dice.int(5, 9) }, 0.8) });

/** Each query, with a maker of values that fail it. */
export const FILTERS = [
  [{ term: { org: 'blue' } }, otherOrg],
  [{ terms: { org: ['blue', 'green'] } }, otherOrg],
  [{ term: { owner: 'blue' } }, otherOrg],
  [{ prefix: { org: 'bl' } }, otherOrg],
  [{ query_string: { query: 'org:blue' } }, otherOrg],
  [{ range: { level: { lt: 5 } } }, highLevel],
  [{ exists: { field: 'org' } }, (dice) => ({ level: dice.int(1, 9) })],
  [{ bool: { must_not: { term: { org: 'red' } } } }, (dice) => ({ org: 'red', level: dice.int(1, 9) })],
  [
    { bool: { filter: [{ match: { org: 'blue' } }, { range: { level: { lte: 4 } } }] } },
    (dice) => dice.pick([otherOrg, highLevel])(dice),
  ],
];

const FITTING_MASKS = {
  keyword: ['head', 'tail', 'capitals', 'afterDash'],
  text: ['head', 'tail', 'capitals', 'afterDash'],
  integer: ['lastDigits', 'padded'],
  date: ['time', 'head'],
  ip: ['tail', 'lastDigits', 'padded'],
};

function pattern(dice, { path, family }) {
  const keys = path.split('.');
  const wild = [`*${keys.at(-1)}`, `*.${keys.at(-1)}`, `${path.slice(0, -1)}*`, `*${dice.pick(NAMES)}`];
  if (keys.length > 1) wild.push(`${keys[0]}.*`, `${keys[0]}.*${keys.at(-1)}`);
  if (family === 'object' || family === 'flat') wild.push(`${path}.*`, `${path}.${dice.pick(NAMES)}`);
  return dice.chance(0.65) ? path : dice.pick(wild);
}

function fieldRules(dice, fields) {
  const some = (least, most) => dice.some(fields, least, most).map((field) => pattern(dice, field));
  const denied = (most) => some(1, most).map((each) => `~${each}`);
  if (dice.chance(0.6)) return [...denied(4), ...(dice.chance(0.2) ? ['~org'] : [])];
  return [
    'n',
    ...dice.some(['org', 'level', 'everything'], 0, 3),
    ...some(3, 8),
    ...(dice.chance(0.4) ? denied(2) : []),
  ];
}

/** No two masks cover one path. `favoured` paths are masked in many indices of a world, in differing ways. */
function masks(dice, fields, favoured) {
  const chosen = [...fields.filter(({ path }) => favoured.includes(path)), ...dice.some(fields, 1, 2)];
  const made = [];
  for (const field of chosen) {
    const fitting = FITTING_MASKS[field.family] ?? FITTING_MASKS.keyword;
    const mask = {
      pattern: dice.chance(0.8) ? field.path : pattern(dice, field),
      kind: dice.pick(dice.chance(0.65) ? fitting : ['sha256', 'md5', 'all']),
    };
    const clashes = (other) =>
      fields.some(({ path }) => covers(other.pattern, path) && covers(mask.pattern, path));
    if (!made.some(clashes) && !covers(mask.pattern, 'n')) made.push(mask);
  }
  return made;
}

/** These get most of the rules. */
function feedsAnother({ path, container, copy_to }, fields) {
  const reads = (other) =>
    other.contexts?.[0].path === path || (other.source === path && /derived|alias/.test(other.type));
  return copy_to || /flat|disabled|passthrough/.test(container) || fields.some(reads);
}

/** Rules name paths of the source. A computed field is never named, as that would grant what it reads. */
export function randomRules(dice, fields, favoured) {
  const computed = fields
    .filter(({ type, family }) => type === 'derived' || family === 'lookup')
    .map(({ path }) => path);
  const own = fields.filter(
    ({ path, source, fixed }) => path === source && !fixed && !computed.includes(path),
  );
  if (own.length === 0 || dice.chance(0.1)) return { dls: dice.pick(FILTERS)[0] };
  own.push(...own.filter((field) => feedsAnother(field, fields)).flatMap((field) => [field, field]));
  return {
    ...(dice.chance(0.55) && { dls: dice.pick(FILTERS)[0] }),
    ...(dice.chance(0.6) && { fls: fieldRules(dice, own).filter((each) => !computed.includes(each)) }),
    ...(dice.chance(0.5) && { masks: masks(dice, own, favoured) }),
  };
}

/** The rules as a role's entry spells them. */
export const entryOf = ({ dls, fls, masks: masked }) => ({
  dls: dls && JSON.stringify(dls),
  fls,
  masked_fields: masked?.map(({ pattern: field, kind }) => `${field}::${MASKS[kind].written}`),
});
