/** Finds the documents that guarded writes are about to change. */
import { Refusal, unsupported } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { REENCODE } from '../read/retry.ts';
import { fetchDocuments, type Fetched, judgeVisibility, type Lookup } from '../read/visibility.ts';
import type { WriteGuard } from './destination.ts';
import type { Guarded } from './guarded-item.ts';

export function readsSource({ guard, update }: Guarded): boolean {
  return guard.fields !== undefined && update !== undefined;
}

/** A document outside the write's filter is hidden. If the user can read it, the write is refused instead. */
export async function currentVersions(
  call: EngineCall,
  writes: readonly Guarded[],
): Promise<Map<Guarded, Fetched | Refusal>> {
  const lookups = writes.map((write) => lookupOf(write, write.guard));
  const extra = writes.some(readsSource) ? [REENCODE] : [];
  const fetching = fetchDocuments(call, lookups, { isInternal: true }, extra);
  const judged = await judgeVisibility(call, lookups, fetching);
  const found = new Map(writes.map((write, at) => [write, judged[at] as Fetched | Refusal]));

  const outside = [...found].filter(([{ guard }, seen]) => guard.readable && hasState('hidden', seen));
  const asReader = await judgeVisibility(
    call,
    outside.map(([write]) => lookupOf(write, write.guard.readable ?? write.guard)),
    Promise.resolve(outside.map(([, seen]): Fetched => ({ ...(seen as Fetched), state: 'visible' }))),
  );
  for (const [at, [write]] of outside.entries()) {
    if (!hasState('visible', asReader[at])) continue;
    const what = `changing [${write.action.id}]`;
    found.set(write, unsupported(what, 'it lies outside the filter of the entry that lets you write'));
  }
  return found;
}

export function hasState(state: Fetched['state'], seen: Fetched | Refusal | undefined): boolean {
  return !(seen instanceof Refusal) && seen?.state === state;
}

function lookupOf(write: Guarded, { filter }: Pick<WriteGuard, 'filter'>): Lookup {
  const { name, routing = write.action.routing } = write.guard;
  // Unless it loads some stored field, a get does not tell the routing that its verdict is paired by.
  const parts = { source: readsSource(write), storedFields: ['_routing'] };
  return { index: name, name, id: write.action.id ?? '', routing, filter, ...parts };
}
