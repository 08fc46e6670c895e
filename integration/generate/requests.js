// A request is `{route, steps, hasScores, writes?, varies?, namesUnsettled, isRebuilt}`, and a step is `{method, path, parameters?, body?}`.
// A body that is a list holds groups of NDJSON lines. `SEALED` stands for the id that the last reply gave.
import { askersOf } from './asker.js';
import { METADATA_GENERATORS } from './routes/metadata.js';
import { READ_GENERATORS } from './routes/reads.js';
import { WRITE_GENERATORS } from './routes/writes.js';
import { isRebuilt } from './mappings.js';

export const ROUTE_GENERATORS = [...READ_GENERATORS, ...METADATA_GENERATORS, ...WRITE_GENERATORS];

/** An msearch counts once for each of its searches. */
export const sizeOf = ({ steps }) =>
  steps.reduce((sum, { path, body }) => sum + (path.includes('_msearch') ? body.length : 1), 0);

/** OpenSearch gives the index's name as the doc value of a `constant_keyword`, and the twins' names differ. */
const masksIndexName = (asked, steps) =>
  asked.some(
    ({ can, fields }) =>
      can.engine === 'opensearch' && fields.some(({ type, clear }) => type === 'constant_keyword' && !clear),
  ) && /docvalue_fields|"aggs"/.test(JSON.stringify(steps));

/** Where a shard has no hidden document, OpenSearch's total for `exists` leaves out texts without a term. */
const countsShingles = ({ can }, steps) =>
  can.engine === 'opensearch' && /exists[^,]*_2gram/.test(JSON.stringify(steps));

/** Whether it aggregates several indices by a field that only a hidden value may have mapped in one of them. */
const namesUnsettled = (asked, steps) =>
  asked.some(
    ({ indices, fields }) =>
      indices.length > 1 &&
      fields.some(
        ({ path, clear, mapped }) => !clear && !mapped && JSON.stringify(steps).includes(`"field":"${path}"`),
      ),
  );

/** About `count` requests, with the writes last. */
export function randomRequests(dice, can, world, count) {
  const asker = askersOf(dice, can, world);
  const usable = ROUTE_GENERATORS.filter(({ needs }) => needs?.(can) ?? true);
  const requests = [];
  for (let made = 0; made < count; made += sizeOf(requests.at(-1))) {
    const { routes, make, single, writes, varies } = dice.weighted(usable, ({ weight }) => weight);
    const ask = asker({ single });
    const asked = [ask];
    const another = (options) => asked[asked.push(asker(options)) - 1];
    // Undefined members are dropped.
    const steps = JSON.parse(JSON.stringify([make(ask, another)].flat()));
    const hasScores = asked.every((each) => each.hasScores);
    requests.push({
      route: routes[0],
      steps,
      hasScores,
      writes,
      namesUnsettled: namesUnsettled(asked, steps),
      varies: varies?.(ask) || masksIndexName(asked, steps) || countsShingles(ask, steps),
      isRebuilt: asked.some(({ indices }) => indices.some(isRebuilt)),
    });
  }
  return [...requests.filter(({ writes }) => !writes), ...requests.filter(({ writes }) => writes)];
}
