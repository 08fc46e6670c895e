/** Index expressions, resolved left to right as the engines do, but over the names that a user may see. */
import { inSlices } from '../common/async.ts';
import { glob } from '../common/glob.ts';
import { invalid, malformed, NoSuchIndex, unsupported } from '../common/refusal.ts';
import { type IndexInfo, indicesOf, type Resource, type Snapshot } from './model.ts';

const MAX_NAME_BYTES = 255;

interface Expansion {
  readonly open: boolean;
  readonly closed: boolean;
  readonly hidden: boolean;
}

export interface Resolved {
  /** The names that remain. An alias or stream stays while any of its indices does. */
  readonly resources: readonly Resource[];
  readonly indices: readonly IndexInfo[];
}

interface NameFilter {
  /** Whether a wildcard may match this name. */
  admits(resource: Resource): boolean;
  /** Whether an exclusion may match it. */
  excludes(resource: Resource): boolean;
  /** Called for each pattern and exclusion. It throws if that must match something and does not. */
  requireFit?(name: string, excludes: boolean): void;
  /** What a name that was typed out stands for. Undefined drops it. */
  named(name: string): Resource | undefined;
}

export function readExpansion(list: string): Expansion {
  const states = list.split(',').map((state) => state.trim());
  const unknown = states.find((state) => !['open', 'closed', 'hidden', 'all', 'none'].includes(state));
  if (unknown !== undefined) throw malformed(`No valid expand wildcard value [${unknown}]`);
  const has = (state: string): boolean => states.includes(state) || states.includes('all');
  return { open: has('open'), closed: has('closed'), hidden: has('hidden') };
}

/** Checks one name or pattern that is to be used as it stands, and drops a `::data` selector. */
export function checkName(typed: string): string {
  const name = typed.endsWith('::data') ? typed.slice(0, -'::data'.length) : typed;
  if (name.includes('::')) {
    throw unsupported(
      `the selector in [${typed}]`,
      'a failure store holds raw documents, so ask an administrator',
    );
  }
  if (name.includes(':')) {
    throw unsupported(`the remote name [${typed}]`, "connect to that cluster's own Searchwarden");
  }
  const bytes = Buffer.byteLength(name);
  if (bytes > MAX_NAME_BYTES && !name.includes('*')) {
    const reason = `Invalid index name [${typed}], index name is too long, (${bytes} > ${MAX_NAME_BYTES})`;
    throw malformed(reason, 'invalid_index_name_exception');
  }
  if (
    name === '' ||
    name === '.' ||
    name === '..' ||
    name.startsWith('_') ||
    /[\\/?"<>|\s,#\p{Cc}]/u.test(name)
  ) {
    throw malformed(`Invalid index name [${typed}]`, 'invalid_index_name_exception');
  }
  return name;
}

/**
 * Splits the index expression of a request that changes something. It refuses an empty name as the engines
 * do, so that a script's `/$A,$B` with a variable unset does not change more than was meant.
 */
export function changedNames(text: string): string[] {
  const parts = splitNames(text);
  if (parts.length === 0) throw invalid('index is missing');
  return checkChangedNames(parts);
}

export function checkChangedNames(parts: string[]): string[] {
  if (parts.includes('')) throw new NoSuchIndex('');
  if (parts.length > 1 && parts.includes('_all')) checkName('_all');
  return parts;
}

/** The engines drop empty names at the end of a list, and only there. */
export function splitNames(text: string): string[] {
  const parts = text.split(',');
  return parts.slice(0, parts.findLastIndex((part) => part !== '') + 1);
}

export async function resolveExpression(
  parts: readonly string[],
  snapshot: Snapshot,
  expansion: Expansion,
  filter: NameFilter,
): Promise<Resolved> {
  const matched = new Set<Resource>();
  const matchedIndices = new Set<IndexInfo>();
  // An alias that was typed out keeps all its indices, whatever is excluded after it.
  const named = new Set<Resource>();
  const inState = (index: IndexInfo): boolean => (index.closed ? expansion.closed : expansion.open);
  let sawWildcard = false;

  /** Excluding a name removes only it. Excluding a pattern also removes the indices behind its matches. */
  function exclude(resource: Resource, isPattern: boolean): void {
    matched.delete(resource);
    for (const gone of isPattern ? indicesOf(resource) : [resource]) {
      matched.delete(gone);
      named.delete(gone);
      if (gone.kind === 'index') matchedIndices.delete(gone);
    }
  }

  for (const part of parts) {
    const excludes = sawWildcard && part.startsWith('-');
    const name = part === '_all' ? '*' : checkName(excludes ? part.slice(1) : part);
    const isPattern = name.includes('*');
    if (isPattern) sawWildcard = true;
    if (!excludes && !isPattern) {
      const resource = filter.named(name);
      if (resource) named.add(resource);
      continue;
    }
    filter.requireFit?.(name, excludes);
    const found = matching(name, snapshot, { ...expansion, hidden: expansion.hidden || !isPattern });
    await inSlices(found, (resource) => {
      if (excludes && filter.excludes(resource)) exclude(resource, isPattern);
      if (excludes || !filter.admits(resource)) return;
      matched.add(resource);
      for (const index of indicesOf(resource)) if (inState(index)) matchedIndices.add(index);
    });
  }
  const remaining = [...matched].filter((resource) =>
    indicesOf(resource).some((index) => matchedIndices.has(index)),
  );
  return {
    resources: [...new Set([...named, ...remaining])],
    indices: [...new Set([...[...named].flatMap(indicesOf), ...matchedIndices])],
  };
}

/** Every name that fits, whether or not the user may see it. */
export function matching(pattern: string, snapshot: Snapshot, { hidden }: Expansion): Resource[] {
  const candidates = pattern.includes('*') ? snapshot.names.values() : [snapshot.names.get(pattern)];
  const fits = glob(pattern);
  const showsHidden = hidden || pattern.startsWith('.');
  return [...candidates].filter(
    (resource): resource is Resource =>
      resource !== undefined && fits(resource.name) && (showsHidden || !resource.hidden),
  );
}
