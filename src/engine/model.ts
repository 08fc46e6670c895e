import type { Readable } from 'node:stream';
import type { Client } from '@elastic/elasticsearch';

export type Product = 'elasticsearch' | 'opensearch';
/**
 * ISO weeks start on Monday, and the first of a year holds 4 January. Elasticsearch 9, and 8.16 or later on
 * JDK 23 or later, start them on Sunday, and the first holds 1 January.
 */
export type WeekRule = 'iso' | 'sunday';
export type Headers = Record<string, string | string[] | undefined>;

export interface EngineRequest {
  readonly method: string;
  /** Encoded, with its query string. */
  readonly path: string;
  /** Lower-case names. The sidecar's own credentials are added; nothing else is. */
  readonly headers?: Headers;
  readonly body?: string | Buffer | Readable;
  /** It changes nothing, so another upstream may be tried after it was sent. */
  readonly repeatable?: boolean;
  readonly signal?: AbortSignal;
}

export interface EngineReply<Body = Buffer> {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Body;
}

/** An engine that is down or hung makes a call throw a Refusal with 503 or 504. */
export interface Engine {
  /** For our own housekeeping: the catalog, stored entries and the audit index. */
  readonly client: Client;
  /** Unknown until the engine has answered once. */
  readonly product: Product | undefined;
  /** The whole reply in one buffer. */
  fetch(request: EngineRequest): Promise<EngineReply>;
  /** For replies that need no filtering. A short one may come as a buffer all the same. */
  stream(request: EngineRequest): Promise<EngineReply<Buffer | Readable>>;
  weekRule(): Promise<WeekRule>;
  close(): Promise<void>;
}

/** Ends a request that is only being explained, at the point where it would be sent. */
export class WouldSend extends Error {
  readonly request: EngineRequest;

  constructor(request: EngineRequest) {
    super('the request was not sent');
    this.request = request;
  }
}
