/**
 * Keeps our own indices out of an administrator's reach. Their requests are otherwise relayed unread, so
 * this looks only at the path and at the items of a few routes, and changes nothing that cannot reach them.
 */
import { unescape } from 'node:querystring';
import { glob } from '../common/glob.ts';
import { asList, dig, isMap, type Json, stringify } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { forbidden } from '../common/refusal.ts';
import { isReserved, RESERVED_PREFIX } from '../common/reserved.ts';
import type { Passage } from './feature.ts';
import { withParts } from './incoming.ts';
import type { Incoming } from './model.ts';
import type { Match } from './router.ts';

const EXCLUSION = `-${RESERVED_PREFIX}*`;
/** These work on every index when the path names none. */
const ON_ALL =
  /^\/_(search|count|async_search|field_caps|mapping|settings|stats|validate|refresh|flush|forcemerge)(\/(template|query))?\/?$/;
const WITH_ITEMS = /(?:^|\/)_(bulk|mget|msearch|mtermvectors|aliases|reindex|restore)(?:\/template)?\/?$/;

const textsOf = (value: Json | undefined): string[] =>
  asList(value).flatMap((item) => (typeof item === 'string' ? item.split(',') : []));

function refuseReserved(names: readonly string[]): void {
  const name = names.find((part) => isReserved(part.trim().replace(/^</, '')));
  if (name !== undefined) throw forbidden(`[${name}] is reserved for Searchwarden, and no user can reach it`);
}

/** Our indices are hidden, so a wildcard matches them only if it starts with a dot or asks for hidden ones. */
function mayReach(parts: readonly string[], expandWildcards: string): boolean {
  const showsHidden = /all|hidden/.test(expandWildcards);
  return (parts.length > 0 ? parts : ['*']).some((part) => {
    const [head = '', tail] = (part === '_all' ? '*' : part).split('*');
    return tail !== undefined && RESERVED_PREFIX.startsWith(head) && (showsHidden || head !== '');
  });
}

function excluding(parts: readonly string[]): string[] {
  return [...(parts.length > 0 ? parts : ['*']).map((part) => (part === '_all' ? '*' : part)), EXCLUSION];
}

export async function withoutReserved(passage: Passage, match: Match | undefined): Promise<Incoming> {
  const { request } = passage;
  const [path = '', ...query] = request.url.split('?');
  const parameters = new URLSearchParams(query.join('?').replaceAll(';', '&'));
  const expandWildcards = parameters.getAll('expand_wildcards').join();
  const segments = path.split('/');
  // After `_doc` and the like comes an id, which may be anything.
  const named = /^\/[^/]+\/_(doc|create|update|source|explain|termvectors)\//.test(path)
    ? segments.slice(0, 2)
    : segments;
  refuseReserved(
    [...named.map((segment) => unescape(segment)), ...parameters.getAll('index')].flatMap(textsOf),
  );

  const isFirst = /^(?!_(?!all$))./.test(unescape(segments[1] ?? ''));
  const at = isFirst ? 1 : (match?.path.split('/').indexOf('{index}') ?? -1);
  const parts = textsOf(unescape(segments[at] ?? '')).filter((part) => part !== '');
  let { url } = request;
  if (
    (at > 0 || ON_ALL.test(path)) &&
    mayReach([...parts, ...parameters.getAll('index').flatMap(textsOf)], expandWildcards)
  ) {
    const given = at > 0 ? parts : parameters.getAll('index').flatMap(textsOf);
    const expression = excluding(given).map(encodeURIComponent).join();
    url =
      (at > 0 ? segments.with(at, expression).join('/') : `/${expression}${path}`) + url.slice(path.length);
  }

  const kind = WITH_ITEMS.exec(path)?.[1];
  if (kind === undefined || !request.body.isPresent)
    return url === request.url ? request : withParts(request, { url });
  const body = await request.body.read();
  const isJson = /json/i.test(request.headers['content-type'] ?? '');
  if (!isJson && body.includes(RESERVED_PREFIX)) refuseReserved([RESERVED_PREFIX]);
  if (isJson && kind === 'msearch')
    return withParts(request, { url, body: checkSearches(body, parts, expandWildcards) });
  if (isJson && kind === 'bulk') checkActions(body);
  else if (isJson) await checkNames(passage, namesIn(parsed(body)));
  return withParts(request, { url, body });
}

/** What we cannot read is left for the engine to reject, unless it might hold a reserved name. */
function parsed(bytes: Buffer | string): Json {
  try {
    return parseJson(bytes);
  } catch {
    if (bytes.includes(RESERVED_PREFIX)) refuseReserved([RESERVED_PREFIX]);
    return null;
  }
}

function checkActions(body: Buffer): void {
  if (!body.includes(RESERVED_PREFIX) && !body.includes('\\u00')) return;
  let isSource = false;
  for (let start = 0, end = 0; start < body.length; start = end + 1) {
    end = body.indexOf(0x0a, start);
    if (end < 0) end = body.length;
    const action: Json = isSource ? null : parsed(body.subarray(start, end));
    for (const options of isMap(action) ? action.values() : [])
      refuseReserved(textsOf(dig(options, '_index')));
    isSource = isMap(action) && !action.has('delete');
  }
}

function checkSearches(body: Buffer, pathParts: readonly string[], expandWildcards: string): string {
  const lines = body.toString().split('\n');
  // The engines differ on a blank first line, so any line that could be a header is taken for one.
  const checked = lines.map((line) => {
    const header = /"(index|indices|expand_wildcards)"|\\u00/.test(line) ? parsed(line) : null;
    if (!isMap(header)) return line;
    const own = [...textsOf(header.get('index')), ...textsOf(header.get('indices'))];
    refuseReserved(own);
    const isHeader = header.has('index') || header.has('indices') || header.has('expand_wildcards');
    const parts = own.length > 0 ? own : pathParts;
    if (!isHeader || !mayReach(parts, `${expandWildcards},${textsOf(header.get('expand_wildcards')).join()}`))
      return line;
    header.delete('indices');
    return stringify(header.set('index', excluding(parts).join()));
  });
  return checked.join('\n');
}

/** The names in an mget, an mtermvectors, alias actions, a reindex or a restore. */
function namesIn(body: Json): string[] {
  const actions = asList(dig(body, 'actions')).flatMap((action) =>
    isMap(action) ? [...action.values()] : [],
  );
  const holders = [
    body,
    dig(body, 'parameters'),
    dig(body, 'source'),
    dig(body, 'dest'),
    ...asList(dig(body, 'docs')),
    ...actions,
  ];
  const keys = ['_index', 'index', 'indices', 'alias', 'aliases', 'rename_replacement'];
  return holders.flatMap((holder) => keys.flatMap((key) => textsOf(dig(holder, key))));
}

async function checkNames({ services }: Passage, names: readonly string[]): Promise<void> {
  refuseReserved(names);
  const patterns = names.filter((name) => mayReach([name], '')).map(glob);
  if (patterns.length === 0 || names.includes(EXCLUSION)) return;
  const reserved = [...(await services.catalog.check()).names.keys()].filter(isReserved);
  refuseReserved(reserved.filter((name) => patterns.some((fits) => fits(name))));
}
