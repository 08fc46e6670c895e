/** Finds a few sample names that behave, under some wildcard patterns, as all possible names do. */

/** Stands for any character that no pattern spells out. */
export const OTHER = '\0';
const END = '';
const MAX_STEPS = 1_000_000;

/**
 * One name for each set of these wildcard patterns that some name matches, so what is decided by the patterns
 * alone and holds for the samples holds for every name. Undefined when there are too many sets.
 */
export function samplesOf(patterns: readonly string[]): string[] | undefined {
  // The patterns are run as one automaton. A state is the positions in this text that a name can have reached.
  const text = patterns.flatMap((pattern) => [...pattern.replace(/\*+/g, '*'), END]);
  const stateOf = (positions: readonly number[]): number[] => {
    const state = new Set<number>();
    for (const at of positions) state.add(at).add(text[at] === '*' ? at + 1 : at);
    return [...state];
  };
  const starts = [...text.keys()].filter((at) => at === 0 || text[at - 1] === END);
  const queue = [{ name: '', state: stateOf(starts) }];
  const seen = new Set<string>();
  const samples = new Map<string, string>();
  let steps = 0;
  for (const { name, state } of queue) {
    const spelled = state
      .map((at) => text[at])
      .filter((symbol) => symbol !== END && symbol !== '*' && symbol !== '?');
    for (const character of new Set([OTHER, ...spelled])) {
      if ((steps += state.length) > MAX_STEPS) return undefined;
      const fitting = state.filter((at) => text[at] === '*' || text[at] === '?' || text[at] === character);
      const next = stateOf(fitting.map((at) => (text[at] === '*' ? at : at + 1)));
      const key = next.join();
      if (seen.has(key)) continue;
      seen.add(key);
      queue.push({ name: name + character, state: next });
      const matched = next.filter((at) => text[at] === END).join();
      if (!samples.has(matched)) samples.set(matched, name + character);
    }
  }
  return [...samples.values()];
}
