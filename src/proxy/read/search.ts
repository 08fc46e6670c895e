/** One search, from the user's body to the filtered reply. Scrolls, PITs, templates and counts go through it. */
import { SEARCH } from '../../common/actions.ts';
import { asFlag, asMap, asText, asTexts, dig, type JsonMap, stringify } from '../../common/json.ts';
import { Editor, parseReply } from '../../common/json-edit.ts';
import { malformed } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { type Wanted, wantedBy } from '../../pipeline/names/target.ts';
import { pathTo } from '../../pipeline/outgoing.ts';
import { bytesOf, jsonReply, relayed, type Reply, rewritten } from '../../pipeline/reply.ts';
import { openId, sealId } from '../../pipeline/tokens.ts';
import { take } from '../../pipeline/url.ts';
import type { SearchFilter } from '../../rewrite/reply/search.ts';
import { filterSearch, isTransparent, readsHits, searchFilter } from '../../rewrite/reply/search.ts';
import type { Step } from '../../rewrite/search/aggregation-steps.ts';
import { foldQuery, foldSearch } from '../../rewrite/search/parameters.ts';
import { reencoded, type SourceUse } from '../../rewrite/source-form.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { onFreshCatalog, REENCODE, withReadableSources } from './retry.ts';
import { rewriteSearchFor } from './rewrite.ts';
import { sendSearch } from './send.ts';
import type { ReadTarget, Resolver, StartedSearch } from './target.ts';
import { resolverOf, resolverOfStarted, startedOn } from './target.ts';

/** A search that is ready to be sent, with what its reply will need. */
export interface Prepared {
  readonly target: ReadTarget;
  readonly resolver: Resolver;
  readonly body: string;
  readonly steps: readonly Step[];
  readonly source?: SourceUse;
  readonly asked: JsonMap;
  readonly seal?: SearchFilter['seal'];
}

export async function prepareSearch(
  call: EngineCall,
  wanted: Wanted,
  asked: JsonMap,
  inPath = false,
): Promise<Prepared> {
  const pit = asked.get('pit') ?? undefined;
  if (pit === undefined) {
    const resolver = resolverOf(call, wanted, inPath);
    const { target, result, steps, source } = await rewriteSearchFor(call, resolver, asked);
    return { target, resolver, body: stringify(result), steps, source, asked };
  }
  if (wanted.expression.length > 0) throw malformed('[indices] cannot be used with point in time');
  const token = asText(dig(pit, 'id'), 'pit.id');
  const { id, content } = openId<StartedSearch>(call, 'pit', token);
  const resolver = resolverOfStarted(call, content, id);
  const rest = new Map(asked);
  rest.delete('pit');
  const { target, result, steps, source } = await rewriteSearchFor(call, resolver, rest);
  const body = stringify(result.set('pit', { id, keep_alive: dig(pit, 'keep_alive') }));
  const seal = (_: string, next: string): string =>
    next === id ? token : sealId(call, 'pit', next, content);
  return { target, resolver, body, steps, source, asked, seal };
}

/** `extra` is what `withReadableSources` added to the request. */
export function asSent<Search extends Pick<Prepared, 'source'>>(
  search: Search,
  extra: readonly unknown[],
): Search {
  return extra.length === 0 ? search : { ...search, source: reencoded(search.source) };
}

export function filterFor(
  call: Call,
  target: ReadTarget,
  { steps, source, seal, asked }: Pick<Prepared, 'steps' | 'source' | 'seal' | 'asked'>,
): SearchFilter {
  const typedKeys = asFlag(call.parameters.get('typed_keys'), 'typed_keys');
  const hasTotal = !/^(false|-1)$/.test(asTexts(asked.get('track_total_hits'), 'track_total_hits').join());
  const text = (): string => stringify(asked);
  return searchFilter(target.access, { steps, source, seal, typedKeys, hasTotal, text });
}

