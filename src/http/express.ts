import { IncomingMessage, type RequestListener, ServerResponse } from 'node:http';
import express from 'express';

export interface App {
  readonly handle: RequestListener;
  readonly IncomingMessage: typeof IncomingMessage;
  readonly ServerResponse: typeof ServerResponse<IncomingMessage>;
}

/** Express with one handler and no middleware, and the classes that its server should construct. */
export function expressApp(handler: RequestListener): App {
  const app = express().disable('x-powered-by').disable('etag').disable('query parser').use(handler);

  // Express swaps the prototype of each request and response, which slows every later use of them. Objects of
  // these classes have that prototype already, so the swap changes nothing.
  class Request extends IncomingMessage {}
  class Response extends ServerResponse {}
  app.request = Object.setPrototypeOf(Request.prototype, app.request) as express.Request;
  app.response = Object.setPrototypeOf(Response.prototype, app.response) as express.Response;

  return {
    // A URL that Express cannot parse falls through, and the routes refuse it in the engine's own shape.
    handle: (request, response) =>
      app(request as express.Request, response as express.Response, () => handler(request, response)),
    IncomingMessage: Request,
    ServerResponse: Response,
  };
}
