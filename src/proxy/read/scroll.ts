/** Scrolls and points in time. */
import { asList, asMap, asText, asTexts, dig, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { invalid, malformed } from '../../common/refusal.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { wantedBy } from '../../pipeline/names/target.ts';
import { NO_NAMES } from '../../pipeline/outgoing.ts';
import { relayed, type Reply, rewritten } from '../../pipeline/reply.ts';
import { openId, sealId } from '../../pipeline/tokens.ts';
import { take } from '../../pipeline/url.ts';
import { readsHits } from '../../rewrite/reply/search.ts';
import { query } from '../../rewrite/search/query.ts';
import { object } from '../../rewrite/search/shape.ts';
import { reencoded } from '../../rewrite/source-form.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { REENCODE } from './retry.ts';
import { rewritePartFor } from './rewrite.ts';
import { addIndexOptions, filterReply } from './search.ts';
import { resolverOf, resolverOfStarted, startedOn, type StartedSearch } from './target.ts';

/** The body's ids win over those of the URL. */
async function scrollRequest(call: Call): Promise<{ tokens: string[]; keepAlive: JsonOut | undefined }> {
  const body = await call.json();
  requireOnlyKeys(body, ['scroll', 'scroll_id'], (key) =>
    malformed(`Unknown parameter [${key}] in request body`),
  );
  const inUrl = commaList(take(call.parameters, 'scroll_id') ?? call.variables.get('scroll_id'));
  const tokens = body.has('scroll_id') ? asTexts(body.get('scroll_id'), 'scroll_id') : inUrl;
  if (tokens.length === 0) throw invalid('scrollId is missing');
  const keepAlive = take(call.parameters, 'scroll');
  return { tokens, keepAlive: body.get('scroll') ?? keepAlive };
}

export async function scroll(call: Call): Promise<Reply> {
  const { tokens, keepAlive } = await scrollRequest(call);
  const [token = ''] = tokens;
  const { id, content } = openId<StartedSearch>(call, 'scroll', token);
  const resolver = resolverOfStarted(call, content);
  const target = await resolver();
  // A page cannot be asked for twice, so its sources must be readable the first time.
  const extra = readsHits({ access: target.access, steps: [] }) ? [REENCODE] : [];
  const parameters = [...call.parameters, ...extra];
  const body = stringify({ scroll_id: id, scroll: keepAlive });
  const reply = await call.send({ method: 'POST', path: '/_search/scroll', parameters, body });
  const seal = (_: string, next: string): string =>
    next === id ? token : sealId(call, 'scroll', next, content);
  const source = reencoded(content.source);
  return filterReply(call, reply, { target, resolver, steps: [], source, asked: new Map(), seal });
}

export async function clearScroll(call: Call): Promise<Reply> {
  const ids = (await scrollRequest(call)).tokens.map((token) => openId(call, 'scroll', token).id);
  return relayed(
    await call.send({ method: 'DELETE', path: '/_search/scroll', body: stringify({ scroll_id: ids }) }),
  );
}

const pitOptions = object('point in time', { index_filter: query });

export async function openPointInTime(call: Call): Promise<Reply> {
  const asked = await call.json();
  const wanted = wantedBy(call);
  const resolver = resolverOf(call, wanted, true);
  const { target, result } = await rewritePartFor(call, resolver, (context) => pitOptions(asked, context));
  addIndexOptions(call.parameters, wanted, target);
  const body = asked.size > 0 ? stringify(result) : undefined;
  const reply = await call.send(call.asPost(call.pathTo(target.path ?? NO_NAMES), body));
  const started = startedOn(call, target);
  const seal = (_: string, id: string): string => sealId(call, 'pit', id, started);
  return filterReply(call, reply, { target, resolver, steps: [], asked, seal });
}

export async function closePointInTime(call: ClusterCall): Promise<Reply> {
  const key = call.engine.traits.pitIdKey;
  const given = (await call.json()).get(key);
  const tokens = new Map(asTexts(given, key).map((token) => [openId(call, 'pit', token).id, token]));
  if (tokens.size === 0) throw malformed(`[${key}] is missing`, 'action_request_validation_exception');
  const ids = [...tokens.keys()];
  const body = stringify({ [key]: key === 'id' ? ids[0] : ids });
  const reply = await call.send({ method: 'DELETE', path: call.path(), body });
  const closed = asMap(parseReply(reply.body), 'reply');
  for (const pit of asList(closed.get('pits')))
    asMap(pit, 'pits').set(key, tokens.get(asText(dig(pit, key), key)) ?? null);
  return rewritten(reply, stringify(closed));
}
