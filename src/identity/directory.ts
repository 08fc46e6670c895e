/** Users and their groups in an LDAP directory or Active Directory. */
import { randomUUID } from 'node:crypto';
import type { Client } from 'ldapts';
import type { LdapBackend, LdapGroups } from '../formats/sign-in/model.ts';
import { foldName, prefixed } from './credentials.ts';
import type { LdapPool } from './ldap-pool.ts';
import { ignoring, type LdapEntry, read, search, valuesOf } from './ldap-search.ts';
import type { Account, UserStore } from './model.ts';

/** The result codes by which servers turn down a wrong password, or a locked or missing account. */
const REJECTED = [19, 32, 34, 48, 49, 50, 53];
/** A server may drop the connection on a longer name or password, and would then be marked as failing. */
const MAX_TEXT_LENGTH = 1024;

/** Where a filter looks for the name, as in `(mail=${user.name}@example.com)`. */
const NAME_TEST = /\(([\w-]+)[\w.:]*~?=([^()]*?)\$\{user\.name\}([^()]*)\)/g;

/** `userFilters` are those of every domain, since one entry may sign in through several. */
export function directory(
  { userSearches, groups }: LdapBackend,
  pool: LdapPool,
  userFilters: readonly string[],
): UserStore {
  const nameAttributes = userSearches.flatMap(({ filter }) =>
    [...filter.matchAll(/\(([\w-]+)=\$\{user\.name\}\)/g)].map(([, attribute = '']) => attribute),
  );
  const nameTests = userFilters
    .flatMap((filter) => [...filter.matchAll(NAME_TEST)])
    .map(([, attribute = '', before = '', after = '']) => ({ attribute, before, after }));
  const needed = [...new Set(nameTests.map(({ attribute }) => attribute)), ...(groups?.listedIn ?? [])];

  /** Every name that finds this entry, as the directory spells it and in lower case. */
  function aliasesOf(user: LdapEntry): string[] {
    const names = nameTests.flatMap(({ attribute, before, after }) =>
      valuesOf(user, attribute).flatMap((value) => {
        const name = value.slice(before.length, value.length - after.length);
        return foldName(before + name + after) === foldName(value) ? [value, name] : [value];
      }),
    );
    return [...names, ...names.map(foldName)];
  }

  async function findUser(client: Client, name: string): Promise<LdapEntry | undefined> {
    for (const each of userSearches) {
      const found = await search(client, each, needed, (key) => (key === 'user.name' ? name : undefined));
      // A name that matches two entries signs in as neither, since either could be the wrong person.
      if (found.length > 0) return found.length === 1 ? found[0] : undefined;
    }
    return undefined;
  }

  async function accountOf(client: Client, user: LdapEntry, asked: string): Promise<Account> {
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
      aliases: aliasesOf(user),
      backendRoles: roles?.filter((role) => !groups?.excludes?.(role)) ?? [],
      directRoles: [],
      attributes: prefixed('ldap', Object.fromEntries(attributes)),
      data: { ldap_user_entry: user, ...(found && { ldap_group_entries: found }) },
    };
  }

  return {
    async verify(name, password, { client: requester }) {
      // A bind without a password is an anonymous one, and succeeds.
      if (password === '' || password.includes('\0')) return undefined;
      if (name.length > MAX_TEXT_LENGTH || password.length > MAX_TEXT_LENGTH) return undefined;
      return pool.run(requester, async (client) => {
        const user = await findUser(client, name);
        // An unknown name costs a bind too, so that time does not tell it from a wrong password.
        const decoy = [`cn=${randomUUID()}`, userSearches[0]?.base].filter(Boolean).join(',');
        const bound = await ignoring(
          REJECTED,
          client.bind(user?.dn ?? decoy, password).then(() => user),
        );
        if (bound === undefined) return undefined;
        await pool.bindAsService(client);
        return accountOf(client, bound, name);
      });
    },
    async find(name, { client: requester }, dn) {
      if (name.length > MAX_TEXT_LENGTH) return undefined;
      return pool.run(requester, async (client) => {
        const known = dn === undefined ? undefined : await read(client, dn, needed);
        const user = known ?? (await findUser(client, name));
        return user && accountOf(client, user, name);
      });
    },
  };
}

/** Breadth first, and each group once, since groups may hold one another. */
async function groupsOf(
  client: Client,
  groups: LdapGroups,
  user: LdapEntry,
  name: string,
): Promise<LdapEntry[]> {
  const { searches, listedIn, nameAttribute, nested } = groups;
  const needed = [nameAttribute, ...listedIn];
  const parentsOf = async (member: LdapEntry): Promise<(LdapEntry | undefined)[]> => {
    const fill = (key: string): string | undefined => {
      if (key === 'user.name') return name;
      return key === 'dn' ? member.dn : valuesOf(user, key.slice('ldap_user_entry.'.length))[0];
    };
    const parents: (LdapEntry | undefined)[] = [];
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

  const found = new Map<string, LdapEntry>();
  let members = [user];
  for (let depth = 0; depth <= (nested?.maxDepth ?? 0); depth++) {
    const next: LdapEntry[] = [];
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
