// Values for each family of field types. Common ones come from small pools, so that queries match and buckets
// fill. Secret ones are canaries: rare, recognisable in a reply, and of a fixed width.

export const WORDS = ['red', 'fox', 'Panda', 'merger', 'quick', 'Lazy'];
const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];

/** The capital tells the source's spelling from that of a normalizer or an analyzer. */
export const token = (dice) => `Zq${Array.from({ length: 6 }, () => dice.pick(LETTERS)).join('')}`;

const word = (dice) => dice.pick(WORDS);
const small = (dice) => dice.int(1, 9);
const large = (dice) => dice.int(1_000_000, 9_999_999);
const day = (dice) => `202${dice.int(0, 1)}-0${dice.int(1, 9)}-15T00:00:00Z`;
const moment = (dice) =>
  `19${dice.int(71, 99)}-0${dice.int(1, 9)}-${dice.int(10, 28)}T1${dice.int(0, 9)}:${dice.int(10, 59)}:${dice.int(10, 59)}Z`;
const nearAddress = (dice) => `192.168.${dice.int(0, 1)}.${small(dice)}`;
const farAddress = (dice) => `10.${dice.int(100, 199)}.${dice.int(100, 199)}.${dice.int(100, 199)}`;
const nearPoint = (dice) => [small(dice), small(dice)];
const farPoint = (dice) => [Number(`-17${dice.int(0, 9)}.${dice.int(10_000, 99_999)}5`), dice.int(20, 60)];
const phrase = (dice) => dice.some(WORDS, 1, 3).join(' ');

const family = (common, secret, respell = (value) => value) => ({ common, secret, respell });
/** A family whose values are built around those of another. */
const around = ({ common, secret }, build) =>
  family(
    (dice) => build(common(dice), dice),
    (dice) => build(secret(dice), dice),
  );

const keyword = family(word, (dice) => `${token(dice)}-${token(dice)}`);
const integer = family(small, large, (value, dice) => dice.pick([`${value}`, `00${value}`, `${value}.0`]));
const date = family(day, moment, (value, dice) =>
  dice.pick([Date.parse(value), value.replace('Z', '+00:00'), value.replace('Z', '.000Z')]),
);
const ip = family(nearAddress, farAddress, (value) => `::ffff:${value}`);
const pair = family(nearPoint, farPoint);
const tiny = family(small, (dice) => dice.int(20, 120));
const flag = (dice) => dice.chance(0.5);

/** `respell` gives a spelling that the engine reads as the same value. */
export const FAMILIES = {
  keyword,
  text: family(phrase, (dice) => `${token(dice)}-${token(dice)} red`),
  integer,
  tiny,
  decimal: { ...around(integer, (value) => value + 0.5), respell: (value) => `${value}0` },
  boolean: family(flag, flag, String),
  date,
  ip,
  point: around(pair, ([lon, lat], dice) =>
    dice.pick([{ lat, lon }, `${lat},${lon}`, `POINT (${lon} ${lat})`]),
  ),
  shape: around(pair, (coordinates, dice) =>
    dice.pick([{ type: 'Point', coordinates }, `POINT (${coordinates.join(' ')})`]),
  ),
  xy: around(pair, ([x, y]) => `POINT (${x} ${y})`),
  numbers: around(integer, (gte) => ({ gte, lte: gte + 3 })),
  dates: around(date, (gte) => ({ gte, lte: '2021-12-01T00:00:00Z' })),
  addresses: around(ip, (gte) => ({ gte, lte: '192.168.2.0' })),
  binary: family((dice) => btoa(word(dice)), token),
  version: around(integer, (value) => `1.0.0-${value}`),
  completion: around(keyword, (input, dice) => (dice.chance(0.5) ? input : { input, weight: 2 })),
  completionInContext: around(keyword, (input) => ({ input, contexts: { kind: ['red'] } })),
  vector: around(integer, (value, dice) => [value, small(dice)]),
  feature: tiny,
  features: around(tiny, (value, dice) => ({ [dice.pick(['name', 'code'])]: value })),
  histogram: around(integer, (value) => ({ values: [value], counts: [2] })),
  summary: around(integer, (max) => ({ min: 0, max })),
  query: around(keyword, (value) => ({
    bool: { should: [{ term: { org: value } }, { term: { level: 1 } }] },
  })),
  join: family(relation, relation),
};

function relation(dice) {
  return dice.chance(0.5) ? 'parent' : { name: 'child', parent: `${dice.pick(['v', 'h'])}${dice.int(0, 3)}` };
}

/** The families whose fields take a list of values. */
export const LISTABLE = new Set(['keyword', 'text', 'integer', 'tiny', 'decimal', 'date', 'ip', 'point']);
