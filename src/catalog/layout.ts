import { inSlices } from '../common/async.ts';
import { asTexts, dig, isMap, type Json, stringify } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { Scanner } from '../common/json-scan.ts';
import { words } from '../common/lists.ts';
import type { Engine } from '../engine/model.ts';
import type { Layout } from './snapshot.ts';

export type EngineReader = Pick<Engine, 'fetch' | 'product'>;

export interface Metadata {
  data_stream?: {
    data_stream?: Record<string, StreamState>;
    data_stream_aliases?: Record<string, StreamAlias>;
  };
  index_template?: { index_template?: Record<string, Template> };
}

export interface IndexState {
  state: string;
  mapping_version: number;
  settings_version: number;
  aliases_version: number;
  aliases?: string[];
  system?: boolean;
  settings: { index: { uuid: string; hidden?: string; number_of_shards: string } };
}

interface StreamState {
  indices: { index_name: string }[];
  failure_indices?: StreamState['indices'];
  /** A flag in early releases. */
  failure_store?: boolean | Partial<Pick<StreamState, 'indices'>>;
  hidden?: boolean;
  system?: boolean;
}

interface StreamAlias {
  data_streams: string[];
  write_data_stream?: string;
  filters?: object;
  filter?: unknown;
}

interface Template {
  index_patterns: string[];
  priority?: number;
  data_stream?: object;
}

interface AliasMember {
  alias: string;
  index: string;
  entry: Json | undefined;
}

type Index = NonNullable<Layout['indices']>[number];
type Alias = NonNullable<Layout['aliases']>[number];

const INDEX_KEYS = words('state mapping_version settings_version aliases_version aliases system');
const STATE_PATHS = [
  ...INDEX_KEYS.map((key) => `indices.*.${key}`),
  ...words('uuid hidden number_of_shards').map((key) => `indices.*.settings.index.${key}`),
  'data_stream',
  ...words('index_patterns priority data_stream').map((key) => `index_template.index_template.*.${key}`),
].map((path) => `metadata.${path}`);
export const STATE_FILTER = `filter_path=${STATE_PATHS.join()}`;

export function versionOf(index: IndexState): string {
  const { settings, mapping_version, settings_version, aliases_version } = index;
  return [settings.index.uuid, mapping_version, settings_version, aliases_version].join('/');
}

export function failuresOf({ failure_indices: listed = [], failure_store: store }: StreamState): string[] {
  const nested = typeof store === 'object' ? (store.indices ?? []) : [];
  return [...listed, ...nested].map((index) => index.index_name);
}

/** Names and memberships come from one cluster state, so they agree. `_alias` only adds alias options. */
export function fetchListing(engine: EngineReader): Promise<[state: Buffer, aliases: Buffer]> {
  return Promise.all([
    fetchBytes(engine, `/_cluster/state/metadata?master_timeout=2s&${STATE_FILTER}`),
    fetchBytes(engine, '/_alias?expand_wildcards=all'),
  ]);
}

export async function layoutOf(bodies: [state: Buffer, aliases: Buffer]): Promise<Required<Layout>> {
  const [state, listing] = [new Scanner(bodies[0]), new Scanner(bodies[1])];
  const details = new Map<string, Json>();
  await inSlices(listing.names(), (name) => {
    // A filter keeps its 64-bit numbers, and may be as deep as the engine allows.
    const aliases = dig(parseJson(nextText(listing), Infinity), 'aliases');
    if (isMap(aliases) && aliases.size > 0) details.set(name, aliases);
  });
  const indices: Index[] = [];
  const uses: AliasMember[] = [];
  let metadata: Metadata = {};
  const addIndex = (name: string): void => {
    const index = parseNext<IndexState>(state);
    const [closed, hidden] = [index.state !== 'open', index.settings.index.hidden === 'true'];
    indices.push({
      name,
      closed,
      hidden,
      system: index.system,
      version: versionOf(index),
      shards: Number(index.settings.index.number_of_shards),
    });
    for (const alias of index.aliases ?? [])
      uses.push({ alias, index: name, entry: dig(details.get(name), alias) });
  };
  // The only member is `metadata`, and a cluster with nothing in it leaves that out too.
  if (!state.names().next().done) {
    for (const part of state.names()) {
      if (part === 'indices') await inSlices(state.names(), addIndex);
      else metadata = { ...metadata, [part]: parseNext(state) };
    }
  }
  const streamAliases = Object.entries(metadata.data_stream?.data_stream_aliases ?? {});
  return {
    indices: indices.sort((a, b) => (a.name < b.name ? -1 : 1)),
    streams: Object.entries(metadata.data_stream?.data_stream ?? {}).map(([name, stream]) => ({
      name,
      hidden: stream.hidden,
      system: stream.system,
      indices: stream.indices.map((index) => index.index_name),
      failures: failuresOf(stream),
    })),
    aliases: [
      ...indexAliases(uses),
      ...streamAliases.map(([name, alias]) => ({
        name,
        members: alias.data_streams,
        narrows: alias.filter !== undefined || Object.keys(alias.filters ?? {}).length > 0,
        queries: alias.data_streams.map((stream) => queryOf(dig(details.get(stream), name))),
        writeTo: alias.write_data_stream ?? null,
      })),
    ],
    templates: Object.values(metadata.index_template?.index_template ?? {}).map((template) => ({
      patterns: template.index_patterns,
      priority: template.priority ?? 0,
      makesStream: template.data_stream !== undefined,
    })),
  };
}

/** Throws unless the engine answers 200. */
export async function fetchBytes(engine: EngineReader, path: string, signal?: AbortSignal): Promise<Buffer> {
  const { status, body } = await engine.fetch({ method: 'GET', path, repeatable: true, signal });
  if (status !== 200) throw new Error(`the engine answered ${status}: ${body.toString('utf8', 0, 300)}`);
  return body;
}

function nextText(scanner: Scanner): string {
  return scanner.bytes.toString('utf8', scanner.skip(), scanner.at);
}

function parseNext<Value>(scanner: Scanner): Value {
  return JSON.parse(nextText(scanner)) as Value;
}

function indexAliases(uses: AliasMember[]): Alias[] {
  uses.sort((a, b) => (a.index < b.index ? -1 : Number(a.index > b.index)));
  return [...Map.groupBy(uses, ({ alias }) => alias)].map(([name, members]) => ({
    name,
    members: members.map(({ index }) => index),
    hidden: members.some(({ entry }) => dig(entry, 'is_hidden')),
    // Without its details, assume that it has a filter: the engine then gets the alias's own name.
    narrows: members.some(({ entry }) => queryOf(entry) !== true || dig(entry, 'index_routing')),
    queries: members.map(({ entry }) => queryOf(entry)),
    writeTo:
      members.find(({ entry }) => dig(entry, 'is_write_index'))?.index ??
      (dig(members[0]?.entry, 'is_write_index') === false ? null : undefined),
  }));
}

/**
 * The query for the documents that an alias shows of one member: true for all, false if unknown. A search
 * routing shows whole shards, but only the documents with that routing are sure to be on them.
 */
function queryOf(entry: Json | undefined): string | boolean {
  if (entry === undefined) return false;
  const routings = asTexts(dig(entry, 'search_routing'), 'routing').flatMap((list) => list.split(','));
  const filter = [
    dig(entry, 'filter') ?? [],
    routings.length > 0 ? { terms: { _routing: routings } } : [],
  ].flat();
  return filter.length === 0 || stringify({ bool: { filter } });
}
