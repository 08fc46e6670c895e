/** Runs a pure rewrite until it has all that it needs from the engine, on a catalog that it can trust. */
import { GET, SEARCH } from '../../common/actions.ts';
import { asTexts, dig, type Json, type JsonMap, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { malformed, orRefusal, Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Traits } from '../../engine/traits.ts';
import type { Settings } from '../../formats/settings.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { readsInFull, resolveTarget } from '../../pipeline/names/target.ts';
import { type Outgoing, uncheckedPath } from '../../pipeline/outgoing.ts';
import type { Access } from '../../rewrite/access.ts';
import { rewritePart, rewriteSearch, type Rewritten } from '../../rewrite/search/body.ts';
import type { Context, RewriteServices } from '../../rewrite/search/context.ts';
import type { Members } from '../../rewrite/search/shape.ts';
import { readDocuments } from './documents.ts';
import { onFreshCatalog } from './retry.ts';
import { noPipeline, sendSearch } from './send.ts';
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
      else
        return { result: { ...rewritten, target }, toRecheck: rewritten.needsFreshCatalog ? [target] : [] };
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

const MAX_LOOKUPS = 100;
const LOCAL_SCRIPTS = uncheckedPath(
  '/_cluster/state/metadata?local=true&filter_path=metadata.stored_scripts',
);

/**
 * Answers what a rewrite asks of the engine, as the user. A rewrite cannot wait, so it gets a blank for an answer
 * that is not here yet, and is run again once it is.
 */
class Lookups implements RewriteServices {
  declare readonly traits: Traits;
  declare readonly settings: Settings;
  declare readonly maxQueryDepth: number;
  declare readonly maxJsonDepth: number;
  /** Fetches the first answer that the last run lacked. */
  missing: (() => Promise<void>) | undefined;
  readonly #call: EngineCall;
  readonly #target: ReadTarget;
  #answers: Map<string, unknown> | undefined;

  constructor(call: EngineCall, target: ReadTarget) {
    Object.assign(this, call.environment);
    this.#call = call;
    this.#target = target;
  }

  document(index: string, id: string, routing: string | undefined): Json | undefined {
    return this.#answer(['document', index, id, routing ?? null], undefined, async () => {
      const [found] = await readDocuments(this.#call, GET, [{ index, id, routing }], { isInternal: true });
      if (found instanceof Refusal) throw found;
      return found && dig(parseReply(found.body), '_source');
    });
  }

  search(body: Readonly<Record<string, JsonOut | undefined>>): Json {
    return this.#answer(['search', body], null, async () => {
      const { pit, access } = this.#target;
      const hasPipeline = access.groups.some(({ view }) => view.mapping.searchPipeline !== undefined);
      const reply = await sendSearch(
        (outgoing) => this.#call.ask(outgoing),
        this.#target,
        new Map(),
        stringify({ ...body, pit: pit && { id: pit }, ...(hasPipeline && noPipeline(this.#call)) }),
      );
      const value = parseReply(reply.body);
      if (reply.status >= 500 || reply.status === 429)
        throw unavailable('the engine could not list the terms');
      if (reply.status !== 200 || dig(value, '_shards', 'failed') !== 0)
        throw malformed('the terms of this field cannot be listed');
      return value;
    });
  }

  storedScript(id: string): string {
    return this.#answer(['script', id], '', async () => {
      const get = (path: Outgoing['path']): Promise<EngineReply> => this.#call.ask({ method: 'GET', path });
      const stored = await get(`/_scripts/${encodeURIComponent(id)}?master_timeout=2s`);
      // Without a cluster manager, the node runs the script from its own copy of the state.
      const isLocal = stored.status === 503;
      const { status, body } = isLocal ? await get(LOCAL_SCRIPTS) : stored;
      if (status !== 200 && status !== 404) throw unavailable('the engine could not give the stored script');
      const script = dig(parseReply(body), ...(isLocal ? ['metadata', 'stored_scripts', id] : ['script']));
      return asTexts(dig(script, 'source'), 'source').join();
    });
  }

  indices(expression: string): readonly string[] {
    return this.#answer(['indices', expression], [], async () => {
      const target = await resolveTarget(this.#call, { action: SEARCH, expression: commaList(expression) });
      return target.indices.map(({ name }) => name);
    });
  }

  readsInFull(index: string): boolean {
    const { view, catalog } = this.#call;
    return this.#answer(['whole', index], false, async () =>
      readsInFull(view, await catalog.current(), index),
    );
  }

  #answer<Answer>(question: JsonOut, blank: NoInfer<Answer>, find: () => Promise<Answer>): Answer {
    const answers = (this.#answers ??= new Map());
    const key = stringify(question);
    if (answers.has(key)) return answers.get(key) as Answer;
    if (answers.size >= MAX_LOOKUPS) throw malformed(`a request may make at most ${MAX_LOOKUPS} lookups`);
    this.missing ??= async () => {
      answers.set(key, await find());
      this.missing = undefined;
    };
    return blank;
  }
}
