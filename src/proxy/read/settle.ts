/** Runs a pure rewrite until it has all that it needs from the engine, on a catalog that it can trust. */
import { orRefusal, Refusal } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/engine-call.ts';
import { rewritePart, type Rewritten } from '../../rewrite/search/body.ts';
import type { Context, Outside } from '../../rewrite/search/context.ts';
import type { Sight } from '../../rewrite/sight.ts';
import { Lookups } from './lookups.ts';
import type { Locate, Place } from './place.ts';
import { onFreshCatalog } from './retry.ts';

export type RewrittenFor<Result> = Rewritten<Result> & { readonly place: Place };

/** The rewrite may be run several times, so it must not change its input. */
export function settle<Result>(
  call: EngineCall,
  locate: Locate,
  rewrite: (sight: Sight, outside: Outside) => Rewritten<Result>,
): Promise<RewrittenFor<Result>> {
  return onFreshCatalog(call, async () => {
    const place = await locate();
    const lookups = new Lookups(call, place);
    for (;;) {
      const rewritten = await orRefusal(() => rewrite(place.sight, lookups));
      // What was made of a missing answer counts for nothing.
      if (lookups.missing) await lookups.missing();
      else if (rewritten instanceof Refusal) throw rewritten;
      else return { result: { ...rewritten, place }, restsOn: rewritten.doubts ? [place] : [] };
    }
  });
}

/** The same for a part of a request that is no search, such as the query of `_validate`. */
export function settlePart<Result>(
  call: EngineCall,
  locate: Locate,
  rewrite: (context: Context) => Result,
): Promise<RewrittenFor<Result>> {
  return settle(call, locate, (sight, outside) => rewritePart(sight, outside, rewrite));
}
