/**
 * What a handler gets, in steps: `Caller`, `EngineCall`, `Call`, `ClusterCall` and `ApiCall` each add to the one
 * before. A function asks for the first that has what it uses.
 */
import type { Readable } from 'node:stream';
import { asMap, type Json, type JsonMap } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { memoizeWeakly } from '../common/memo.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import { yamlAsJson } from '../common/yaml-body.ts';
import type { Engine, EngineReply, EngineRequest, Headers } from '../engine/model.ts';
import { WouldSend } from '../engine/model.ts';
import { type Traits, traitsOf } from '../engine/traits.ts';
import type { Settings } from '../formats/settings.ts';
import type { User } from '../identity/model.ts';
import type { View } from '../policy/decision.ts';
import type { Environment } from '../rewrite/search/context.ts';
import type { RecordStore } from '../store/records.ts';
import { relayForAdministrator } from './administrator.ts';
import type { SignedInRequest } from './authenticate.ts';
import type { Decided } from './names/allowed.ts';
import { denial } from './names/denial.ts';
import type { AllowedList, AllowedPath, Outgoing } from './outgoing.ts';
import { NO_NAMES, pathAfterCheck, pathTo, routePath } from './outgoing.ts';
import type { Reply } from './reply.ts';
import { withParts } from './request.ts';
import type { Route } from './route.ts';
import { type ApiServices, environmentOf, type Services } from './services.ts';
import type { Trace } from './trace.ts';
import { take, withQuery } from './url.ts';

/** Serves a request of our own making, through all the stages after sign-in. */
export type Serve = (signedIn: SignedInRequest) => Promise<Reply>;

export interface CallParts extends SignedInRequest {
  readonly services: Services;
  readonly serve: Serve;
  readonly route: Route;
  readonly template: string;
  readonly variables: ReadonlyMap<string, string>;
  readonly parameters: Map<string, string>;
}

/** Enough to decide: who asks, what they may do, and where decisions are recorded. */
export class Caller {
  readonly user: User;
  readonly view: View;
  readonly trace: Trace;
  protected readonly parts: CallParts;

  constructor(parts: CallParts) {
    this.parts = parts;
    this.user = parts.user;
    this.view = parts.view;
    this.trace = parts.trace;
  }

  get settings(): Settings {
    return this.parts.permissions.config.settings;
  }

  /** All that the user's roles give. `view` is narrower under an API key with roles of its own. */
  get ownerView(): View {
    return this.parts.permissions.policy.viewOf(this.user, this.trace.address);
  }

  /** The same call with some parts replaced. */
  with(parts: Partial<CallParts>): this {
    return new (this.constructor as new (parts: CallParts) => this)({ ...this.parts, ...parts });
  }

  requireCluster(action: string): void {
    const decision = this.view.onCluster(action);
    this.trace.checks.push([{ action, decision }]);
    if (decision.kind === 'deny') throw denial(this.user, { action, decision });
  }
}

const RELAYED_HEADERS = [
  'x-opaque-id',
  'traceparent',
  'x-elastic-product-origin',
  'x-opensearch-product-origin',
];

/** The same object for all requests, so that what they read of the engine can be cached by it. */
export interface SharedEngine extends Pick<Engine, 'weekRule'> {
  readonly traits: Traits;
  /** For a read that several requests may wait for. It goes on when one of them leaves. */
  fetch(request: EngineRequest & Pick<Outgoing, 'path'>): Promise<EngineReply>;
}

const sharedEngineOf = memoizeWeakly((engine: Engine): SharedEngine => ({
  get traits() {
    return traitsOf(engine.product);
  },
  fetch: (request) => engine.fetch(request),
  weekRule: () => engine.weekRule(),
}));

/** Enough to look names up, and to have the engine work on those that are allowed. */
export class EngineCall extends Caller {
  readonly catalog = this.parts.services.catalog;
  readonly engine = sharedEngineOf(this.parts.services.engine);
  readonly sealer = this.parts.services.sealer;
  readonly records: RecordStore = this.parts.services.store;
  /** Decide, but change nothing: `send` and `stream` throw `WouldSend`. */
  readonly dryRun = this.parts.dryRun;

  get environment(): Environment {
    return environmentOf(this.settings, this.parts.services);
  }

  parseObject(bytes: Buffer): JsonMap {
    if (bytes.length === 0) return new Map<string, Json>();
    return asMap(parseJson(bytes, this.parts.services.options.maxJsonDepth), 'the request body');
  }

  /** Sends the request that the user asked for, and reads the whole reply. */
  send(outgoing: Outgoing): Promise<EngineReply> {
    return this.#timed(this.parts.services.engine.fetch(this.#main(outgoing)));
  }

  /** As `send`, for a reply that needs no filtering. */
  stream(outgoing: Outgoing): Promise<EngineReply<Buffer | Readable>> {
    return this.#timed(this.parts.services.engine.stream(this.#main(outgoing)));
  }

