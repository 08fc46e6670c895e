import { constants } from 'node:crypto';
import { once } from 'node:events';
import * as http from 'node:http';
import type { RequestListener } from 'node:http';
import * as https from 'node:https';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecureContextOptions } from 'node:tls';
import express from 'express';
import { malformed, Refusal } from '../common/refusal.ts';
import { type Address, urlOf } from './address.ts';
import { Connection, HttpRequest, type RequestOptions } from './request.ts';

interface ListenerOptions extends RequestOptions {
  readonly maxHeaderSize: number;
  /** In seconds, as are the next two. */
  readonly stallTimeout: number;
  readonly uploadTimeout: number;
  readonly keepAlive: number;
  readonly tls?: { readonly verifiesClients: boolean; readonly requiresCertificate: boolean };
}

const LINGER_MILLISECONDS = 1000;

/** Shippers retry a 429, and drop what gets a 400. */
const SLOW_BODY = new Refusal(
  429,
  'request_timeout_exception',
  'the request body arrived too slowly (--stall-timeout, --upload-timeout)',
);
const SLOW_HEAD = malformed(
  'the request headers arrived too slowly (--stall-timeout)',
  'request_timeout_exception',
);

/** The port that clients use. */
export class Listener {
  readonly server: http.Server | https.Server;
  readonly #options: ListenerOptions;
  readonly #connections = new Map<Socket, Connection>();

  constructor(options: ListenerOptions) {
    this.#options = options;
    const stall = Math.ceil(options.stallTimeout * 1000);
    const upload = Math.ceil(options.uploadTimeout * 1000);
    const handle = expressApp((request, response) => this.#accept(request, response));
    const settings = {
      maxHeaderSize: options.maxHeaderSize,
      headersTimeout: Math.min(stall, upload),
      requestTimeout: upload,
      keepAliveTimeout: Math.ceil(options.keepAlive * 1000),
      connectionsCheckingInterval: 500,
    };
    const { tls } = options;
    this.server = tls
      ? https.createServer({
          ...settings,
          handshakeTimeout: stall,
          requestCert: tls.verifiesClients,
          rejectUnauthorized: tls.requiresCertificate,
        })
      : http.createServer(settings);
    this.server.on('request', handle);
    this.server.on('clientError', (error: Error, socket: Socket) => this.#onClientError(error, socket));
    this.server.setTimeout(stall, (socket: Socket) => this.#onSilence(socket));
  }

  get requestsInProgress(): number {
    return this.#connections.values().reduce((sum, { requests }) => sum + requests.size, 0);
  }

  /** For connections made from now on. */
  useCertificates(tls: SecureContextOptions): void {
    // Renegotiation could swap a verified client certificate for another.
    (this.server as https.Server).setSecureContext({
      ...tls,
      secureOptions: constants.SSL_OP_NO_RENEGOTIATION,
    });
  }

  /** Resolves with the URL that it listens on. */
  async listen(address: Address): Promise<string> {
    await once(this.server.listen({ ...address, backlog: 4096 }), 'listening');
    return urlOf(this.server.address() as AddressInfo, this.#options.tls ? 'https' : 'http');
  }

  /** Stops accepting, and resolves when every accepted request has its reply. */
  async close(): Promise<void> {
    // The server's own `close` also drops replies that are ended but not yet sent, and stops timing uploads.
    NetServer.prototype.close.call(this.server);
    do {
      for (const { requests } of this.#connections.values())
        for (const current of requests) current.windDown();
      await sleep(50);
    } while (this.requestsInProgress > 0);
    this.server.closeAllConnections();
  }

  #accept(request: http.IncomingMessage, response: http.ServerResponse): void {
    const connection = this.#connections.get(request.socket) ?? this.#track(request.socket);
    const current = new HttpRequest(request, response, connection, this.#options);
    if (!this.server.listening) current.windDown();
    void current.serve();
  }

  #track(socket: Socket): Connection {
    const connection = new Connection(socket);
    this.#connections.set(socket, connection);
    socket.on('close', () => {
      this.#connections.delete(socket);
      for (const current of connection.requests) current.close();
    });
    return connection;
  }

  #requestsOn(socket: Socket): HttpRequest[] {
    return [...(this.#connections.get(socket)?.requests ?? [])];
  }

  /** Handles an idle socket. That is the client's fault only while we wait for it to send or to read. */
  #onSilence(socket: Socket): void {
    const current = this.#requestsOn(socket).at(-1);
    if (socket.writableLength > 0) socket.destroy();
    else if (current?.body.isArriving && !socket.isPaused()) current.breakOff(SLOW_BODY);
    else if (current) return;
    else if (this.#connections.has(socket) || socket.bytesRead === 0) socket.destroy();
    else refuse(socket, SLOW_HEAD);
  }

  #onClientError(error: NodeJS.ErrnoException, socket: Socket): void {
    if (socket.writableEnded) return;
    const current = this.#requestsOn(socket).at(-1);
    const isSlow = error.code === 'ERR_HTTP_REQUEST_TIMEOUT';
    const isOurs = isSlow || error.code?.startsWith('HPE_');
    if (!isOurs || !socket.writable || socket.bytesRead === 0) return void socket.destroy();
    const invalid =
      error.code === 'HPE_HEADER_OVERFLOW'
        ? malformed(
            `the URL and headers are larger than ${this.#options.maxHeaderSize} bytes (--max-header-size)`,
            'too_long_http_header_exception',
          )
        : malformed(`the request is not valid HTTP: ${error.message}`);
    if (current) current.breakOff(isSlow ? SLOW_BODY : invalid);
    else refuse(socket, isSlow ? SLOW_HEAD : invalid);
  }
}

/** Answers input that is no valid request. The socket lingers, since a reset could lose the reply. */
function refuse(socket: Socket, { status, error }: Refusal): void {
  if (socket.writableEnded) return;
  const body = JSON.stringify({ error, status });
  const head = `HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\ncontent-type: application/json\r\n`;
  socket.end(`${head}content-length: ${Buffer.byteLength(body)}\r\nconnection: close\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), LINGER_MILLISECONDS).unref();
}

/** Express with one handler and no middleware. */
function expressApp(handler: RequestListener): RequestListener {
  const app = express().disable('x-powered-by').disable('etag').disable('query parser').use(handler);
  // A URL that Express cannot parse falls through, and the routes refuse it in the engine's own shape.
  return (request, response) =>
    app(request as express.Request, response as express.Response, () => handler(request, response));
}
