/** Sends a statement or asks for more of its result. Cursors and async ids are sealed on the way out. */
import { asText, dig, type Json, type JsonMap, type JsonOut, stringify } from '../../common/json.ts';
import { Editor } from '../../common/json-edit.ts';
import { forbidden } from '../../common/refusal.ts';
import type { EngineReply, Headers } from '../../engine/model.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { type AllowedPath, uncheckedPath } from '../../pipeline/outgoing.ts';
import { relayed, type Reply, rewritten, unavailableFormat } from '../../pipeline/reply.ts';
import { openId, sealId, type TokenKind } from '../../pipeline/tokens.ts';
import { changeAt, keepMembers } from '../../rewrite/metadata/members.ts';
import { CURSOR_KEYS } from '../../rewrite/metadata/statements.ts';
import { scrubError } from '../../rewrite/reply/errors.ts';
import { type ReadTarget, resolverOfStarted, type StartedSearch } from '../read/target.ts';

/** The ids in a reply, by the key or header that holds them. */
const IDS = new Map<string, TokenKind>([
  ['cursor', 'cursor'],
  ['id', 'async'],
  ['async-id', 'async'],
  ['x-elasticsearch-async-id', 'async'],
]);
const STATE_HEADERS = ['async-partial', 'async-running', 'took-nanos'];
const TEXT_TYPE = /^text\/(plain|csv|tab-separated-values)\b[^,]*$/;
const READABLE_FORMAT = /^(json|txt|csv|tsv|jdbc|raw|viz)$/i;

/** `family` (sql, ppl, eql or query) is sealed in, so that no other language's route accepts the id. */
type Run = StartedSearch & { readonly family: string };

export function familyOf({ template }: Call): string {
  return /_(sql|ppl|eql|query)\b/.exec(template)?.[1] ?? '';
}

function open(call: Call, kind: TokenKind, token: string): { id: string; content: Run } {
  const opened = openId<Run>(call, kind, token);
  if (opened.content.family === familyOf(call)) return opened;
  throw forbidden(`this ${kind} id was issued by another route`);
}

/** A cursor holds the whole query, so the keys of the body that could give another are dropped. */
export async function nextPage(call: Call, asked: JsonMap): Promise<Reply> {
  const { id, content } = open(call, 'cursor', asText(asked.get('cursor'), 'cursor'));
  const body = keepMembers(asked, (key) => CURSOR_KEYS.has(key)).set('cursor', id);
  const target = call.template.endsWith('/close') ? undefined : await resolverOfStarted(call, content)();
  // Closing reads nothing, and works even when the permissions have changed.
  const path = target ? call.pathAfterCheck(target) : uncheckedPath(call.template);
  return exchange(call, { method: 'POST', path, body }, target, content, asked);
}

export async function closeCursor(call: Call): Promise<Reply> {
  return nextPage(call, await call.json());
}

/** Fetches, stops or deletes an async statement. It can be deleted even when the permissions have changed. */
export async function followUp(call: ClusterCall): Promise<Reply> {
  const { id, content } = open(call, 'async', call.variable('id'));
  const { method } = call.request;
  const target = method === 'DELETE' ? undefined : await resolverOfStarted(call, content)();
  const path = call.path({ id: encodeURIComponent(id) });
  return exchange(call, { method, path }, target, content, new Map(), new Map([[id, call.variable('id')]]));
}

/** `tokens` holds those already issued, so that one id is one token in the body and the headers. */
export async function exchange(
  call: Call,
  { method, path, body }: { method: string; path: AllowedPath; body?: Map<string, JsonOut | undefined> },
  target: ReadTarget | undefined,
  content: Run,
  asked: JsonMap,
  tokens = new Map<string, string>(),
): Promise<Reply> {
  const { parameters, request } = call;
  const format = parameters.get('format') ?? /yaml|cbor|smile|arrow/.exec(request.headers.accept ?? '')?.[0];
  if (format !== undefined && !READABLE_FORMAT.test(format)) throw unavailableFormat(format, 'JSON or text');
  // Drivers are answered in CBOR unless they say otherwise.
  if (body?.has('mode') || body?.has('binary_format')) body.set('binary_format', false);
  const { accept = '' } = request.headers;
  const headers = TEXT_TYPE.test(accept)
    ? { accept, ...(body && { 'content-type': 'application/json' }) }
    : {};
  const sent = await call.send({ method, path, parameters, headers, body: body && stringify(body) });

  const seal = (kind: TokenKind, id: string): string =>
    tokens.get(id) ?? tokens.set(id, sealId(call, kind, id, content)).get(id) ?? '';
  const access = target?.access;
  const audience = {
    text: () => stringify(asked),
    mayName: (index: string) => access?.views.has(index) === true,
  };
  // A statement that fails verification has read nothing, and no field is hidden from who gets this far.
  const scrub = (error: Json): JsonOut =>
    access?.hidesDocuments && dig(error, 'type') !== 'verification_exception'
      ? scrubError(error, audience)
      : error;
  const reply = (access?.hidesDocuments ? rewritten : relayed)(sent, filtered(sent, seal, scrub));
  const more: Headers = {};
  for (const [name, value] of Object.entries(sent.headers)) {
    const kind = IDS.get(name);
    if (kind && typeof value === 'string') more[name] = seal(kind, value);
    else if (STATE_HEADERS.includes(name)) more[name] = value;
  }
  return { ...reply, headers: { ...reply.headers, ...more } };
}

function filtered(
  { headers, body }: EngineReply,
  seal: (kind: TokenKind, id: string) => string,
  scrub: (error: Json) => JsonOut,
): Buffer {
  if (!String(headers['content-type']).includes('json') || !/^\s*\{/.test(body.toString('latin1', 0, 64)))
    return body;
  const editor = new Editor(body);
  editor.retain('object', undefined, (_, __, key) => {
    const kind = IDS.get(key);
    if (kind) editor.rewrite((id) => (typeof id === 'string' && id !== '' ? seal(kind, id) : id));
    else if (key === 'error' || key === 'shard_failures') editor.rewrite(scrub);
    else if (key === '_clusters')
      editor.rewrite((clusters) =>
        changeAt(clusters, ['details', '*', 'failures'], (failures) => scrub(failures) as Json),
      );
    else editor.skip();
    return true;
  });
  return editor.toBuffer();
}
