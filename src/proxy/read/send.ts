import type { JsonOut } from '../../common/json.ts';
import { Unreadable } from '../../common/json-scan.ts';
import { words } from '../../common/lists.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import type { Outgoing, SearchItem } from '../../pipeline/outgoing.ts';
import { multiSearchOf, pathAfterCheck, pathTo } from '../../pipeline/outgoing.ts';
import { REENCODE } from './retry.ts';
import type { ReadTarget } from './target.ts';

/** Options of a search that an msearch takes in an item's header, and those that it takes in its URL. */
export const HEADER_OPTIONS = words(
  'search_type request_cache preference routing allow_partial_search_results',
);
export const MULTI_OPTIONS = words(`typed_keys rest_total_hits_as_int pre_filter_shard_size
  max_concurrent_shard_requests ccs_minimize_roundtrips human`);

/** An index's default search pipeline could change the query. */
export function noPipeline({ engine }: EngineCall): { search_pipeline?: string } {
  return engine.traits.hasSearchPipelines ? { search_pipeline: '_none' } : {};
}

type Where = Pick<ReadTarget, 'path' | 'names' | 'pit' | 'ignoreUnavailable'>;

/** One search, as an item of an msearch. */
export function itemOf(
  { names, pit, ignoreUnavailable }: Where,
  given: Iterable<readonly [string, JsonOut]>,
  body: string,
): SearchItem {
  const options = [...given].filter(([name]) => HEADER_OPTIONS.includes(name));
  if (ignoreUnavailable) options.push(['ignore_unavailable', 'true']);
  return { names: pit === undefined ? names : undefined, options, body };
}

/** Sends one search to its indices, or to its point in time. Names that do not fit a request line go in an msearch. */
export async function sendSearch(
  send: (outgoing: Outgoing) => Promise<EngineReply>,
  where: Where,
  parameters: ReadonlyMap<string, string>,
  body: string,
): Promise<EngineReply> {
  const { path, pit, ignoreUnavailable } = where;
  if (pit !== undefined)
    return send({ method: 'POST', path: pathAfterCheck(where, '/_search'), parameters, body });
  if (path) {
    const all = ignoreUnavailable ? new Map(parameters).set('ignore_unavailable', 'true') : parameters;
    return send({ method: 'POST', path: pathTo(path, '/_search'), parameters: all, body });
  }
  const shared = [...parameters].filter(([name]) => MULTI_OPTIONS.includes(name) || name === REENCODE[0]);
  const reply = await send(multiSearchOf([itemOf(where, parameters, body)], shared));
  return reply.status === 200 ? onlyItemOf(reply) : reply;
}

const RESPONSES = '"responses":[';

/** `{"took":1,"responses":[{…,"status":200}]}` has a fixed head and tail, so the item needs no scan. */
function onlyItemOf({ headers, body }: EngineReply): EngineReply {
  const start = body.indexOf(RESPONSES) + RESPONSES.length;
  const [tail, code] = /,"status":(\d+)\}\]\}$/.exec(body.toString('latin1', body.length - 20)) ?? [];
  if (tail === undefined || start < RESPONSES.length)
    throw new Unreadable('an msearch reply has an unknown shape');
  const status = Number(code);
  if (status !== 200) return { status, headers, body: body.subarray(start, -2) };
  const end = body.length - tail.length;
  body.write('}', end);
  return { status, headers, body: body.subarray(start, end + 1) };
}
