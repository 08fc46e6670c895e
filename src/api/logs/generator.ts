/** The filter generator: fields and recent values to pick from, the filter that they make, and its preview. */
import { z } from 'zod';
import type { MappedField } from '../../catalog/model.ts';
import { SEARCH } from '../../common/actions.ts';
import { asList, asNumber, asText, dig } from '../../common/json.ts';
import { extendFilter } from '../../formats/logs/generate.ts';
import { compileLogQuery } from '../../formats/logs/index.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { accessTo, resolveTarget } from '../../pipeline/names/target.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import type { FieldView } from '../../rewrite/field-view.ts';
import { OWN, plainReply, readBodyAs } from '../bodies.ts';
import { indexSchema, orSyntaxError, querySchema, settingsOf, syntaxSchema, wantedOf } from './criteria.ts';
import { find } from './find.ts';
import { searchLogs, searchSchema } from './search.ts';

const LISTABLE = /^(keyword|constant_keyword|ip|boolean|long|integer|short|byte|unsigned_long)$/;

const syntax = syntaxSchema.default('splunk');
const valuesSchema = z.strictObject({
  index: indexSchema,
  field: z.string().min(1),
  seconds: z.int().min(0).default(60),
  size: z.int().min(1).max(1000).default(50),
});
const generateSchema = z.strictObject({
  field: z.string().min(1),
  values: z.array(z.union([z.string().min(1), z.number(), z.boolean()]).transform(String)).min(1),
  syntax,
  filter: z.string().default(''),
  operator: z.enum(['or', 'and']).default('or'),
});
const previewSchema = searchSchema
  .omit({ q: true })
  .extend({ index: indexSchema, filter: querySchema, syntax });

/** By the name that a filter uses: the field itself, or its multi-field, that holds whole values. */
function listableIn(view: FieldView): Map<string, MappedField> {
  const forms = view
    .expand('*')
    .filter((field) => LISTABLE.test(field.type) && field.definition.get('doc_values') !== false)
    .filter((field) => view.verdict(field) === 'clear');
  return new Map(forms.reverse().map((field) => [field.parent ?? field.path, field]));
}

async function fields(call: ApiCall): Promise<Reply> {
  const { index } = await readBodyAs(call, z.strictObject({ index: indexSchema }));
  const { groups } = await accessTo(call, await resolveTarget(call, wantedOf(index)));
  const all = new Map(groups.flatMap(({ view }) => [...listableIn(view)]));
  const listed = Array.from(all, ([name, { type }]) => ({ name, type }));
  return plainReply({ fields: listed.sort((a, b) => a.name.localeCompare(b.name)) });
}

async function values(call: ApiCall): Promise<Reply> {
  const { index, field: name, seconds, size } = await readBodyAs(call, valuesSchema);
  const { fields, timeField } = settingsOf(call);
  const target = await resolveTarget(call, wantedOf(index));
  const recent = seconds > 0 ? { range: { [timeField]: { gte: `now-${seconds}s` } } } : undefined;
  // A field can be `keyword` in one index and `text` in the next, so each form is sampled on its own indices.
  const forms = Map.groupBy(
    (await accessTo(call, target)).groups,
    ({ view }) => listableIn(view).get(fields.get(name) ?? name)?.path,
  );
  const counts = new Map<string, number>();
  for (const [field, groups] of forms) {
    if (field === undefined) continue;
    const others = { ...target.wanted, expression: groups.flatMap(({ indices }) => indices) };
    const body = { size: 0, query: recent, aggs: { values: { terms: { field, size } } } };
    const found = await find(call, forms.size > 1 ? others : target.wanted, body);
    for (const bucket of asList(dig(found, 'aggregations', 'values', 'buckets'))) {
      const value = asText(dig(bucket, 'key_as_string') ?? dig(bucket, 'key'), 'key');
      counts.set(value, (counts.get(value) ?? 0) + asNumber(dig(bucket, 'doc_count'), 'doc_count'));
    }
  }
  const listed = Array.from(counts, ([value, count]) => ({ value, count }));
  return plainReply({ values: listed.sort((a, b) => b.count - a.count).slice(0, size) });
}

async function generate(call: ApiCall): Promise<Reply> {
  const asked = await readBodyAs(call, generateSchema);
  const filter = extendFilter(asked);
  const { syntax } = asked;
  // The filter so far must stand alone, or its parentheses could close ours.
  for (const text of [asked.filter, filter])
    if (syntax !== 'lucene') orSyntaxError(() => compileLogQuery(syntax, text, settingsOf(call)));
  return plainReply({ filter });
}

async function preview(call: ApiCall): Promise<Reply> {
  const { index, filter, ...asked } = await readBodyAs(call, previewSchema);
  return searchLogs(call, wantedOf(index), { ...asked, q: filter });
}

export const generatorRoutes = rows<ApiRow>(OWN, {
  'POST /_searchwarden/filters/fields': {
    summary: 'Their fields whose values can be sampled',
    action: SEARCH,
    handle: fields,
  },
  'POST /_searchwarden/filters/values': {
    summary: "A field's recent values in their documents",
    action: SEARCH,
    handle: values,
  },
  'POST /_searchwarden/filters/generate': {
    summary: 'A filter for some values of a field',
    handle: generate,
  },
  'POST /_searchwarden/filters/preview': {
    summary: 'Their documents that pass a draft filter',
    action: SEARCH,
    handle: preview,
  },
});
