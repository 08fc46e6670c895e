// Draws names and parameters. `OWN-` stands for the prefix of one twin, and `RUN-` for one that both share.
export const own = (name) => `OWN-log-${name}`;

export const INDICES = ['a', 'piped', 'keep'].map(own);
export const ALIASES = ['all', 'low', 'write'].map(own);
export const STREAM = own('stream');
export const THIS_YEAR = `<${own('{now/y{yyyy}}')}>`;
export const NEW_NAMES = [own('new'), own('é+1%'), THIS_YEAR];
/** The template of the first gives it an alias that is the name of an index. */
const IMPOSSIBLE = ['clash', 'UPPER', 'a#b', 'a b', 'x'.repeat(300)].map(own);
export const TOO_LONG_FOR_A_URL = own('x'.repeat(4200));

/** One of the `[weight, value]` pairs' values. */
export const oneOf = (dice, ...choices) => dice.weighted(choices, ([weight]) => weight)[1];

export function destination({ dice, has, newName }) {
  const names = oneOf(
    dice,
    [72, INDICES],
    [12, ALIASES.slice(1)],
    [2, ALIASES],
    [4, [newName]],
    [3, IMPOSSIBLE],
    [has.streams ? 5 : 0, [STREAM]],
  );
  return dice.pick(names);
}

/** A list of names. It never starts with an exclusion, which an engine may read as "all the others". */
export function expression({ dice, has, newName }) {
  const streams = has.streams ? [STREAM] : [];
  const name = () => dice.pick([...INDICES, ...INDICES, ...ALIASES, ...streams, newName]);
  const pattern = () => own(dice.pick(['*', '*', '*', 'a*', '*e*', 'none*']));
  const excluded = () => dice.pick([name(), name(), own('k*'), ...streams.map((it) => `.ds-${it}-000001`)]);
  return oneOf(
    dice,
    [8, () => [name()]],
    [3, () => [name(), name()]],
    [3, () => [pattern()]],
    [6, () => [pattern(), `-${excluded()}`]],
    [1, () => [pattern(), `-${excluded()}`, name()]],
    [1, () => [name(), pattern()]],
    [
      1,
      () =>
        dice.pick([
          [name(), ''],
          [name(), ''],
          ['', name()],
          [name(), '', name()],
        ]),
    ],
  )();
}

export const pathOf = (...parts) =>
  parts.map((part) => `/${[part].flat().map(encodeURIComponent).join()}`).join('');

export function indexOptions({ dice }) {
  const options = {
    ignore_unavailable: dice.chance(0.8),
    allow_no_indices: dice.chance(0.5),
    expand_wildcards: dice.pick(['open', 'all', 'open,hidden', 'open,closed', 'closed', 'none']),
  };
  return dice.maybe(options, 0.15);
}

/** As a list of pairs, in which one is sometimes repeated. */
export function parametersOf({ dice }, members) {
  const pairs = Object.entries(members);
  return pairs.length > 0 && dice.chance(0.02) ? [...pairs, dice.pick(pairs)] : pairs;
}
