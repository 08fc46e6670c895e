/** A request as the stages see it. Nothing here knows Express or a socket. */
import { Readable } from 'node:stream';
import { type JsonOut, stringify } from '../common/json.ts';
import type { Headers } from '../engine/model.ts';
import type { RequestHead } from '../identity/model.ts';

/** A body can be taken once, in one of three ways. Each applies the limits, and throws a Refusal. */
export interface RequestBody {
  readonly isPresent: boolean;
  /** Inflated, in one buffer. */
  read(): Promise<Buffer>;
  /** Inflated, as it arrives. */
  chunks(): AsyncIterable<Buffer>;
  /** As it was sent, compressed or not. */
  raw(): Readable;
}

export interface IncomingRequest extends RequestHead {
  readonly method: string;
  readonly body: RequestBody;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
}

function bodyOf(content: string | Buffer = ''): RequestBody {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  const stream = (): Readable => Readable.from([bytes], { objectMode: false });
  return { isPresent: bytes.length > 0, read: () => Promise.resolve(bytes), chunks: stream, raw: stream };
}

/** A request made from another, from the same client. A new body is JSON or NDJSON, and not compressed. */
export function withParts(
  request: IncomingRequest,
  parts: Partial<Pick<IncomingRequest, 'method' | 'url' | 'headers'>> & { body?: string | Buffer },
): IncomingRequest {
  const { method = request.method, url = request.url, body } = parts;
  const headers = { ...(parts.headers ?? request.headers) };
  if (body !== undefined) {
    delete headers['content-encoding'];
    delete headers['content-length'];
    if (!request.body.isPresent) headers['content-type'] ??= 'application/json';
  }
  return {
    method,
    url,
    headers,
    body: body === undefined ? request.body : bodyOf(body),
    address: request.address,
    connection: request.connection,
    signal: request.signal,
    certificate: () => request.certificate(),
  };
}

/** A request of our own making, such as one that is being explained. */
interface OwnRequest {
  readonly method: string;
  readonly path: string;
  /** Text is sent as it is, and a list as the lines of NDJSON. */
  readonly body?: JsonOut;
  readonly headers?: Headers;
}

function textOf(body: OwnRequest['body']): string {
  if (body === undefined || typeof body === 'string') return body ?? '';
  return Array.isArray(body) ? body.map((line: JsonOut) => `${textOf(line)}\n`).join('') : stringify(body);
}

export function ownRequest(
  { method, path, body, headers }: OwnRequest,
  signal = new AbortController().signal,
): IncomingRequest {
  const own = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
  return {
    method: method.toUpperCase(),
    url: path.startsWith('/') ? path : `/${path}`,
    headers: { 'content-type': 'application/json', ...Object.fromEntries(own) },
    body: bodyOf(textOf(body)),
    address: '',
    signal,
    certificate: () => undefined,
  };
}
