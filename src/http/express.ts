import type { RequestListener } from 'node:http';
import express from 'express';

/** Express with one handler and no middleware. */
export function expressApp(handler: RequestListener): RequestListener {
  const app = express().disable('x-powered-by').disable('etag').disable('query parser').use(handler);
  // A URL that Express cannot parse falls through, and the routes refuse it in the engine's own shape.
  return (request, response) =>
    app(request as express.Request, response as express.Response, () => handler(request, response));
}
