/**
 * Reads documents by id, in real time. A get takes no query, so a search tells whether the filter shows a
 * document, and counts only if it saw the very version that the get returned.
 */
import type { IndexInfo } from '../../catalog/model.ts';
import { MULTI_GET } from '../../common/actions.ts';
import { type Json, stringify } from '../../common/json.ts';
import { Editor } from '../../common/json-edit.ts';
import { malformed, NoSuchIndex, orRefusal, Refusal, withoutRefusals } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { type Allowed, requireName } from '../../pipeline/names/allowed.ts';
import { lookUpName, resolveTarget } from '../../pipeline/names/target.ts';
import { filterHit, type HitFilter } from '../../rewrite/reply/hit.ts';
import { filterWithWindow } from '../../rewrite/search/window.ts';
import { formFor, reencoded } from '../../rewrite/source-form.ts';
import { standIn } from '../../rewrite/stand-in.ts';
import { type Attempt, onFreshCatalog, withReadableSources } from './retry.ts';
import { type ReadTarget, readTargetOf } from './target.ts';
import type { Fetched, Lookup, ReadOptions } from './visibility.ts';
import { fetchDocuments, judgeVisibility, withoutContent } from './visibility.ts';

export interface Reference {
  /** As the user typed it. */
  readonly index: string;
  readonly id: string;
  readonly routing?: string;
  readonly source?: Json;
  readonly storedFields?: readonly string[];
  /** The get fails unless the document has this version. */
  readonly version?: string;
}

export interface GetResult {
  /** False for a hidden document too, whose body is that of a missing one. */
  readonly found: boolean;
  /** As the engine's get would give it, under the user's field rules. */
  readonly body: Buffer;
  readonly version?: string;
  /** Unlike `version`, no later write repeats these. */
  readonly termAndSeqNo?: string;
}

interface DocumentTarget extends ReadTarget {
  readonly index: Allowed<IndexInfo>;
}

/** The one index that a name gives documents from, and what the user sees of it. */
export async function resolveDocuments(
  call: EngineCall,
  action: string,
  typed: string,
): Promise<DocumentTarget> {
  const { resource } = await lookUpName(call, typed, { isAlone: true });
  requireName(call, action, resource, typed);
  if (resource.kind === 'data_stream') throw new NoSuchIndex(resource.name);
  const target = await resolveTarget(call, { action, expression: [resource.name] });
  const [index, other] = target.indices;
  if (index && !other) return { ...(await readTargetOf(call, target, false)), index };
  throw malformed(
    `alias [${typed}] has more than one index associated with it, can't execute a single index op`,
  );
}

/** One result for each reference, in order. */
export function readDocuments(
  call: EngineCall,
  action: string,
  references: readonly Reference[],
  options: ReadOptions = {},
): Promise<(GetResult | Refusal)[]> {
  return onFreshCatalog(call, (isFirst) => readOnce(call, action, references, options, isFirst));
}

async function readOnce(
  call: EngineCall,
  action: string,
  references: readonly Reference[],
  options: ReadOptions,
  isFirst: boolean,
): Promise<Attempt<(GetResult | Refusal)[]>> {
  const targets = new Map<string, DocumentTarget | Refusal>();
  for (const { index } of references) {
    if (!targets.has(index)) targets.set(index, await orRefusal(() => resolveDocuments(call, action, index)));
  }
  if (isFirst && action === MULTI_GET)
    call.trace.refusals.push(...targets.values().filter((target) => target instanceof Refusal));
  const lookups = references.map((reference) => {
    const target = targets.get(reference.index) as DocumentTarget | Refusal;
    return target instanceof Refusal ? target : lookupOf(reference, target);
  });
  const granted = withoutRefusals(lookups);
  let needsFreshCatalog = false;
  const documents = await withReadableSources(async (extra) => {
    const fetching = fetchDocuments(call, granted, options, extra);
    const fetched = await judgeVisibility(call, granted, fetching, options);
    await hideFailures(call, granted, fetched, options);
    return granted.map((lookup, at) => {
      const result = fetched[at];
      needsFreshCatalog ||= result instanceof Refusal && result.status === 404;
      if (result instanceof Refusal) return result;
      if (result?.state !== 'visible') return missing(lookup);
      const asked = { form: formFor(lookup.source) };
      const source = extra.length > 0 || result.isReencoded ? reencoded(asked) : asked;
      const filtering = { views: lookup.target.access.views, source, needsFreshCatalog: false };
      const document = finish(lookup, result, filtering);
      needsFreshCatalog ||= filtering.needsFreshCatalog;
      return document;
    });
  });
  let next = 0;
  return {
    result: lookups.map((lookup) =>
      lookup instanceof Refusal ? lookup : (documents[next++] as GetResult | Refusal),
    ),
    toRecheck: needsFreshCatalog ? withoutRefusals(targets.values()) : [],
  };
}

/** A get of bad fields fails only if the document exists. So a hidden one's failure becomes "not found". */
async function hideFailures(
  call: EngineCall,
  lookups: readonly Lookup[],
  results: (Fetched | Refusal)[],
  { parameters }: ReadOptions,
): Promise<void> {
  const failed = [...lookups.entries()].filter(([at, { filter }]) => {
    const result = results[at];
    return filter !== undefined && result instanceof Refusal && result.status !== 404;
  });
  if (failed.length === 0) return;
  const bare = failed.map(([, lookup]) => withoutContent(lookup));
  const judged = await judgeVisibility(
    call,
    bare,
    fetchDocuments(call, bare, { parameters, isInternal: true }),
  );
  for (const [position, [at]] of failed.entries()) {
    const result = judged[position] as Fetched | Refusal;
    if (result instanceof Refusal || result.state !== 'visible') results[at] = result;
  }
}

interface Asked {
  readonly target: DocumentTarget;
  readonly version: string | undefined;
}

function lookupOf(
  { id, routing, source, storedFields, version }: Reference,
  target: DocumentTarget,
): Lookup & Asked {
  const { index, access, names } = target;
  const view = access.views.get(index.name);
  // Naming an object is an error, which would tell that a hidden one exists.
  const sent = (name: string): string => (view?.visibility(name) === 'hidden' ? standIn(name) : name);
  const filter = access.hidesDocuments ? filterWithWindow(access, undefined) : undefined;
  const name = names[0] ?? index.name;
  return {
    index: index.name,
    name,
    hasOneShard: index.shards === 1,
    id,
    routing,
    source,
    storedFields: storedFields?.map(sent),
    filter,
    target,
    version,
  };
}

function missing({ index, id }: Lookup): GetResult {
  return { found: false, body: Buffer.from(stringify({ _index: index, _id: id, found: false })) };
}

function finish(lookup: Lookup & Asked, fetched: Fetched, filtering: HitFilter): GetResult | Refusal {
  const { version, body } = fetched;
  // The engine's own check would answer 409 for a hidden document, and so prove that it exists.
  if (lookup.version !== undefined && lookup.version !== version) {
    const reason = `[${lookup.id}]: version conflict, current version [${version}] is different than the one provided [${lookup.version}]`;
    return new Refusal(409, 'version_conflict_engine_exception', reason);
  }
  const termAndSeqNo = `${fetched.primaryTerm}:${fetched.seqNo}`;
  if (!lookup.target.access.hidesFields) return { found: true, body, version, termAndSeqNo };
  const editor = new Editor(body);
  filterHit(editor, filtering);
  return { found: true, body: editor.toBuffer(), version, termAndSeqNo };
}
