import fc from 'fast-check';

/** Seeded choices, for generators that read better as plain functions than as arbitraries. */
export function diceOf(seed) {
  let numbers = [];
  let batch = 0;
  const next = () => {
    if (numbers.length === 0)
      numbers = fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { seed: seed + 7919 * batch++, numRuns: 4096 });
    return numbers.pop() / 2 ** 30;
  };
  const int = (least, most) => least + Math.floor(next() * (most - least + 1));
  const pick = (items) => items[int(0, items.length - 1)];
  return {
    int,
    pick,
    chance: (share) => next() < share,
    some: (items, least, most) => [...new Set(Array.from({ length: int(least, most) }, () => pick(items)))],
    /** Each member is kept or left out. */
    maybe: (members, share = 0.3) => Object.fromEntries(Object.entries(members).filter(() => next() < share)),
  };
}
