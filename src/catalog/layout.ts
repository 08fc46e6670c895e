import { setImmediate as breathe } from 'node:timers/promises';
import type { Client } from '@elastic/elasticsearch';
import type { Layout } from './snapshot.ts';

interface State {
  metadata?: {
    indices?: Record<string, IndexState>;
    data_stream?: {
      data_stream?: Record<string, { indices: { index_name: string }[]; hidden?: boolean }>;
      data_stream_aliases?: Record<string, StreamAlias>;
    };
    index_template?: { index_template?: Record<string, Template> };
  };
}

interface IndexState {
  state: string;
  mapping_version: number;
  settings_version: number;
  aliases?: string[];
  settings: { index: { uuid: string; hidden?: string } };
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

interface AliasEntry {
  filter?: object;
  index_routing?: string;
  search_routing?: string;
  is_hidden?: boolean;
  is_write_index?: boolean;
}

type AliasListing = Record<string, { aliases?: Record<string, AliasEntry> } | undefined>;
type Alias = NonNullable<Layout['aliases']>[number];

const STATE_PATHS = [
  ...[
    'state',
    'mapping_version',
    'settings_version',
    'aliases',
    'settings.index.uuid',
    'settings.index.hidden',
  ].map((path) => `indices.*.${path}`),
  'data_stream',
  ...['index_patterns', 'priority', 'data_stream'].map((path) => `index_template.index_template.*.${path}`),
].map((path) => `metadata.${path}`);

/** Who belongs to what comes from one cluster state, so it is consistent. `_alias` only adds details. */
export async function readLayout(client: Client): Promise<Layout> {
  const get = <Body>(path: string, querystring: Record<string, string>): Promise<Body> =>
    client.transport.request<Body>({ method: 'GET', path, querystring });
  const [{ metadata = {} }, listing] = await Promise.all([
    get<State>('/_cluster/state/metadata', { filter_path: STATE_PATHS.join() }),
    get<AliasListing>('/_alias', { expand_wildcards: 'all' }),
  ]);
  await breathe();
  const indices = Object.entries(metadata.indices ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
  const streamAliases = Object.entries(metadata.data_stream?.data_stream_aliases ?? {});
  return {
    indices: indices.map(([name, { state, settings, mapping_version, settings_version }]) => ({
      name,
      closed: state !== 'open',
      hidden: settings.index.hidden === 'true',
      version: `${settings.index.uuid}/${mapping_version}/${settings_version}`,
    })),
    streams: Object.entries(metadata.data_stream?.data_stream ?? {}).map(([name, stream]) => ({
      name,
      hidden: stream.hidden,
      indices: stream.indices.map((index) => index.index_name),
    })),
    aliases: [
      ...indexAliases(indices, listing),
      ...streamAliases.map(([name, alias]) => ({
        name,
        members: alias.data_streams,
        narrows: alias.filter !== undefined || Object.keys(alias.filters ?? {}).length > 0,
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

function indexAliases(indices: [string, IndexState][], listing: AliasListing): Alias[] {
  const uses = indices.flatMap(([index, { aliases = [] }]) =>
    aliases.map((name) => ({ name, index, entry: listing[index]?.aliases?.[name] })),
  );
  return [...Map.groupBy(uses, ({ name }) => name)].map(([name, members]) => ({
    name,
    members: members.map(({ index }) => index),
    hidden: members.some(({ entry }) => entry?.is_hidden),
    // Without its details, assume that it has a filter: the engine then gets the alias's own name.
    narrows: members.some(
      ({ entry }) => !entry || (entry.filter ?? entry.search_routing ?? entry.index_routing),
    ),
    writeTo:
      members.find(({ entry }) => entry?.is_write_index)?.index ??
      (members[0]?.entry?.is_write_index === false ? null : undefined),
  }));
}
