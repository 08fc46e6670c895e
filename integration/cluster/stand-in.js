// The engines that run without Docker lack lifecycle management and transforms. This answers for those
// routes, with the body that it was sent, and passes all else to the engine.
import { startRelay } from '../support/index.ts';

const LACKING = /^\/(_ilm\/policy|_transform|_plugins\/_(ism\/policies|transform))\/([^?]*)/;

/** `policies` holds the reply to a GET for each name. */
export function startStandIn(engine, policies) {
  return startRelay(engine, (incoming, response, pass) => {
    const { method, url } = incoming;
    const name = LACKING.exec(url)?.[3];
    if (name === undefined) return pass();
    response.writeHead(method === 'GET' && !policies[name] ? 404 : 200, {
      'content-type': 'application/json',
    });
    if (method === 'GET') response.end(JSON.stringify(policies[name] ?? {}));
    else incoming.pipe(response);
  });
}
