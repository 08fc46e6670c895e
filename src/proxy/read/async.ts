/** Async searches. The token carries what the reply needs, so any replica can filter a later result. */
import { ANY_OWNER } from '../../common/actions.ts';
import { asMap, type JsonOut } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { memoize } from '../../common/memo.ts';
import type { Refusal } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { wantedBy } from '../../pipeline/names/target.ts';
import { type Outgoing, pathAfterCheck, pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, relayed, type Reply } from '../../pipeline/reply.ts';
import { openId, sealId } from '../../pipeline/tokens.ts';
import { foldSearch } from '../../rewrite/search/parameters.ts';
import { withReadableSources } from './retry.ts';
import { addIndexOptions, asSent, filterReply, type Prepared, prepareSearch } from './search.ts';
import { gone, resolverOfStarted, startedOn, type StartedSearch } from './target.ts';

const ID_HEADER = 'x-elasticsearch-async-id';
const STATUS_KEYS = /^(is_\w+|\w+_time(_in_millis)?|completion_status)$/;

/** The result of a search of a PIT also holds the PIT's id. `pit` is sealed into that id. */
type StartedAsync = StartedSearch & { readonly pit?: StartedSearch };

const expired = (): Refusal => gone('the async search has expired or was deleted');

async function exchange(
  call: Call,
  outgoing: Outgoing,
  search: Omit<Prepared, 'body' | 'seal'>,
  started: StartedAsync,
  tokenOf: (id: string) => string,
): Promise<Reply> {
  const seal = (key: string, id: string): string =>
    key === 'id' ? tokenOf(id) : sealId(call, 'pit', id, started.pit);
  return withReadableSources(async (extra) => {
    const sent: EngineReply = await call.send({ ...outgoing, parameters: [...call.parameters, ...extra] });
    if (sent.status === 404 && outgoing.method === 'GET') throw expired();
    const reply = await filterReply(call, sent, { ...asSent(search, extra), seal });
    const id = sent.headers[ID_HEADER];
    return typeof id === 'string'
      ? { ...reply, headers: { ...reply.headers, [ID_HEADER]: tokenOf(id) } }
      : reply;
  });
}

export async function submitAsync(call: Call): Promise<Reply> {
  const asked = await call.json();
  const wanted = wantedBy(call);
  const search = await prepareSearch(call, wanted, foldSearch(call.parameters, asked), true);
  const { target, steps, body } = search;
  addIndexOptions(call.parameters, wanted, target);
  const { asyncSearchPath, takesAsyncIndexInQuery } = call.engine.traits;
  const inPath = takesAsyncIndexInQuery ? undefined : target.path;
  const path = inPath ? pathTo(inPath, asyncSearchPath) : pathAfterCheck(target, asyncSearchPath);
  if (target.path && !inPath) call.parameters.set('index', decodeURIComponent(target.path));
  const started = {
    ...startedOn(call, target, steps),
    source: search.source,
    pit: search.seal && startedOn(call, target),
  };
  // The header and the body must hold the same token.
  const tokenOf = memoize((id) => sealId(call, 'async', id, started));
  return exchange(call, { method: 'POST', path, body }, search, started, tokenOf);
}

export async function getAsync(call: ClusterCall): Promise<Reply> {
  const token = call.variable('id');
  const { id, content } = openId<StartedAsync>(call, 'async', token);
  const resolver = resolverOfStarted(call, content);
  const search = {
    target: await resolver(),
    resolver,
    steps: content.steps ?? [],
    source: content.source,
    asked: new Map(),
  };
  const path = call.path({ id: encodeURIComponent(id) });
  return exchange(call, { method: 'GET', path }, search, content, () => token);
}

export async function deleteAsync(call: ClusterCall): Promise<Reply> {
  const { id } = openId(call, 'async', call.variable('id'));
  const reply = await call.send({ method: 'DELETE', path: call.path({ id: encodeURIComponent(id) }) });
  if (reply.status === 404) throw expired();
  return relayed(reply);
}

/** Kibana's server polls the status of its users' searches. A status holds no data. */
export async function asyncStatus(call: ClusterCall): Promise<Reply> {
  const token = call.variable('id');
  const anyOwner = call.view.onCluster(ANY_OWNER).kind === 'allow';
  // An administrator's searches have the engine's own ids.
  const isRaw = anyOwner && !call.sealer.open('async', token);
  const id = isRaw ? token : openId(call, 'async', token, anyOwner).id;
  const reply = await call.send(call.asAsked(call.path({ id: encodeURIComponent(id) })));
  if (isRaw) return relayed(reply);
  if (reply.status === 404) throw expired();
  if (reply.status !== 200) return relayed(reply);
  const status = asMap(parseReply(reply.body), 'reply');
  const kept = new Map<string, JsonOut | undefined>([
    ['id', token],
    ...[...status].filter(([key]) => STATUS_KEYS.test(key)),
  ]);
  const shards = status.get('_shards');
  if (shards instanceof Map)
    kept.set('_shards', {
      total: shards.get('total'),
      successful: shards.get('successful'),
      skipped: 0,
      failed: shards.get('failed'),
    });
  return jsonReply(kept);
}
