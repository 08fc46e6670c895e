/** `_reindex` copies the user's share of the source, and is judged at the other end as a bulk would be. */
import { checkChangedNames, splitNames } from '../../catalog/expression.ts';
import { DELETE, SEARCH } from '../../common/actions.ts';
import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asFlag, asMap, asText, asTexts, stringify } from '../../common/json.ts';
import { invalid, malformed, unsupported } from '../../common/refusal.ts';
import { NO_INDEX } from '../../engine/names.ts';
import type { Call, Caller } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import { pathAfterCheck } from '../../pipeline/outgoing.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { copiedFields } from '../../rewrite/write/copy.ts';
import { contextKeysOf } from '../../rewrite/write/script.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { narrowSearch, takeMembers } from './by-query.ts';
import { type Destination, judgeDestination } from './destination.ts';
import { runTask } from './tasks.ts';

const BODY_KEYS = ['source', 'dest', 'script', 'conflicts', 'max_docs', 'size'];
const DESTINATION_KEYS = ['index', 'op_type', 'pipeline', 'routing', 'version_type'];
/** None of these can take a document to another index. */
const SCRIPT_KEYS = ['_source', '_id', '_routing', '_version', 'op'];

function withKeys(value: Json | undefined, what: string, keys: readonly string[]): JsonMap {
  const members = asMap(value, what);
  requireOnlyKeys(members, keys, (key) =>
    malformed(`[${what}] unknown field [${key}]`, 'x_content_parse_exception'),
  );
  return members;
}

export async function reindex(call: Call): Promise<Reply> {
  const body = withKeys(await call.json(), 'reindex', BODY_KEYS);
  const search = asMap(body.get('source'), 'source');
  if (search.has('remote')) throw unsupported('a reindex from [remote]', 'ask an administrator');
  const own = takeMembers(search, ['index', '_source']);
  const source = own.get('_source');
  if (source === null) throw malformed('[_source] must not be null', 'parsing_exception');
  const names = own.get('index');
  const expression = typeof names === 'string' ? splitNames(names) : asTexts(names, 'index');
  if (expression.length === 0) throw invalid('use _all if you really want to copy from all existing indexes');
  checkChangedNames(expression);

  const { result, target } = await narrowSearch(call, { action: SEARCH, expression, isChange: true }, search);
  const views = target.access.groups.map(({ view }) => view);
  // Not `restricts`: a blocked lookup field is no part of a source.
  const hidesFields = views.some(({ rules }) => rules.key !== '');
  result.set('index', target.names.length > 0 ? target.names : [NO_INDEX]);
  result.set('_source', hidesFields ? copiedFields(source, views) : source);

  const dest = withKeys(body.get('dest'), 'dest', DESTINATION_KEYS);
  const destination = await judgeDest(call, dest);
  const script = body.get('script');
  if (script !== undefined) judgeScript(call, script, destination);
  const sent = stringify(new Map<string, JsonOut>([...body, ['source', result]]));
  try {
    const outgoing = call.asPost(pathAfterCheck([target, destination.resource], '/_reindex'), sent);
    return await runTask(call, outgoing, target, destination.guard !== undefined);
  } finally {
    if (destination.isNew) await call.catalog.catchUp();
  }
}

/** Changes `dest` to what is to be sent. */
async function judgeDest(call: Call, dest: JsonMap): Promise<Destination> {
  const text = (key: string): string | undefined => asTexts(dest.get(key), key)[0];
  const destination = await judgeDestination(call, {
    operation: text('op_type') === 'create' ? 'create' : 'index',
    index: asText(dest.get('index'), 'dest.index'),
    id: 'any',
    pipeline: text('pipeline'),
    requiresAlias: asFlag(call.parameters.get('require_alias'), 'require_alias'),
  });
  if (destination.storesQueries)
    throw unsupported('a reindex into an index of stored queries', 'write them with [_bulk]');
  // The engine would replace whatever has the same id, seen or not.
  if (destination.guard?.filter ?? destination.guard?.fields) dest.set('op_type', 'create');
  dest.set('index', destination.resource.name);
  return destination;
}

function judgeScript(call: Caller, script: Json, { guard, resource }: Destination): void {
  const keys = contextKeysOf(script);
  if (!keys?.every((key) => SCRIPT_KEYS.includes(key))) {
    throw unsupported(
      'this reindex script',
      `it could choose another index, so write it inline and use only ${SCRIPT_KEYS.map((key) => `ctx.${key}`).join(', ')}`,
    );
  }
  if (!keys.includes('op')) return;
  if (guard) throw unsupported('[ctx.op] in a reindex into this index', "set it only to 'noop'");
  requireName(call, DELETE, resource);
}
