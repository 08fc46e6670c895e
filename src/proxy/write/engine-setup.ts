import { LRUCache } from 'lru-cache';
import { dig, type Json } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { unavailable } from '../../common/refusal.ts';
import type { SharedEngine } from '../../pipeline/call.ts';
import type { Outgoing } from '../../pipeline/outgoing.ts';
import { engineRefusal } from './item-result.ts';

const MAX_AGE_MS = 1000;

/** Keeps what `load` finds for a second. What it does not find is looked for again at once. */
export function cachedBriefly<Value, Key extends string = string>(
  load: (key: Key, engine: SharedEngine) => Promise<Value>,
): (engine: SharedEngine, key: Key) => Promise<Value> {
  const caches = memoizeWeakly(() => new LRUCache<string, Promise<Value>>({ max: 1000, ttl: MAX_AGE_MS }));
  return (engine, key) => {
    const cache = caches(engine);
    const known = cache.get(key);
    if (known) return known;
    const loading = load(key, engine);
    cache.set(key, loading);
    const forget = (): void => void cache.delete(key);
    loading.then((value) => value === undefined && forget(), forget);
    return loading;
  };
}

/** Part of the engine's configuration. Undefined when the engine has no such thing. */
export async function readSetup(
  engine: SharedEngine,
  path: Outgoing['path'],
  method = 'GET',
): Promise<Json | undefined> {
  const { status, body } = await engine.fetch({ method, path, repeatable: true });
  if (status === 200) return parseReply(body);
  if (status === 404) return undefined;
  // Permanent, such as a template that cannot be applied. As a 400 it fails only its own item of a bulk.
  if (status === 400 || (status === 500 && body.includes('"illegal_state_exception"')))
    throw engineRefusal(400, dig(parseReply(body), 'error'));
  throw unavailable(`the engine answered ${status} when asked how it would handle this write`);
}
