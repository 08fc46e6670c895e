/**
 * A system index or a failure store is reached only by a pattern that starts with its name's first word, not by
 * `*`.
 */
import type { Resource } from '../catalog/model.ts';
import { NAMESPACES, SYSTEM_PATTERNS } from '../common/system-names.ts';
import { lineageOf } from './user-rules.ts';

const FAILURE_PREFIX = '.fs-';
const STREAM_PREFIX = /^\.[df]s-/;
const LISTED_START = new RegExp(
  `^(?:${SYSTEM_PATTERNS.map((pattern) => `${pattern}$`.replace('*$', '').replace('.', '\\.')).join('|')})`,
);

/** The first word of a system name, such as `.fleet` or `.opendistro-ism`. Undefined for any other name. */
function familyOf(resource: Resource): string | undefined {
  const name = resource.name.replace(STREAM_PREFIX, '');
  const start = LISTED_START.exec(name)?.[0];
  if (start === undefined && (resource.kind === 'alias' || !resource.system)) return undefined;
  if (start !== undefined && NAMESPACES.includes(start))
    return start + name.slice(start.length).replace(/[-_.].*/s, '');
  return (start ?? name).replace(name.startsWith('.') ? /[-_].*/s : /-$/, '');
}

/** Also judged by the `.fs-` prefix, since such an index keeps its documents outside its stream or in a snapshot. */
export function isFailureStore(resource: Resource): boolean {
  return resource.kind === 'index' && (resource.holdsFailures ?? resource.name.startsWith(FAILURE_PREFIX));
}

/** Whether the resource is a system index or a failure store, or belongs to one, so that `*` does not reach it. */
export function needsNaming(resource: Resource): boolean {
  return requiredStarts(lineageOf(resource))(resource) !== '';
}

/**
 * The text with which a pattern must start for a grant on `over` to reach the first resource of the lineage.
 * It is empty where any pattern will do.
 */
export function requiredStarts(lineage: readonly Resource[]): (over: Resource) => string {
  const family = lineage.map(familyOf).find((each) => each !== undefined);
  return (over) => {
    if (over !== lineage[0]) return family ?? '';
    const word = family ?? (isFailureStore(over) ? FAILURE_PREFIX : '');
    // A backing index has the word after its prefix. An index that lacks it must be named in full.
    const at = over.name.indexOf(word);
    return at < 0 ? over.name : over.name.slice(0, at + word.length);
  };
}
