/** Puts a tenant's alias in place of Dashboards' index, in a path and in the items of a body. */
import { unescape } from 'node:querystring';
import { asList, isMap, type Json, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { traitsOf } from '../../engine/traits.ts';
import { withHeaders } from '../../rewrite/search/msearch-body.ts';
import { type Item, readBulk, writeBulk } from '../../rewrite/write/bulk-body.ts';
import { type IncomingRequest, withParts } from '../request.ts';
import type { Services } from '../services.ts';
import { parseQueryString, splitUrl } from '../url.ts';
import { isNameOf } from '../views/fence.ts';

const WITH_ITEMS = /^(?:\/[^/?]+)?\/_(bulk|mget|msearch|mtermvectors)\/?(?:\?|$)/;
const WRITES_DOCUMENT = /^\/[^/?]+\/_(doc|create|update)\b/;

interface Redirected {
  readonly request: IncomingRequest;
  readonly namesTenant: boolean;
  readonly namesOthers: boolean;
  readonly writes: boolean;
}

/** Gives the name to use in place of an item's own, or of the path's when it has none. */
type Rename = (name: string | undefined) => string | undefined;

/** False for a request that cannot name the index, whose body then need not be read. */
export function mayNameIndex({ url }: IncomingRequest, index: string): boolean {
  return url.startsWith(index, 1) || url.startsWith('/%') || WITH_ITEMS.test(url);
}

/** A spelling that is missed here reaches Dashboards' own index, which only the global tenant opens. */
export async function redirect(
  request: IncomingRequest,
  services: Services,
  index: string,
  alias: string,
): Promise<Redirected> {
  const first = /^\/([^/?]*)/.exec(request.url)?.[1] ?? '';
  const inPath = first.startsWith('_') ? undefined : unescape(first);
  const url =
    inPath === index ? `/${encodeURIComponent(alias)}${request.url.slice(first.length + 1)}` : request.url;
  let [namesTenant, namesOthers] = [false, false];
  const rename: Rename = (name) => {
    const renamed = (name ?? inPath) === index ? alias : (name ?? inPath);
    if (renamed !== undefined && isNameOf(alias, renamed)) namesTenant = true;
    else namesOthers = true;
    return renamed;
  };

  const kind = WITH_ITEMS.exec(request.url)?.[1];
  let body = kind !== undefined && request.body.isPresent ? await request.body.read() : undefined;
  const isJson = /json/i.test(request.headers['content-type'] ?? '');
  // The name alone is sought first. Measured: quotes are so common that a search from one takes six times as long.
  const mentions = (bytes: Buffer): boolean => bytes.includes(index) && bytes.includes(`"${index}`);
  if (body && isJson && (inPath?.startsWith(index) || mentions(body))) {
    const parse = (bytes: Buffer): Json => parseJson(bytes, services.options.maxJsonDepth);
    const byDefault = inPath ?? parseQueryString(splitUrl(request.url)[1]).get('index');
    const renameHeader = (line: Buffer): string => {
      const header = line.length === 0 ? new Map<string, Json>() : parse(line);
      renameIn(header, ['index', 'indices'], rename);
      return stringify(header);
    };
    if (kind === 'bulk') body = inBulk(body, byDefault, rename);
    else if (kind === 'msearch') body = withHeaders(body, traitsOf(services.engine.product), renameHeader);
    else body = Buffer.from(inDocuments(parse(body), rename));
  } else {
    rename(undefined);
    // The items were not read, and may also come in the `source` parameter, so they could name any index.
    namesOthers ||= kind !== undefined;
  }
  const writes = kind === 'bulk' || (!/^(GET|HEAD)$/.test(request.method) && WRITES_DOCUMENT.test(url));
  return { request: withParts(request, { url, body }), namesTenant, namesOthers, writes };
}

function inBulk(body: Buffer, index: string | undefined, rename: Rename): Buffer {
  // Often it is only an event that mentions the index, and the body can stay as it is.
  let changes = false;
  for (const { action } of readBulk(body, { index }))
    if (rename(action.index) !== action.index) changes = true;
  if (!changes) return body;
  const nameOf = ({ action }: Item): string => rename(action.index) ?? action.index;
  return Buffer.concat([...writeBulk(readBulk(body, { index }), { nameOf })]);
}

function renameIn(item: Json | undefined, keys: readonly string[], rename: Rename): void {
  const given = isMap(item) ? keys.filter((key) => item.has(key)) : [];
  if (given.length === 0 || !isMap(item)) return void rename(undefined);
  for (const key of given) {
    const [name, ...more] = asList(item.get(key));
    if (typeof name === 'string' && more.length === 0) item.set(key, rename(name) ?? name);
    else rename('');
  }
}

function inDocuments(body: Json, rename: Rename): string {
  if (!isMap(body)) return stringify(body);
  for (const item of asList(body.get('docs'))) renameIn(item, ['_index'], rename);
  if (body.has('ids')) rename(undefined);
  // An mtermvectors can hold defaults for its items.
  const defaults = body.get('parameters');
  if (isMap(defaults) && defaults.has('_index')) renameIn(defaults, ['_index'], rename);
  return stringify(body);
}
