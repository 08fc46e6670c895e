import { glob } from '../common/glob.ts';
import type { AliasInfo, IndexInfo, Resource, Snapshot, StreamInfo } from './model.ts';

/** The engine's names as plain lists. Members that it does not list are left out. */
export interface Layout {
  readonly indices?: readonly { name: string; hidden?: boolean; closed?: boolean; version?: string }[];
  readonly streams?: readonly { name: string; indices: readonly string[]; hidden?: boolean }[];
  readonly aliases?: readonly {
    name: string;
    members: readonly string[];
    hidden?: boolean;
    narrows?: boolean;
    /** Null when its only member is marked as not to be written. */
    writeTo?: string | null;
  }[];
  readonly templates?: readonly { patterns: readonly string[]; priority: number; makesStream: boolean }[];
}

type Draft<T> = { -readonly [K in keyof T]: T[K] } & { aliases: AliasInfo[] };

export function buildSnapshot(layout: Layout): Snapshot {
  const members = new Map<string, Draft<IndexInfo> | Draft<StreamInfo>>();
  for (const { name, hidden = false, closed = false, version = '' } of layout.indices ?? []) {
    members.set(name, { kind: 'index', name, hidden, closed, aliases: [], stream: undefined, version });
  }
  for (const { name, hidden = false, indices: backing } of layout.streams ?? []) {
    const indices = backing.map((index) => members.get(index)).filter((index) => index?.kind === 'index');
    const writeIndex = indices.at(-1);
    const stream: Draft<StreamInfo> = { kind: 'data_stream', name, hidden, aliases: [], indices, writeIndex };
    for (const index of indices) index.stream = stream;
    members.set(name, stream);
  }
  const names = new Map<string, Resource>(members);
  for (const { name, hidden = false, narrows, writeTo, members: listed } of layout.aliases ?? []) {
    const found = listed.map((member) => members.get(member)).filter((member) => member !== undefined);
    const written = found.find((member) =>
      writeTo === undefined ? found.length === 1 : member.name === writeTo,
    );
    const writeIndex = written?.kind === 'data_stream' ? written.writeIndex : written;
    const indices = found.flatMap(indicesOf);
    const alias: AliasInfo = { kind: 'alias', name, hidden, narrows, members: found, indices, writeIndex };
    for (const member of found) member.aliases.push(alias);
    names.set(name, alias);
  }
  const templates = (layout.templates ?? [])
    .toSorted((a, b) => b.priority - a.priority)
    .map(({ patterns, makesStream }) => ({ fits: patterns.map(glob), makesStream }));
  const becomesStream = (name: string): boolean =>
    templates.find(({ fits }) => fits.some((fit) => fit(name)))?.makesStream ?? false;
  return { names, becomesStream };
}

export function indicesOf(resource: Resource): readonly IndexInfo[] {
  return resource.kind === 'index' ? [resource] : resource.indices;
}

/** What a name that does not exist is judged as. */
export function unborn(name: string, kind: Resource['kind'] = 'index'): Resource {
  if (kind === 'index') return { kind, name, hidden: false, closed: false, aliases: [] };
  if (kind === 'alias') return { kind, name, hidden: false, members: [], indices: [] };
  return { kind, name, hidden: false, aliases: [], indices: [] };
}
