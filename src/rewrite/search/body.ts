/** The body of a search: every key has a row, and whatever selects hits is narrowed to the user's documents. */
import { asList, asMap, dig, type Json, type JsonMap, type JsonOut } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { Sight } from '../sight.ts';
import { rewriteAggregations, type Step } from './aggregations.ts';
import { Context, Differs, type Outside } from './context.ts';
import { FETCH_RULES, suggest, withoutRules } from './fetch.ts';
import { nearest, query, restrict, restrictedQuery } from './query.ts';
import { rescore, retriever } from './retriever.ts';
import { defineFields } from './runtime.ts';
import { field, type Members, object, oneOrMany, plain, refuse, type Rule, withFilter } from './shape.ts';
import { filterWithWindow } from './window.ts';

export interface Rewritten<Result = Members> {
  readonly result: Result;
  /** For the reply's aggregations. */
  readonly steps: readonly Step[];
  /** The rewrite holds only if the catalog is up to date. */
  readonly doubts: boolean;
}

const indicesBoost: Rule = (value, { outside }) =>
  asList(value)
    .flatMap((entry) => [...asMap(entry, 'indices_boost')])
    .flatMap(([expression, boost]) => outside.indices(expression).map((index) => ({ [index]: boost })));

const searchPipeline: Rule = (value, { outside }) => {
  if (
    typeof value === 'string' &&
    (value === '_none' || outside.settings.approved_search_pipelines.includes(value))
  )
    return value;
  throw unsupported(
    'this search pipeline',
    'it would change the search after our checks, so ask an administrator to approve it',
  );
};

const FIRST = ['runtime_mappings', 'derived', 'query', 'aggs', 'aggregations'];

const rest = object('search', {
  ...FETCH_RULES,
  ...plain(`timeout terminate_after min_score track_total_hits search_after stats rank include_named_queries_score
    ${FIRST.join(' ')}`),
  post_filter: query,
  knn: oneOrMany(nearest),
  retriever,
  sub_searches: oneOrMany((value, context) => ({ query: restrictedQuery(dig(value, 'query'), context) })),
  rescore,
  suggest,
  slice: object('slice', { ...plain('id max'), field }),
  profile: withoutRules('profile'),
  indices_boost: indicesBoost,
  search_pipeline: searchPipeline,
  verbose_pipeline: refuse('[verbose_pipeline]', 'leave it out'),
  ext: refuse('[ext]', 'it names fields out of sight, so leave it out'),
});

export function rewriteSearch(body: JsonMap, sight: Sight, outside: Outside): Rewritten {
  const steps: Step[] = [];
  const filter = filterWithWindow(sight, body.get('query'));
  const { result, doubts } = inContext(Context.of(sight, outside, filter), (start) => {
    const given = (key: string): Json | undefined => body.get(key) ?? undefined;
    const defined = ['runtime_mappings', 'derived'].map((key) => {
      const value = given(key);
      return [key, value && defineFields(value, start)] as const;
    });
    const asked = given('query');
    const highlighted = asked === undefined ? undefined : query(asked, start);
    const context = start.with({ highlighted });
    const members = rest(body, context);
    for (const [key, value] of defined) members.set(key, value);

    // These select hits of their own, to which a query would add.
    const selectsOtherwise = ['knn', 'retriever', 'sub_searches'].some(
      (key) => asList(body.get(key)).length > 0,
    );
    members.set(
      'query',
      highlighted === undefined && selectsOtherwise ? undefined : restrict(highlighted, context),
    );
    // The second search for a collapse's inner hits repeats `post_filter`, but not `knn`.
    if (selectsOtherwise && dig(body, 'collapse', 'inner_hits')) withFilter(members, context, 'post_filter');
    if (hasUnapprovedDefaultPipeline(context) && !members.get('search_pipeline'))
      members.set('search_pipeline', '_none');

    if (body.has('aggs') && body.has('aggregations'))
      throw malformed('a search takes [aggs] or [aggregations], not both');
    const key = body.has('aggs') ? 'aggs' : 'aggregations';
    const aggregations = given(key);
    if (aggregations === undefined) return members.set(key, undefined);
    const level = rewriteAggregations(aggregations, context);
    steps.push(...level.steps);
    return members.set(key, level.aggregations);
  });
  return { result, steps, doubts };
}

/** Rewrites a part of some other request, such as the query of `_validate` or of `_delete_by_query`. */
export function inContext<Result>(
  context: Context,
  rewrite: (context: Context) => Result,
): Rewritten<Result> {
  try {
    return { result: rewrite(context), steps: [], doubts: context.findings.doubts };
  } catch (error) {
    if (!(error instanceof Differs)) throw error;
    throw unsupported(
      `this use of [${error.field}], which you see in only some of these indices,`,
      'search those indices apart',
    );
  }
}

/** A query narrowed to the user's documents, for requests that take nothing else. */
export function rewriteQuery(value: Json | undefined, sight: Sight, outside: Outside): Rewritten<JsonOut> {
  return inContext(Context.of(sight, outside, filterWithWindow(sight, value)), (context) =>
    restrictedQuery(value, context),
  );
}

function hasUnapprovedDefaultPipeline({ sight, outside }: Context): boolean {
  if (!sight.hidesDocuments && !sight.hidesFields) return false;
  return sight.groups.some(({ view: { mapping } }) => {
    return (
      mapping.searchPipeline !== undefined &&
      !outside.settings.approved_search_pipelines.includes(mapping.searchPipeline)
    );
  });
}
