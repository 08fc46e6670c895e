/** Turns a question about all names into one about a few. */

/** Stands for any character that no pattern spells out. */
export const OTHER = '\0';
const MAX_STATES = 20_000;

/** A pattern's number, and the part of it that is still to be matched. */
type Rest = readonly [id: number, text: string];

/** A `*` may also match nothing. */
function settled(rests: readonly Rest[]): Rest[] {
  const all = rests.flatMap(([id, text]): Rest[] => [
    [id, text],
    [id, text.replace(/^\*/, '')],
  ]);
  return [...new Map(all.map((rest) => [rest.join(' '), rest])).values()];
}

function after(rests: readonly Rest[], character: string): Rest[] {
  return settled(
    rests.flatMap(([id, text]): Rest[] => {
      if (text[0] === '*') return [[id, text]];
      return text[0] === character || text[0] === '?' ? [[id, text.slice(1)]] : [];
    }),
  );
}

/**
 * One name for each set of these wildcard patterns that some name matches, so what is decided by the patterns
 * alone and holds for the samples holds for every name. Undefined when there are too many sets.
 */
export function samplesOf(patterns: readonly string[]): string[] | undefined {
  const start = settled(patterns.map((pattern, id) => [id, pattern.replace(/\*+/g, '*')]));
  const queue = [{ name: '', rests: start }];
  const seen = new Set<string>();
  const samples = new Map<string, string>();
  for (const { name, rests } of queue) {
    const spelled = rests.flatMap(([, text]) => /^[^*?]/.exec(text) ?? []);
    for (const character of new Set([OTHER, ...spelled])) {
      const next = after(rests, character);
      const state = JSON.stringify(next.toSorted());
      if (seen.has(state)) continue;
      if (seen.add(state).size > MAX_STATES) return undefined;
      queue.push({ name: name + character, rests: next });
      const matched = next.flatMap(([id, text]) => (text === '' ? id : [])).join();
      if (!samples.has(matched)) samples.set(matched, name + character);
    }
  }
  return [...samples.values()];
}
