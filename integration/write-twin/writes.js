// Draws single writes and bulks.
import { CONTESTED_IDS, documentOf, IDS, idOf, sourceOf, updateOf } from './documents.js';
import {
  ALIASES,
  destination,
  INDICES,
  oneOf,
  parametersOf,
  pathOf,
  STREAM,
  TOO_LONG_FOR_A_URL,
} from './names.js';

/** Each twin fills these in from its own copy of the operation's `pinned` document. */
export const PIN = { if_seq_no: 'SEQ_NO', if_primary_term: 'PRIMARY_TERM' };

export function pipelineOption({ dice, pipelines }, share = 0.1) {
  return dice.maybe({ pipeline: dice.pick(['_none', '_none', 'RUN-mark', 'RUN-tidy', ...pipelines]) }, share);
}

function requestOptions({ dice }, type) {
  return {
    ...dice.maybe({ refresh: dice.pick(['true', '', 'false']) }, 0.08),
    ...dice.maybe({ timeout: '30s', wait_for_active_shards: 1 }, 0.02),
    ...dice.maybe({ require_alias: dice.chance(0.5) }, type === 'delete' ? 0 : 0.02),
  };
}

/** What a single write and an item of a bulk have in common. */
function writeOf(draw, index, team) {
  const { dice } = draw;
  const creates = index === STREAM ? 30 : 2;
  const type = oneOf(dice, [6, 'index'], [creates, 'create'], [7, 'update'], [2, 'delete']);
  // A stream takes an `index` without an id from such a user, which the bare engine does not.
  const withoutId = !draw.profile.onlyAppends ? 0.1 : type === 'index' && index === STREAM ? 0 : 0.7;
  const id = /index|create/.test(type) && dice.chance(withoutId) ? undefined : idOf(draw);
  const isVersioned = id !== undefined && /index|delete/.test(type);
  const body =
    type === 'update' ? updateOf(draw) : type === 'delete' ? undefined : sourceOf(draw, team?.(id));
  const mayPin = isVersioned || (type === 'update' && !body.upsert && !body.doc_as_upsert);
  const condition = oneOf(
    dice,
    [30, {}],
    [mayPin ? 3 : 0, PIN],
    [mayPin ? 1 : 0, { if_seq_no: 99_999, if_primary_term: 1 }],
    [
      isVersioned ? 2 : 0,
      { version: dice.int(1, 30), version_type: dice.pick(['external', 'external_gte']) },
    ],
    [type === 'update' ? 3 : 0, { retry_on_conflict: 2 }],
  );
  const options = {
    ...condition,
    ...dice.maybe({ routing: dice.pick(['r', 'r', 'ü/2']) }, 0.08),
    ...(/index|create/.test(type) && pipelineOption(draw)),
  };
  return { type, index, id, options, body, pinned: condition === PIN ? { index, id } : undefined };
}

export function single(draw) {
  const { dice } = draw;
  const team = (id) => (CONTESTED_IDS.includes(id) && dice.chance(0.5) ? 'blue' : 'red');
  const { type, index, id, options, body, pinned } = writeOf(draw, destination(draw), team);
  // Sent to an alias, this gives the alias's routing to a document that had none. A guarded write goes to the index.
  if (body?.script && draw.profile.hasRules && ALIASES.includes(index)) return single(draw);
  const [method, route, more] = dice.pick(
    {
      index:
        id === undefined
          ? [
              ['POST', '_doc'],
              ['POST', '_doc', { op_type: 'index' }],
            ]
          : [[dice.pick(['PUT', 'POST']), '_doc']],
      create: [['POST', '_doc', { op_type: 'create' }], ...(id === undefined ? [] : [['PUT', '_create']])],
      update: [['POST', '_update']],
      delete: [['DELETE', '_doc']],
    }[type],
  );
  return {
    kind: type,
    method,
    path: pathOf(index, route, ...(id === undefined ? [] : [id])),
    parameters: parametersOf(draw, { ...options, ...more, ...requestOptions(draw, type) }),
    body,
    index,
    id,
    pinned,
    givesAway: body?.team === 'blue',
  };
}

export function bulk(draw) {
  const { dice, profile } = draw;
  const usual = dice.chance(0.4) ? destination(draw) : undefined;
  const writes = [];
  for (let left = dice.int(1, 7); left > 0; left--) {
    const earlier = writes.length > 0 && dice.chance(0.3) ? dice.pick(writes) : undefined;
    const index = dice.chance(0.003) ? TOO_LONG_FOR_A_URL : (earlier?.index ?? usual ?? destination(draw));
    const write = writeOf(draw, index);
    if (earlier?.id && write.id && !write.pinned) write.id = earlier.id;
    // The twin loses what the user may no longer write only once the bulk is over.
    const isTooSoon = profile.writes === 'none' && writes.some(({ id }) => id === write.id);
    const isSecondPin = write.pinned && writes.some(({ pinned }) => pinned);
    if (!isTooSoon && !isSecondPin) writes.push(write);
  }
  const itemOf = ({ type, index, id, options, body }) => {
    const _index = index === usual && dice.chance(0.8) ? undefined : index;
    return [{ [type]: { _index, _id: id, ...options } }, ...(body ? [body] : [])];
  };
  const options = { ...pipelineOption(draw, 0.2), ...dice.maybe({ routing: 'r' }, 0.04) };
  return {
    kind: 'bulk',
    method: dice.pick(['POST', 'PUT']),
    path: usual ? pathOf(usual, '_bulk') : oneOf(dice, [60, '/_bulk'], [1, '//_bulk']),
    parameters: parametersOf(draw, { ...options, ...requestOptions(draw) }),
    items: writes.map(itemOf),
    pinned: writes.find(({ pinned }) => pinned)?.pinned,
  };
}

/** The same plain write, from several connections at once. */
export function burst(draw) {
  const { dice, profile } = draw;
  const [index, id] = [dice.pick(INDICES), dice.pick(IDS)];
  return {
    kind: 'burst',
    method: 'PUT',
    path: pathOf(index, '_doc', id),
    body: documentOf(draw),
    index,
    id,
    copies: profile.writes === 'none' ? 1 : 10,
  };
}
