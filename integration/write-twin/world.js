// A world is a user, what both twins start with, and a list of operations. It follows from its seed.
import { diceOf } from '../generate/dice.js';
import { byQuery, reindex } from './by-query.js';
import { documentOf, IDS } from './documents.js';
import { changeAliases, changeStream, close, createIndex, deleteIndex, open, putMapping } from './manage.js';
import { NEW_NAMES, oneOf, own, pathOf, STREAM } from './names.js';
import { PROFILES } from './profiles.js';
import { bulk, burst, single } from './writes.js';

export const WORLD_LENGTH = 100;

const OPEN_ALL = { kind: 'open', method: 'POST', path: pathOf(own('*'), '_open'), manages: true };

function operationOf(draw) {
  const { dice, has } = draw;
  if (draw.profile.onlyAppends) return oneOf(dice, [40, single], [30, bulk], [2, burst])(draw);
  const searching = has.reindex ? 1 : 0;
  const managing = (make) => () => ({ ...make(draw), manages: true });
  return oneOf(
    dice,
    [40, single],
    [30, bulk],
    [2, burst],
    [6 * searching, () => byQuery(draw, 'delete_by_query')],
    [5 * searching, () => byQuery(draw, 'update_by_query')],
    [5 * searching, reindex],
    [3, managing(changeAliases)],
    [1, managing(createIndex)],
    [1.2, managing(deleteIndex)],
    [1, managing(close)],
    [0.8, managing(open)],
    [0.5, managing(putMapping)],
    [has.streams ? 0.7 : 0, managing(changeStream)],
  )(draw);
}

/** What each twin starts with. */
function setUpOf(draw) {
  const { dice, has } = draw;
  const all = { [own('all')]: {} };
  const low = { [own('low')]: { filter: { range: { count: { lt: 5 } } } } };
  // Together, their names are too long for a URL.
  const many = Array.from({ length: dice.chance(0.2) ? 16 : 0 }, (_, at) => [
    own(`${at}`.padEnd(200, 'y')),
    {},
  ]);
  const indices = {
    [own('a')]: { aliases: { ...all, ...low, ...Object.fromEntries(many) } },
    [own('piped')]: {
      aliases: { ...all, [own('write')]: { is_write_index: true, ...dice.maybe({ routing: 'r' }) } },
    },
    [own('keep')]: { aliases: { ...all, [own('write')]: {} }, settings: dice.maybe({ hidden: true }, 0.15) },
  };
  if (draw.hasUnmapped) {
    const mappings = dice.pick([
      { enabled: false },
      { dynamic: false },
      { dynamic: 'false_allow_templates' },
    ]);
    indices['OWN-unmapped'] = { mappings, settings: { number_of_replicas: 0 } };
  }
  const teams = [...IDS.slice(0, 4).map((id) => [id, 'red']), ['blue', 'blue'], ['green', 'green']];
  const documents = [...Object.keys(indices), ...(has.streams ? [STREAM] : [])].flatMap((_index) =>
    [...teams, ['unnamed', dice.pick(['blue', 'green'])]].flatMap(([_id, team]) => [
      { create: { _index, _id } },
      documentOf(draw, team),
    ]),
  );
  return {
    indices: Object.entries(indices).map(([name, body]) => ({ method: 'PUT', path: `/${name}`, body })),
    documents: { method: 'POST', path: '/_bulk', items: [documents] },
    closed: dice.chance(0.2) ? own('keep') : undefined,
  };
}

export function worldOf(seed, has, length) {
  let count = 0;
  const profile = PROFILES[seed % PROFILES.length];
  const dice = diceOf(seed);
  // Never both: OpenSearch mixes up the order of a bulk's results when pipelines drop some items and fail others.
  const pipelines = dice.pick([['RUN-drop'], ['RUN-fail', 'RUN-missing']]);
  // Making an index takes as long as many writes do, so a world has only some of them.
  const draw = {
    dice,
    profile,
    pipelines,
    has: { ...has, streams: has.streams && dice.chance(0.5) },
    hasUnmapped: has.reindex && profile.writes === undefined && dice.chance(profile.hasRules ? 1 : 0.2),
    newName: dice.pick(NEW_NAMES),
    serial: () => ++count,
  };
  const [setUp, operations] = [setUpOf(draw), []];
  // Little succeeds while indices are closed, so they are soon opened again.
  while (operations.length < length)
    operations.push(operations.at(-8)?.kind === 'close' ? OPEN_ALL : operationOf(draw));
  return { seed, profile, setUp, operations };
}
