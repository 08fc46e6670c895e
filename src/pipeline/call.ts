import type { Readable } from 'node:stream';
import { asMap, type Json, type JsonMap } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import { yamlAsJson } from '../common/yaml-body.ts';
import type { EngineReply, EngineRequest, Headers } from '../engine/model.ts';
import type { User } from '../identity/model.ts';
import type { View } from '../policy/decision.ts';
import { denial } from './denial.ts';
import type { Pass, Passage } from './feature.ts';
import type { Incoming, Permissions, Services, Trace } from './model.ts';
import type { Route } from './route.ts';
import { segmentsOf, variableName } from './router.ts';
import { take, withQuery } from './url.ts';

/** Who is asking, and what they may do. */
export interface Caller {
  readonly user: User;
  readonly view: View;
  readonly permissions: Permissions;
}

/** What a handler has the engine do. Headers, cancellation and timing are added for it. */
export interface Outgoing {
  readonly method: string;
  /** Encoded, without a query string. */
  readonly path: string;
  readonly parameters?: Iterable<readonly [string, string]>;
  readonly body?: EngineRequest['body'];
  readonly ndjson?: boolean;
  readonly headers?: Headers;
}

/** Thrown in place of sending, when a request is only being explained. */
export class WouldSend extends Error {
  readonly request: EngineRequest;

  constructor(request: EngineRequest) {
    super('the request was not sent');
    this.request = request;
  }
}

export interface CallParts extends Passage {
  readonly route: Route;
  readonly template: string;
  readonly variables: ReadonlyMap<string, string>;
  readonly parameters: Map<string, string>;
  readonly pass: Pass;
}

const RELAYED_HEADERS = [
  'x-opaque-id',
  'traceparent',
  'x-elastic-product-origin',
  'x-opensearch-product-origin',
];
const JSON_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?(json|x-ndjson)\s*(;|$)/i;
const YAML_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?yaml\s*(;|$)/i;

/** One request of a signed-in user, matched to its route and decoded. */
export class Call implements CallParts {
  declare readonly user: User;
  declare readonly view: View;
  declare readonly permissions: Permissions;
  declare readonly request: Incoming;
  declare readonly services: Services;
  declare readonly trace: Trace;
  declare readonly route: Route;
  /** The route's path that matched. */
  declare readonly template: string;
  /** The path's variables, decoded. */
  declare readonly variables: ReadonlyMap<string, string>;
  /** The URL's parameters, all allowed by the route. A handler takes out those that it does not pass on. */
  declare readonly parameters: Map<string, string>;
  /** Decide, but change nothing: `send` and `stream` throw `WouldSend`. */
  declare readonly dryRun: boolean;
  declare readonly signInAgain: Passage['signInAgain'];
  /** For handlers that make a request of their own, as this user or another. */
  declare readonly pass: Pass;

  constructor(parts: CallParts) {
    Object.assign(this, parts);
  }

  /** The same request with some parts replaced. */
  with(parts: Partial<CallParts>): Call {
    return new Call({ ...(this as CallParts), ...parts });
  }

  variable(name: string): string {
    const value = this.variables.get(name);
    if (value === undefined) throw malformed(`the request names no ${name}`);
    return value;
  }

  /** The request's own path, encoded afresh. Values in `encoded` replace those of the variables. */
  path(encoded: Readonly<Record<string, string>> = {}): string {
    const fill = (name: string): string => encoded[name] ?? encodeURIComponent(this.variable(name));
    const parts = segmentsOf(this.template).map((part) =>
      part.startsWith('{') ? fill(variableName(part)) : part,
    );
    return `/${parts.join('/')}`;
  }

  requireCluster(action: string): void {
    const decision = this.view.onCluster(action);
    this.trace.judged.push([{ action, decision }]);
    if (decision.kind === 'deny') throw denial(this.user, { action, decision });
  }

  /** The body as JSON or NDJSON. It may also come in the `source` parameter. Empty when there is none. */
  async bytes(): Promise<Buffer> {
    const source = take(this.parameters, 'source');
    const sourceType = take(this.parameters, 'source_content_type');
    const body = this.request.body.isPresent ? await this.request.body.read() : Buffer.alloc(0);
    if (source === undefined)
      return body.length > 0 ? this.#asJson(body, this.request.headers['content-type']) : body;
    if (body.length > 0) throw malformed('a request takes a body or the [source] parameter, not both');
    return this.#asJson(Buffer.from(source), sourceType);
  }

  #asJson(body: Buffer, type = ''): Buffer {
    if (JSON_TYPE.test(type)) return body;
    if (YAML_TYPE.test(type)) return Buffer.from(yamlAsJson(body, this.services.options.maxJsonDepth));
    const reason = `Content-Type header [${type}] is not supported; send application/json`;
    throw new Refusal(415, 'media_type_header_exception', reason);
  }

  /** The body as an object, which is empty when there is none. */
  async json(): Promise<JsonMap> {
    return this.parseObject(await this.bytes());
  }

  parseObject(bytes: Buffer): JsonMap {
    if (bytes.length === 0) return new Map<string, Json>();
    return asMap(parseJson(bytes, this.services.options.maxJsonDepth), 'the request body');
  }

  /** Sends the request that the user asked for, and reads the whole reply. */
  send(outgoing: Outgoing): Promise<EngineReply> {
    return this.#timed(this.services.engine.fetch(this.#main(outgoing)));
  }

  /** As `send`, for a reply that needs no filtering. */
  stream(outgoing: Outgoing): Promise<EngineReply<Buffer | Readable>> {
    return this.#timed(this.services.engine.stream(this.#main(outgoing)));
  }

  /** A read that we need in order to decide. It is made in a dry run too. */
  ask(outgoing: Outgoing): Promise<EngineReply> {
    return this.#timed(this.services.engine.fetch(this.#prepare(outgoing, true)));
  }

  #main(outgoing: Outgoing): EngineRequest {
    const request = this.#prepare(outgoing, this.route.changes === 'nothing');
    if (this.dryRun) throw new WouldSend(request);
    return request;
  }

  #prepare(
    { method, path, parameters = [], body, ndjson, headers: own }: Outgoing,
    repeatable: boolean,
  ): EngineRequest {
    const given = this.request.headers;
    const headers: Headers = {};
    for (const name of RELAYED_HEADERS) if (given[name] !== undefined) headers[name] = given[name];
    // `compatible-with` selects an older grammar, and must be the same in both headers.
    const version = /vnd\.elasticsearch\+json\s*;\s*compatible-with=(\d+)/.exec(given.accept ?? '')?.[1];
    const typeOf = (format: string): string =>
      version && this.services.engine.product === 'elasticsearch'
        ? `application/vnd.elasticsearch+${format};compatible-with=${version}`
        : `application/${format}`;
    headers.accept = typeOf('json');
    if (body !== undefined) headers['content-type'] = typeOf(ndjson ? 'x-ndjson' : 'json');
    Object.assign(headers, own);
    return {
      method,
      path: withQuery(path, parameters),
      headers,
      body,
      repeatable,
      signal: this.request.signal,
    };
  }

  async #timed<Result>(pending: Promise<Result>): Promise<Result> {
    const start = performance.now();
    try {
      return await pending;
    } finally {
      this.trace.engineMilliseconds += performance.now() - start;
    }
  }
}
