/** Runs a pure rewrite until it has all that it needs from the engine, on a catalog that it can trust. */
import type { IndexInfo, Snapshot } from '../../catalog/model.ts';
import type { Scope } from '../../catalog/scope.ts';
import { commaList } from '../../common/comma-list.ts';
import { asTexts, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { malformed, Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../../pipeline/call.ts';
import { readsWhole, SEARCH, sightFor } from '../../pipeline/sight.ts';
import { resolveTarget, shortPathOf, type Target, type Wanted } from '../../pipeline/target.ts';
import type { Rewritten } from '../../rewrite/search/body.ts';
import type { Outside } from '../../rewrite/search/context.ts';
import type { Sight } from '../../rewrite/sight.ts';
import { GET, readDocuments } from './documents.ts';
import { noPipeline, sendSearch } from './send.ts';

/** The indices that a read runs on, and what the user sees of them. */
export interface Place {
  readonly snapshot: Snapshot;
  readonly sight: Sight;
  readonly indices: readonly IndexInfo[];
  readonly names: readonly string[];
  /** What reached the indices, where that is shorter than a list of them. */
  readonly scope?: Scope;
  /** Encoded. Undefined when the names must go in a body. */
  readonly path: string | undefined;
  /** The engine's id of the point in time, which takes the place of names. */
  readonly pit?: string;
  /** Closed indices among the names are skipped. */
  readonly ignoreUnavailable?: boolean;
}

export type Locate = () => Promise<Place>;

const MAX_LOOKUPS = 100;
const LOCAL_SCRIPTS = '/_cluster/state/metadata?local=true&filter_path=metadata.stored_scripts';

/** `inPath` is for requests that can name their indices nowhere else. */
export function locator(call: Call, wanted: Wanted, inPath = false): Locate {
  return async () => placeOf(call, await resolveTarget(call, wanted), inPath);
}

export async function placeOf(call: Call, target: Target, inPath: boolean): Promise<Place> {
  const { path, isLoose } = inPath ? shortPathOf(target) : target;
  const { snapshot, indices, names, wanted } = target;
  return {
    snapshot,
    indices,
    names,
    path,
    ignoreUnavailable: wanted.ignoreUnavailable,
    scope: wanted.expression,
    sight: await sightFor(call, target, isLoose),
  };
}

/** Asks the engine whether the place's indices are still as the catalog had them. */
export async function isCurrent(call: Call, { snapshot, indices, scope }: Place): Promise<boolean> {
  const now = await call.services.catalog.check(scope ?? indices.map(({ name }) => name));
  const isSame = ({ name, version, closed }: IndexInfo): boolean => {
    const index = now.names.get(name);
    return index?.kind === 'index' && index.version === version && index.closed === closed;
  };
  return now === snapshot || indices.every(isSame);
}

/** Thrown through a rewrite that needs an answer which is not there yet. */
class Pending extends Error {
  readonly answered: Promise<unknown>;

  constructor(answered: Promise<unknown>) {
    super();
    this.answered = answered;
  }
}

/** The rewrite may be run several times, so it must not change its input. */
export async function settle<Result>(
  call: Call,
  locate: Locate,
  rewrite: (sight: Sight, outside: Outside) => Rewritten<Result>,
): Promise<Rewritten<Result> & { place: Place }> {
  let place = await locate();
  let outside = new Surroundings(call, place);
  for (let isChecked = false; ;) {
    try {
      const rewritten = rewrite(place.sight, outside);
      if (!rewritten.doubts || isChecked || (await isCurrent(call, place))) return { ...rewritten, place };
      isChecked = true;
      place = await locate();
      outside = new Surroundings(call, place);
    } catch (error) {
      if (!(error instanceof Pending)) throw error;
      await error.answered;
    }
  }
}

class Surroundings implements Outside {
  readonly #call: Call;
  readonly #place: Place;
  #answers: Map<string, unknown> | undefined;

  constructor(call: Call, place: Place) {
    this.#call = call;
    this.#place = place;
  }

  get product(): Outside['product'] {
    return this.#call.services.engine.product;
  }
  get settings(): Outside['settings'] {
    return this.#call.permissions.config.settings;
  }
  get maxQueryDepth(): number {
    return this.#call.services.options.maxQueryDepth;
  }
  get maxJsonDepth(): number {
    return this.#call.services.options.maxJsonDepth;
  }

  document(index: string, id: string, routing: string | undefined): Json | undefined {
    return this.#answer(['document', index, id, routing ?? null], async () => {
      const [found] = await readDocuments(this.#call, GET, [{ index, id, routing }], { isAside: true });
      if (found instanceof Refusal) throw found;
      return found && dig(parseReply(found.body), '_source');
    });
  }

  search(body: Readonly<Record<string, JsonOut | undefined>>): Json {
    return this.#answer(['search', body], async () => {
      const { pit, sight } = this.#place;
      const hasPipeline = sight.groups.some(({ view }) => view.mapping.searchPipeline !== undefined);
      const reply = await sendSearch(
        (outgoing) => this.#call.ask(outgoing),
        this.#place,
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
    return this.#answer(['script', id], async () => {
      const get = (path: string): Promise<EngineReply> => this.#call.ask({ method: 'GET', path });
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
    return this.#answer(['indices', expression], async () => {
      const target = await resolveTarget(this.#call, { action: SEARCH, expression: commaList(expression) });
      return target.indices.map(({ name }) => name);
    });
  }

  readsWhole(index: string): boolean {
    const { view, services } = this.#call;
    return this.#answer(['whole', index], async () =>
      readsWhole(view, await services.catalog.current(), index),
    );
  }

  #answer<Answer>(question: JsonOut, find: () => Promise<Answer>): Answer {
    const answers = (this.#answers ??= new Map());
    const key = stringify(question);
    if (answers.has(key)) return answers.get(key) as Answer;
    if (answers.size >= MAX_LOOKUPS) throw malformed(`a request may make at most ${MAX_LOOKUPS} lookups`);
    throw new Pending(find().then((answer) => answers.set(key, answer)));
  }
}
