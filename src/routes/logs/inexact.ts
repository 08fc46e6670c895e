import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Part } from '../../rewrite/sight.ts';
import type { Services } from '../model.ts';

const known = new LRUCache<string, true>({ max: 10_000 });

/** Logs each filter that a mapping cannot answer exactly, once for that mapping. */
export function reportInexact({ log }: Services, parts: readonly Part[]): void {
  for (const { index, share, mapping } of parts) {
    const { documents } = share;
    if (typeof documents === 'boolean' || !documents.inexact) continue;
    const key = hash('sha256', `${mapping.key} ${documents.key}`);
    if (known.get(key)) continue;
    known.set(key, true);
    const reasons = documents.inexact(mapping);
    if (reasons.length > 0) log.warn({ index: index.name, reasons }, 'a filter may hide more than it says');
  }
}
