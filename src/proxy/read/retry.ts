/** The two reasons for which a read is done again. */
import type { IndexInfo } from '../../catalog/model.ts';
import { Unreadable } from '../../common/json-scan.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import type { ReadTarget } from './target.ts';

const MAX_ATTEMPTS = 3;

export interface Attempt<Result> {
  readonly result: Result;
  /** The result holds only if the catalog is right about these, as when it met a field that no mapping has. */
  readonly toRecheck: readonly ReadTarget[];
}

/** The catalog can be a moment behind the engine. An attempt that rested on a part which has changed is repeated. */
export async function onFreshCatalog<Result>(
  call: EngineCall,
  attempt: (isFirst: boolean) => Promise<Attempt<Result>>,
): Promise<Result> {
  for (let count = 1; ; count++) {
    const { result, toRecheck } = await attempt(count === 1);
    if (toRecheck.length === 0 || count === MAX_ATTEMPTS) return result;
    if ((await Promise.all(toRecheck.map((target) => isCurrent(call, target)))).every(Boolean)) return result;
  }
}

/** Asks the engine whether the target's indices are still as the catalog had them. */
async function isCurrent(call: EngineCall, { snapshot, indices, scope }: ReadTarget): Promise<boolean> {
  const now = await call.catalog.check(scope ?? indices.map(({ name }) => name));
  const isSame = ({ name, version, closed }: IndexInfo): boolean => {
    const index = now.names.get(name);
    return index?.kind === 'index' && index.version === version && index.closed === closed;
  };
  return now === snapshot || indices.every(isSame);
}

/** Excluding a key that no reply has makes the engine decode every source and write it as plain JSON. */
export const REENCODE: readonly [string, string] = ['filter_path', '-searchwarden_nothing'];

/** Runs a read and its filter, and again with the sources re-encoded if the filter could not read them. */
export async function withReadableSources<Result>(
  read: (extra: (typeof REENCODE)[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await read([]);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return read([REENCODE]);
  }
}
