/** Term vectors are given only for a document that a get would show, and hold clear fields only. */
import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asFlag, asMap, asText, asTexts, isMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { invalid, orRefusal, Refusal, unavailable, unsupported } from '../../common/refusal.ts';
import type { Call } from '../../pipeline/call.ts';
import { pathTo } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { scrubError } from '../../rewrite/reply/errors.ts';
import type { Context } from '../../rewrite/search/context.ts';
import { withoutHiddenFields } from '../../rewrite/search/documents.ts';
import { type Members, object, plain, type Rule } from '../../rewrite/search/shape.ts';
import { expandFields } from '../../rewrite/search/text-queries.ts';
import { type GetResult, readDocuments, resolveDocuments } from './documents.ts';
import { listedDocuments } from './get.ts';
import { rewritePartFor } from './rewrite.ts';

const FLAGS = ['offsets', 'positions', 'payloads', 'term_statistics', 'field_statistics'];
const CHOOSE_A_VERSION = ['preference', 'realtime'];
export const TERM_VECTOR_PARAMETERS = [...FLAGS, 'fields', 'routing', ...CHOOSE_A_VERSION];

const overAllDocuments =
  (what: string): Rule =>
  (value, { access }) => {
    if (!access.hidesDocuments || (!isMap(value) && !asFlag(value, what))) return value;
    throw unsupported(`[${what}]`, 'it counts documents that you cannot see, so leave it out');
  };

const options = object('termvectors', {
  ...plain('_index _id routing offsets positions payloads'),
  doc: withoutHiddenFields,
  term_statistics: overAllDocuments('term_statistics'),
  field_statistics: overAllDocuments('field_statistics'),
  filter: overAllDocuments('filter'),
  fields: (value, context) =>
    context.hidesFields ? expandFields(asTexts(value, 'fields'), context, /./) : value,
  per_field_analyzer: (value, context) =>
    new Map(
      [...asMap(value, 'per_field_analyzer')].map(([name, analyzer]) => [context.name(name), analyzer]),
    ),
});

function rewriteVectors(asked: JsonMap, context: Context): Members {
  const members = options(asked, context);
  const analyzed = members.get('per_field_analyzer') as Members | undefined;
  // Vectors that are not stored are made from the source, with all that lies below the name.
  for (const name of [...asTexts(asked.get('fields'), 'fields'), ...(analyzed?.keys() ?? [])])
    context.requireUniformLeafSource(name, 'a term vector');
  if (!context.hidesFields || !analyzed || members.has('fields') || members.has('doc')) return members;
  // Without a list, the engine merges the analyzed fields with the stored vectors, and fails if there are none.
  const stored = context.expand(
    '*',
    'values',
    ({ definition }) => (definition.get('term_vector') ?? 'no') !== 'no',
  );
  return members.set('fields', [...stored, ...analyzed.keys()]);
}

/** The URL's options, as the keys of a body. */
function defaultsOf({ parameters, variables }: Call): JsonMap {
  const defaults: JsonMap = new Map();
  for (const name of [...FLAGS, 'fields', 'routing']) {
    const text = take(parameters, name);
    if (text === undefined) continue;
    if (FLAGS.includes(name)) defaults.set(name, asFlag(text, name));
    else defaults.set(name, name === 'fields' ? commaList(text) : text);
  }
  for (const [name, value] of variables) defaults.set(`_${name}`, value);
  return defaults;
}

async function vectorsOf(call: Call, asked: JsonMap): Promise<{ status: number; body: JsonOut }> {
  const action = call.route.action ?? '';
  const [typed] = asTexts(asked.get('_index'), '_index');
  const [id] = asked.has('doc') ? [] : asTexts(asked.get('_id'), '_id');
  if (typed === undefined || (id === undefined && !asked.has('doc')))
    throw invalid('index, and id or doc, are needed');
  const { target, result } = await rewritePartFor(
    call,
    () => resolveDocuments(call, action, typed),
    (context) => rewriteVectors(asked, context),
  );
  const { access } = target;
  const [routing] = asTexts(asked.get('routing'), 'routing');
  for (const key of ['_index', '_id']) result.delete(key);
  if (access.hidesDocuments) result.set('field_statistics', false);
  const path = pathTo(target.names, `/_termvectors${id === undefined ? '' : `/${encodeURIComponent(id)}`}`);
  const index = target.indices[0]?.name ?? '';

  // Vectors have no sequence number, so they are read in real time, between two gets that must agree.
  const isGated = id !== undefined && access.hidesDocuments;
  const getAsUser = async (): Promise<GetResult | undefined> => {
    if (!isGated) return undefined;
    const reference = { index: typed, id, routing, source: false };
    const [document] = await readDocuments(call, action, [reference], { isInternal: true });
    if (document instanceof Refusal) throw document;
    return document;
  };
  const before = await getAsUser();
  const { status, body } = await call.send({
    method: 'POST',
    path,
    parameters: [...call.parameters].filter(([name]) => !isGated || !CHOOSE_A_VERSION.includes(name)),
    body: stringify(result),
  });
  const reply = asMap(parseReply(body), 'reply');
  if (isGated) {
    const after = before?.found ? await getAsUser() : undefined;
    if (!after?.found)
      return { status: 200, body: { _index: index, _id: id, _version: 0, found: false, took: 0 } };
    const version = status === 200 ? asText(reply.get('_version'), '_version') : after.version;
    if (after.termAndSeqNo !== before?.termAndSeqNo || version !== after.version)
      throw unavailable('the document changed while it was read');
  }
  if (status !== 200) {
    const error = scrubError(reply.get('error') ?? null, {
      text: () => stringify(asked),
      mayName: (name) => name === index,
    });
    return { status, body: { error, status } };
  }
  const view = access.views.get(asText(reply.get('_index'), '_index'));
  const vectors = reply.get('term_vectors');
  if (isMap(vectors))
    reply.set('term_vectors', new Map([...vectors].filter(([name]) => view?.visibility(name) === 'clear')));
  return { status, body: reply };
}

export async function termVectors(call: Call): Promise<Reply> {
  const body = await call.json();
  const { status, body: answer } = await vectorsOf(call, new Map([...body, ...defaultsOf(call)]));
  return jsonReply(answer, status);
}

export async function multiTermVectors(call: Call): Promise<Reply> {
  const body = await call.json();
  if (call.parameters.has('ids')) body.set('ids', commaList(take(call.parameters, 'ids')));
  const shared = new Map([...defaultsOf(call), ...asMap(body.get('parameters') ?? new Map(), 'parameters')]);
  const docs: JsonOut[] = [];
  for (const item of listedDocuments(body, ['parameters'])) {
    const asked = new Map<string, Json>([...shared, ...item]);
    const answer = await orRefusal(() => vectorsOf(call, asked));
    const failed = (error: JsonOut | undefined): JsonOut => ({
      _index: asked.get('_index'),
      _id: asked.get('_id'),
      error,
    });
    if (answer instanceof Refusal) {
      call.trace.refusals.push(answer);
      docs.push(failed(answer.error));
    } else docs.push(answer.status === 200 ? answer.body : failed((answer.body as { error: JsonOut }).error));
  }
  return jsonReply({ docs });
}
