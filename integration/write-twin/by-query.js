// Draws by-query calls and reindexes.
import { APPROVED_SCRIPT, CONTESTED_IDS, IDS, scriptOf, tagOf } from './documents.js';
import {
  destination,
  expression,
  indexOptions,
  INDICES,
  oneOf,
  parametersOf,
  pathOf,
  STREAM,
} from './names.js';
import { pipelineOption } from './writes.js';

/** Without it, chance decides which documents fall within a limit, and which of two with one id comes last. */
const SORT = [{ serial: { order: 'asc', unmapped_type: 'long' } }];

function queryOf(draw) {
  const { dice } = draw;
  return dice.pick([
    { match_all: {} },
    { term: { tag: tagOf(draw) } },
    { term: { count: dice.int(0, 9) } },
    { range: { count: { gte: dice.int(5, 9) } } },
    { ids: { values: dice.some([...IDS, ...CONTESTED_IDS], 1, 3) } },
    { bool: { must_not: { term: { team: 'red' } } } },
  ]);
}

export function byQuery(draw, kind) {
  const { dice } = draw;
  const [urlQuery, bodyQuery] = oneOf(
    dice,
    [16, [{}, { query: queryOf(draw) }]],
    [3, [{ q: `tag:${tagOf(draw)}` }, {}]],
    [1, [{ q: `tag:${tagOf(draw)}` }, { query: queryOf(draw) }]],
    [1, [{}, { query: null }]],
    [1, [{}, {}]],
  );
  const limit = { [dice.pick(['size', 'max_docs'])]: dice.int(1, 3) };
  const [urlLimit, bodyLimit] = oneOf(dice, [7, []], [2, [limit]], [1, [undefined, limit]]);
  const updates = kind === 'update_by_query';
  const batches = dice.maybe({ scroll_size: 4 }, 0.1);
  const body = {
    ...bodyQuery,
    ...bodyLimit,
    ...((urlLimit ?? bodyLimit ?? batches.scroll_size) && { sort: SORT }),
    ...dice.maybe({ conflicts: 'proceed' }, 0.1),
    ...dice.maybe({ _source: true, track_total_hits: true }, 0.03),
    ...(updates && dice.maybe({ script: scriptOf(draw) }, 0.7)),
  };
  const options = {
    ...urlQuery,
    ...urlLimit,
    ...batches,
    ...indexOptions(draw),
    ...dice.maybe({ conflicts: 'proceed', refresh: true, slices: 'auto', timeout: '30s' }, 0.08),
    ...(updates && pipelineOption(draw)),
  };
  return {
    kind,
    method: 'POST',
    path: pathOf(expression(draw), `_${kind}`),
    parameters: parametersOf(draw, options),
    body: Object.keys(body).length > 0 || dice.chance(0.5) ? body : undefined,
    searches: true,
  };
}

/** Leaves out what the twin cannot tell: documents that the user only reads, and ids that others may hold. */
function withinTwin({ writes, readsMore }, query) {
  if (writes === undefined) return query;
  const filter = [query, ...(readsMore ? [{ term: { team: writes } }] : [])];
  return { bool: { filter, must_not: { ids: { values: CONTESTED_IDS } } } };
}

export function reindex(draw) {
  const { dice, profile } = draw;
  const index = dice.chance(0.3) ? draw.newName : destination(draw);
  // An engine does not copy an index into itself.
  const others = INDICES.filter((name) => name !== index);
  // For a user who reads nothing, a pattern fits nothing, where the twin's may fit the destination.
  const names = dice.chance(0.6) || profile.writes === 'none' ? dice.some(others, 1, 2) : expression(draw);
  const _source = dice.pick([
    { excludes: ['phone'] },
    { excludes: ['phone', 'draft'] },
    { includes: ['@timestamp', 'serial', 'team', 'salary', 'home'] },
  ]);
  const query = withinTwin(profile, queryOf(draw));
  const isUnmapped = draw.hasUnmapped && dice.chance(0.3);
  const source = isUnmapped
    ? { index: 'OWN-unmapped' }
    : { index: dice.chance(0.5) ? names : names.join(), query, sort: SORT };
  const dest = {
    index,
    ...dice.maybe({ op_type: 'create' }, index === STREAM ? 0.9 : 0.3),
    ...dice.maybe({ routing: dice.pick(['keep', 'discard', '=r']) }, 0.1),
    ...(!profile.hasRules && dice.maybe({ version_type: 'external' }, 0.1)),
    ...pipelineOption(draw),
  };
  return {
    kind: 'reindex',
    method: 'POST',
    path: '/_reindex',
    parameters: parametersOf(draw, dice.maybe({ refresh: true, timeout: '30s' }, 0.1)),
    body: {
      source: { ...source, ...dice.maybe({ _source }, profile.hidesFields ? 0.85 : 0.2) },
      dest,
      ...dice.maybe({ conflicts: 'proceed' }, 0.7),
      ...dice.maybe({ script: { source: APPROVED_SCRIPT, params: { count: 0 } } }, 0.1),
      ...(!isUnmapped && dice.maybe({ [dice.pick(['max_docs', 'size'])]: dice.int(1, 4) }, 0.4)),
    },
    searches: true,
  };
}
