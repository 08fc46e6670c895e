import { malformed } from '../common/refusal.ts';

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed(`[${text}] holds a bad percent escape`);
  }
}

/**
 * Refuses an empty value, and `.` and `..`, which a proxy on the way could resolve. A document's id may be
 * `.`, since at the end of the path that leads to no other route.
 */
export function decodeVariables(encoded: ReadonlyMap<string, string>, path = ''): Map<string, string> {
  const variables = new Map<string, string>();
  for (const [name, text] of encoded) {
    const value = decode(text);
    const isDocument = value === '.' && name === 'id' && /^\/\{index\}\/\w+\/\{_id\}$/.test(path);
    if (/^\.{0,2}$/.test(value) && !isDocument) throw malformed(`[${value}] is not a valid ${name}`);
    variables.set(name, value);
  }
  return variables;
}

/** As the engines read it: `;` separates too, `#` ends it, `+` is a space, and a later value wins. */
export function parseQueryString(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  if (text === '') return parameters;
  for (const pair of (text.split('#', 1)[0] ?? '').replaceAll('+', ' ').split(/[&;]/)) {
    if (pair === '') continue;
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
    parameters.set(decode(pair.slice(0, equals)), decode(pair.slice(equals + 1)));
  }
  return parameters;
}

export function withQuery(path: string, parameters: Iterable<readonly [string, string]>): string {
  let separator = '?';
  for (const [name, value] of parameters) {
    path += `${separator}${name}=${encodeURIComponent(value.toWellFormed())}`;
    separator = '&';
  }
  return path;
}

/** Removes a parameter and gives its value, so that what is left can be passed on. */
export function take(parameters: Map<string, string>, name: string): string | undefined {
  const value = parameters.get(name);
  parameters.delete(name);
  return value;
}

/** A URL's path, and its query string without the `?`. */
export function splitUrl(url: string): [path: string, query: string] {
  const end = url.indexOf('?');
  return end < 0 ? [url, ''] : [url.slice(0, end), url.slice(end + 1)];
}
