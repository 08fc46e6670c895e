/** Retrievers take the place of `query`, so each one that selects documents gets the filter. */
import { asMap, asTexts, type Json, type JsonOut, onlyMember } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { Context } from './context.ts';
import { collapse, sort } from './fetch.ts';
import { nearest, query, restrict } from './query.ts';
import { scoreScript } from './script.ts';
import type { ObjectRule, Rule } from './shape.ts';
import { keep, object, oneOrMany, plain, refuse, sourceField, withFilter } from './shape.ts';
import { expandFields } from './text-queries.ts';

export const rescore = oneOrMany(
  object('rescore', {
    window_size: keep,
    query: object('rescore query', {
      ...plain('query_weight rescore_query_weight score_mode'),
      rescore_query: query,
    }),
    script: object('rescore script', { script: scoreScript }),
    learning_to_rank: refuse(
      '[learning_to_rank]',
      'the fields that its model uses cannot be checked, so rescore with a query',
    ),
  }),
);

const COMMON = { ...plain('min_score _name rank_window_size'), filter: oneOrMany(query) };
const weighted = object('retrievers', { ...plain('weight normalizer'), retriever });

const standardOptions = object('standard', {
  ...COMMON,
  ...plain('search_after terminate_after'),
  query,
  sort,
  collapse,
});
const standard: ObjectRule = (value, context) => {
  const members = standardOptions(value, context);
  // With a filter and no query the engine gives scores of 0, and with neither, 1.
  if (members.has('filter') && !members.has('query')) return withFilter(members, context);
  return members.set('query', restrict(members.get('query'), context));
};

function combining(type: string, keys: string, rules: Readonly<Record<string, Rule>>): [string, ObjectRule] {
  const options = object(type, { ...COMMON, ...plain(keys), ...rules });
  const rule: ObjectRule = (value, context) => {
    const members = options(value, context);
    if (!members.has('query') || !context.hidesFields) return withFilter(members, context);
    const fields = asTexts(asMap(value, type).get('fields'), 'fields');
    if (fields.length === 0) throw unsupported(`[${type}] over the default fields`, 'list its [fields]');
    return withFilter(members.set('fields', expandFields(fields, context)), context);
  };
  return [type, rule];
}

const retrievers = oneOrMany((value, context) =>
  asMap(value, 'retrievers').has('retriever') ? weighted(value, context) : retriever(value, context),
);

const RETRIEVERS = new Map<string, ObjectRule>([
  ['standard', standard],
  ['knn', nearest],
  combining('rrf', 'rank_constant query fields', { retrievers }),
  combining('linear', 'query fields normalizer', { retrievers }),
  combining('rescorer', 'boost', { retriever, rescore }),
  combining('text_similarity_reranker', 'inference_id inference_text chunk_rescorer', {
    retriever,
    field: sourceField,
  }),
]);

export function retriever(value: Json, context: Context): JsonOut {
  const [type, body] = onlyMember(value, 'retriever');
  if (type === 'pinned' || type === 'rule')
    throw unsupported(`the [${type}] retriever`, 'use the [pinned] query');
  const rule = RETRIEVERS.get(type);
  if (!rule) throw malformed(`unknown retriever [${type}]`, 'parsing_exception');
  return { [type]: rule(body, context) };
}
