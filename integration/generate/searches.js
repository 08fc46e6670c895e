// Whole searches: their bodies, and the parameters that can stand in for parts of them.
import { aggregations } from './aggregations.js';
import { TEXTS } from './asker.js';
import { derivedField, lookupField, runtimeField } from './computed-fields.js';
import { fetchOptions, innerHits, sometimes, sort } from './fetching.js';
import { nearest, query, queryText } from './queries.js';
import { scoreScript } from './scripts.js';
import { WORDS } from './values.js';

/** A field of the request's own, under a new name or one that is taken. Gives the member and the field. */
function definedField(ask) {
  const { dice, can } = ask;
  const from = ask.field();
  const field = { ...from, family: 'keyword', sortable: true, nested: undefined, weight: 30 };
  if (!can.runtime) {
    const path = dice.pick(['own', 'own', ask.name()]);
    return [{ derived: { [path]: derivedField(dice, from) } }, { ...field, path, sortable: false }];
  }
  if (dice.chance(0.92)) return [{ runtime_mappings: { [from.path]: runtimeField(dice, from) } }, field];
  return [{ runtime_mappings: { own: lookupField(dice, ask.index(), from) }, fields: ['own'] }, from];
}

function suggestion(ask, completes) {
  const field = ask.field(completes ? ['completion'] : TEXTS);
  const { path } = field;
  if (field.family !== 'completion')
    return { text: `${ask.word(field)}x`, [ask.dice.pick(['term', 'phrase'])]: { field: path } };
  const contexts = field.contexts && { kind: [{ context: ask.dice.pick(['Z', 'Z', 'r']), prefix: true }] };
  return {
    prefix: ask.dice.pick([...WORDS, 'Zq']).slice(0, 1),
    completion: { field: path, size: 50, contexts },
  };
}

function collapse(ask) {
  const { path } = ask.dice.chance(0.4)
    ? ask.sortable(['keyword', 'integer'])
    : ask.scriptable(['keyword', 'integer']);
  return { field: path, ...sometimes(ask.dice, { inner_hits: [0.5, () => innerHits(ask)] }) };
}

/** Parts that select or order hits by score. */
function scored(ask, body) {
  const { dice, can } = ask;
  const vector = ask.field(['vector']);
  if (can.runtime && vector.source && dice.chance(0.2)) return { knn: nearest(ask, vector) };
  if (can.scripts && !ask.hidesFields && dice.chance(0.2))
    return { query: { script_score: { query: body.query ?? { match_all: {} }, script: scoreScript(ask) } } };
  if (can.runtime && dice.chance(0.03))
    return { query: undefined, retriever: { standard: { query: body.query } } };
  return sometimes(dice, {
    rescore: [body.collapse ? 0 : 0.04, () => ({ window_size: 50, query: { rescore_query: query(ask, 1) } })],
    min_score: [0.02, () => 0.5],
    indices_boost: [0.02, () => [{ [ask.index()]: 2 }]],
  });
}

export function searchBody(outer) {
  const { dice, can } = outer;
  const [defined, field] =
    (can.runtime || can.derived) && dice.chance(can.derived && outer.hidesFields ? 0.03 : 0.1)
      ? definedField(outer)
      : [];
  const ask = field ? outer.with([field]) : outer;
  const hasCompletion = ask.fields.some(({ family }) => family === 'completion');
  const aggregates = dice.chance(0.4);
  const body = {
    ...(aggregates && dice.chance(0.8) ? { size: 0 } : fetchOptions(ask)),
    ...sometimes(dice, {
      query: [aggregates ? 0.3 : 0.7, () => query(ask)],
      aggs: [aggregates ? 1 : 0, () => aggregations(ask)],
      post_filter: [0.04, () => query(ask, 1)],
      collapse: [0.05, () => collapse(ask)],
      suggest: [
        ask.isFiltered ? 0.005 : hasCompletion ? 0.2 : 0.025,
        () => ({ idea: suggestion(ask, hasCompletion && dice.chance(0.85)) }),
      ],
      size: [0.15, () => dice.pick([1, 3, 40])],
      from: [0.03, () => 1],
      track_total_hits: [0.05, () => dice.pick([true, false])],
      // With a low limit, OpenSearch's total tells whether a segment has hidden documents.
      terminate_after: [0.02, () => (ask.isFiltered ? 100 : 2)],
      profile: [ask.indices.some(({ rules }) => Object.keys(rules).length === 0) ? 0 : 0.003, () => true],
    }),
    ...defined,
  };
  const isSorted = !ask.hasScores || dice.chance(0.4);
  // Shards are merged in the order of their least sort value, and the first gives an aggregation its format.
  const first = aggregates && ask.isFiltered ? ['_index'] : [];
  return { ...body, ...(isSorted ? { sort: [...first, ...sort(ask)] } : scored(ask, body)) };
}

export const queryParameters = (ask) => ({
  q: queryText(ask),
  lenient: true,
  ...ask.dice.maybe({ df: ask.dice.pick([ask.name(), ask.pattern()]), default_operator: 'AND' }),
});

export const sourceParameters = (ask) =>
  ask.dice.maybe({ _source_includes: ask.names().join(), _source_excludes: ask.name() }, 0.25);

export const searchParameters = (ask) => ({
  ...(ask.dice.chance(0.8) && queryParameters(ask)),
  ...sourceParameters(ask),
  sort: ask.dice.chance(0.15) ? `${ask.sortable().path}:desc,n` : 'n',
  ...ask.dice.maybe({ docvalue_fields: ask.sortable().path, stored_fields: ask.names().join() }, 0.15),
});
