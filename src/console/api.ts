/** Every request that the console makes goes through here. */
import type { Fields, Hit, Role, SearchResult } from './model.ts';
import { parseExact } from './values.ts';

const ROOT = new URL('../../', location.href);
export const SESSION = '_searchwarden/console/session';

/** Fires `ended` when the server no longer accepts the cookie. */
export const session = new EventTarget();

interface Options {
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** An error body has the format of the engine, of the security plugins or of Guance. */
interface ErrorBody {
  error?: { reason?: string; root_cause?: { reason?: string }[] };
  message?: string;
  reason?: string;
}

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, { error, message, reason }: ErrorBody) {
    super(error?.root_cause?.[0]?.reason ?? error?.reason ?? message ?? reason ?? `HTTP status ${status}`);
    this.status = status;
  }
}

/** A template tag that URL-encodes its values, so that each stays one segment or parameter. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export async function send(method: string, url: string, options: Options = {}): Promise<Response> {
  const { body, headers, signal } = options;
  // Appended rather than resolved, so that no name can lead to another origin.
  const response = await fetch(ROOT.href + url, {
    method,
    signal,
    cache: 'no-store',
    headers: { 'x-searchwarden-console': '1', 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error('Searchwarden cannot be reached');
  });
  if (response.ok) return response;
  if (response.status === 401 && url !== SESSION) session.dispatchEvent(new Event('ended'));
  throw new ApiError(response.status, (await response.json().catch(() => ({}))) as ErrorBody);
}

export async function read<T>(response: Response): Promise<T> {
  return parseExact(await response.text()) as T;
}

export const get = <T>(url: string): Promise<T> => send('GET', url).then(read<T>);
export const post = <T>(url: string, body: unknown = {}): Promise<T> =>
  send('POST', url, { body }).then(read<T>);

export async function listRoles(): Promise<Role[]> {
  return (await get<{ roles: Role[] }>('_searchwarden/roles')).roles;
}

export const listEntries = (type: string): Promise<Record<string, Fields>> => get(`_searchguard/api/${type}`);

/** The types of each field that the caller can see. */
export async function fieldsIn(index: string, pattern = '*'): Promise<Map<string, string[]>> {
  const url = path`${index}/_field_caps?fields=${pattern}&ignore_unavailable=true`;
  const fields = Object.entries((await get<{ fields: Record<string, Fields> }>(url)).fields);
  return new Map(
    fields.filter(([name]) => !name.startsWith('_')).map(([name, types]) => [name, Object.keys(types)]),
  );
}

/** Runs a search as the caller, or as another `user` or a draft `role`. */
export async function search(
  index: string,
  query: Fields,
  as?: { user?: string | Fields; role?: Fields },
): Promise<SearchResult> {
  type Reply = { hits: { total: { value: number }; hits: Hit[] } };
  const body = { ...query, track_total_hits: true };
  const { hits } = await (as
    ? post<Reply>('_searchwarden/preview', { ...as, index, body })
    : post<Reply>(path`${index}/_search`, body));
  return { total: hits.total.value, hits: hits.hits };
}

/** Server-sent events, in the batches that they arrive in. EventSource cannot send the console's header. */
export async function* eventsOf({ body }: Response): AsyncGenerator<{ name?: string; data: unknown }[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    const blocks = (rest + chunk.value).split('\n\n');
    rest = blocks.pop() ?? '';
    yield blocks.flatMap((block) => {
      const lines = block.split('\n');
      const valuesOf = (key: string): string[] =>
        lines.filter((line) => line.startsWith(key)).map((line) => line.slice(key.length).trim());
      const data = valuesOf('data:').join('\n');
      return data ? { name: valuesOf('event:')[0], data: parseExact(data) } : [];
    });
  }
}
