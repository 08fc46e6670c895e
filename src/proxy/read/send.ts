import { stringify } from '../../common/json.ts';
import { Unreadable } from '../../common/json-scan.ts';
import type { EngineReply } from '../../engine/model.ts';
import { NO_INDEX } from '../../engine/names.ts';
import type { Call, Outgoing } from '../../pipeline/call.ts';
import type { Place } from './settle.ts';

/** Options of a search that an msearch takes in an item's header, and those that it takes in its URL. */
export const HEADER_OPTIONS = [
  'search_type',
  'request_cache',
  'preference',
  'routing',
  'allow_partial_search_results',
];
export const MULTI_OPTIONS = [
  'typed_keys',
  'rest_total_hits_as_int',
  'pre_filter_shard_size',
  'max_concurrent_shard_requests',
  'ccs_minimize_roundtrips',
  'human',
];

/** Excluding a key that no reply has makes the engine decode every source and write it as plain JSON. */
export const REENCODE: readonly [string, string] = ['filter_path', '-searchwarden_nothing'];

/** An index's default search pipeline could change the query. */
export function noPipeline({ services }: Call): { search_pipeline?: string } {
  return services.engine.product === 'opensearch' ? { search_pipeline: '_none' } : {};
}

type Where = Pick<Place, 'path' | 'names' | 'pit' | 'ignoreUnavailable'>;

export function headerOf(
  { names, pit, ignoreUnavailable }: Omit<Where, 'path'>,
  options: Iterable<readonly [string, unknown]>,
): string {
  const header = new Map(
    [...options].filter(([name]) => HEADER_OPTIONS.includes(name)) as [string, string][],
  );
  if (pit !== undefined) return '{}';
  if (ignoreUnavailable) header.set('ignore_unavailable', 'true');
  return stringify(header.set('index', names.join() || NO_INDEX));
}

/** Sends one search to its indices, or to its point in time. Names that do not fit a request line go in an msearch. */
export async function sendSearch(
  send: (outgoing: Outgoing) => Promise<EngineReply>,
  where: Where,
  parameters: ReadonlyMap<string, string>,
  body: string,
): Promise<EngineReply> {
  const { path, pit, ignoreUnavailable } = where;
  if (pit !== undefined) return send({ method: 'POST', path: '/_search', parameters, body });
  if (path) {
    const all = ignoreUnavailable ? new Map(parameters).set('ignore_unavailable', 'true') : parameters;
    return send({ method: 'POST', path: `/${path}/_search`, parameters: all, body });
  }
  const reply = await send({
    method: 'POST',
    path: '/_msearch',
    parameters: [...parameters].filter(([name]) => MULTI_OPTIONS.includes(name) || name === REENCODE[0]),
    body: `${headerOf(where, parameters)}\n${body}\n`,
    ndjson: true,
  });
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

/** Runs a read and its filter, and again with the sources re-encoded if the filter could not read them. */
export async function withReadableSources<Result>(
  read: (extra: (typeof REENCODE)[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await read([]);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return read([REENCODE]);
  }
}
