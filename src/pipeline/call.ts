import type { JsonMap } from '../common/json.ts';
import { malformed, Refusal } from '../common/refusal.ts';
import { yamlAsJson } from '../common/yaml-body.ts';
import { relayForAdministrator } from './administrator.ts';
import { EngineCall } from './engine-call.ts';
import type { Decided } from './names/allowed.ts';
import {
  type AllowedList,
  type AllowedPath,
  NO_NAMES,
  type Outgoing,
  pathAfterCheck,
  pathTo,
  routePath,
} from './outgoing.ts';
import type { Reply } from './reply.ts';
import { withParts } from './request.ts';
import type { ApiServices } from './services.ts';
import { take } from './url.ts';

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
