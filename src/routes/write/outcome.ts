/** The result of one write, as an item of a bulk's reply has it. */
import { dig, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { Refusal } from '../../common/refusal.ts';
import type { FieldView } from '../../rewrite/field-view.ts';
import { QUOTED_SOURCE, scrubError } from '../../rewrite/reply/errors.ts';

export type Outcome = Map<string, JsonOut | undefined>;

export const CONFLICT = 'version_conflict_engine_exception';

/** The engine's own words give the current version, which may be that of a hidden document. */
export function conflict(id: string | undefined, why: string): Refusal {
  return new Refusal(409, CONFLICT, `[${id}]: version conflict, ${why}`);
}

export function notFound(index: string, id: string): Outcome {
  const shards = { total: 0, successful: 0, failed: 0 };
  return new Map(
    Object.entries({
      _index: index,
      _id: id,
      _version: 1,
      result: 'not_found',
      _shards: shards,
      status: 404,
    }),
  );
}

/** An update parses the whole document again, so its error can quote any field. */
export function withoutHiddenValues(error: Json, fields: FieldView): JsonOut {
  const reason = dig(error, 'reason');
  const [, field] =
    /^(?:\[[\d:]+\] )?failed to parse field \[([^\]]*)\]/.exec(typeof reason === 'string' ? reason : '') ??
    [];
  const isOwn =
    field !== undefined && fields.standing(field) === 'clear' && fields.rules.isUniformBelow(field);
  return isOwn && isMap(error)
    ? withoutSource(error)
    : scrubError(error, { text: () => '', knows: () => true });
}

/** A position in the stored source tells how long the hidden values before it are. */
const POSITION = /^\[\d+:\d+\] | at \d+:\d+(?=$| but )/g;

function withoutSource(error: Json): Json {
  if (typeof error === 'string') return error.replace(QUOTED_SOURCE, '').replace(POSITION, '');
  if (Array.isArray(error)) return error.map(withoutSource);
  return isMap(error) ? new Map([...error].map(([key, value]) => [key, withoutSource(value)])) : error;
}
