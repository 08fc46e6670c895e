import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { finished, pipeline, Readable } from 'node:stream';
import { constants, createGzip, gzipSync } from 'node:zlib';
import { SMALL_BYTES } from '../common/budget.ts';
import type { Reply } from '../pipeline/reply.ts';

/** These describe one connection or one framing, and ours differ from the engine's. */
const FRAMING = new Set(['connection', 'keep-alive', 'transfer-encoding', 'content-length']);
const ACCEPTS_GZIP = /(^|,)\s*gzip\s*($|,|;(?!\s*q=0(\.0*)?\s*($|,)))/i;
const GZIP = { level: constants.Z_BEST_SPEED };

export function isEventStream({ headers }: Reply): boolean {
  return String(headers?.['content-type']).startsWith('text/event-stream');
}

/** Writes a reply. `end` gets its last bytes, or the error that cut it short. Returns a stream in progress. */
export function writeReply(
  response: ServerResponse,
  reply: Reply,
  end: (last?: Buffer | Error) => void,
): Readable | undefined {
  const { status, headers: given = {} } = reply;
  const { method, headers: asked } = response.req;
  const headers: OutgoingHttpHeaders = { 'content-type': 'application/json' };
  for (const name in given) if (given[name] !== undefined && !FRAMING.has(name)) headers[name] = given[name];
  if (asked['x-opaque-id'] !== undefined) headers['x-opaque-id'] = asked['x-opaque-id'];

  let body = reply.body ?? '';
  const isEmpty = !(body instanceof Readable) && body.length === 0;
  if (method === 'HEAD' || status === 204 || status === 304) {
    if (body instanceof Readable) body.destroy();
    else if (method === 'HEAD')
      headers['content-length'] = Buffer.byteLength(body) || Number(given['content-length'] ?? 0);
    response.writeHead(status, headers);
    end();
    return undefined;
  }

  const accepted = asked['accept-encoding'];
  if (
    accepted &&
    ACCEPTS_GZIP.test(accepted) &&
    !isEmpty &&
    !given['content-encoding'] &&
    !isEventStream(reply)
  ) {
    headers['content-encoding'] = 'gzip';
    headers.vary = [given.vary ?? [], 'accept-encoding'].flat().join(', ');
    body = compress(body);
  }

  if (body instanceof Readable) {
    response.writeHead(status, headers);
    if (isEventStream(reply)) response.flushHeaders();
    finished(body, (error) => end(error ?? undefined));
    body.pipe(response, { end: false });
    return body;
  }
  headers['content-length'] = Buffer.byteLength(body);
  response.writeHead(status, headers);
  // Node joins text with the head and encodes both as UTF-8, which would garble a head that is not ASCII.
  end(typeof body === 'string' ? Buffer.from(body) : body);
  return undefined;
}

function compress(body: string | Buffer | Readable): Buffer | Readable {
  if (body instanceof Readable) return pipeline(body, createGzip(GZIP), () => {});
  // A small body is done sooner than the thread pool could be asked.
  return body.length <= SMALL_BYTES ? gzipSync(body, GZIP) : createGzip(GZIP).end(body);
}
