/** Runs a pure rewrite until it has all that it needs from the engine, on a catalog that it can trust. */
import type { JsonMap } from '../../common/json.ts';
import { orRefusal, Refusal } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/engine-call.ts';
import type { Access } from '../../rewrite/access.ts';
import { rewritePart, rewriteSearch, type Rewritten } from '../../rewrite/search/body.ts';
import type { Context, RewriteServices } from '../../rewrite/search/context.ts';
import type { Members } from '../../rewrite/search/shape.ts';
import { Lookups } from './lookups.ts';
import { onFreshCatalog } from './retry.ts';
import type { ReadTarget, Resolver } from './target.ts';

type RewrittenFor<Result> = Rewritten<Result> & { readonly target: ReadTarget };

/** The rewrite may be run several times, so it must not change its input. */
function rewriteFor<Result>(
  call: EngineCall,
  resolver: Resolver,
  rewrite: (access: Access, services: RewriteServices) => Rewritten<Result>,
): Promise<RewrittenFor<Result>> {
  return onFreshCatalog(call, async () => {
    const target = await resolver();
    const lookups = new Lookups(call, target);
    for (;;) {
      const rewritten = await orRefusal(() => rewrite(target.access, lookups));
      // A run that lacked an answer is discarded, even if it ended in a refusal.
      if (lookups.missing) await lookups.missing();
      else if (rewritten instanceof Refusal) throw rewritten;
      else return { result: { ...rewritten, target }, restsOn: rewritten.needsFreshCatalog ? [target] : [] };
    }
  });
}

export function rewriteSearchFor(
  call: EngineCall,
  resolver: Resolver,
  body: JsonMap,
): Promise<RewrittenFor<Members>> {
  return rewriteFor(call, resolver, (access, services) => rewriteSearch(body, access, services));
}

/** Rewrites a part of a request that is no search, such as the query of `_validate`. */
export function rewritePartFor<Result>(
  call: EngineCall,
  resolver: Resolver,
  rewrite: (context: Context) => Result,
): Promise<RewrittenFor<Result>> {
  return rewriteFor(call, resolver, (access, services) => rewritePart(access, services, rewrite));
}