export async function filterReply(
  call: Call,
  reply: EngineReply,
  search: Omit<Prepared, 'body'>,
): Promise<Reply> {
  const edited = await onFreshCatalog(call, async (isFirst) => {
    const target = isFirst ? search.target : await search.resolver();
    const [editor, filter] = [new Editor(reply.body), filterFor(call, target, search)];
    filterSearch(editor, filter);
    // A field that our mapping lacks may be a new alias of a hidden one.
    return { result: editor, toRecheck: filter.needsFreshCatalog ? [target] : [] };
  });
  // Only now, since the output overwrites the reply that another attempt would read.
  return (isTransparent(search.target.access) ? relayed : rewritten)(reply, edited.output());
}

export function runSearch(call: Call, wanted: Wanted, asked: JsonMap): Promise<Reply> {
  return onFreshCatalog(call, async () => {
    const search = await prepareSearch(call, wanted, asked, call.parameters.has('scroll'));
    const reply = await sendAndFilter(call, wanted, search);
    if (reply.status < 400) return { result: reply, toRecheck: [] };
    // An index that was deleted or closed a moment ago is no longer behind its alias or pattern.
    const mayBeGone = reply.status === 404 || reply.status === 400;
    return { result: { ...reply, body: await bytesOf(reply) }, toRecheck: mayBeGone ? [search.target] : [] };
  });
}

async function sendAndFilter(call: Call, wanted: Wanted, search: Prepared): Promise<Reply> {
  const { target, body, steps } = search;
  const parameters = new Map(call.parameters);
  if (parameters.has('scroll')) {
    const source = reencoded(search.source);
    const started = { ...startedOn(call, target, []), source };
    search = { ...search, source, seal: (_, id) => sealId(call, 'scroll', id, started) };
    if (readsHits({ access: target.access, steps })) parameters.set(...REENCODE);
  }
  addIndexOptions(parameters, wanted, target);

  if (isTransparent(target.access) && !search.seal && target.path)
    return relayed(
      await call.stream({ method: 'POST', path: pathTo(target.path, '/_search'), parameters, body }),
    );
  return withReadableSources(async (extra) => {
    const all = extra.length > 0 ? new Map([...parameters, ...extra]) : parameters;
    const sent = await sendSearch((outgoing) => call.send(outgoing), target, all, body);
    return filterReply(call, sent, asSent(search, extra));
  });
}

export function addIndexOptions(
  parameters: Map<string, string>,
  { expandWildcards, ignoreUnavailable }: Wanted,
  target?: ReadTarget,
): void {
  if (target?.pit !== undefined) return;
  if (ignoreUnavailable) parameters.set('ignore_unavailable', 'true');
  // Only a path that may reach other indices leaves a pattern for the engine to resolve.
  if (target?.access.mayReachOthers !== false && expandWildcards !== undefined)
    parameters.set('expand_wildcards', expandWildcards);
}

export async function search(call: Call): Promise<Reply> {
  const body = await call.json();
  return runSearch(call, wantedBy(call), foldSearch(call.parameters, body));
}

/** A count is a search without hits, which can also take thousands of names. */
export async function count(call: Call): Promise<Reply> {
  const body = await call.json();
  requireOnlyKeys(body, ['query'], (key) =>
    malformed(`request does not support [${key}]`, 'parsing_exception'),
  );
  foldQuery(call.parameters, body).set('size', 0).set('track_total_hits', true);
  for (const name of ['min_score', 'terminate_after']) {
    const value = take(call.parameters, name);
    if (value !== undefined) body.set(name, value);
  }
  const reply = await runSearch(call, wantedBy(call, { action: SEARCH }), body);
  if (reply.status !== 200) return reply;
  const found = asMap(parseReply(await bytesOf(reply)), 'reply');
  const counted = {
    count: dig(found, 'hits', 'total', 'value'),
    terminated_early: body.has('terminate_after') ? found.get('terminated_early') : undefined,
    _shards: found.get('_shards'),
  };
  return jsonReply(counted, 200, reply.headers);
}
