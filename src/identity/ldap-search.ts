/** Searches in a directory, and what ldapts gets wrong about them. */
import type { Client, Filter, Entry as RawEntry, SearchResponse } from 'ldapts';
import { unavailable } from '../common/refusal.ts';
import { PLACEHOLDER } from '../formats/sign-in/ldap.ts';
import type { LdapSearch } from '../formats/sign-in/model.ts';

/** `dn` is text, and every attribute a list. */
export type LdapEntry = Readonly<Record<string, string | string[]>> & { readonly dn: string };

const REFERRAL = 10;
const NO_SUCH_OBJECT = 32;
const INVALID_DN = 34;
const USUAL_ATTRIBUTES = ['*', 'memberOf'];

/** Finds nothing when a placeholder has no value. */
export async function search(
  client: Client,
  { base, scope, filter, attributes = USUAL_ATTRIBUTES }: LdapSearch,
  needed: readonly string[],
  fill: (placeholder: string) => string | undefined,
): Promise<LdapEntry[]> {
  if ([...filter.matchAll(PLACEHOLDER)].some(([, key = '']) => fill(key) === undefined)) return [];
  const searching = client.search(base, {
    scope,
    filter: await parseFilter(filter.replace(PLACEHOLDER, (_, key: string) => escapeValue(fill(key) ?? ''))),
    attributes: [...attributes, ...needed],
    paged: scope !== 'base' && { pageSize: 500 },
  });
  const found = await ignoring([REFERRAL], searching);
  // Reading a referral as "no results" would drop everyone's groups, including those that restrict them.
  if (!found)
    throw unavailable('the directory refers a search base to another server; referrals are not followed');
  return found.searchEntries.map(toEntry);
}

/** Undefined unless this server holds the entry. */
export async function read(
  client: Client,
  dn: string,
  needed: readonly string[],
): Promise<LdapEntry | undefined> {
  const searching = client.search(dn, { scope: 'base', attributes: [...USUAL_ATTRIBUTES, ...needed] });
  return (await ignoring([REFERRAL, NO_SUCH_OBJECT, INVALID_DN], searching))?.searchEntries.map(toEntry)[0];
}

/**
 * RFC 2696 ends a search at an empty cookie, but ldapts also ends it at an empty page, and shows callers
 * no cookie. A reference to nowhere makes it go on.
 */
export function continueAfterEmptyPages(client: Client): void {
  const inner = client as unknown as {
    _send(request: unknown): Promise<Partial<SearchResponse> | undefined>;
  };
  const send = inner._send.bind(inner);
  inner._send = async (request) => {
    const response = await send(request);
    (response?.searchReferences as { uris: string[] }[] | undefined)?.push({ uris: [] });
    return response;
  };
}

/**
 * In a filter, `\xx` is one byte (RFC 4515), but ldapts reads it as a character. So it is given the filter as
 * bytes, and the parsed values are decoded as UTF-8 afterwards.
 */
async function parseFilter(text: string): Promise<Filter> {
  const { FilterParser, EqualityFilter } = await import('ldapts');
  const decode = (part: unknown): unknown => {
    if (typeof part === 'string') return Buffer.from(part, 'latin1').toString();
    if (typeof part !== 'object' || part === null) return part;
    // This value may be binary, such as an objectGUID.
    if (part instanceof EqualityFilter) part.value = Buffer.from(part.value.toString(), 'latin1');
    else for (const [key, member] of Object.entries(part)) Reflect.set(part, key, decode(member));
    return part;
  };
  return decode(FilterParser.parseString(Buffer.from(text).toString('latin1'))) as Filter;
}

export async function ignoring<T>(codes: readonly number[], work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codes.includes((error as { code: number }).code)) return undefined;
    throw error;
  }
}

function escapeValue(value: string): string {
  return value.replace(/[\\*()\0]/g, (symbol) => `\\${symbol.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Leaves out passwords and binary values. Each attribute also answers to its name in lower case. */
function toEntry({ dn, ...attributes }: RawEntry): LdapEntry {
  const entry: LdapEntry = { dn };
  for (const [name, given] of Object.entries(attributes)) {
    const value = [given].flat().filter((each) => typeof each === 'string');
    if (value.length === 0 || /password|unicodePwd/i.test(name)) continue;
    Object.defineProperty(entry, name.toLowerCase(), { value, configurable: true });
    Object.defineProperty(entry, name, { value, configurable: true, enumerable: true });
  }
  return entry;
}

export function valuesOf(entry: LdapEntry, attribute: string): string[] {
  const name = attribute.toLowerCase();
  return Object.hasOwn(entry, name) ? [entry[name] ?? []].flat() : [];
}
