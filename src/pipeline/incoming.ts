import { Readable } from 'node:stream';
import type { Incoming, RequestBody, Trace } from './model.ts';

export function bodyOf(content: string | Buffer = ''): RequestBody {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  const stream = (): Readable => Readable.from([bytes], { objectMode: false });
  return { isPresent: bytes.length > 0, read: () => Promise.resolve(bytes), chunks: stream, raw: stream };
}

/** A request made from another, from the same client. A new body is JSON or NDJSON, and not compressed. */
export function withParts(
  request: Incoming,
  parts: Partial<Pick<Incoming, 'method' | 'url' | 'headers'>> & { body?: string | Buffer },
): Incoming {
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

export function newTrace(): Trace {
  return { judged: [], refusals: [], engineMilliseconds: 0 };
}
