// Writes, which go to both twins alike. They hold no secret values, which later replies could then show.
import { sourcePair } from '../documents.js';
import { sometimes } from '../fetching.js';
import { query } from '../queries.js';
import { passing } from '../rules.js';
import { sourceParameters } from '../searches.js';
import { OWN } from '../names.js';
import { generator, get, post, put, remove } from './step.js';

const writing = { single: true, writes: true };
const byQuery = { ...writing, needs: ({ reindex }) => reindex };
const REFRESH = { refresh: true };

const fields = ({ dice, indices }, share) =>
  dice.maybe(sourcePair({ dice, rules: {} }, indices[0].shape)[0], share);
const document = (ask) => ({ n: ask.dice.int(100, 999), ...passing(ask.dice), ...fields(ask, 0.6) });
/** Creating a document under a hidden one's id is a known channel. */
const freeId = ({ dice }) => dice.pick(['v1', 'v2', 'new0', 'new1', 'new2', 'new3', '.']);

function update(ask) {
  const { dice, can } = ask;
  const source = dice.pick([
    `ctx._source.level = ctx._source['${ask.name()}'] == null ? 1 : 2`,
    "ctx.op = 'noop'",
  ]);
  const change = can.scripts && dice.chance(0.15) ? { script: { source } } : { doc: fields(ask, 0.2) };
  return { ...change, ...sometimes(dice, { _source: [0.6, () => true], detect_noop: [0.1, () => false] }) };
}

function bulkItem(ask) {
  const action = (id) => ({ _index: ask.index(), _id: id, routing: ask.routing() });
  return ask.dice.pick([
    () => [{ index: action(freeId(ask)) }, document(ask)],
    () => [{ create: action(freeId(ask)) }, document(ask)],
    () => [{ update: action(ask.id()) }, update(ask)],
    () => [{ update: action(freeId(ask)) }, { doc: document(ask), doc_as_upsert: true, _source: true }],
    () => [{ delete: action(ask.id()) }],
  ])();
}

/** The write, and a get of what it left. */
function thenGet(ask, id, write) {
  const routing = ask.routing();
  const step = write(`/${ask.target}`, id);
  return [
    { ...step, parameters: { ...step.parameters, routing, ...REFRESH } },
    get(`/${ask.target}/_doc/${id}`, { routing }),
  ];
}

const condition = ({ dice }) => (dice.chance(0.15) ? { if_seq_no: 999, if_primary_term: 1 } : {});

const matching = (ask) => ({
  query: query(ask),
  ...sometimes(ask.dice, {
    post_filter: [0.15, () => query(ask)],
    _source: [0.15, ask.names],
    track_total_hits: [0.1, () => true],
  }),
});

export const WRITE_GENERATORS = [
  generator(
    'POST /_bulk',
    0.8,
    (ask) => post('/_bulk', REFRESH, [bulkItem(ask), bulkItem(ask), bulkItem(ask)]),
    writing,
  ),
  generator(
    'POST /{index}/_doc/{_id}',
    0.4,
    (ask) => thenGet(ask, freeId(ask), (index, id) => put(`${index}/_doc/${id}`, {}, document(ask))),
    writing,
  ),
  generator(
    'POST /{index}/_create/{_id}',
    0.3,
    (ask) => thenGet(ask, freeId(ask), (index, id) => put(`${index}/_create/${id}`, {}, document(ask))),
    writing,
  ),
  generator(
    'POST /{index}/_doc',
    0.2,
    (ask) => post(`/${ask.target}/_doc`, { ...REFRESH, routing: 'r' }, document(ask)),
    writing,
  ),
  generator(
    'POST /{index}/_update/{_id}',
    1.5,
    (ask) =>
      thenGet(ask, ask.id(), (index, id) =>
        post(`${index}/_update/${id}`, { ...sourceParameters(ask), ...condition(ask) }, update(ask)),
      ),
    writing,
  ),
  generator(
    'DELETE /{index}/_doc/{_id}',
    0.3,
    (ask) => remove(`/${ask.target}/_doc/${ask.id()}`, { ...REFRESH, ...condition(ask) }),
    writing,
  ),
  generator(
    'POST /{index}/_update_by_query',
    0.3,
    (ask) => post(`/${ask.target}/_update_by_query`, REFRESH, matching(ask)),
    byQuery,
  ),
  generator(
    'POST /{index}/_delete_by_query',
    0.2,
    (ask) => post(`/${ask.target}/_delete_by_query`, REFRESH, matching(ask)),
    byQuery,
  ),
  generator(
    'POST /_reindex',
    0.3,
    (ask) => {
      const source = {
        index: ask.target,
        ...sometimes(ask.dice, { query: [0.3, () => query(ask)], _source: [0.5, ask.names] }),
      };
      const copy = `${OWN}-copy`;
      return [
        // Otherwise the first document to arrive would settle the mapping, and hidden ones shift that order.
        put(`/${copy}`, {}, { settings: { number_of_replicas: 0 }, mappings: { enabled: false } }),
        post('/_reindex', REFRESH, { source, dest: { index: copy } }),
        post(`/${copy}/_mget`, {}, { ids: ['v0', 'v1', 'h0'] }),
      ];
    },
    byQuery,
  ),
];
