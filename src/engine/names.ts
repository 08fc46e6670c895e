/** The engine's request line holds 4 KB. The rest of it is left for the route and its parameters. */
export const MAX_NAMES_BYTES = 3000;

/** Sent for an empty list, which the engine reads as every index. It is reserved, so it matches nothing. */
export const NO_INDEX = '.searchwarden-none*';

export function encodeNames(names: readonly string[]): string {
  return names.length === 0 ? NO_INDEX : names.map(encodeURIComponent).join();
}

/** Splits names into lists that each fit a request line. */
export function batchesOf<Name extends string>(names: readonly Name[]): Name[][] {
  const batches: Name[][] = [];
  let bytes = Infinity;
  for (const name of names) {
    const size = encodeURIComponent(name).length + 1;
    if (bytes + size > MAX_NAMES_BYTES) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)?.push(name);
    bytes += size;
  }
  return batches;
}
