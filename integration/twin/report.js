// Prints faults and tallies.
import { entryOf } from '../generate/rules.js';

const json = JSON.stringify;
const wordsOf = (request) => new Set(json(request.steps).match(/[a-z_]+/gi));

function describeRequest({ steps }) {
  return steps.map(({ method, path, parameters = {}, body, spelling }) => {
    const line = `${method} ${path}?${decodeURIComponent(new URLSearchParams(parameters))} ${json(body) ?? ''}`;
    return line.replace('? ', ' ') + (spelling ? ` (sent with ${spelling})` : '');
  });
}

function describeIndex({ name, rules, settings, mappings, documents }, isShrunk, words) {
  const { properties, ...sections } = mappings;
  const shown = Object.entries(properties).filter(
    ([key]) => !/^(n|org|level|owner)$/.test(key) && (isShrunk || words.has(key)),
  );
  const document = ({ id, hidden, sources: [a, b] }) =>
    `    ${id}${hidden ? ' (hidden)' : ''}: ${json(a)}${json(a) === json(b) ? '' : ` | ${json(b)}`}`;
  return [
    `  index ${name}: ${rules ? json(entryOf(rules)) : 'forbidden'}`,
    `    ${json({ ...settings, ...sections, properties: Object.fromEntries(shown) })}`,
    ...(isShrunk ? documents.map(document) : []),
  ];
}

/** Unless the world is shrunk, it shows only the indices and fields that the case names. */
export function describeFault(
  { kind, detail, request, world, position },
  { engine, requests, checkout },
  isShrunk,
) {
  const words = wordsOf({ steps: [request.steps, detail] });
  const target = json(
    request.steps[0].path.includes('_msearch') ? request.steps[0].body[0][0] : request.steps[0].path,
  );
  const isNamed = ({ name, rules }) => (/OWN-[a-d]\b/.test(target) ? target.includes(`OWN-${name}`) : rules);
  const variables = {
    SEARCHWARDEN_TEST_ENGINE: engine,
    TWIN_CHECKOUT: checkout,
    TWIN_SEED: world.seed,
    TWIN_WORLDS: 1,
    TWIN_REQUESTS: requests,
    TWIN_ONLY: position,
  };
  const set = Object.entries(variables).filter(([, value]) => value !== undefined);
  return [
    `${kind}: ${detail}`,
    ...describeRequest(request).map((line) => `  ${line}`),
    ...world.indices
      .filter((index) => isShrunk || isNamed(index))
      .flatMap((index) => describeIndex(index, isShrunk, words)),
    `  seed ${world.seed}${world.constantScore ? ', with constant_score' : ''}. To replay and shrink:`,
    `  ${set.map((pair) => pair.join('=')).join(' ')} npx mocha integration/twin/twin.test.js`,
  ].join('\n');
}

const ODD_TYPES = /flat|derived|runtime|passthrough|nested|join|completion|percolator|alias|disabled/;

/** Faults are alike if they show in the same way, on the same route, through the same kinds of field. */
export function groupOf({ kind, detail, request, world }) {
  const names = new Set(json([request.steps, detail]).match(/[\w.]+/g));
  const types = world.indices
    .flatMap(({ fields }) => fields.filter(({ path }) => names.has(path)))
    .flatMap(({ type, container }) => [type, container])
    .filter((type) => ODD_TYPES.test(type));
  const route = /search$/.test(request.route) ? 'search' : request.route;
  return `${kind} | ${route} | ${[...new Set(types)].sort().join(' ')}`;
}

export function describeSurvey(faults, run) {
  const size = ({ request }) => json(request.steps).length;
  return [...Map.groupBy(faults, groupOf)]
    .toSorted(([a], [b]) => a.localeCompare(b))
    .map(([group, alike]) => {
      const [smallest] = alike.toSorted((a, b) => size(a) - size(b));
      return `## ${group} (${alike.length})\n${describeFault(smallest, run, false)}`;
    })
    .join('\n\n');
}

export const describeTally = ({ worlds, mappings, requests, answered, excused, faults, seconds }) =>
  `${worlds} worlds, ${mappings} mappings of granted indices, ${requests} requests to each twin, ` +
  `${((100 * answered) / requests).toFixed(1)}% answered with 200, ${excused} differ by a known channel, ${faults} faults, ${seconds} s`;
