// How hits are ordered, and what is fetched with them: at the top, in inner hits and in `top_hits`.
import { TEXTS } from './asker.js';
import { query } from './queries.js';
import { fetchScript, numberScript } from './scripts.js';

/** Calls each maker with its share of the time, and gives the members made. */
export const sometimes = (dice, makers) =>
  Object.fromEntries(
    Object.entries(makers)
      .filter(([, [share]]) => dice.chance(share))
      .map(([key, [, make]]) => [key, make()]),
  );

function sortKey(ask) {
  const { dice } = ask;
  const order = dice.pick(['asc', 'desc']);
  if (ask.can.scripts && dice.chance(0.07))
    return { _script: { type: 'number', script: numberScript(ask), order } };
  const isRisked = dice.chance(0.2);
  const sorts = ({ sortable, family }) => sortable || family === 'point' || (family === 'flat' && isRisked);
  const field = ask.field(undefined, (each) => sorts(each) && (isRisked || ask.isAlike(each)));
  // OpenSearch never answers a `top_hits` that is sorted by a key of a flat object.
  const isFlat = ({ family, path }) => family === 'flat' && `${field.path}.`.startsWith(`${path}.`);
  if (ask.can.engine === 'opensearch' && ask.fields.some(isFlat)) return 'n';
  if (field.family === 'point') return { _geo_distance: { [field.path]: [0, 0], ignore_unmapped: true } };
  const options = {
    ...dice.maybe({ unmapped_type: field.family === 'integer' ? 'long' : 'keyword' }, 0.93),
    ...dice.maybe({ missing: '_first', mode: dice.pick(['min', 'max']) }, 0.2),
    ...(field.nested && { nested: { path: field.nested } }),
  };
  return { [field.path]: { order, ...options } };
}

/** Ends with `n`, which no two visible documents share. */
export const sort = (ask) => [...(ask.dice.chance(0.4) ? [sortKey(ask)] : []), 'n'];

export function highlight(ask) {
  const { dice } = ask;
  const options = () =>
    sometimes(dice, {
      no_match_size: [0.4, () => 200],
      require_field_match: [0.4, () => false],
      type: [0.15, () => dice.pick(['plain', 'unified'])],
      number_of_fragments: [0.1, () => 0],
      highlight_query: [0.08, () => query(ask, 2)],
    });
  const names = dice.some([ask.pattern(), ask.field(TEXTS).path, ask.field(TEXTS).path, ask.name()], 1, 2);
  const own = () => ({ ...options(), ...dice.maybe({ matched_fields: [ask.field(TEXTS).path] }, 0.05) });
  return {
    ...options(),
    fields: Object.fromEntries(names.map((name) => [name, dice.chance(0.3) ? own() : {}])),
  };
}

export const sourceFilter = (ask) =>
  ask.dice.pick([
    false,
    ask.names(),
    { includes: ask.names() },
    { excludes: ask.names() },
    { includes: ask.names(), excludes: [ask.name()] },
  ]);

const FORMATS = { date: ['epoch_millis', 'yyyy-MM-dd'], point: ['wkt'], shape: ['wkt'] };

function formatted(ask, { path, family }) {
  return FORMATS[family] && ask.dice.chance(0.4)
    ? { field: path, format: ask.dice.pick(FORMATS[family]) }
    : path;
}

export function fetchOptions(ask) {
  const { dice } = ask;
  const unmapped = (field) =>
    ask.can.runtime && dice.chance(0.4) ? { field, include_unmapped: true } : field;
  const hasDocValues = ({ sortable, family }) =>
    sortable || ['flat', 'point', 'join', 'binary'].includes(family);
  return sometimes(dice, {
    _source: [0.35, () => sourceFilter(ask)],
    fields: [
      0.3,
      () => [
        ...ask
          .names()
          .filter((name) => name !== '_source')
          .map(unmapped),
        formatted(ask, ask.field()),
      ],
    ],
    docvalue_fields: [
      0.15,
      () => [dice.chance(0.1) ? ask.pattern() : formatted(ask, ask.field(undefined, hasDocValues))],
    ],
    stored_fields: [0.1, ask.names],
    highlight: [0.25, () => highlight(ask)],
    script_fields: [
      ask.can.scripts ? 0.04 : 0,
      () => ({ [dice.pick(['out', ask.name()])]: { script: fetchScript(ask) } }),
    ],
    version: [0.05, () => true],
    seq_no_primary_term: [0.02, () => true],
    explain: [0.005, () => true],
  });
}

export function innerHits(ask) {
  const isSorted = !ask.hasScores || ask.dice.chance(0.3);
  const name = `inner${ask.dice.int(0, 999)}`;
  return { name, ...fetchOptions(ask), ...(isSorted && { sort: [{ n: { unmapped_type: 'long' } }] }) };
}
