/** Clients that sniff would send their credentials to any HTTP address they find here, so they find ours. */
import { asTexts, dig, type Json } from '../../common/json.ts';
import { forbidden, malformed, unsupported } from '../../common/refusal.ts';
import type { Call, ClusterCall, EngineCall } from '../../pipeline/call.ts';
import { resolveTarget } from '../../pipeline/names/target.ts';
import { bytesOf, jsonReply, type Reply } from '../../pipeline/reply.ts';
import type { IncomingRequest } from '../../pipeline/request.ts';
import { withQuery } from '../../pipeline/url.ts';
import { changeAt, entriesOf, keepMembers } from '../../rewrite/metadata/members.ts';
import { askJson, fetchJson, isUnrestricted, relayAsAsked } from './gather.ts';
import { STATS } from './statistics.ts';

/** Given as the name of a node or a metric, these words would lead the engine to another route. */
const ROUTE_WORDS = /^(stats|usage|hot_?threads|shutdown|reload_secure_settings|_repositories_metering)$/;
const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;
const BINARY = /cbor|smile/i;

function requirePlainNames({ variables }: Call): void {
  const word = [...variables.values()].find((value) => ROUTE_WORDS.test(value));
  if (word !== undefined) throw unsupported(`[${word}] of nodes`, 'only an administrator can use this route');
}

function exclude({ parameters }: Call, ...paths: string[]): void {
  const given = parameters.get('filter_path');
  parameters.set('filter_path', [...(given ? [given] : []), ...paths.map((path) => `-${path}`)].join());
}

/** Node information and `_cat/nodes`. */
export async function nodes(call: ClusterCall): Promise<Reply> {
  const { view, request, parameters } = call;
  const isTable = call.template.startsWith('/_cat');
  const isBinary = BINARY.test(parameters.get('format') ?? request.headers.accept ?? '');
  if (!view.isAdministrator) requirePlainNames(call);
  if (!view.isAdministrator && !isTable) exclude(call, 'nodes.*.settings.http*');
  // An address of another length cannot be spliced into these formats.
  if (isBinary) exclude(call, ...(isTable ? ['http*'] : ['nodes.*.http.*_address']));

  const url = isBinary ? withQuery(call.path(), parameters) : request.url;
  const reply = view.isAdministrator ? await call.relay(url) : await relayAsAsked(call, call.path());
  if (isBinary) return reply;
  const text = (await bytesOf(reply)).toString();
  const addresses = await engineAddresses(call);
  const body = text.replace(/[\w.:/[\]%-]+:\d+/g, (word) =>
    addresses.has(word) ? ownAddress(request) : word,
  );
  return { ...reply, body };
}

/** Each as `ip:port`, and as `name/ip:port` where the engine writes it so. */
async function engineAddresses(call: EngineCall): Promise<Set<string>> {
  const reply = await askJson(call, '/_nodes/_all/http', [['filter_path', 'nodes.*.http']]);
  const written = entriesOf(dig(reply, 'nodes')).flatMap(([, node]) =>
    ['publish_address', 'bound_address'].flatMap((key) => asTexts(dig(node, 'http', key), key)),
  );
  return new Set(written.flatMap((address) => [address, address.slice(address.indexOf('/') + 1)]));
}

/** The address by which this client reached us, which is right behind any load balancer too. */
function ownAddress({ headers, connection = {} }: IncomingRequest): string {
  const [, host, port] = HOST.exec(headers.host ?? '') ?? [];
  if (host === undefined)
    throw malformed('the Host header must be a host name or address, with an optional port');
  const isSecure = 'encrypted' in connection || headers['x-forwarded-proto'] === 'https';
  return host + (port ?? (isSecure ? ':443' : ':80'));
}

export async function nodeStats(call: ClusterCall): Promise<Reply> {
  requirePlainNames(call);
  const target = await resolveTarget(call, { action: STATS, expression: [], expandWildcards: 'all' });
  const ofUnrestricted = (listing: Json): Json =>
    keepMembers(listing, (name) => isUnrestricted(target, name));
  let reply = await fetchJson(call, call.path());
  for (const section of [['indices'], ['caches', '*']])
    for (const level of ['indices', 'shards'])
      reply = changeAt(reply, ['nodes', '*', ...section, level], ofUnrestricted);
  // These hold other users' URLs, and shards by their index's name.
  reply = changeAt(reply, ['nodes', '*', 'http', 'clients'], () => undefined);
  return jsonReply(changeAt(reply, ['nodes', '*', 'shard_indexing_pressure', 'stats'], () => new Map()));
}

export function hotThreads(): never {
  throw forbidden("hot threads name other users' indices and work, so only an administrator can read them");
}
