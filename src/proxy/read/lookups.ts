/** Answers what a rewrite asks of the engine, such as the terms that a lookup names, as the user. */
import { GET, SEARCH } from '../../common/actions.ts';
import { asTexts, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { malformed, Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Traits } from '../../engine/traits.ts';
import type { Settings } from '../../formats/settings.ts';
import type { EngineCall } from '../../pipeline/engine-call.ts';
import { readsInFull } from '../../pipeline/names/access.ts';
import { resolveTarget } from '../../pipeline/names/target.ts';
import { type Outgoing, uncheckedPath } from '../../pipeline/outgoing.ts';
import type { RewriteServices } from '../../rewrite/search/context.ts';
import { readDocuments } from './documents.ts';
import { noPipeline, sendSearch } from './send.ts';
import type { ReadTarget } from './target.ts';

const MAX_LOOKUPS = 100;
const LOCAL_SCRIPTS = uncheckedPath(
  '/_cluster/state/metadata?local=true&filter_path=metadata.stored_scripts',
);

/** A rewrite cannot wait. So it gets a blank for an answer that is not here yet, and is run again once it is. */
export class Lookups implements RewriteServices {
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
