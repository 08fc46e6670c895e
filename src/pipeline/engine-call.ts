import type { Readable } from 'node:stream';
import { asMap, type Json, type JsonMap } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { memoizeWeakly } from '../common/memo.ts';
import {
  type Engine,
  type EngineReply,
  type EngineRequest,
  type Headers,
  WouldSend,
} from '../engine/model.ts';
import { type Traits, traitsOf } from '../engine/traits.ts';
import type { Environment } from '../rewrite/search/context.ts';
import type { RecordStore } from '../store/records.ts';
import { Caller } from './caller.ts';
import type { Outgoing } from './outgoing.ts';
import { environmentOf } from './services.ts';
import { withQuery } from './url.ts';

const RELAYED_HEADERS = [
  'x-opaque-id',
  'traceparent',
  'x-elastic-product-origin',
  'x-opensearch-product-origin',
];

/** The same object for all requests, so that what they read of the engine can be cached by it. */
export interface SharedEngine {
  readonly traits: Traits;
  /** For a read that several requests may wait for. It goes on when one of them leaves. */
  fetch(request: EngineRequest & Pick<Outgoing, 'path'>): Promise<EngineReply>;
}

const sharedEngineOf = memoizeWeakly((engine: Engine): SharedEngine => ({
  get traits() {
    return traitsOf(engine.product);
  },
  fetch: (request) => engine.fetch(request),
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
