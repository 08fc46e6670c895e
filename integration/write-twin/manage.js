// Draws changes to indices, aliases and data streams.
import {
  ALIASES,
  expression,
  indexOptions,
  INDICES,
  NEW_NAMES,
  oneOf,
  own,
  parametersOf,
  pathOf,
  STREAM,
} from './names.js';

function aliasOptions({ dice }) {
  const filter = dice.pick([
    { term: { tag: 'x' } },
    { range: { count: { lt: 5 } } },
    { ids: { values: ['1'] } },
  ]);
  return dice.maybe({ filter, routing: 'r', is_write_index: dice.chance(0.7) }, 0.2);
}

const aliasName = ({ dice }) => dice.pick([...ALIASES, own('extra'), own('extra')]);

export function changeAliases(draw) {
  const { dice } = draw;
  const index = () => oneOf(dice, [8, dice.pick(INDICES)], [1, own('k*')], [1, draw.newName]);
  const removed = () => dice.pick([aliasName(draw), own('ex*'), own('none*')]);
  const add = () => ({ add: { index: index(), alias: aliasName(draw), ...aliasOptions(draw) } });
  const remove = () => ({ remove: { index: dice.pick([index(), own('*')]), alias: removed() } });
  const post = (...actions) => ({ method: 'POST', path: '/_aliases', body: { actions } });
  const request = oneOf(
    dice,
    [3, () => post(add())],
    [4, () => post(remove(), add())],
    [1, () => post(remove())],
    [1, () => post(add(), { remove_index: { index: dice.pick([draw.newName, own('keep')]) } })],
    [
      2,
      () => ({ method: 'PUT', path: pathOf(index(), '_alias', aliasName(draw)), body: aliasOptions(draw) }),
    ],
    [1, () => ({ method: 'DELETE', path: pathOf(index(), '_alias', removed()) })],
  )();
  return { kind: 'aliases', ...request };
}

export function createIndex(draw) {
  const { dice } = draw;
  const parts = { aliases: { [aliasName(draw)]: aliasOptions(draw) }, settings: { number_of_shards: 1 } };
  const name = dice.pick([...NEW_NAMES, draw.newName, own('a'), own('all'), own('UPPER'), own('clash')]);
  return { kind: 'create index', method: 'PUT', path: pathOf(name), body: dice.maybe(parts) };
}

export function putMapping(draw) {
  const body = draw.dice.pick([{}, { properties: { later: { type: 'keyword' } } }]);
  return { kind: 'mapping', method: 'PUT', ...onIndices(draw, expression(draw), '_mapping'), body };
}

function onIndices(draw, names, ...route) {
  return { path: pathOf(names, ...route), parameters: parametersOf(draw, indexOptions(draw)) };
}

/** Most of them spare the indices that the other operations need. */
function victims(draw, ...route) {
  const { dice } = draw;
  // Both engines reject a list of no names. It is not sent to them, since it is not confined to a prefix.
  if (dice.chance(0.1)) return { path: pathOf(['', ''], ...route), knownStatus: 400 };
  const names = oneOf(
    dice,
    [3, [dice.pick([draw.newName, own('keep')])]],
    [2, [own('*'), ...INDICES.map((name) => `-${name}`)]],
    [3, expression(draw)],
  );
  return onIndices(draw, names, ...route);
}

export const deleteIndex = (draw) => ({ kind: 'delete index', method: 'DELETE', ...victims(draw) });
export const close = (draw) => ({ kind: 'close', method: 'POST', ...victims(draw, '_close') });

export function open(draw) {
  const names = draw.dice.chance(0.3) ? [own('*')] : expression(draw);
  return { kind: 'open', method: 'POST', ...onIndices(draw, names, '_open') };
}

export function changeStream({ dice }) {
  const [method, path] = dice.pick([
    ['POST', pathOf(STREAM, '_rollover')],
    ['POST', pathOf(STREAM, '_rollover')],
    ['PUT', pathOf('_data_stream', STREAM)],
    ['DELETE', pathOf('_data_stream', dice.pick([STREAM, own('s*')]))],
    ['DELETE', pathOf(`.ds-${STREAM}-000001`)],
  ]);
  return { kind: 'data stream', method, path };
}
