import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { asFlag, type JsonOut, stringify } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';
import { Refusal } from '../common/refusal.ts';
import type { EngineReply, Headers } from '../engine/model.ts';
import type { Traits } from '../engine/traits.ts';
import { filterPath } from '../rewrite/languages/filter-path.ts';
import { pretty } from '../rewrite/languages/pretty.ts';
import { take } from './url.ts';

export interface Reply {
  readonly status: number;
  /** Lower-case names. Without `content-type` the body is JSON. */
  readonly headers?: Headers;
  readonly body?: string | Buffer | Readable;
}

const RELAYED_HEADERS = ['content-type', 'location', 'retry-after', 'x-elasticsearch-async-is-running'];

export function jsonReply(body: JsonOut, status = 200, headers?: Headers): Reply {
  return { status, headers, body: stringify(body) };
}

export function refusalReply(refusal: Refusal): Reply {
  return jsonReply({ error: refusal.error, status: refusal.status }, refusal.status, refusal.headers);
}

/** The engine's reply as it is, with the headers that a client needs. */
export function relayed(reply: EngineReply<Buffer | Readable>, body = reply.body): Reply {
  const { status, headers } = rewritten(reply, body);
  if (reply.headers.warning !== undefined) headers.warning = reply.headers.warning;
  return { status, headers, body };
}

/** The engine's reply with another body. Warnings are left out, as they can quote a filter or a field. */
export function rewritten(from: EngineReply<unknown>, body: Reply['body']): Reply & { headers: Headers } {
  const headers: Headers = {};
  for (const name of RELAYED_HEADERS)
    if (from.headers[name] !== undefined) headers[name] = from.headers[name];
  return { status: from.status, headers, body };
}

export async function bytesOf({ body = '' }: Reply): Promise<Buffer> {
  if (typeof body === 'string') return Buffer.from(body);
  return Buffer.isBuffer(body) ? body : buffer(body);
}

/**
 * Takes the parameters that shape a reply. The engine must not apply them, since they could remove the
 * `_index` that we filter by; the function returned applies them afterwards.
 */
export function takeFormat(
  parameters: Map<string, string>,
  accept: string | undefined,
  { keepsTrailingDots }: Traits,
): ((reply: Reply) => Promise<Reply>) | undefined {
  const format =
    take(parameters, 'format') ??
    (/json|\*\/\*/.test(accept ?? '*/*') ? undefined : /yaml|cbor|smile/.exec(accept ?? '')?.[0]);
  if (format !== undefined && format.toLowerCase() !== 'json') throw unavailableFormat(format, 'JSON');
  const paths = take(parameters, 'filter_path');
  const indents = asFlag(take(parameters, 'pretty'), 'pretty');
  if (!paths && !indents) return undefined;
  return async (reply) => {
    const bytes = await bytesOf(reply);
    if (bytes.length === 0) return { ...reply, body: bytes };
    const value = parseReply(bytes);
    const isError = reply.status >= 400 && value instanceof Map && value.has('error');
    const kept = paths && !isError ? filterPath(value, paths, keepsTrailingDots) : value;
    if (kept === undefined) return { ...reply, body: '' };
    return { ...reply, body: indents ? pretty(kept) : stringify(kept) };
  };
}

export function unavailableFormat(format: string, instead: string): Refusal {
  const reason = `the format [${format}] is not available; ask for ${instead}`;
  return new Refusal(406, 'media_type_header_exception', reason);
}
