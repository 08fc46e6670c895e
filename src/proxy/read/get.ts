import { GET, MULTI_GET } from '../../common/actions.ts';
import { asList, asMap, asText, asTexts, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { membersOf } from '../../common/json-scan.ts';
import { commaList } from '../../common/lists.ts';
import { invalid, malformed, notFound, Refusal } from '../../common/refusal.ts';
import type { Call } from '../../pipeline/call.ts';
import { NO_NAMES } from '../../pipeline/outgoing.ts';
import { relayed, type Reply } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { isTransparent } from '../../rewrite/reply/search.ts';
import { takeSource } from '../../rewrite/search/parameters.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { type GetResult, readDocuments, type Reference, resolveDocuments } from './documents.ts';

const DOC_KEYS = ['_index', '_id', 'routing', '_source', 'stored_fields', 'version', 'version_type'];

/** The parts of a reference that the URL gives. What is left in it is passed on. */
function takeDefaults({ parameters }: Call): Omit<Reference, 'index' | 'id'> {
  const stored = take(parameters, 'stored_fields');
  parameters.delete('version_type');
  return {
    routing: take(parameters, 'routing'),
    source: takeSource(parameters),
    storedFields: stored === undefined ? undefined : commaList(stored),
    version: take(parameters, 'version'),
  };
}

async function getOne(call: Call, finish: (document: GetResult) => Reply): Promise<Reply> {
  const [index, id] = [call.variable('index'), call.variable('id')];
  const { access, path = NO_NAMES } = await resolveDocuments(call, GET, index);
  if (isTransparent(access)) return relayed(await call.stream(call.asAsked(call.pathTo(path))));
  const reference = { index, id, ...takeDefaults(call) };
  const [document] = await readDocuments(call, GET, [reference], { parameters: call.parameters });
  if (!document || document instanceof Refusal) throw document ?? new Error('a get gave no document');
  return finish(document);
}

export function get(call: Call): Promise<Reply> {
  return getOne(call, ({ found, body }) => ({ status: found ? 200 : 404, body }));
}

export function getSource(call: Call): Promise<Reply> {
  return getOne(call, ({ found, body }) => {
    const parts = membersOf(body);
    const source = parts.get('_source');
    if (source) return { status: 200, body: source };
    const where = `[${JSON.parse(String(parts.get('_index'))) as string}]/[${call.variable('id')}]`;
    throw notFound(`${found ? 'Source' : 'Document'} not found ${where}`);
  });
}

/** The `docs` and `ids` of an mget or an mtermvectors, each as an object. */
export function listedDocuments(body: JsonMap, others: readonly string[] = []): JsonMap[] {
  const documents = [...body].flatMap(([key, list]): JsonMap[] => {
    if (key === 'docs') return asList(list).map((item) => asMap(item, 'docs'));
    if (key === 'ids') return asList(list).map((id) => new Map([['_id', id]]));
    if (others.includes(key)) return [];
    throw malformed(`unknown key [${key}], expected [docs] or [ids]`, 'parsing_exception');
  });
  if (documents.length === 0) throw invalid('no documents to get');
  return documents;
}

const optionalText = (value: Json | undefined, what: string): string | undefined => asTexts(value, what)[0];

export async function multiGet(call: Call): Promise<Reply> {
  const listed = listedDocuments(await call.json());
  const pathIndex = call.variables.get('index') ?? take(call.parameters, 'index');
  const defaults = takeDefaults(call);
  const references = listed.map((item, at): Reference => {
    requireOnlyKeys(item, DOC_KEYS, (key) =>
      malformed(`unknown field [${key}] in an mget`, 'parse_exception'),
    );
    const index = optionalText(item.get('_index'), '_index') ?? pathIndex;
    if (index === undefined) throw invalid(`index is missing for doc ${at}`);
    if (!item.has('_id')) throw invalid(`id is missing for doc ${at}`);
    return {
      index,
      id: asText(item.get('_id'), '_id'),
      routing: optionalText(item.get('routing'), 'routing') ?? defaults.routing,
      source: item.get('_source') ?? defaults.source,
      storedFields: item.has('stored_fields')
        ? asTexts(item.get('stored_fields'), 'stored_fields')
        : defaults.storedFields,
      version: optionalText(item.get('version'), 'version'),
    };
  });
  const documents = await readDocuments(call, MULTI_GET, references, { parameters: call.parameters });
  const parts = documents.map((document, at) => {
    if (!(document instanceof Refusal)) return document.body;
    return Buffer.from(
      stringify({ _index: references[at]?.index, _id: references[at]?.id, error: document.error }),
    );
  });
  return {
    status: 200,
    body: Buffer.concat([OPEN, ...parts.flatMap((part, at) => (at > 0 ? [COMMA, part] : [part])), CLOSE]),
  };
}

const [OPEN, COMMA, CLOSE] = [Buffer.from('{"docs":['), Buffer.from(','), Buffer.from(']}')];
