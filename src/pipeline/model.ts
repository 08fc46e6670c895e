/** What passes between the HTTP server and the routes. Nothing here knows Express or a socket. */
import type { Readable } from 'node:stream';
import type { Logger } from 'pino';
import type { Names } from '../catalog/catalog.ts';
import type { Resource } from '../catalog/model.ts';
import type { Refusal } from '../common/refusal.ts';
import type { Engine, Headers } from '../engine/model.ts';
import type { Config } from '../formats/model.ts';
import type { Authenticator, Presented, User } from '../identity/model.ts';
import type { Audit } from '../observe/audit.ts';
import type { Decision, Policy, Share } from '../policy/decision.ts';
import type { LivePermissions } from '../store/permissions.ts';
import type { Sealer } from '../store/sealer.ts';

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

export interface Incoming extends Presented {
  readonly method: string;
  readonly body: RequestBody;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
}

export interface Reply {
  readonly status: number;
  /** Lower-case names. Without `content-type` the body is JSON. */
  readonly headers?: Headers;
  readonly body?: string | Buffer | Readable;
}

export interface Judged {
  readonly action: string;
  /** Absent for a cluster action. */
  readonly resource?: Resource;
  /** As the user typed it, where that differs from the resource's name. */
  readonly typed?: string;
  readonly decision: Decision;
  /** The rules on each concrete index behind the resource, for reads. */
  readonly shares?: ReadonlyMap<string, Share>;
}

/** Filled in as a request goes through. Metrics, the audit log and explanations read it afterwards. */
export interface Trace {
  /** The route's first path, which makes a bounded label. */
  route?: string;
  user?: User;
  address?: string;
  secretParameters?: readonly string[];
  /** In batches, so that a cached decision on thousands of indices is recorded in one step. */
  readonly judged: (readonly Judged[])[];
  /** Of the whole request, or of its items. */
  readonly refusals: Refusal[];
  engineMilliseconds: number;
}

/** The permissions in force. A request keeps the one that it began with. */
export interface Permissions {
  readonly config: Config;
  readonly policy: Policy;
  readonly authenticator: Authenticator;
}

/** The `serve` options that the routes heed. */
export interface RouteOptions {
  readonly maxJsonDepth: number;
  readonly maxQueryDepth: number;
  readonly console: boolean;
  readonly redisUrl?: string;
}

export interface Services {
  readonly engine: Engine;
  readonly catalog: Names;
  readonly permissions: LivePermissions;
  readonly sealer: Sealer;
  readonly audit: Audit;
  readonly log: Logger;
  readonly options: RouteOptions;
}

/** All routes, ready to serve. */
export interface Dispatcher {
  /** Never rejects: any failure becomes a reply. */
  dispatch(request: Incoming, trace: Trace): Promise<Reply>;
  close(): Promise<void>;
}
