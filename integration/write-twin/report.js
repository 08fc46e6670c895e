// Prints faults and tallies.
import { urlOf } from './side.js';

const json = (value) => JSON.stringify(value) ?? 'nothing';
const cut = (line, most) => {
  const text = line.replace(/(\w)\1{30,}/g, (run, letter) => `${letter}…(${run.length})`);
  return text.length > most ? `${text.slice(0, most)}…` : text;
};

export function describeFault(fault, { engine, checkout }, width = 4000) {
  const { seed, profile, position, operation, reply, twinReply, difference, damage } = fault;
  const where = ({ path, ours, theirs }) =>
    `at ${path.join('.')}: ${json(ours)}, but should be ${json(theirs)}`;
  const variables = Object.entries({
    SEARCHWARDEN_TEST_ENGINE: engine,
    WRITES_CHECKOUT: checkout,
    WRITES_SEED: seed,
    WRITES_OPERATIONS: position + 1,
  }).filter(([, value]) => value !== undefined);
  const lines = [
    `seed ${seed}, operation ${position + 1}, user with "${profile.name}"`,
    difference && `the reply ${where(difference)}`,
    damage && `afterwards, ${damage.what} ${where(damage)}`,
    `${operation.method} ${urlOf(operation)} ${operation.body ? json(operation.body) : ''}`,
    ...(operation.items ?? []).map((item) => `  ${item.map(json).join(' ')}`),
    `sidecar: ${reply.status} ${json(reply.body)}`,
    `twin:    ${twinReply ? `${twinReply.status} ${json(twinReply.body)}` : 'not sent'}`,
    `replay:  ${variables.map((pair) => pair.join('=')).join(' ')} npx mocha integration/write-twin/write-twin.test.js`,
  ];
  return lines
    .filter(Boolean)
    .map((line) => cut(line, width))
    .join('\n  ');
}

/** Faults are alike if they show at the same place, with the same statuses and error types. */
function groupOf({ profile, operation, reply, twinReply, difference, damage }) {
  const parts = [operation.kind, profile.hasRules ? 'under rules' : 'no rule'];
  if (difference) {
    const at = (side) => difference.path.slice(0, -1).reduce((value, key) => value?.[key], side);
    const outcome = (side) => (at(side)?.error ?? at(side)?.body?.error)?.type ?? '';
    const key = difference.path.at(-1);
    const statuses = key === 'status' ? `${difference.ours} for ${difference.theirs}` : key;
    parts.push(`${statuses} ${outcome(reply)}/${outcome(twinReply)}`);
  }
  return [...parts, ...(damage ? [`${damage.what} differ`] : [])].join(' | ');
}

export function describeSurvey(faults, run) {
  const size = ({ operation }) => json(operation).length;
  return [...Map.groupBy(faults, groupOf)]
    .toSorted(([a], [b]) => a.localeCompare(b))
    .map(([group, alike]) => {
      const [smallest] = alike.toSorted((a, b) => size(a) - size(b));
      return `## ${group} (${alike.length})\n  ${describeFault(smallest, run, 500)}`;
    })
    .join('\n\n');
}

/** Each item of a bulk counts as one write. */
export function tallyOf(played) {
  const sum = (key) => played.reduce((total, step) => total + step[key], 0);
  const writes = sum('writes');
  return {
    operations: played.length,
    writes,
    succeeded: sum('succeeded') / writes,
    refused: sum('refused') / writes,
  };
}

export function describeTally(played) {
  const percent = (share) => `${Math.round(100 * share)}%`.padStart(4);
  const row = ([name, steps]) => {
    const { operations, succeeded, refused } = tallyOf(steps);
    const shares = `${percent(1 - refused)} answered, ${percent(succeeded)} succeeded`;
    return `      ${name.padEnd(34)}${`${operations}`.padStart(6)} operations, ${shares}`;
  };
  const rowsBy = (nameOf) => [...Map.groupBy(played, nameOf)].toSorted(([, a], [, b]) => b.length - a.length);
  return [...rowsBy(({ kind }) => kind), ...rowsBy(({ profile }) => `user: ${profile.name}`), ['all', played]]
    .map(row)
    .join('\n');
}
