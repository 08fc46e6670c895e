/**
 * Keeps our own indices out of an administrator's reach. Their requests are otherwise relayed unread, so
 * this looks only at the path and at the items of a few routes, and changes nothing that cannot reach them.
 */
import { unescape } from 'node:querystring';
import { changedNames, splitNames } from '../catalog/expression.ts';
import type { Snapshot } from '../catalog/model.ts';
import { glob } from '../common/glob.ts';
import { asList, dig, isMap, type Json, stringify, withoutEscapes } from '../common/json.ts';
import { parseJson } from '../common/json-parse.ts';
import { forbidden } from '../common/refusal.ts';
import { isReserved, RESERVED_PREFIX } from '../common/system-names.ts';
import { traitsOf } from '../engine/traits.ts';
import { resolveDateMath } from '../rewrite/languages/date-math.ts';
import { withHeaders } from '../rewrite/search/msearch-body.ts';
import { readBulk } from '../rewrite/write/bulk-body.ts';
import { type IncomingRequest, withParts } from './request.ts';
import { mayChange } from './route.ts';
import type { Match } from './router.ts';
import type { Services } from './services.ts';
import { splitUrl } from './url.ts';

const EXCLUSION = `-${RESERVED_PREFIX}*`;
/** Routes that work on every index when the path names none. */
const ON_ALL =
  /^\/_(m?search|count|async_search|rank_eval|field_caps|mappings?|settings|stats|validate|refresh|flush|forcemerge)(\/(template|query))?\/*$/;
const WITH_ITEMS =
  /(?:^|\/)_(bulk|mget|msearch|mtermvectors|alias(?:es)?|reindex|restore)(?:\/template)?\/*$/;
/** Routes whose bodies can give an index an alias. */
const WITH_ALIASES = /^\/[^_/][^/]*(\/_(alias|aliases|clone|shrink|split|rollover)(\/[^/]+)?)?\/*$/;
/** A bulk can name one of our indices only in plain text, by an escape, or by date math. */
const RESERVED_HINTS = [RESERVED_PREFIX, '\\u00', '"<'];

const textsOf = (value: Json | undefined): string[] =>
  asList(value).flatMap((item) => (typeof item === 'string' ? item.split(',') : []));

/** Date math can spell a name in many ways. */
function resolved(name: string): string {
  if (!name.startsWith('<')) return name;
  try {
    return resolveDateMath(name, new Date());
  } catch {
    return name.slice(1);
  }
}

function refuseReserved(names: readonly string[]): void {
  const name = names.find((part) => isReserved(resolved(part.trim())));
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
  return [...(parts.length === 0 || parts.join() === '_all' ? ['*'] : parts), EXCLUSION];
}

/** Under `allow_no_indices=false`, the engines fail on an exclusion that matches nothing. */
async function mayHaveReserved({ catalog }: Services): Promise<boolean> {
  const hasSome = ({ names }: Snapshot): boolean => names.keys().some(isReserved);
  try {
    return hasSome(await catalog.current()) || hasSome(await catalog.check());
  } catch {
    return true;
  }
}

