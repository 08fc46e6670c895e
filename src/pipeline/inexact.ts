/** Logs each filter that a mapping cannot answer exactly, once for that mapping. */
import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { indicesOf } from '../catalog/model.ts';
import type { ApiCall } from './call.ts';
import type { Check } from './trace.ts';

const reported = new LRUCache<string, true>({ max: 10_000 });
/** Requests with the same cached target record the same array of checks, so each is examined once. */
const examined = new WeakSet<readonly Check[]>();

async function examine({ services: { catalog, log } }: ApiCall, batch: readonly Check[]): Promise<void> {
  const filtered = batch.flatMap(({ resource, shares }) =>
    (resource ? indicesOf(resource) : []).flatMap((index) => {
      const documents = shares?.get(index.name)?.documents;
      return typeof documents === 'object' && documents.inexact ? { index, documents } : [];
    }),
  );
  const mappings = await catalog.mappingsOf(filtered.map(({ index }) => index));
  for (const { index, documents } of filtered) {
    const mapping = mappings.get(index);
    const key = hash('sha256', `${mapping?.key} ${documents.key}`);
    if (!mapping || reported.get(key)) continue;
    reported.set(key, true);
    const reasons = documents.inexact?.(mapping) ?? [];
    if (reasons.length > 0) log.warn({ index: index.name, reasons }, 'a filter may hide more than it says');
  }
}

export function logInexactFilters(call: ApiCall): void {
  // Only the filter languages can be inexact, and they need logs.yml.
  if (!call.permissions.config.logs) return;
  for (const batch of call.trace.checks) {
    if (!batch[0]?.shares || examined.has(batch)) continue;
    examined.add(batch);
    examine(call, batch).catch(() => examined.delete(batch));
  }
}
