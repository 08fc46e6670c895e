// What a user may see, worked out without any code of the sidecar's. Rules are `{dls?, fls?, masks?}`, and a
// mask is `{pattern, kind}`. Only paths in the source count: whatever a hidden path feeds must be hidden too.
import { createHash } from 'node:crypto';

const digest = (name, algorithm) => ({
  written: name,
  apply: (text) => createHash(algorithm).update(text).digest('hex'),
});
const replacing = (regex, replacement) => ({
  written: `/${regex.source}/::${replacement}`,
  apply: (text) => text.replace(new RegExp(regex, 'g'), replacement),
});

export const MASKS = {
  sha256: digest('SHA-256', 'sha256'),
  md5: digest('MD5', 'md5'),
  all: replacing(/.+/, 'X'),
  head: replacing(/^[^-.]+/, 'X'),
  tail: replacing(/[-.][^-.]+$/, '-X'),
  lastDigits: replacing(/\d{3}$/, 'XXX'),
  // These fit only the source's spelling of a value.
  capitals: replacing(/Zq[a-z]+/, 'X'),
  afterDash: replacing(/-[A-Za-z]+/, '-X'),
  time: replacing(/T[\d:]+Z/, 'TX'),
  padded: replacing(/^00\d+|ffff:[\d.]+/, 'X'),
};

const compiled = new Map();

/** A pattern covers the paths that it matches, and their children. */
export function covers(pattern, path) {
  if (!compiled.has(pattern)) {
    const expression = pattern.replace('~', '').replaceAll('.', '\\.').replaceAll('*', '.*');
    compiled.set(pattern, new RegExp(`^${expression}(\\..*)?$`));
  }
  return compiled.get(pattern).test(path);
}

export function isShown({ fls = [] }, path) {
  const deciding = fls.findLast((pattern) => covers(pattern, path));
  return deciding === undefined ? fls.every((pattern) => pattern.startsWith('~')) : !deciding.startsWith('~');
}

export const maskOf = ({ masks = [] }, path) =>
  MASKS[masks.find(({ pattern }) => covers(pattern, path))?.kind];
export const isClear = (rules, path) => isShown(rules, path) && !maskOf(rules, path);

const isContainer = (value) => typeof value === 'object' && value !== null;
const below = (path, container, key) => (Array.isArray(container) ? path : path ? `${path}.${key}` : key);

/** The user's share of a source or of a part of it. An object or a list that the rules empty is left out. */
export function shareOf(rules, value, path = '') {
  if (!isContainer(value) || Object.keys(value).length === 0) {
    if (value === undefined || !isShown(rules, path)) return undefined;
    const mask = maskOf(rules, path);
    return mask && typeof value !== 'object' ? mask.apply(String(value)) : value;
  }
  const kept = Object.entries(value)
    .map(([key, member]) => [key, shareOf(rules, member, below(path, value, key))])
    .filter(([, member]) => member !== undefined);
  if (kept.length === 0) return undefined;
  return Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}

/** Each `[path, value]` of a source's texts, numbers and flags. */
export function* leavesOf(value, path = '') {
  if (!isContainer(value)) {
    if (value != null) yield [path, value];
    return;
  }
  for (const [key, member] of Object.entries(value)) yield* leavesOf(member, below(path, value, key));
}

/** The documents that a physical copy of the user's share of an index would hold. */
export const visibleDocuments = ({ rules, documents }, side = 0) =>
  documents
    .filter(({ hidden }) => !hidden)
    .map(({ id, sources }) => ({ id, source: shareOf(rules, sources[side]) ?? {} }));
