/** Routes that ask about a query or a field rather than for hits: `_explain`, `_validate` and `_terms_enum`. */
import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asFlag, asList, asNumber, asText, asTexts, dig, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { invalid, orRefusal, Refusal, unsupported } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../../pipeline/call.ts';
import { wantedBy } from '../../pipeline/names/target.ts';
import { bytesOf, jsonReply, relayed, type Reply } from '../../pipeline/reply.ts';
import { isTransparent } from '../../rewrite/reply/search.ts';
import type { Context } from '../../rewrite/search/context.ts';
import { foldQuery } from '../../rewrite/search/parameters.ts';
import { query } from '../../rewrite/search/query.ts';
import { field, object, plain } from '../../rewrite/search/shape.ts';
import { enumerateTerms } from '../../rewrite/search/terms-enum.ts';
import { resolveDocuments } from './documents.ts';
import { rewritePartFor } from './rewrite.ts';
import { filterReply, runSearch } from './search.ts';
import { type ReadTarget, resolverOf } from './target.ts';

const queryOnly = object('request', { query });

function sendAsItIs(
  call: Call,
  { path, ignoreUnavailable }: ReadTarget,
  body: JsonOut,
): Promise<EngineReply> {
  if (path === undefined) throw unsupported('this route on so many indices', 'name fewer');
  if (ignoreUnavailable) call.parameters.set('ignore_unavailable', 'true');
  return call.send(call.asPost(call.pathTo(path), stringify(body)));
}

/** Under a rule the verdict comes from a search, and the explanation is a stub: it would count hidden documents. */
export async function explain(call: Call): Promise<Reply> {
  const asked = foldQuery(call.parameters, await call.json());
  const [action, id] = [call.route.action ?? '', call.variable('id')];
  const resolver = (): ReturnType<typeof resolveDocuments> =>
    resolveDocuments(call, action, call.variable('index'));
  const { target, result } = await rewritePartFor(call, resolver, (context) => queryOnly(asked, context));
  if (isTransparent(target.access)) return relayed(await sendAsItIs(call, target, result));

  const tested = asked.get('query');
  if (tested === undefined) throw invalid('query is missing');
  const only = { ids: { values: [id] } };
  const probe = {
    size: 1,
    _source: false,
    query: { bool: { filter: only, should: { constant_score: { filter: tested } } } },
  };
  const options = new Map(
    [...call.parameters].filter(([name]) => name === 'routing' || name === 'preference'),
  );
  const body = call.parseObject(Buffer.from(stringify(probe)));
  const wanted = { action, expression: target.names };
  const reply = await runSearch(call.with({ parameters: options }), wanted, body);
  if (reply.status !== 200) return reply;
  const [hit] = asList(dig(parseReply(await bytesOf(reply)), 'hits', 'hits'));
  const matched = hit !== undefined && asNumber(dig(hit, '_score'), '_score') > 0;
  const explanation = {
    value: matched ? 1 : 0,
    description: 'the details are withheld under your rules',
    details: [],
  };
  const answer = { _index: target.indices[0]?.name, _id: id, matched, explanation: hit && explanation };
  return jsonReply(answer, hit ? 200 : 404);
}

export async function validate(call: Call): Promise<Reply> {
  const asked = foldQuery(call.parameters, await call.json());
  const resolver = resolverOf(call, wantedBy(call));
  const { access } = await resolver();
  for (const name of ['explain', 'rewrite']) {
    if (isTransparent(access) || !asFlag(call.parameters.get(name), name)) continue;
    throw unsupported(
      `[${name}]`,
      'it prints the query with terms of documents that you cannot see, so leave it out',
    );
  }
  const outcome = await orRefusal(() =>
    rewritePartFor(call, resolver, (context) => queryOnly(asked, context)),
  );
  if (outcome instanceof Refusal) {
    if (outcome.status !== 400) throw outcome;
    return jsonReply({ valid: false, error: call.parameters.has('explain') ? outcome.message : undefined });
  }
  const reply = await sendAsItIs(call, outcome.target, outcome.result);
  return filterReply(call, reply, { target: outcome.target, resolver, steps: [], asked });
}

const enumOptions = object('terms_enum', {
  ...plain('string size timeout case_insensitive search_after'),
  field,
  index_filter: query,
});

/** The engine reads the dictionary of every document, so under a rule an aggregation stands in for it. */
export async function termsEnum(call: Call): Promise<Reply> {
  const asked = await call.json();
  const { target, result } = await rewritePartFor(call, resolverOf(call, wantedBy(call)), (context) =>
    isTransparent(context.access) ? enumOptions(asked, context) : enumerated(asked, context),
  );
  return isTransparent(target.access) ? relayed(await sendAsItIs(call, target, result)) : jsonReply(result);
}

function enumerated(asked: JsonMap, context: Context): JsonOut {
  const text = (key: string): string | undefined => asTexts(asked.get(key), key)[0];
  const rest = new Map<string, Json>([...asked].filter(([key]) => key !== 'field'));
  return enumerateTerms(context, {
    name: asText(asked.get('field'), 'field'),
    prefix: text('string') ?? '',
    after: text('search_after'),
    size: asNumber(asked.get('size') ?? 10, 'size'),
    ignoresCase: asFlag(asked.get('case_insensitive'), 'case_insensitive'),
    within: enumOptions(rest, context).get('index_filter'),
  });
}
