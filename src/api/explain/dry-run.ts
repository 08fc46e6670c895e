/** Takes a request the whole way, short of sending it. */
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { NO_MAPPING } from '../../catalog/mapping.ts';
import { type IndexInfo, indicesOf, type Mapping } from '../../catalog/model.ts';
import { Refusal } from '../../common/refusal.ts';
import { WouldSend } from '../../engine/model.ts';
import { isBlocked } from '../../identity/name-blocks.ts';
import type { Serve } from '../../pipeline/call.ts';
import { denial } from '../../pipeline/names/denial.ts';
import type { IncomingRequest } from '../../pipeline/request.ts';
import type { ApiServices } from '../../pipeline/services.ts';
import { type Check, newTrace } from '../../pipeline/trace.ts';
import type { Principal } from '../../pipeline/views/principal.ts';
import type { Share } from '../../policy/decision.ts';

export interface DryRun {
  readonly caller: Principal;
  readonly checks: readonly Check[];
  /** The rules on each concrete index that a read came to. */
  readonly reached: ReadonlyMap<
    string,
    { readonly index: IndexInfo; readonly share: Share; readonly mapping: Mapping }
  >;
  /** What ended the request, if anything did. */
  readonly refusal?: Refusal;
  readonly refusedItems: readonly Refusal[];
  readonly sent?: { readonly method: string; readonly path: string; readonly body?: string };
  /** The rest of the request depends on documents, and there was no engine to ask. */
  readonly needsEngine: boolean;
}

/** Thrown by what stands in for the engine, where there is none. */
export class NeedsEngine extends Error {}

/** A missing index or document, or a conflict, is an answer and not a denial. */
export function denies({ status }: Refusal): boolean {
  return status !== 404 && status !== 409;
}

export async function dryRunOf(
  serve: Serve,
  services: ApiServices,
  caller: Principal,
  request: IncomingRequest,
): Promise<DryRun> {
  const { user, view, permissions } = caller;
  const trace = newTrace();
  let sent: DryRun['sent'];
  let refusal: Refusal | undefined;
  let needsEngine = false;
  const run = async (): Promise<void> => {
    if (isBlocked(user, permissions.config.signIn.blocks))
      throw new Refusal(401, 'security_exception', `the user [${user.name}] is blocked`);
    try {
      const { body } = await serve({ user, view, permissions, request, trace, dryRun: true });
      if (body instanceof Readable) body.destroy();
    } catch (error) {
      if (!(error instanceof WouldSend)) throw error;
      const { method, path, body } = error.request;
      // The items of a streamed body are judged as it is read.
      sent = { method, path, body: body instanceof Readable ? await text(body) : body?.toString() };
    }
  };
  try {
    await run();
  } catch (error) {
    if (error instanceof NeedsEngine) needsEngine = true;
    else if (error instanceof Refusal && error.status < 500) refusal = error;
    else throw error;
  }
  // A request that is tried again, or has many items, judges the same name many times.
  const keyOf = ({ action, resource }: Check): string => `${action} ${resource?.name}`;
  const checks = Array.from(Map.groupBy(trace.checks.flat(), keyOf).values(), (alike) =>
    alike.reduce((first, next) => ({ ...next, ...first })),
  );
  const reached = await reachedBy(checks, services);
  // A name can be denied without a refusal of the whole request, as in an mtermvectors.
  const denied = refusal ? [] : checks.filter(({ decision }) => decision.kind === 'deny');
  const refusedItems = [...trace.refusals, ...denied.map((each) => denial(user, each))];
  return { caller, checks, reached, refusal, refusedItems, sent, needsEngine };
}

async function reachedBy(checks: readonly Check[], { catalog }: ApiServices): Promise<DryRun['reached']> {
  const shares = new Map<IndexInfo, Share>();
  for (const { resource, shares: byName } of checks) {
    for (const index of resource ? indicesOf(resource) : []) {
      const share = byName?.get(index.name);
      if (share && !shares.has(index)) shares.set(index, share);
    }
  }
  const mappings = await catalog.mappingsOf([...shares.keys()]);
  return new Map(
    Array.from(shares, ([index, share]) => [
      index.name,
      { index, share, mapping: mappings.get(index) ?? NO_MAPPING },
    ]),
  );
}
