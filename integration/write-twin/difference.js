const isBranch = (value) => typeof value === 'object' && value !== null;

/** The first place at which two JSON values differ, with what each has there. */
export function firstDifference(ours, theirs, path = []) {
  if (!isBranch(ours) || !isBranch(theirs) || Array.isArray(ours) !== Array.isArray(theirs))
    return ours === theirs ? undefined : { path, ours, theirs };
  const keys = new Set([...Object.keys(ours), ...Object.keys(theirs)]);
  // These say the most about what went wrong, and `errors` the least.
  const telling = ['status', 'error', 'result', 'items'].filter((key) => keys.has(key));
  return new Set([...telling, ...keys])
    .values()
    .map((key) => firstDifference(ours[key], theirs[key], [...path, key]))
    .find(Boolean);
}
