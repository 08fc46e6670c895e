/** Views are many and their memos small, so a full memo starts afresh rather than track what is recent. */
const CAPACITY = 2048;

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

function memoizeIn<K, V>(create: () => Store<K, V>, compute: (key: K) => V): (key: K) => V {
  let store: Store<K, V> | undefined;
  let size = 0;
  return (key) => {
    const known = store?.get(key);
    if (known !== undefined) return known;
    const value = compute(key);
    if (size++ % CAPACITY === 0) store = undefined;
    (store ??= create()).set(key, value);
    return value;
  };
}

export function memoize<V>(compute: (key: string) => V): (key: string) => V {
  return memoizeIn(() => new Map<string, V>(), compute);
}

/** Keeps no key alive, so the values for an old catalog snapshot are collected with it. */
export function memoizeWeakly<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return memoizeIn(() => new WeakMap<K, V>(), compute);
}

/** Gives back the first value that it saw with the same key. */
export function interner<V extends { readonly key: string }>(): (value: V) => V {
  const slotOf = memoize((): { value?: V } => ({}));
  return (value) => (slotOf(value.key).value ??= value);
}

/** The distinct values, in an order that does not depend on how they were listed. */
export function distinct<V extends { readonly key: string }>(values: readonly V[]): V[] {
  const byKey = new Map(values.map((value) => [value.key, value]));
  return [...byKey.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}