export async function withoutReserved(
  request: IncomingRequest,
  services: Services,
  match: Match | undefined,
): Promise<IncomingRequest> {
  const [path, query] = splitUrl(request.url);
  const parameters = new URLSearchParams(query.replaceAll(';', '&'));
  const expandWildcards = parameters.getAll('expand_wildcards').join();
  const inQuery = parameters.getAll('index').flatMap(textsOf);
  const segments = path.split('/');
  // After `_doc` and the like comes an id, which may be anything.
  const named = /^\/[^/]+\/_(doc|create|update|source|explain|termvectors)\//.test(path)
    ? segments.slice(0, 2)
    : segments;
  refuseReserved([...named.flatMap((segment) => textsOf(unescape(segment))), ...inQuery]);

  const startsWithNames = /^(?!_(?!all$))./.test(unescape(segments[1] ?? ''));
  const at = startsWithNames ? 1 : (match?.path.split('/').indexOf('{index}') ?? -1);
  const expression = unescape(segments[at] ?? '');
  const parts = splitNames(expression);
  if (at > 0 && mayChange(request.method, match?.route)) changedNames(expression);
  let { url } = request;
  const needsExclusion = (at > 0 || ON_ALL.test(path)) && mayReach([...parts, ...inQuery], expandWildcards);
  if (needsExclusion && (await mayHaveReserved(services))) {
    const names = excluding(at > 0 ? parts : inQuery)
      .map(encodeURIComponent)
      .join();
    url = (at > 0 ? segments.with(at, names).join('/') : `/${names}${path}`) + url.slice(path.length);
  }

  const kind = WITH_ITEMS.exec(path)?.[1] ?? (WITH_ALIASES.test(path) ? 'alias' : undefined);
  // A body in the URL is not rewritten, so it may hold nothing that would need it.
  for (const text of kind ? parameters.getAll('source') : []) {
    await checkNames(services, [text, ...text.split('\n')].map(parsed).flatMap(listsIn));
  }
  if (kind === undefined || !request.body.isPresent)
    return url === request.url ? request : withParts(request, { url });
  const body = await request.body.read();
  const isJson = /json/i.test(request.headers['content-type'] ?? '');
  if (!isJson && body.includes(RESERVED_PREFIX)) refuseReserved([RESERVED_PREFIX]);
  if (isJson && kind === 'msearch') {
    const traits = traitsOf(services.engine.product);
    const checked = withHeaders(body, traits, (header) => checkHeader(header, parts, expandWildcards));
    const sendsChecked = !checked.includes(EXCLUSION) || (await mayHaveReserved(services));
    return withParts(request, { url, body: sendsChecked ? checked : body });
  }
  if (isJson && kind === 'bulk') checkActions(body);
  else if (isJson) await checkNames(services, listsIn(parsed(body)));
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

/** A bulk that we cannot read is left to the engine, unless it might name one of our indices. */
function checkActions(body: Buffer): void {
  if (!RESERVED_HINTS.some((sign) => body.includes(sign))) return;
  try {
    for (const { action } of readBulk(body, { index: '' })) refuseReserved(textsOf(action.index));
  } catch (error) {
    const text = withoutEscapes(body.toString());
    if (text.includes(RESERVED_PREFIX) || /"_index"\s*:\s*"\s*</.test(text)) throw error;
  }
}

/** Refuses an msearch header that names one of our indices, and excludes them from its patterns. */
function checkHeader(line: Buffer, pathParts: readonly string[], expandWildcards: string): string {
  const header = parsed(line);
  if (!isMap(header)) return line.toString();
  const own = [...textsOf(header.get('index')), ...textsOf(header.get('indices'))];
  refuseReserved(own);
  const expands = [...textsOf(header.get('expand_wildcards')), ...textsOf(header.get('expandWildcards'))];
  const namesIndices = header.has('index') || header.has('indices') || expands.length > 0;
  const parts = own.length > 0 ? own : pathParts;
  if (!namesIndices || !mayReach(parts, `${expandWildcards},${expands.join()}`)) return line.toString();
  header.delete('indices');
  return stringify(header.set('index', excluding(parts).join()));
}

/** The lists of names in an mget, an mtermvectors, alias actions, a reindex, a restore or a new index. */
function listsIn(body: Json): string[][] {
  const actions = asList(dig(body, 'actions')).flatMap((action) =>
    isMap(action) ? [...action.values()] : [],
  );
  const holders = [
    body,
    ...['parameters', 'source', 'dest'].map((key) => dig(body, key)),
    ...asList(dig(body, 'docs')),
    ...actions,
  ];
  const keys = ['_index', 'index', 'indices', 'alias', 'aliases', 'rename_replacement'];
  const values = holders.flatMap((holder) => keys.map((key) => dig(holder, key)));
  return values.map((value) => (isMap(value) ? [...value.keys()] : textsOf(value)));
}

async function checkNames(services: Services, lists: readonly string[][]): Promise<void> {
  refuseReserved(lists.flat());
  // An exclusion holds only for the patterns before it in its own list.
  const unexcluded = lists.flatMap((names) => names.slice(names.lastIndexOf(EXCLUSION) + 1));
  const patterns = unexcluded.filter((name) => mayReach([name], '')).map(glob);
  if (patterns.length === 0) return;
  const reserved = [...(await services.catalog.check()).names.keys()].filter(isReserved);
  refuseReserved(reserved.filter((name) => patterns.some((fits) => fits(name))));
}
