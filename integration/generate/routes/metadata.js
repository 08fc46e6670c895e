// What describes indices and the cluster.
import { TEXTS } from '../asker.js';
import { sometimes } from '../fetching.js';
import { query } from '../queries.js';
import { generator, get, head, onElasticsearch, post } from './step.js';

const always = { varies: () => true };
/** An index without a rule shows its true sizes and times. */
const unlessRuled = { varies: ({ indices }) => indices.some(({ rules }) => Object.keys(rules).length === 0) };
const TABLE = { format: 'json' };

/** A GET of the path, with the request's target in it. */
const about = (route, path, parameters, options) =>
  generator(`GET ${route}`, 0.15, (ask) => get(path.replace('{index}', ask.target), parameters), options);
const live = (route, parameters) => ({ ...about(route, route, parameters, always), weight: 0.02 });

function fieldCaps(ask) {
  const { dice, can } = ask;
  const options = { include_unmapped: true, ...(onElasticsearch(can) && { include_empty_fields: false }) };
  const body = sometimes(dice, {
    index_filter: [0.4, () => query(ask, 2)],
    runtime_mappings: [can.runtime ? 0.1 : 0, () => ({ [ask.name()]: { type: 'keyword' } })],
  });
  return post(`/${ask.target}/_field_caps`, { fields: ask.names().join(), ...dice.maybe(options) }, body);
}

export const METADATA_GENERATORS = [
  about('/{index}', '/{index}'),
  generator('HEAD /{index}', 0.15, (ask) => head(`/${ask.index()}`)),
  { ...about('/_mapping', '/{index}/_mapping'), weight: 0.7 },
  generator('GET /_mapping/field/{_fields}', 1, (ask) =>
    get(`/${ask.target}/_mapping/field/${ask.names()}`, ask.dice.maybe({ include_defaults: true }, 0.1)),
  ),
  generator('GET /_field_caps', 2.5, fieldCaps),
  about('/_settings', '/{index}/_settings'),
  generator(
    'GET /_analyze',
    0.5,
    (ask) => post(`/${ask.target}/_analyze`, {}, { field: ask.field(TEXTS).path, text: 'Quick red-fox' }),
    { single: true },
  ),

  about('/_alias', '/{index}/_alias'),
  about('/_aliases', '/_aliases'),
  about('/_resolve/index/{index}', '/_resolve/index/{index}'),
  about('/_resolve/cluster/{index}', '/_resolve/cluster/{index}', {}, { needs: onElasticsearch }),
  about('/_stats', '/{index}/_stats', { level: 'shards', fields: '*' }, unlessRuled),
  about('/_segments', '/{index}/_segments', {}, unlessRuled),
  about('/_recovery', '/{index}/_recovery', {}, unlessRuled),
  about('/_shard_stores', '/{index}/_shard_stores', { status: 'all' }, unlessRuled),
  about('/_search_shards', '/{index}/_search_shards'),

  about('/_cat/indices', '/_cat/indices/{index}', { ...TABLE, s: 'index' }, unlessRuled),
  about('/_cat/shards', '/_cat/shards/{index}', { ...TABLE, s: 'index,shard' }, unlessRuled),
  about('/_cat/recovery', '/_cat/recovery/{index}', { ...TABLE, s: 'index,shard' }, always),
  about('/_cat/segments', '/_cat/segments/{index}', TABLE, unlessRuled),
  about('/_cat/aliases', '/_cat/aliases', { ...TABLE, s: 'index' }),
  about('/_cat/count', '/_cat/count/{index}', { ...TABLE, h: 'count' }),

  live('/_cluster/health', { level: 'shards' }),
  live('/_cluster/state'),
  live('/_cluster/stats'),
  live('/_nodes/stats', { level: 'indices' }),
  live('/_cat/allocation', TABLE),
  live('/_cat/templates', TABLE),
  live('/_tasks', { detailed: true }),
  live('/_searchwarden/access'),
  live('/_searchguard/authinfo'),
];
