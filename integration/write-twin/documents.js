// Draws ids, documents and scripts.
import { oneOf } from './names.js';

export const IDS = ['1', '2', '3', '4', '5', '6'];
const ODD_IDS = ['.', '..', 'a/b', 'ü 雪😀', '_x', 'a+b%2F?c#', '*', '1,2', '"\\'];
/** The only ids that are written to and can belong to another team. */
export const CONTESTED_IDS = ['blue', 'green', 'gift'];

export const APPROVED_SCRIPT = 'ctx._source.count = params.count';
const OTHER_SCRIPTS = ["ctx.op = 'noop'", "ctx.op = 'delete'", 'ctx._source.salary = params.count'];

const keyword = { type: 'keyword' };
const long = { type: 'long' };
export const MAPPINGS = {
  properties: {
    '@timestamp': { type: 'date' },
    serial: long,
    team: keyword,
    count: long,
    tag: keyword,
    draft: keyword,
    via: keyword,
    sealed: keyword,
    salary: long,
    phone: keyword,
    home: { properties: { city: keyword, street: keyword } },
  },
};

export function idOf({ dice, serial, profile }) {
  const fresh = profile.writes === 'none' ? 20 : 3;
  return dice.pick(oneOf(dice, [12, IDS], [3, ODD_IDS], [3, CONTESTED_IDS], [fresh, [`new${serial()}`]]));
}

export const tagOf = ({ dice }) => dice.pick(['x', 'y', 'z']);

/** `serial` gives the documents an order that is the same in both twins. */
export function documentOf(draw, team = 'red') {
  const { dice, serial } = draw;
  const at = serial();
  return {
    '@timestamp': '2024-01-01',
    serial: at,
    team,
    count: dice.int(0, 9),
    tag: tagOf(draw),
    ...dice.maybe(
      { salary: 7000 + at, phone: `555-${at}`, home: { city: 'Oslo', street: `Way ${at}` } },
      0.6,
    ),
    ...dice.maybe({ draft: 'remove me' }),
    ...dice.maybe({ unmapped: dice.pick([null, []]) }, 0.05),
  };
}

/** What a client sends, which the mapping sometimes rejects. */
export function sourceOf(draw, team) {
  return { ...documentOf(draw, team), ...draw.dice.maybe({ count: 'many' }, 0.04) };
}

function changesOf(draw) {
  const { dice } = draw;
  const clear = { count: dice.int(0, 9), tag: tagOf(draw), draft: 'remove me', home: { city: 'Rome' } };
  const risky = [{ salary: 1 }, { phone: null }, { home: null }, { home: [] }, { home: { street: 'x' } }];
  return { ...dice.maybe(clear, 0.4), ...(dice.chance(0.15) && dice.pick([...risky, { count: 'many' }])) };
}

export function scriptOf({ dice }) {
  const source = dice.chance(0.6) ? APPROVED_SCRIPT : dice.pick(OTHER_SCRIPTS);
  return { source, params: { count: dice.int(0, 9) } };
}

/** The body of an update. */
export function updateOf(draw) {
  const { dice, has, profile } = draw;
  const scripts = has.scripts ? 1 : 0;
  const whole = () => {
    const { salary, phone, home, ...clear } = sourceOf(draw);
    return dice.chance(0.2) ? { salary, phone, home, ...clear } : clear;
  };
  const body = oneOf(
    dice,
    [5, () => ({ doc: changesOf(draw), ...dice.maybe({ detect_noop: false }, 0.2) })],
    [4, () => ({ doc: whole(), doc_as_upsert: true })],
    [3, () => ({ doc: changesOf(draw), upsert: sourceOf(draw) })],
    [2 * scripts, () => ({ script: scriptOf(draw) })],
    [scripts, () => ({ script: scriptOf(draw), upsert: sourceOf(draw), scripted_upsert: dice.chance(0.4) })],
  )();
  const _source = dice.pick([true, ['count', 'salary']]);
  // OpenSearch fails on the source of a document that a script has deleted.
  const mayReturn = profile.writes !== 'none' && !body.script?.source.includes('delete');
  return { ...body, ...(mayReturn && dice.maybe({ _source }, 0.1)) };
}
