/** What a tail, a log search and a snapshot ask for, and the query that it comes to. */
import { z } from 'zod';
import { NO_MAPPING } from '../../catalog/mapping.ts';
import type { Mapping } from '../../catalog/model.ts';
import { SEARCH } from '../../common/actions.ts';
import type { JsonOut } from '../../common/json.ts';
import { commaList } from '../../common/lists.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { malformed } from '../../common/refusal.ts';
import { guanceCondition } from '../../formats/logs/guance/grammar.ts';
import { compileLogQuery, FilterSyntaxError } from '../../formats/logs/index.ts';
import { type LogSettings, PLAIN_SETTINGS } from '../../formats/logs/settings.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { accessTo, resolveTarget, type Wanted } from '../../pipeline/names/target.ts';
import { logicalName, shareWith } from '../../policy/shares.ts';
import { accessOf } from '../../rewrite/access.ts';
import type { FieldView } from '../../rewrite/field-view.ts';

export const TIME_FORMAT = 'strict_date_optional_time||epoch_millis';

export const syntaxSchema = z.enum(['lucene', 'sumo', 'datadog', 'splunk', 'guance']);
export const indexSchema = z.string().default('');
export const querySchema = z.union([z.string().max(10_000), z.array(guanceCondition).max(100)]).default('');

/** `now` is fixed on reading, so that every search for one answer covers the same span. */
const moment = z
  .union([z.string().min(1).max(100), z.int()])
  .transform((value) =>
    String(value).replace(/^now(.*)/, (_, math: string) => new Date().toISOString() + (math && `||${math}`)),
  )
  .optional();

export const criteriaSchema = z.strictObject({
  q: querySchema,
  syntax: syntaxSchema.default('lucene'),
  from: moment,
  to: moment,
});

export type Criteria = z.infer<typeof criteriaSchema>;

export function settingsOf({ permissions }: ApiCall): LogSettings {
  return permissions.config.logs ?? PLAIN_SETTINGS;
}

export function wantedOf(index: string, action = SEARCH): Wanted {
  return { action, expression: commaList(index) };
}

/** Turns a syntax error into a 400. */
export function orSyntaxError<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FilterSyntaxError)) throw error;
    throw malformed(`column ${error.column} of the query: ${error.message}`, 'parsing_exception');
  }
}

/** A vendor's query takes its shape from the mapping, so it must not learn of hidden fields there. */
const clearMappingOf = memoizeWeakly((view: FieldView): Mapping => {
  const { mapping } = view;
  if (!view.restricts) return mapping;
  const clear = [...mapping.fields].filter(([, field]) => view.verdict(field) === 'clear');
  const key = JSON.stringify([mapping.key, view.rules.key, clear.length]);
  return { ...mapping, key, fields: new Map(clear), listsIgnored: false };
});

/** Clauses that must all hold. They are the user's own, and are rewritten as any query of theirs is. */
export async function clausesOf(
  call: ApiCall,
  wanted: Wanted,
  { q, syntax, from, to }: Criteria,
): Promise<{ clauses: JsonOut[]; inexact: string[] }> {
  const range = { [settingsOf(call).timeField]: { gte: from, lte: to, format: TIME_FORMAT } };
  const clauses: JsonOut[] = (from ?? to) ? [{ range }] : [];
  if (typeof q !== 'string' && syntax !== 'guance')
    throw malformed('a list as [q] needs the syntax [guance]');
  if (syntax === 'lucene') {
    if (typeof q === 'string' && q.trim() !== '') clauses.push({ query_string: { query: q } });
    return { clauses, inexact: [] };
  }

  const documentsIn = orSyntaxError(() => compileLogQuery(syntax, q, settingsOf(call)));
  // A field that was first written a moment ago would look absent.
  await call.catalog.check();
  const target = await resolveTarget(call, wanted);
  const { views } = await accessTo(call, target);
  const parts = target.indices.map((index) => {
    const view = views.get(index.name);
    const share = shareWith(documentsIn(logicalName(index)));
    return { index, share, mapping: view ? clearMappingOf(view) : NO_MAPPING };
  });
  const { filter } = accessOf(parts, false, () => true);
  const distinct = new Map(parts.map((part) => [part.mapping.key + part.share.key, part]));
  const inexact = [...distinct.values()].flatMap(({ share: { documents }, mapping }) =>
    typeof documents === 'boolean' ? [] : (documents.inexact?.(mapping) ?? []),
  );
  return { clauses: filter ? [...clauses, filter] : clauses, inexact: [...new Set(inexact)] };
}
