import { type Headers, WouldSend } from '../engine/model.ts';
import type { SignedInRequest } from './authenticate.ts';
import type { Reply } from './reply.ts';
import { withoutReserved } from './reserved.ts';
import type { Match } from './router.ts';
import type { Services } from './services.ts';

const REQUEST_HEADERS =
  /^(accept|content-(type|encoding|length)|x-opaque-id|trace(parent|state)|x-\w+-product-origin)$/;
const HOP_HEADERS = new Set(['connection', 'keep-alive', 'transfer-encoding', 'date']);

/** An administrator gets the engine's own answer, streamed. */
export async function relayForAdministrator(
  signedIn: Pick<SignedInRequest, 'request' | 'trace' | 'dryRun'>,
  services: Services,
  match?: Match,
): Promise<Reply> {
  const { trace } = signedIn;
  const request = await withoutReserved(signedIn.request, services, match);
  const { body } = request;
  const outgoing = {
    method: request.method,
    path: request.url,
    headers: pick(request.headers, (name) => REQUEST_HEADERS.test(name)),
    repeatable: request.method === 'GET' && !body.isPresent && !request.url.includes('/scroll'),
    signal: request.signal,
  };
  if (signedIn.dryRun) throw new WouldSend(outgoing);
  const start = performance.now();
  const reply = await services.engine.stream({
    ...outgoing,
    body: body.isPresent ? body.raw() : undefined,
  });
  trace.engineMilliseconds += performance.now() - start;
  return { ...reply, headers: pick(reply.headers, (name) => !HOP_HEADERS.has(name)) };
}

function pick(headers: Headers, keep: (name: string) => boolean): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => keep(name)));
}
