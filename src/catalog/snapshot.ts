import { inSlices } from '../common/async.ts';
import { glob } from '../common/glob.ts';
import { type AliasInfo, type IndexInfo, indicesOf, type Snapshot, type StreamInfo } from './model.ts';

/** The engine's names as plain lists. Members that it does not list are left out. */
export interface Layout {
  readonly indices?: readonly {
    name: string;
    hidden?: boolean;
    closed?: boolean;
    system?: boolean;
    version?: string;
    shards?: number;
  }[];
  readonly streams?: readonly {
    name: string;
    indices: readonly string[];
    failures?: readonly string[];
    hidden?: boolean;
    system?: boolean;
  }[];
  readonly aliases?: readonly {
    name: string;
    members: readonly string[];
    hidden?: boolean;
    narrows?: boolean;
    /** In the order of `members`. */
    queries?: readonly (string | boolean)[];
    /** Null when its only member is marked as not to be written. */
    writeTo?: string | null;
  }[];
  readonly templates?: readonly { patterns: readonly string[]; priority: number; makesStream: boolean }[];
}

type Mutable<T> = { -readonly [K in keyof T]: T[K] } & { aliases: AliasInfo[] };

export async function buildSnapshot(layout: Layout): Promise<Snapshot> {
  const names = new Map<string, Mutable<IndexInfo> | Mutable<StreamInfo> | AliasInfo>();
  await inSlices(layout.indices ?? [], (index) => {
    const { name, hidden = false, closed = false, version = '', shards, system } = index;
    names.set(name, {
      kind: 'index',
      name,
      hidden,
      closed,
      aliases: [],
      stream: undefined,
      version,
      shards,
      system,
    });
  });
  const indicesIn = (listed: readonly string[]): Mutable<IndexInfo>[] =>
    listed.map((index) => names.get(index)).filter((index) => index?.kind === 'index');
  await inSlices(layout.streams ?? [], (listed) => {
    const { name, hidden = false, system, failures = [] } = listed;
    const indices = indicesIn(listed.indices);
    const writeIndex = indices.at(-1);
    const stream: Mutable<StreamInfo> = {
      kind: 'data_stream',
      name,
      hidden,
      system,
      aliases: [],
      indices,
      writeIndex,
    };
    for (const index of indices) index.stream = stream;
    for (const index of indicesIn(failures)) Object.assign(index, { stream, holdsFailures: true });
    names.set(name, stream);
  });
  await inSlices(layout.aliases ?? [], (listed) => {
    const { name, hidden = false, narrows, queries, writeTo } = listed;
    const members = listed.members
      .map((member) => names.get(member))
      .filter((member) => member !== undefined && member.kind !== 'alias');
    const written = members.find((member) =>
      writeTo === undefined ? members.length === 1 : member.name === writeTo,
    );
    const writeIndex = written?.kind === 'data_stream' ? written.writeIndex : written;
    const indices = members.flatMap(indicesOf);
    const shows = narrows
      ? new Map(listed.members.map((member, at) => [member, queries?.[at] ?? false]))
      : undefined;
    const alias: AliasInfo = { kind: 'alias', name, hidden, narrows, shows, members, indices, writeIndex };
    for (const member of members) member.aliases.push(alias);
    names.set(name, alias);
  });
  const templates = (layout.templates ?? [])
    .toSorted((a, b) => b.priority - a.priority)
    .map(({ patterns, makesStream }) => ({ fits: patterns.map(glob), makesStream }));
  const becomesStream = (name: string): boolean =>
    templates.find(({ fits }) => fits.some((fit) => fit(name)))?.makesStream ?? false;
  return { names, becomesStream };
}
