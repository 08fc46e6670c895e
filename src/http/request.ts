import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { type PeerCertificate, TLSSocket } from 'node:tls';
import type { Logger } from 'pino';
import { Refusal } from '../common/refusal.ts';
import type { Reply } from '../pipeline/reply.ts';
import type { IncomingRequest } from '../pipeline/request.ts';
import { newTrace, type RequestOutcome, type Trace } from '../pipeline/trace.ts';
import { type BodyLimits, HttpBody } from './body.ts';
import { isEventStream, writeReply } from './reply.ts';

export interface RequestOptions extends BodyLimits {
  readonly log: Logger;
  /** Never rejects: any failure becomes a reply. */
  dispatch(request: IncomingRequest, trace: Trace): Promise<Reply>;
  /** Called once for each request, when its reply has begun. */
  observe(request: IncomingRequest, trace: Trace, outcome: RequestOutcome): void;
}

/** 499 is nginx's status for this. No client ever reads it. */
const CLIENT_LEFT = new Refusal(499, 'client_closed_request', 'the client closed the connection');

/** What the requests on one socket share. */
export class Connection {
  readonly address: string;
  readonly requests = new Set<HttpRequest>();
  readonly #socket: Socket;
  #certificate: PeerCertificate | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.address = socket.remoteAddress?.replace(/^::ffff:(?=.*\.)/, '') ?? '';
  }

  get certificate(): PeerCertificate | undefined {
    if (!(this.#socket instanceof TLSSocket && this.#socket.authorized)) return undefined;
    this.#certificate ??= this.#socket.getPeerCertificate();
    // A resumed session counts as authorized even when it never had a certificate.
    return this.#certificate?.raw ? this.#certificate : undefined;
  }
}

/** One HTTP request, from its headers to the last byte of its reply. */
export class HttpRequest implements IncomingRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly address: string;
  readonly body: HttpBody;
  readonly signal: AbortSignal;
  readonly connection: Connection;
  readonly #response: ServerResponse;
  readonly #options: RequestOptions;
  readonly #cancel = new AbortController();
  #stream: Readable | undefined;
  #isEndless = false;
  #isLast = false;
  #isBroken = false;

  constructor(
    request: IncomingMessage,
    response: ServerResponse,
    connection: Connection,
    options: RequestOptions,
  ) {
    this.method = request.method ?? '';
    this.url = request.url ?? '';
    this.headers = request.headers;
    this.address = connection.address;
    this.signal = this.#cancel.signal;
    this.body = new HttpBody(request, this.signal, options);
    this.#response = response;
    this.connection = connection;
    this.#options = options;
  }

  certificate(): PeerCertificate | undefined {
    return this.connection.certificate;
  }

  async serve(): Promise<void> {
    const start = performance.now();
    const options = this.#options;
    const trace = newTrace();
    options.budget.open(this.signal);
    this.connection.requests.add(this);
    this.#response.on('close', () => this.close());
    try {
      const reply = await options.dispatch(this, trace);
      const hasLeft = this.signal.aborted;
      if (!hasLeft) this.#answer(reply);
      else if (reply.body instanceof Readable) reply.body.destroy();
      const milliseconds = performance.now() - start;
      const ownMilliseconds = Math.max(
        0,
        milliseconds - trace.engineMilliseconds - this.body.waitedMilliseconds,
      );
      options.observe(this, trace, {
        status: hasLeft ? CLIENT_LEFT.status : reply.status,
        milliseconds,
        ownMilliseconds,
      });
    } catch (error) {
      this.#end(error as Error);
    }
  }

  /** The reply is complete, or the socket is gone. */
  close(): void {
    if (!this.connection.requests.delete(this)) return;
    this.#options.budget.close(this.signal);
    if (this.#response.writableFinished) return;
    this.#cancel.abort(CLIENT_LEFT);
    this.body.fail(CLIENT_LEFT);
    this.#stream?.destroy();
  }

  /** The server is stopping. An event stream would never end, and its client knows to reconnect. */
  windDown(): void {
    this.#isLast = true;
    if (!this.#isEndless) return;
    this.#stream?.unpipe();
    this.#stream?.destroy();
    this.#response.end();
  }

  /** Nothing more can be read from the socket. The pipeline answers, unless it has already. */
  breakOff(reason: Refusal): void {
    this.#isLast = this.#isBroken = true;
    if (this.#response.headersSent) this.#response.destroy();
    else if (this.body.isArriving) this.body.fail(reason);
  }

  #answer(reply: Reply): void {
    if (this.#isLast) this.#response.shouldKeepAlive = false;
    this.#stream = writeReply(this.#response, reply, (last) => this.#end(last));
    this.#isEndless = isEventStream(reply);
  }

  #end(last?: Buffer | Error): void {
    const response = this.#response;
    if (last instanceof Error) {
      if (this.signal.aborted || (this.#isEndless && this.#isLast)) return;
      this.#options.log.error(
        { err: last, 'x-opaque-id': this.headers['x-opaque-id'] },
        'a reply was cut short',
      );
      response.destroy();
    } else if (this.body.isArriving && !this.#isBroken) {
      // Many clients read only once they have sent everything, and closing under them would lose the reply.
      if (last) response.write(last);
      response.req
        .unpipe()
        .on('end', () => response.end())
        .resume();
    } else {
      if (!response.req.readableEnded) response.req.unpipe().resume();
      response.end(last);
    }
  }
}
