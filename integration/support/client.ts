import { once } from 'node:events';
import { request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** The password of every user made by `usersFile`. */
export const PASSWORD = 'test-Passw0rd';

/** An array goes as NDJSON, an object as JSON, text and bytes as they are. */
type Body = object | string | undefined;
type Headers = Readonly<Record<string, string>>;

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: Buffer;
  readonly text: string;
  /** Undefined when the text is not JSON. */
  readonly json: unknown;
}

type Verb = (path: string, body?: Body, headers?: Headers) => Promise<Reply>;

export interface Client extends Record<'get' | 'head' | 'post' | 'put' | 'patch' | 'delete', Verb> {
  request: (method: string, path: string, body?: Body, headers?: Headers) => Promise<Reply>;
  /** For set-up: gives the JSON, and throws on an error status or a failed bulk item. */
  must: (method: string, path: string, body?: Body) => Promise<unknown>;
  as: (user: string, password?: string) => Client;
}

/** An HTTP client that sends paths as typed and takes any status. A function gives the URL late. */
export function client(url: string | (() => string), sharedHeaders: Headers = {}): Client {
  async function send(method: string, path: string, body?: Body, headers: Headers = {}): Promise<Reply> {
    const { payload, type } = encode(body);
    const describesBody = payload && { 'content-type': type, 'content-length': payload.length };
    const outgoing = request(typeof url === 'string' ? url : url(), {
      method,
      path,
      // A kept connection could be closed under the next request by a server that a test restarts.
      agent: false,
      headers: { connection: 'keep-alive', ...describesBody, ...sharedHeaders, ...headers },
    });
    // A server may answer and hang up before it has read the whole body.
    outgoing.on('error', () => {}).end(payload);
    const [incoming] = (await once(outgoing, 'response')) as [IncomingMessage];
    const bytes = await buffer(incoming).finally(() => outgoing.destroy());
    const text = bytes.toString();
    return { status: incoming.statusCode ?? 0, headers: incoming.headers, bytes, text, json: parse(text) };
  }
  const verb =
    (method: string): Verb =>
    (path, body, headers) =>
      send(method, path, body, headers);

  return {
    request: send,
    get: verb('GET'),
    head: verb('HEAD'),
    post: verb('POST'),
    put: verb('PUT'),
    patch: verb('PATCH'),
    delete: verb('DELETE'),
    async must(method, path, body) {
      const { status, text, json } = await send(method, path, body);
      if (status >= 300 || (json as { errors?: unknown } | undefined)?.errors === true) {
        throw new Error(`${method} ${path} gave ${status}: ${text.slice(0, 1000)}`);
      }
      return json;
    },
    as: (user, password) => client(url, { ...sharedHeaders, authorization: basicLogin(user, password) }),
  };
}

export function basicLogin(user: string, password = PASSWORD): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

export function encode(body: Body): { payload?: Uint8Array; type?: string } {
  if (body === undefined) return {};
  if (Array.isArray(body)) {
    const lines = body.map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`);
    return { payload: Buffer.from(lines.join('')), type: 'application/x-ndjson' };
  }
  const raw = typeof body === 'string' || body instanceof Uint8Array;
  return { payload: Buffer.from(raw ? body : JSON.stringify(body)), type: 'application/json' };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
