/** `_update_by_query` and `_delete_by_query`. The engine writes only the versions that its search has found. */
import { indicesOf } from '../../catalog/snapshot.ts';
import { type Json, type JsonMap, stringify } from '../../common/json.ts';
import { invalid, malformed, unsupported } from '../../common/refusal.ts';
import { NO_INDEX } from '../../engine/names.ts';
import { rewriteSearch } from '../../rewrite/search/body.ts';
import { foldSearch } from '../../rewrite/search/parameters.ts';
import type { Members } from '../../rewrite/search/shape.ts';
import { mayDelete } from '../../rewrite/write/script.ts';
import type { Call } from '../call.ts';
import type { Reply } from '../model.ts';
import { locator, type Place, settle } from '../read/settle.ts';
import { SEARCH } from '../sight.ts';
import { requireName, resolveTarget, type Wanted, wantedBy } from '../target.ts';
import { take } from '../url.ts';
import { requireApproved } from './content.ts';
import { requirePipelines } from './pipelines.ts';
import { BULK_ITEM, DELETE, requireRight, RIGHTS } from './rights.ts';
import { storedQueryRefusal } from './stored-queries.ts';
import { runTask } from './tasks.ts';
import { intakeOf } from './templates.ts';

const SEARCH_KEYS = [
  'query',
  'sort',
  'slice',
  'runtime_mappings',
  'size',
  'terminate_after',
  'version',
  'stats',
];

/** Takes the members that are not part of the search out of a body. */
export function takeMembers(body: JsonMap, keys: readonly string[]): JsonMap {
  const taken = new Map(body.entries().filter(([key]) => keys.includes(key)));
  for (const key of keys) body.delete(key);
  return taken;
}

/** The search of a by-query call or a reindex, narrowed to the user's share. */
export async function narrowSearch(
  call: Call,
  wanted: Wanted,
  search: JsonMap,
  inPath: boolean,
): Promise<{ result: Members; place: Place }> {
  const unknown = search.keys().find((key) => !SEARCH_KEYS.includes(key));
  if (unknown !== undefined) throw malformed(`request does not support [${unknown}]`, 'parsing_exception');
  return settle(call, locator(call, wanted, inPath), (sight, outside) =>
    rewriteSearch(search, sight, outside),
  );
}

export async function byQuery(call: Call, operation: 'update' | 'delete'): Promise<Reply> {
  const search = await call.json();
  const own = takeMembers(search, ['conflicts', 'max_docs', ...(operation === 'update' ? ['script'] : [])]);
  // Here `timeout` is the wait for each bulk, and not the search's.
  const { parameters } = call;
  const timeout = take(parameters, 'timeout');
  foldSearch(parameters, search);
  if (timeout !== undefined) parameters.set('timeout', timeout);
  if (operation === 'delete' && !search.has('query')) throw invalid('query is missing');
  const wanted = wantedBy(call);

  const { resources } = await resolveTarget(call, wanted);
  const script = own.get('script');
  const typed = wanted.expression.join();
  for (const resource of [...resources, ...resources.flatMap(indicesOf)]) {
    for (const action of [SEARCH, BULK_ITEM]) requireName(call, action, resource, typed);
    requireRight(call, RIGHTS[operation], resource, typed);
    if (script !== undefined && mayDelete(script)) requireName(call, DELETE, resource, typed);
  }
  const expression = resources.length > 0 ? resources.map(({ name }) => name) : [NO_INDEX];
  const { result, place } = await narrowSearch(call, { action: SEARCH, expression }, search, true);
  if (operation === 'update') await judgeRewriting(call, place, script);
  const body = stringify(new Map([...result, ...own]));
  return runTask(
    call,
    { method: 'POST', path: call.path({ index: place.path ?? NO_INDEX }), parameters, body },
    place,
  );
}

/** Scripts and pipelines are given each document whole. */
async function judgeRewriting(call: Call, { sight }: Place, script: Json | undefined): Promise<void> {
  const asked = call.parameters.get('pipeline');
  if (sight.hidesFields && asked !== undefined)
    throw unsupported(
      '[pipeline] in an update by query',
      'it would see fields that you cannot, so leave it out',
    );
  const isGuarded = sight.hidesDocuments || sight.hidesFields;
  for (const { view } of sight.groups) {
    const intake = intakeOf([view.mapping]);
    if (intake.storesQueries) throw storedQueryRefusal('an update by query in this index');
    if (script !== undefined && view.restricts) requireApproved(call, script);
    await requirePipelines(call, asked, intake, { overwrites: true, isGuarded });
  }
}
