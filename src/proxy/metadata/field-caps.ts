import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asFlag, asList, asText, asTexts, dig, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { malformed } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import { wantedBy } from '../../pipeline/names/target.ts';
import { type AllowedList, encodeInBatches, NO_NAMES, pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, relayed, type Reply } from '../../pipeline/reply.ts';
import type { Access } from '../../rewrite/access.ts';
import type { FieldView } from '../../rewrite/field-view.ts';
import { mergeFieldCaps } from '../../rewrite/metadata/field-caps.ts';
import { isListed, namesRestricted } from '../../rewrite/metadata/hidden-names.ts';
import { changeAt, entriesOf } from '../../rewrite/metadata/members.ts';
import { type ErrorAudience, scrubError } from '../../rewrite/reply/errors.ts';
import type { Context } from '../../rewrite/search/context.ts';
import { query, restrict } from '../../rewrite/search/query.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { rewritePartFor } from '../read/rewrite.ts';
import { resolverOf } from '../read/target.ts';
import { tolerateDeleted } from './gather.ts';
import { currentTarget } from './indices.ts';

/** Metadata fields that a hidden field can fill, so whether they are empty must not be told. */
const FILLED_BY_ANY_FIELD = /^_(ignored|ignored_source|field_names|feature|nested_path)$/;
const BODY_KEYS = ['fields', 'index_filter', 'runtime_mappings'];

export async function fieldCaps(call: Call): Promise<Reply> {
  const asked = await call.json();
  requireOnlyKeys(asked, BODY_KEYS, (key) => malformed(`unknown field [${key}]`, 'parsing_exception'));
  const wanted = wantedBy(call);
  tolerateDeleted(call, await currentTarget(call, wanted));
  const { target, result } = await rewritePartFor(call, resolverOf(call, wanted), (context) =>
    applyIndexFilter(asked.get('index_filter'), context),
  );
  const { access } = target;
  const { parameters } = call;
  // The engine would go by the values in hidden documents too.
  if (access.hidesDocuments) parameters.delete('include_empty_fields');
  // Runtime fields are only described here, never run, so they need no checks.
  const members = new Map<string, JsonOut | undefined>(asked).set('index_filter', result.filter);
  const body = asked.size > 0 ? stringify(members) : undefined;
  const send = (names: AllowedList): Promise<EngineReply> =>
    call.send(call.asPost(pathTo(names, '/_field_caps'), body));

  // One request for each set of rules, so that the engine never merges a hidden field with a visible one.
  const allowedByName = new Map<string, AllowedName>(target.indices.map(({ name }) => [name, name]));
  const allowed = result.indices.flatMap((name) => allowedByName.get(name) ?? []);
  const byRules = Map.groupBy(allowed, (name) => access.views.get(name)?.rules.key);
  const paths = byRules.size === 0 ? [NO_NAMES] : [...byRules.values()].flatMap(encodeInBatches);
  if (paths.length === 1 && !access.hidesFields) return relayed(await send(paths[0] ?? NO_NAMES));

  const includeUnmapped = asFlag(parameters.get('include_unmapped'), 'include_unmapped');
  parameters.set('include_unmapped', 'true');
  const audience = { text: () => stringify(asked), mayName: (index: string) => access.views.has(index) };
  const skipsEmpty = parameters.get('include_empty_fields') === 'false';
  const replies: Json[] = [];
  for (const names of paths) {
    const { status, body: bytes } = await send(names);
    const reply = parseReply(bytes);
    if (status !== 200)
      return jsonReply({ error: explained(dig(reply, 'error') ?? null, asked, audience), status }, status);
    replies.push(withoutRevealingMeta(reply, access));
  }
  const failures = replies.flatMap((reply) => asList(dig(reply, 'failures')));
  const failed = failures.flatMap((failure) => asList(dig(failure, 'indices')));
  const merged = mergeFieldCaps(replies, { shows: fieldFilter(access, asked, skipsEmpty), includeUnmapped });
  if (failed.length === 0) return jsonReply({ ...merged });
  const scrubbed = failures.map((failure) =>
    changeAt(failure, ['failure', 'error'], (error) => explained(error, asked, audience) as Json),
  );
  return jsonReply({ ...merged, failed_indices: failed.length, failures: scrubbed });
}

/** As in a mapping, only a clear field keeps its `meta`. The indices of one reply have the same rules. */
function withoutRevealingMeta(reply: Json, { views }: Access): Json {
  const seen = new Set(asTexts(dig(reply, 'indices'), 'indices').flatMap((name) => views.get(name) ?? []));
  return changeAt(reply, ['fields', '*'], (types, field) =>
    changeAt(types, ['*', 'meta'], (meta) => {
      const reveals = (view: FieldView): boolean =>
        !['clear', 'absent'].includes(view.visibility(field) as string) || namesRestricted(meta, view);
      return seen.values().some(reveals) ? undefined : meta;
    }),
  );
}

/** Only an `index_filter` can make an error quote something hidden. */
function explained(error: Json, asked: JsonMap, audience: ErrorAudience): JsonOut {
  return asked.has('index_filter') ? scrubError(error, audience) : error;
}

/**
 * The engine tests a range against the least and greatest value in each shard, which may be those of hidden
 * documents. So under a filter a search picks the indices instead.
 */
function applyIndexFilter(
  given: Json | undefined,
  context: Context,
): { indices: string[]; filter?: JsonOut } {
  const indices = [...context.access.views.keys()];
  if (given === undefined || indices.length === 0) return { indices };
  const filter = query(given, context);
  if (!context.access.hidesDocuments || !stringify(filter).includes('"range":')) return { indices, filter };
  const aggs = { matching: { terms: { field: '_index', size: indices.length } } };
  const found = context.services.search({ size: 0, query: restrict(filter, context), aggs });
  const buckets = asList(dig(found, 'aggregations', 'matching', 'buckets'));
  return { indices: buckets.map((bucket) => asText(dig(bucket, 'key'), 'key')) };
}

/** Which fields are listed. A runtime field of the request shadows a mapped one, so it is always shown. */
function fieldFilter(
  { views }: Access,
  asked: JsonMap,
  skipsEmpty: boolean,
): (index: string, field: string) => boolean {
  const own = new Set(
    entriesOf(asked.get('runtime_mappings')).flatMap(([name, definition]) => {
      if (dig(definition, 'type') !== 'composite') return definition === null ? [] : [name];
      return entriesOf(dig(definition, 'fields')).map(([child]) => `${name}.${child}`);
    }),
  );
  return (index, field) => {
    const view = views.get(index);
    if (skipsEmpty && view?.restricts && FILLED_BY_ANY_FIELD.test(field)) return false;
    return view !== undefined && (own.has(field) || isListed(view, field));
  };
}
