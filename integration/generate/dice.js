import { diceOf as plainDice } from '../mirror/dice.js';

/** Seeded choices, with one more: an item by its weight. */
export function diceOf(seed) {
  const dice = plainDice(seed);
  const weighted = (items, weightOf) => {
    const weights = items.map(weightOf);
    let left = (dice.int(1, 1e6) / 1e6) * weights.reduce((sum, weight) => sum + weight, 0);
    return items.find((_, at) => (left -= weights[at]) <= 0) ?? items.at(-1);
  };
  return { ...dice, weighted };
}
