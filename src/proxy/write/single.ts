/** Index, create, update and delete of one document. They are judged as the items of a bulk are. */
import { asMap, asText, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { words } from '../../common/lists.ts';
import { malformed, Refusal } from '../../common/refusal.ts';
import type { Headers } from '../../engine/model.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { type Outgoing, pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, relayed, type Reply, rewritten } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { takeSource } from '../../rewrite/search/parameters.ts';
import { type Action, type Operation, readAction } from '../../rewrite/write/action.ts';
import { judgeItem } from './check-item.ts';
import { judgeDestination } from './destination.ts';
import { type AllowedItem, type Guarded, sentTo } from './guarded-item.ts';
import { runGuarded } from './run-guarded.ts';
import { checkStoredQuery, updatesStoredQuery } from './stored-queries.ts';

/** The URL parameters that an action line would hold. */
const ACTION_PARAMETERS = words(`routing pipeline version version_type if_seq_no if_primary_term require_alias
  require_data_stream retry_on_conflict`);

export async function writeOne(call: Call, operation: Operation): Promise<Reply> {
  const source = operation === 'delete' ? Buffer.alloc(0) : await call.bytes();
  if (operation !== 'delete' && source.length === 0)
    throw malformed('request body is required', 'parse_exception');
  const opType = take(call.parameters, 'op_type')?.toLowerCase();
  const rest = new Map(call.parameters);
  const action = takeAction(call, withOpType(call, operation, opType), rest);
  const destination = await judgeDestination(call, action);
  const verdict = judgeItem(call, { action, source }, destination);
  if (verdict instanceof Refusal) throw verdict;
  if (updatesStoredQuery(action, destination)) await checkStoredQuery(call, action, destination);
  try {
    if (verdict) return await writeGuarded(call, verdict, rest);
    return relayed(await call.stream(outgoingOf(sentTo(destination, { action, source }), call.parameters)));
  } finally {
    if (destination.isNew) await call.catalog.catchUp();
  }
}

function withOpType(call: Call, operation: Operation, opType: string | undefined): Operation {
  if (opType !== undefined && opType !== 'create' && opType !== operation)
    throw malformed(`opType must be 'create' or 'index', found: [${opType}]`);
  return opType === 'create' || (opType === undefined && !call.variables.has('id')) ? 'create' : operation;
}

function takeAction(call: Call, operation: Operation, parameters: Map<string, string>): Action {
  const members: JsonMap = new Map(ACTION_PARAMETERS.map((name) => [name, take(parameters, name) ?? null]));
  members.set('_index', call.variable('index')).set('_id', call.variables.get('id') ?? null);
  return readAction(operation, members, { source: takeSource(parameters) });
}

function outgoingOf({ action, source }: AllowedItem, given: Iterable<readonly [string, string]>): Outgoing {
  const { operation, index, id } = action;
  const parameters = new Map(given);
  if (operation === 'create' || operation === 'index') parameters.set('op_type', operation);
  const endpoint = operation === 'update' ? '/_update' : '/_doc';
  const path = pathTo([index], id === undefined ? endpoint : `${endpoint}/${encodeURIComponent(id)}`);
  return operation === 'delete'
    ? { method: 'DELETE', path, parameters }
    : { method: 'POST', path, parameters, body: source };
}

async function writeGuarded(
  call: EngineCall,
  write: Guarded,
  rest: ReadonlyMap<string, string>,
): Promise<Reply> {
  let headers: Headers | undefined;
  const sendOne = async (item: AllowedItem): Promise<JsonMap> => {
    const options = [...item.action.options].map(([name, value]) => [name, asText(value, name)] as const);
    const reply = await call.send(outgoingOf(item, [...rest, ...options]));
    ({ headers } = rewritten(reply, ''));
    return asMap(parseReply(reply.body), 'reply').set('status', reply.status);
  };
  const result = (await runGuarded(call, [write], (items) => Promise.all(items.map(sendOne)))).get(write);
  if (!(result instanceof Map)) throw result ?? new Error('a write gave no result');
  const status = Number(result.get('status'));
  if (!result.has('error')) result.delete('status');
  return jsonReply(result, status, headers);
}
