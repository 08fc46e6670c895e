/**
 * An engine can take seconds to list a large cluster, since it writes out every mapping. But it tells
 * within milliseconds whether the names of one request are still as the last snapshot has them.
 */
import { LRUCache } from 'lru-cache';
import { coalesce } from '../common/async.ts';
import { encodeNames, MAX_NAMES_BYTES } from '../engine/names.ts';
import { checkName, matching, readExpansion } from './expression.ts';
import type { EngineReader, IndexState, Metadata } from './layout.ts';
import { failuresOf, fetchBytes, STATE_FILTER, versionOf } from './layout.ts';
import type { Mappings } from './mappings.ts';
import { type IndexInfo, indicesOf, type Resource, type Snapshot } from './model.ts';

/** The names and patterns of a request, when they are all that it needs from the snapshot. */
export type RequestNames = readonly string[];

interface Resolution {
  indices: { name: string; data_stream?: string }[];
  aliases: { name: string; indices: string[] }[];
  data_streams: { name: string; backing_indices: string[] }[];
}

interface StateReply {
  metadata?: Metadata & { indices?: Record<string, IndexState> };
}

type AliasListing = Record<string, { aliases: object } | undefined>;

/** Beyond this, asking is hardly quicker than waiting for the whole list. */
const MAX_INDICES = 1000;
const EVERYTHING = readExpansion('all');

/** The scopes for which the engine has confirmed one snapshot. */
export class Confirmations {
  readonly #isUnchanged: (scope: RequestNames) => Promise<boolean>;
  readonly #scopes = new LRUCache<string, { askedAt: number; ask: () => Promise<boolean> }>({
    maxSize: 1_000_000,
    sizeCalculation: (_, key) => 200 + key.length,
  });

  constructor(engine: EngineReader, mappings: Mappings, snapshot: Snapshot) {
    this.#isUnchanged = (scope) => isUnchanged(engine, mappings, snapshot, scope).catch(() => false);
  }

  /** When the engine was last asked about this scope, if it confirmed it. Otherwise -Infinity. */
  confirmedAt(scope: RequestNames): number {
    return this.#scopes.get(JSON.stringify(scope))?.askedAt ?? -Infinity;
  }

  confirm(scope: RequestNames): Promise<boolean> {
    const key = JSON.stringify(scope);
    const entry = this.#scopes.get(key) ?? {
      askedAt: -Infinity,
      ask: coalesce(async (): Promise<boolean> => {
        const askedAt = performance.now();
        const isSame = await this.#isUnchanged(scope);
        entry.askedAt = isSame ? askedAt : -Infinity;
        return isSame;
      }),
    };
    this.#scopes.set(key, entry);
    return entry.ask();
  }
}

/** True only if the scope fits the same names, whose indices have the same mappings, settings and aliases. */
async function isUnchanged(
  engine: EngineReader,
  mappings: Mappings,
  snapshot: Snapshot,
  scope: RequestNames,
): Promise<boolean> {
  const parts = scope.map((part) => checkName(part.replace(/^-/, '')));
  const path = encodeNames(parts);
  if (path.length > MAX_NAMES_BYTES) return false;
  if (!parts.every((part) => part.includes('*') || snapshot.names.has(part))) return false;
  const resources = [...new Set(parts.flatMap((part) => matching(part, snapshot, EVERYTHING)))];
  const indices = [...new Set(resources.flatMap(indicesOf))];
  const streams = [...new Set(indices.flatMap(({ stream }) => stream?.name ?? []))];
  if (indices.length === 0 || indices.length > MAX_INDICES) return false;
  // No version number changes with a stream's aliases, so only streams without any can be confirmed.
  if (indices.some(({ stream }) => stream?.aliases.length)) return false;

  const ask = async <Body>(path: string): Promise<Body> =>
    JSON.parse(String(await fetchBytes(engine, path))) as Body;
  const [resolved, { metadata }, listing, mapped] = await Promise.all([
    ask<Resolution>(`/_resolve/index/${path}?expand_wildcards=all`),
    ask<StateReply>(
      `/_cluster/state/metadata/${path}?expand_wildcards=all&master_timeout=2s&${STATE_FILTER}`,
    ),
    streams.length > 0
      ? ask<AliasListing>(`/${encodeNames(streams)}/_alias?ignore_unavailable=true`)
      : undefined,
    mappings.of(indices),
  ]);
  const states = new Map(Object.entries(metadata?.indices ?? {}));
  const isSame = ({ name, version, closed, system }: IndexInfo): boolean => {
    const state = states.get(name);
    return (
      state !== undefined &&
      versionOf(state) === version &&
      closed === (state.state !== 'open') &&
      system === state.system
    );
  };
  const failures = new Set(Object.values(metadata?.data_stream?.data_stream ?? {}).flatMap(failuresOf));
  return (
    fitsAlike(resources, resolved) &&
    indices.every(isSame) &&
    streams.every((name) => Object.keys(listing?.[name]?.aliases ?? {}).length === 0) &&
    // A failure store is judged by indices outside the scope, and so is a lookup field.
    indices.every(({ name }) => !failures.has(name)) &&
    mapped.values().every(({ lookups }) => lookups.length === 0)
  );
}

/** Compares each name with its members, or with the stream that it backs. */
function fitsAlike(resources: readonly Resource[], { indices, aliases, data_streams }: Resolution): boolean {
  const line = (kind: Resource['kind'], name: string, related: string[]): string =>
    `${kind} ${name} ${related.toSorted().join()}`;
  const known = resources.map((resource) => {
    const related =
      resource.kind === 'index' ? [resource.stream?.name ?? ''] : resource.indices.map(({ name }) => name);
    return line(resource.kind, resource.name, related);
  });
  const present = [
    ...indices.map(({ name, data_stream = '' }) => line('index', name, [data_stream])),
    ...aliases.map(({ name, indices }) => line('alias', name, indices)),
    ...data_streams.map(({ name, backing_indices }) => line('data_stream', name, backing_indices)),
  ];
  return new Set(known).symmetricDifference(new Set(present)).size === 0;
}