  /** A read that we need in order to decide. It is made in a dry run too. */
  ask(outgoing: Outgoing): Promise<EngineReply> {
    return this.#timed(this.parts.services.engine.fetch(this.#prepare(outgoing, true)));
  }

  #main(outgoing: Outgoing): EngineRequest {
    const request = this.#prepare(outgoing, this.parts.route.changes === 'nothing');
    if (this.dryRun) throw new WouldSend(request);
    return request;
  }

  #prepare(outgoing: Outgoing, repeatable: boolean): EngineRequest {
    const { method, path, parameters = [], body, ndjson } = outgoing;
    const { headers: given, signal } = this.parts.request;
    const headers: Headers = {};
    for (const name of RELAYED_HEADERS) if (given[name] !== undefined) headers[name] = given[name];
    // `compatible-with` selects an older grammar, and must be the same in both headers.
    const version = /vnd\.elasticsearch\+json\s*;\s*compatible-with=(\d+)/.exec(given.accept ?? '')?.[1];
    const typeOf = (format: string): string =>
      version && this.engine.traits.takesCompatibleWith
        ? `application/vnd.elasticsearch+${format};compatible-with=${version}`
        : `application/${format}`;
    headers.accept = typeOf('json');
    if (body !== undefined) headers['content-type'] = typeOf(ndjson ? 'x-ndjson' : 'json');
    Object.assign(headers, outgoing.headers);
    return { method, path: withQuery(path, parameters), headers, body, repeatable, signal };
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

const JSON_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?(json|x-ndjson)\s*(;|$)/i;
const YAML_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?yaml\s*(;|$)/i;

/** The user's own request, matched to its route and decoded. */
export class Call extends EngineCall {
  readonly request = this.parts.request;
  readonly route = this.parts.route;
  /** The route's path that matched. */
  readonly template = this.parts.template;
  /** The path's variables, decoded. */
  readonly variables = this.parts.variables;
  /** The URL's parameters, all known to the route. A handler takes out those that it does not pass on. */
  readonly parameters = this.parts.parameters;

  variable(name: string): string {
    const value = this.variables.get(name);
    if (value === undefined) throw malformed(`the request names no ${name}`);
    return value;
  }

  /** The request's own path, with these names instead of the user's, or in front if it had none. */
  pathTo(names: AllowedList, target?: AllowedList): AllowedPath {
    if (!this.variables.has('index')) return pathTo(names, this.fillPath({}));
    return this.fillPath({ index: names, target: target ?? NO_NAMES });
  }

  /** The request's own path, for a request whose names lie in its body or are cut from its reply. */
  pathAfterCheck(decided: Decided | readonly Decided[]): AllowedPath {
    return pathAfterCheck(decided, this.fillPath({}));
  }

  /** A request to the engine with the user's method, and the parameters that the handler has not taken. */
  asAsked(path: AllowedPath, body?: Outgoing['body']): Outgoing {
    return { method: this.request.method, path, parameters: this.parameters, body };
  }

  /** As `asAsked`, but always a POST. */
  asPost(path: Outgoing['path'], body: Outgoing['body']): Outgoing {
    return { method: 'POST', path, parameters: this.parameters, body };
  }

  protected fillPath(encoded: Parameters<typeof routePath>[1]): AllowedPath {
    return routePath(this.template, encoded, (name) => this.variable(name));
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
    if (YAML_TYPE.test(type)) return Buffer.from(yamlAsJson(body, this.parts.services.options.maxJsonDepth));
    const reason = `Content-Type header [${type}] is not supported; send application/json`;
    throw new Refusal(415, 'media_type_header_exception', reason);
  }

  /** The body as an object, which is empty when there is none. */
  async json(): Promise<JsonMap> {
    return this.parseObject(await this.bytes());
  }
}

/** For a route that names no index, and so is judged by its cluster actions. */
export class ClusterCall extends Call {
  /** The request's own path, encoded afresh. Values in `encoded` replace those of the variables. */
  path(encoded: Readonly<Record<string, string>> & { index?: never } = {}): AllowedPath {
    return this.fillPath(encoded);
  }

  /** The engine's own answer to an administrator, at this URL. */
  relay(url: string): Promise<Reply> {
    if (!this.view.isAdministrator) throw new Error('only an administrator is relayed');
    const request = withParts(this.request, { url });
    return relayForAdministrator({ ...this.parts, request }, this.parts.services);
  }
}

/** For the routes that we answer ourselves, which work on the role files and the store. */
export class ApiCall extends ClusterCall {
  readonly permissions = this.parts.permissions;
  readonly services: ApiServices = this.parts.services;
  readonly serve = this.parts.serve;
  readonly signInAgain = this.parts.signInAgain;
}
