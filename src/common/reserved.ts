/** Indices with this prefix hold our own state. No user reaches them, administrators included. */
export const RESERVED_PREFIX = '.searchwarden';

export function isReserved(name: string): boolean {
  return name.startsWith(RESERVED_PREFIX);
}
