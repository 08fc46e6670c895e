/** `_update_by_query` and `_delete_by_query`. The engine writes only the versions that its search has found. */
import type { IndexInfo } from '../../catalog/model.ts';
import { BULK_ITEM, SEARCH } from '../../common/actions.ts';
import { type Json, type JsonMap, stringify } from '../../common/json.ts';
import { words } from '../../common/lists.ts';
import { invalid, malformed, unsupported } from '../../common/refusal.ts';
import type { Call, Caller, EngineCall } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import { resolveTarget, type Target, type Wanted, wantedBy } from '../../pipeline/names/target.ts';
import { NO_NAMES } from '../../pipeline/outgoing.ts';
import type { Reply } from '../../pipeline/reply.ts';
import type { Share } from '../../policy/decision.ts';
import { foldSearch, QUERY_PARAMETERS, SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import type { Members } from '../../rewrite/search/shape.ts';
import { mayDelete } from '../../rewrite/write/script.ts';
import { requireWholeSource } from '../../rewrite/write/update.ts';
import { rewriteSearchFor } from '../read/rewrite.ts';
import { type ReadTarget, readTargetOf, resolverOf } from '../read/target.ts';
import { requireApproved } from './check-content.ts';
import { requirePipelines } from './pipelines.ts';
import { requireDeleting, requireRight, type Right, RIGHTS, writeShareOf } from './rights.ts';
import { storedQueryRefusal } from './stored-queries.ts';
import { runTask } from './tasks.ts';
import { ingestSetupOf } from './templates.ts';

const SEARCH_KEYS =
  words(`query post_filter min_score sort slice runtime_mappings size terminate_after timeout
  version seq_no_primary_term stats track_total_hits _source`);
/** The parameters that name fields. The rest go as they came, since `size` and `timeout` differ from the body's. */
const FOLDED = [...QUERY_PARAMETERS, ...SOURCE_PARAMETERS, 'sort'];

/** Takes the members that are not part of the search out of a body. */
export function takeMembers<Value>(body: Map<string, Value>, keys: readonly string[]): Map<string, Value> {
  const taken = new Map(body.entries().filter(([key]) => keys.includes(key)));
  for (const key of keys) body.delete(key);
  return taken;
}

/** The engines refuse a null, which must not pass for a query that is left out. */
function checkSearch(search: JsonMap): void {
  for (const [key, value] of search) {
    if (!SEARCH_KEYS.includes(key)) throw malformed(`request does not support [${key}]`, 'parsing_exception');
    if (value === null) throw malformed(`[${key}] must not be null`, 'parsing_exception');
  }
}

/** The search of a reindex or a job, narrowed to the user's share. */
export function narrowSearch(
  call: EngineCall,
  wanted: Wanted,
  search: JsonMap,
): Promise<{ result: Members; target: ReadTarget }> {
  checkSearch(search);
  return rewriteSearchFor(call, resolverOf(call, wanted), search);
}

export async function byQuery(call: Call, operation: 'update' | 'delete'): Promise<Reply> {
  const { parameters } = call;
  const search = await call.json();
  const own = takeMembers(search, ['conflicts', 'max_docs', ...(operation === 'update' ? ['script'] : [])]);
  checkSearch(search);
  foldSearch(takeMembers(parameters, FOLDED), search);
  const source = takeMembers(search, ['_source']);
  if (operation === 'delete' && !search.has('query')) throw invalid('query is missing');
  const script = own.get('script') ?? undefined;
  const wanted = wantedBy(call);

  const resolver = async (): Promise<ReadTarget> =>
    readTargetOf(call, writable(call, await resolveTarget(call, wanted), RIGHTS[operation], script), true);
  const { result, target } = await rewriteSearchFor(call, resolver, search);
  if (operation === 'update') await judgeRewriting(call, target, script, source.get('_source'));

  // An alias or a pattern that is sent for the names can also reach closed indices that are not meant.
  const skipsOthers = target.access.mayReachOthers && !target.indices.some(({ closed }) => closed);
  if (wanted.ignoreUnavailable || skipsOthers) parameters.set('ignore_unavailable', 'true');
  if (target.access.mayReachOthers && wanted.expandWildcards)
    parameters.set('expand_wildcards', wanted.expandWildcards);
  const body = stringify(new Map([...result, ...own, ...source]));
  return runTask(call, call.asPost(call.pathTo(target.path ?? NO_NAMES), body), target);
}

/** The same indices, each cut to the documents that the user may both find and write. */
function writable(call: Caller, target: Target, right: Right, script: Json | undefined): Target {
  const { resources, indices, wanted } = target;
  const typed = wanted.expression.join();
  for (const resource of new Set([...resources, ...indices])) {
    for (const action of [SEARCH, BULK_ITEM]) requireName(call, action, resource, typed);
    requireRight(call, right, resource, typed);
  }
  if (script !== undefined && mayDelete(script))
    for (const index of indices) requireDeleting(call, right, index, typed);
  const shareOf = (index: IndexInfo): Share => writeShareOf(call, index, right, [wanted.action]);
  return { ...target, shares: new Map(indices.map((index) => [index, shareOf(index)])) };
}

/** Scripts and pipelines are given each document whole. */
async function judgeRewriting(
  call: Call,
  { access }: ReadTarget,
  script?: Json,
  source?: Json,
): Promise<void> {
  const asked = call.parameters.get('pipeline');
  if (access.hidesFields && asked !== undefined)
    throw unsupported(
      '[pipeline] in an update by query',
      'it would see fields that you cannot, so leave it out',
    );
  if (access.hidesFields && source !== undefined && source !== true)
    throw unsupported(
      '[_source] in an update by query',
      'it would erase fields that you cannot see, so leave it out',
    );
  const isGuarded = access.hidesDocuments || access.hidesFields;
  for (const { view } of access.groups) {
    const setup = ingestSetupOf([view.mapping]);
    if (setup.storesQueries) throw storedQueryRefusal('an update by query in this index');
    requireWholeSource(view);
    if (script !== undefined && view.restricts) requireApproved(call, script);
    await requirePipelines(call, asked, setup, { overwrites: true, isGuarded });
  }
}
