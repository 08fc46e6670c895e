// A request is `{route, steps, hasScores, facts, writes?, varies?}`. A step is `{method, path, parameters?, body?, spelling?}`.
// A body that is a list holds groups of NDJSON lines. `SEALED` stands for the id that the last reply gave.
import { askersOf } from './asker.js';
import { isRebuilt } from './mappings.js';
import { ADMINISTRATION_GENERATORS } from './routes/administration.js';
import { METADATA_GENERATORS } from './routes/metadata.js';
import { READ_GENERATORS } from './routes/reads.js';
import { WRITE_GENERATORS } from './routes/writes.js';
import { respelled } from './spellings.js';

const DATA_GENERATORS = [...READ_GENERATORS, ...METADATA_GENERATORS, ...WRITE_GENERATORS];
export const ROUTE_GENERATORS = [...DATA_GENERATORS, ...ADMINISTRATION_GENERATORS];

/** An msearch counts once for each of its searches. */
export const sizeOf = ({ steps }) =>
  steps.reduce((sum, { path, body }) => sum + (path.includes('_msearch') ? body.length : 1), 0);

/** What the twin test must know of the indices, to tell a known channel from a fault. */
function factsOf(asked) {
  const pathsOf = (askers, test) =>
    askers.flatMap(({ fields }) => fields.filter(test)).map(({ path }) => path);
  const rebuilt = asked.filter(({ indices }) => indices.some(isRebuilt));
  const spread = asked.filter(({ indices }) => indices.length > 1);
  return {
    isOpenSearch: asked[0].can.engine === 'opensearch',
    isRebuilt: rebuilt.length > 0,
    rebuiltKeys: pathsOf(rebuilt, ({ container }) => container === 'flattened'),
    restrictedConstants: pathsOf(asked, ({ type, clear }) => type === 'constant_keyword' && !clear),
    restrictedDynamic: pathsOf(spread, ({ clear, mapped }) => !clear && !mapped),
  };
}

function draw(dice, asker, usable, count) {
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
      varies: varies?.(ask),
      facts: factsOf(asked),
    });
  }
  return requests;
}

/** About `count` requests, with the writes last. Every world gets a little administration. */
export function randomRequests(dice, can, world, count) {
  const asker = askersOf(dice, can, world);
  const usable = DATA_GENERATORS.filter(({ needs }) => needs?.(can) ?? true);
  const requests = [
    ...draw(dice, asker, usable, count),
    ...draw(dice, asker, ADMINISTRATION_GENERATORS, count / 100),
  ].map((request) => ({ ...request, steps: request.steps.map((step) => respelled(dice, step)) }));
  return [...requests.filter(({ writes }) => !writes), ...requests.filter(({ writes }) => writes)];
}
