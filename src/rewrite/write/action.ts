/** One write without its source: the action line of a bulk, or the URL of a single call. */
import { asFlag, asText, isMap, type Json, type JsonMap, onlyMember, stringify } from '../../common/json.ts';
import { invalid, malformed } from '../../common/refusal.ts';

export type Operation = 'index' | 'create' | 'update' | 'delete';

export interface Action {
  readonly operation: Operation;
  /** As the user typed it. */
  readonly index: string;
  readonly id: string | undefined;
  readonly routing: string | undefined;
  readonly pipeline: string | undefined;
  readonly requiresAlias: boolean;
  /** What the line itself says, apart from `_index` and `_id`. */
  readonly options: JsonMap;
}

/** What the URL of a bulk gives to the lines that do not say it themselves. */
export interface Defaults {
  readonly index?: string;
  readonly routing?: string;
  readonly pipeline?: string;
  readonly requiresAlias?: boolean;
  readonly source?: Json;
}

const OPERATIONS = new Set(['index', 'create', 'update', 'delete']);
const NUMBERS = new Set(['version', 'if_seq_no', 'if_primary_term', 'retry_on_conflict']);
const TEXTS = new Set(['_index', '_id', '_type', 'routing', 'pipeline', 'op_type', 'version_type']);
const FLAGS = new Set(['require_alias', 'require_data_stream', 'list_executed_pipelines']);
const OBJECTS = new Set(['_source', 'dynamic_templates']);

export function readActionLine(line: Json, defaults: Defaults): Action {
  const [operation, members] = onlyMember(line, 'action');
  if (!OPERATIONS.has(operation))
    throw malformed(`expected one of [create, delete, index, update] but found [${operation}]`);
  if (!isMap(members)) throw malformed(`[${operation}] must be an object`);
  return readAction(operation as Operation, members, defaults);
}

export function readAction(given: Operation, members: JsonMap, defaults: Defaults = {}): Action {
  const options: JsonMap = new Map();
  for (const [key, value] of members) if (value !== null) options.set(key, readOption(key, value));
  const text = (key: string): string | undefined => options.get(key) as string | undefined;
  const [index = defaults.index, id, type] = [text('_index'), text('_id'), text('op_type')];
  for (const key of ['_index', '_id', 'op_type']) options.delete(key);
  const operation = given === 'index' && type === 'create' ? 'create' : given;
  if (index === undefined) throw invalid('index is missing');
  if (!id && (operation === 'update' || operation === 'delete')) throw invalid('id is missing');
  if (operation === 'update' && defaults.source !== undefined && !options.has('_source'))
    options.set('_source', defaults.source);
  const isDelete = operation === 'delete';
  return {
    operation,
    index,
    id,
    routing: (text('routing') ?? defaults.routing) || undefined,
    pipeline: isDelete ? undefined : (text('pipeline') ?? defaults.pipeline),
    requiresAlias: !isDelete && (options.get('require_alias') ?? defaults.requiresAlias) === true,
    options,
  };
}

function readOption(key: string, value: Json): Json {
  if (FLAGS.has(key)) return asFlag(value, key);
  if (OBJECTS.has(key)) return value;
  if (!TEXTS.has(key) && !NUMBERS.has(key)) throw malformed(`unknown parameter [${key}]`);
  const text = asText(value, key);
  // Half a surrogate pair is stored as another character, so two spellings would name one document.
  if (!text.isWellFormed()) throw malformed(`[${key}] is not valid Unicode`);
  if (!NUMBERS.has(key)) return text;
  if (!/^-?\d{1,19}$/.test(text)) throw malformed(`[${key}] must be a whole number`);
  return value;
}

/** The line that the engine gets. It is written afresh, so that the engine cannot read it otherwise than we did. */
export function lineOf({ operation, id, options }: Action, index: string | undefined): string {
  let members = index === undefined ? '' : `"_index":${JSON.stringify(index)}`;
  if (id !== undefined) members += `${members && ','}"_id":${JSON.stringify(id)}`;
  if (options.size > 0) members += `${members && ','}${stringify(options).slice(1, -1)}`;
  return `{"${operation}":{${members}}}\n`;
}
