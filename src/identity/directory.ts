/** Users and their groups in an LDAP directory or Active Directory. */
import { randomUUID } from 'node:crypto';
import type { Client, Entry as RawEntry } from 'ldapts';
import { PLACEHOLDER } from '../formats/sign-in/ldap.ts';
import type { LdapBackend, LdapGroups, LdapSearch } from '../formats/sign-in/model.ts';
import { foldName, prefixed } from './credentials.ts';
import type { LdapPool } from './ldap-pool.ts';
import type { Account, UserStore } from './model.ts';

/** `dn` is text, and every attribute a list. */
type Entry = Readonly<Record<string, string | string[]>> & { readonly dn: string };

/** The result codes by which servers turn down a wrong password, or a locked or missing account. */
const REJECTED = [19, 32, 34, 48, 49, 50, 53];
const NO_SUCH_OBJECT = 32;
/** A server may hang up on more, which would count as its failure. */
const LONGEST_TEXT = 1024;

export function directory({ userSearches, groups }: LdapBackend, pool: LdapPool): UserStore {
  const nameAttributes = userSearches.flatMap(({ filter }) =>
    [...filter.matchAll(/\(([\w-]+)=\$\{user\.name\}\)/g)].map(([, attribute = '']) => attribute),
  );
  const needed = [...nameAttributes, ...(groups?.listedIn ?? [])];

  async function findUser(client: Client, name: string): Promise<Entry | undefined> {
    for (const each of userSearches) {
      const found = await search(client, each, needed, (key) => (key === 'user.name' ? name : undefined));
      // Of two entries, either could be the wrong person.
      if (found.length > 0) return found.length === 1 ? found[0] : undefined;
    }
    return undefined;
  }

  async function accountOf(client: Client, user: Entry, asked: string): Promise<Account> {
    // Directories ignore case and spaces, while blocks and role mappings do not.
    const spellings = nameAttributes.flatMap((attribute) => valuesOf(user, attribute));
    const name =
      spellings.find((each) => foldName(each) === foldName(asked)) ?? spellings[0] ?? foldName(asked);
    const found = groups && (await groupsOf(client, groups, user, name));
    const roles = groups && found?.flatMap((group) => valuesOf(group, groups.nameAttribute));
    const attributes = Object.entries(user).map(
      ([key, all]) => [key, all.length === 1 ? all[0] : all] as const,
    );
    return {
      name,
      backendRoles: roles?.filter((role) => !groups?.excludes?.(role)) ?? [],
      directRoles: [],
      attributes: prefixed('ldap', Object.fromEntries(attributes)),
      data: { ldap_user_entry: user, ...(found && { ldap_group_entries: found }) },
    };
  }

  return {
    async verify(name, password, { client: asker }) {
      // A bind without a password is an anonymous one, and succeeds.
      if (password === '' || password.includes('\0')) return undefined;
      if (name.length > LONGEST_TEXT || password.length > LONGEST_TEXT) return undefined;
      return pool.run(asker, async (client) => {
        const user = await findUser(client, name);
        // An unknown name costs a bind too, so that time does not tell it from a wrong password.
        const decoy = [`cn=${randomUUID()}`, userSearches[0]?.base].filter(Boolean).join(',');
        const bound = await unless(
          REJECTED,
          client.bind(user?.dn ?? decoy, password).then(() => user),
        );
        if (bound === undefined) return undefined;
        await pool.bindAsService(client);
        return accountOf(client, bound, name);
      });
    },
    async find(name, { client: asker }, dn) {
      if (name.length > LONGEST_TEXT) return undefined;
      return pool.run(asker, async (client) => {
        const known = dn === undefined ? undefined : await read(client, dn, needed);
        const user = known ?? (await findUser(client, name));
        return user && accountOf(client, user, name);
      });
    },
  };
}

/** Breadth first, and each group once, since groups may hold one another. */
async function groupsOf(client: Client, groups: LdapGroups, user: Entry, name: string): Promise<Entry[]> {
  const { searches, listedIn, nameAttribute, nested } = groups;
  const needed = [nameAttribute, ...listedIn];
  const parentsOf = async (member: Entry): Promise<(Entry | undefined)[]> => {
    const fill = (key: string): string | undefined => {
      if (key === 'user.name') return name;
      return key === 'dn' ? member.dn : valuesOf(user, key.slice('ldap_user_entry.'.length))[0];
    };
    const parents: (Entry | undefined)[] = [];
    for (const each of searches) {
      const filter = member === user ? each.filter : (nested?.filter ?? each.filter);
      parents.push(...(await search(client, { ...each, filter }, needed, fill)));
    }
    for (const listed of listedIn.flatMap((attribute) => valuesOf(member, attribute))) {
      // An attribute may hold the names of roles rather than entries.
      const entry = listed.includes('=')
        ? read(client, listed, needed)
        : { dn: listed, [nameAttribute]: [listed] };
      parents.push(await entry);
    }
    return parents;
  };

  const found = new Map<string, Entry>();
  let members = [user];
  for (let depth = 0; depth <= (nested?.maxDepth ?? 0); depth++) {
    const next: Entry[] = [];
    for (const member of members) {
      for (const group of await parentsOf(member)) {
        if (group === undefined || found.has(group.dn)) continue;
        found.set(group.dn, group);
        if (group.dn.includes('=') && nested?.follows?.(group.dn) !== false) next.push(group);
      }
    }
    members = next;
  }
  return [...found.values()];
}

/** Finds nothing when a placeholder has no value. */
async function search(
  client: Client,
  { base, scope, filter, attributes = ['*', 'memberOf'] }: LdapSearch,
  needed: readonly string[],
  fill: (placeholder: string) => string | undefined,
): Promise<Entry[]> {
  if ([...filter.matchAll(PLACEHOLDER)].some(([, key = '']) => fill(key) === undefined)) return [];
  const { searchEntries } = await client.search(base, {
    scope,
    filter: filter.replace(PLACEHOLDER, (_, key: string) => escapeValue(fill(key) ?? '')),
    attributes: [...attributes, ...needed],
    paged: scope !== 'base' && { pageSize: 500 },
  });
  return searchEntries.map(toEntry);
}

async function read(client: Client, dn: string, needed: readonly string[]): Promise<Entry | undefined> {
  const found = search(
    client,
    { base: dn, scope: 'base', filter: '(objectClass=*)' },
    needed,
    () => undefined,
  );
  return (await unless([NO_SUCH_OBJECT], found))?.[0];
}

async function unless<T>(codes: readonly number[], work: Promise<T>): Promise<T | undefined> {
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
function toEntry({ dn, ...attributes }: RawEntry): Entry {
  const entry: Entry = { dn };
  for (const [name, given] of Object.entries(attributes)) {
    const value = [given].flat().filter((each) => typeof each === 'string');
    if (value.length === 0 || /password|unicodePwd/i.test(name)) continue;
    Object.defineProperty(entry, name.toLowerCase(), { value, configurable: true });
    Object.defineProperty(entry, name, { value, configurable: true, enumerable: true });
  }
  return entry;
}

function valuesOf(entry: Entry, attribute: string): string[] {
  const name = attribute.toLowerCase();
  return Object.hasOwn(entry, name) ? [entry[name] ?? []].flat() : [];
}
