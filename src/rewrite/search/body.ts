/** The body of a search: every key has a row, and whatever selects hits is narrowed to the user's documents. */
import { asList, asMap, asText, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import { type Access, unhighlighted } from '../access.ts';
import type { SourceUse } from '../source-form.ts';
import type { Step } from './aggregation-steps.ts';
import { rewriteAggregations } from './aggregations.ts';
import { Context, type RewriteServices } from './context.ts';
import { FETCH_RULES, refusedIfRestricted, suggest } from './fetch.ts';
import { needsSource, requireSpelling } from './field-lists.ts';
import { isHybrid, nearest, query, restrict, restrictedQuery } from './query.ts';
import { rescore, retriever } from './retriever.ts';
import { defineFields } from './runtime.ts';
import { requireIndexed } from './scripted-fields.ts';
import { field, type Members, object, oneOrMany, plain, refuse, type Rule, withFilter } from './shape.ts';
import { filterWithWindow } from './window.ts';

export interface Rewritten<Result = Members> {
  readonly result: Result;
  /** For the reply's aggregations. */
  readonly steps: readonly Step[];
  readonly source?: SourceUse;
  /** The rewrite holds only if the catalog is up to date. */
  readonly needsFreshCatalog: boolean;
}

const indicesBoost: Rule = (value, { services }) =>
  asList(value)
    .flatMap((entry) => [...asMap(entry, 'indices_boost')])
    .flatMap(([expression, boost]) => services.indices(expression).map((index) => ({ [index]: boost })));

const searchPipeline: Rule = (value, { services }) => {
  const approved = services.settings.approved_search_pipelines;
  if (typeof value === 'string' && (value === '_none' || approved.includes(value))) return value;
  throw unsupported(
    'this search pipeline',
    'it would change the search after our checks, so ask an administrator to approve it',
  );
};

const slicedBy: Rule = (value, context) => {
  requireIndexed(asText(value, 'field'), '[slice]', context);
  return field(value, context);
};

const REWRITTEN_APART = ['runtime_mappings', 'derived', 'query', 'aggs', 'aggregations'];

const otherKeys = object('search', {
  ...FETCH_RULES,
  ...plain(`timeout terminate_after min_score track_total_hits search_after stats rank include_named_queries_score
    ${REWRITTEN_APART.join(' ')}`),
  post_filter: query,
  knn: oneOrMany(nearest),
  retriever,
  sub_searches: oneOrMany((value, context) => ({ query: restrictedQuery(dig(value, 'query'), context) })),
  rescore,
  suggest,
  slice: object('slice', { ...plain('id max'), field: slicedBy }),
  profile: refusedIfRestricted('profile'),
  indices_boost: indicesBoost,
  search_pipeline: searchPipeline,
  verbose_pipeline: refuse('[verbose_pipeline]', 'leave it out'),
  ext: refuse('[ext]', 'the fields that it uses cannot be checked, so leave it out'),
});

export function rewriteSearch(body: JsonMap, access: Access, services: RewriteServices): Rewritten {
  const given = (key: string): Json | undefined => body.get(key) ?? undefined;
  // These select hits of their own, to which a query would add.
  const selectsWithoutQuery = ['knn', 'retriever', 'sub_searches'].some(
    (key) => asList(body.get(key)).length > 0,
  );
  const asked = given('query');
  // The engine highlights the whole query, and so would show the terms of the filter. The main hits can be
  // told to use the user's query. Elsewhere the filter goes under a double negation, which is slower.
  const namesHighlightQuery = body.has('highlight') && !selectsWithoutQuery && !dig(asked, 'hybrid');
  const hidesFilterTerms =
    access.hidesDocuments &&
    [...body].some(([key, value]) => (key === 'highlight' ? !namesHighlightQuery : highlights(value)));
  const visible = filterWithWindow(access, asked);
  const filter = hidesFilterTerms && visible ? unhighlighted(visible) : visible;

  const context = new Context(access, services, filter);
  const defined = ['runtime_mappings', 'derived'].map((key) => {
    const value = given(key);
    return [key, value && defineFields(value, context)] as const;
  });
  const rewritten = asked === undefined ? undefined : query(asked, context);
  const members = otherKeys(body, context);
  for (const [key, value] of defined) members.set(key, value);
  const needsQuery = rewritten !== undefined || !selectsWithoutQuery;
  members.set('query', needsQuery ? restrict(rewritten, context) : undefined);

  const highlight = members.get('highlight');
  const wouldShowFilter = access.hidesDocuments && !hidesFilterTerms;
  if (wouldShowFilter && highlight instanceof Map && !highlight.get('highlight_query'))
    highlight.set('highlight_query', rewritten ?? { match_all: {} });
  // The second search for a collapse's inner hits repeats `post_filter`, but not `knn`.
  if (selectsWithoutQuery && dig(body, 'collapse', 'inner_hits')) withFilter(members, context, 'post_filter');
  if (hasUnapprovedDefaultPipeline(context) && !members.get('search_pipeline')) {
    if (isHybrid(rewritten))
      throw unsupported(
        "a [hybrid] query under the index's default search pipeline",
        'only the pipeline can merge its scores, so ask an administrator to approve it',
      );
    members.set('search_pipeline', '_none');
  }
  const isUnwanted = body.get('_source') === false && needsSource(body, context);
  requireSpelling(body, context, isUnwanted);
  // Fetch the whole source, since the engine respells numbers when it filters one.
  if (isUnwanted) members.set('_source', true);

  if (body.has('aggs') && body.has('aggregations'))
    throw malformed('a search takes [aggs] or [aggregations], not both');
  const key = body.has('aggs') ? 'aggs' : 'aggregations';
  const aggregations = given(key);
  const level = aggregations === undefined ? undefined : rewriteAggregations(aggregations, context);
  const { sourceForm: form, needsFreshCatalog } = context.state;
  return {
    result: members.set(key, level?.aggregations),
    steps: level?.steps ?? [],
    source: access.hidesFields ? { form, isUnwanted } : undefined,
    needsFreshCatalog,
  };
}

function highlights(value: Json): boolean {
  if (isMap(value)) return value.has('highlight') || value.values().some(highlights);
  return Array.isArray(value) && value.some(highlights);
}

/** Rewrites a part of some other request, such as the query of `_validate`. */
export function rewritePart<Result>(
  access: Access,
  services: RewriteServices,
  rewrite: (context: Context) => Result,
): Rewritten<Result> {
  const context = new Context(access, services);
  return { result: rewrite(context), steps: [], needsFreshCatalog: context.state.needsFreshCatalog };
}

function hasUnapprovedDefaultPipeline({ access, services }: Context): boolean {
  if (!access.hidesDocuments && !access.hidesFields) return false;
  const defaults = access.groups.flatMap(({ view }) => view.mapping.searchPipeline ?? []);
  return defaults.some((name) => !services.settings.approved_search_pipelines.includes(name));
}
