/** The result of one write, as an item of a bulk's reply has it. */
import { asText, dig, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { Refusal } from '../../common/refusal.ts';
import type { FieldView } from '../../rewrite/field-view.ts';
import { QUOTED_SOURCE, scrubError } from '../../rewrite/reply/errors.ts';

export type ItemResult = Map<string, JsonOut | undefined>;

export const CONFLICT = 'version_conflict_engine_exception';

/** Worded here, since the engine's message gives the current version, which may be a hidden document's. */
export function conflict(id: string | undefined, why: string): Refusal {
  return new Refusal(409, CONFLICT, `${id === undefined ? '' : `[${id}]: `}version conflict, ${why}`);
}

export function missingDocument(index: string, id: string): ItemResult {
  return unwritten(index, id, 1, 'not_found', 404);
}

/** A pipeline has dropped the document. */
export function dropped(index: string, id: string): ItemResult {
  return unwritten(index, id, -3, 'noop', 200);
}

function unwritten(
  _index: string,
  _id: string,
  _version: number,
  result: string,
  status: number,
): ItemResult {
  const _shards = { total: 0, successful: 0, failed: 0 };
  return new Map(Object.entries({ _index, _id, _version, result, _shards, status }));
}

/** The engine's own error, to be passed on. */
export function engineRefusal(status: number, error: Json | undefined): Refusal {
  const part = (key: string, absent: string): string => asText(dig(error, key) ?? absent, key);
  return new Refusal(status, part('type', 'exception'), part('reason', 'the engine refused the write'));
}

/** An update parses the whole document again, so its error can quote any field. */
export function withoutHiddenValues(error: Json, fields: FieldView): JsonOut {
  const reason = dig(error, 'reason');
  const [, field] =
    /^(?:\[[\d:]+\] )?failed to parse field \[([^\]]*)\]/.exec(typeof reason === 'string' ? reason : '') ??
    [];
  const isOwn =
    field !== undefined && fields.visibility(field) === 'clear' && fields.rules.isUniformBelow(field);
  return isOwn && isMap(error)
    ? withoutSource(error)
    : scrubError(error, { text: () => '', mayName: () => true });
}

/** A position in the stored source tells how long the hidden values before it are. */
const POSITION = /^\[\d+:\d+\] | at \d+:\d+(?=$| but )/g;

function withoutSource(error: Json): Json {
  if (typeof error === 'string') return error.replace(QUOTED_SOURCE, '').replace(POSITION, '');
  if (Array.isArray(error)) return error.map(withoutSource);
  return isMap(error) ? new Map([...error].map(([key, value]) => [key, withoutSource(value)])) : error;
}
