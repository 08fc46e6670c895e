/**
 * An engine's error can quote a hidden value or the filter. Its status and types pass, but only reasons known to be
 * safe.
 */
import { isMap, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { restoreNames } from '../stand-in.ts';

export const WITHHELD = 'the reason is withheld, since it could quote data that you cannot see';

/** These are raised before any document is read, or concern the cluster rather than its data. */
const SAFE_TYPES =
  /^(parsing|x_content_parse|named_object_not_found|action_request_validation|index_not_found|index_closed|too_many_buckets|search_context_missing|routing_missing|no_shard_available_action|\w+_rejected_execution|task_cancelled|cluster_block|resource_not_found|aggregation_initialization)_exception$/;

/** A reason passes only if all that its groups capture also occurs in the user's request. */
const SAFE_REASONS = [
  /^(?:all shards failed|Partial shards failure|runtime error|compile error|)$/,
  /^No mapping found for \[(.*)\] in order to sort on$/,
  /^no mapping found for `(.*)` in order to collapse on$/,
  /^(?:failed to create query: )?(?:\[nested\] )?failed to find nested object under path \[(.*)\]$/,
  /^(?:failed to create query: )?(?:failed to find|no mapping found for) (?:\w+ )?field \[(.*)\]$/,
  /^(?:failed to create query: )?For input string: "(.*)"$/,
  /^(?:failed to create query: )?'(.*)' is not an IP string literal\.$/,
  /^failed to parse date field \[([^\]]*)\] with format \[[\w|\-/:. ']*\]/,
  /^Failed to parse query \[(.*)\]$/,
  /^(?:Fielddata is disabled on \[(\S*)\] in \[\S*\]\. )?Text fields are not optimised for operations that require per-document field data[a-z ,.]* Please use a keyword field instead\./,
  /^Field \[(\S*)\] of type \[\w+\] is not supported for aggregation \[(\w+)\]$/,
  /^(?:Inner result|Top hits result|Result) window is too large[\w ,'+:=[\].]*$/,
  /^Batch size is too large[\w ,:[\].]*$/,
  /^\[?(?:from|size|search_after|scroll|slice|collapse|rescore|indices)\]? [a-z_ ()[\]`,]+\d*[a-z_ ()[\]`,]*\d*\.?$/,
  /^(?:\[\w+\] )?(?:Data|Circuit breaker: data) too large/,
  /^failed to parse setting \[[\w.]+\] with value \[(.*)\] as a time value[a-z :]*$/,
];

/** The JSON parser ends its messages with the start of the document. */
export const QUOTED_SOURCE = /\s*at \[Source:.*/s;

const SAFE_KEYS = new Set([
  'type',
  'status',
  'phase',
  'grouped',
  'shard',
  'node',
  'index',
  'max_buckets',
  'resource.type',
  'resource.id',
]);
const NESTED_KEYS = new Set(['root_cause', 'caused_by', 'failed_shards', 'reason', 'suppressed']);

export interface ErrorAudience {
  /** The request as the user wrote it. */
  text(): string;
  /** Whether the user may learn of this index. */
  mayName(index: string): boolean;
}

export function scrubError(error: Json, audience: ErrorAudience): JsonOut {
  if (Array.isArray(error))
    return distinct(
      error.filter((item) => !namesUnknownIndex(item, audience)).map((item) => scrubError(item, audience)),
    );
  if (!isMap(error)) return error === null ? null : WITHHELD;
  if (namesUnknownIndex(error, audience)) return { type: 'exception', reason: WITHHELD };
  const type = error.get('type');
  const kept = new Map<string, JsonOut>();
  for (const [key, value] of error) {
    if (key === 'reason' && typeof value === 'string')
      kept.set(key, safeReason(type, restoreNames(value), audience));
    else if (NESTED_KEYS.has(key)) kept.set(key, scrubError(value, audience));
    else if (SAFE_KEYS.has(key)) kept.set(key, value);
  }
  return kept;
}

/**
 * The engine merges equal failures of an index, so their number would reveal whether the withheld reasons differ.
 * They are merged again after scrubbing.
 */
function distinct(failures: JsonOut[]): JsonOut[] {
  const keyOf = (failure: JsonOut): string =>
    stringify(
      failure instanceof Map ? [...failure].filter(([key]) => key !== 'shard' && key !== 'node') : failure,
    );
  return [...Map.groupBy(failures, keyOf).values()].flatMap((alike) => alike.slice(0, 1));
}

function namesUnknownIndex(error: Json, audience: ErrorAudience): boolean {
  const index = isMap(error) ? error.get('index') : undefined;
  return typeof index === 'string' && !audience.mayName(index);
}

function safeReason(type: Json | undefined, reason: string, audience: ErrorAudience): string {
  if (typeof type === 'string' && SAFE_TYPES.test(type)) return reason.replace(QUOTED_SOURCE, '');
  for (const pattern of SAFE_REASONS) {
    const [matched, ...quoted] = pattern.exec(reason) ?? [];
    const isOwn = (words: string | undefined): boolean =>
      audience.text().includes(JSON.stringify(words ?? '').slice(1, -1));
    if (matched !== undefined && quoted.every(isOwn)) return matched;
  }
  return WITHHELD;
}
