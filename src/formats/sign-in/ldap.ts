/** The `ldap` section of a domain in sg_authc.yml. */
import { z } from 'zod';
import { flag, listOf, text } from '../validate.ts';
import type { LdapBackend } from './model.ts';
import { count, ignored, lowerCase, names, readTls, section, timeout, tlsShape, word } from './values.ts';

export const LDAP_DEFAULTS = {
  connectMilliseconds: 2000,
  responseMilliseconds: 3000,
  poolSize: 10,
  depth: 30,
};

export const PLACEHOLDER = /\$\{(user\.name|dn|ldap_user_entry\.[\w;-]+)\}/g;

export const attributeName = text.refine((name) => /^[\w.:;-]+$/.test(name), 'it is not an attribute name');

const ldapHost = text.refine(
  (host) =>
    /^(ldaps?:\/\/)?([\w.-]+|\[[\da-f:]+\])(:\d+)?\/?$/i.test(host) && URL.canParse(ldapUrl(host, true)),
  'write ldaps://host:port or ldap://host:port',
);

export const ldapHosts = listOf(ldapHost).refine((hosts) => hosts.length > 0, 'it names no host');

export function ldapUrl(host: string, secure: boolean): string {
  return host.includes('://') ? host : `${secure ? 'ldaps' : 'ldap'}://${host}`;
}

/** A value holds no bare bracket, so these spaces and line ends lie between the parts of a filter. */
const LAYOUT = /\s+(?=\()|(?<=[()])\s+|(?<=\(\s*[\w.:-]+)\s+(?=[<>~]?=)/g;
const COMPARISON = /\((?:[\w-]+[<>~]?|[\w-]*(?::[\w.-]+)*:)=(?:[^()\\]|\\[\da-f]{2})*\)/gi;
const COMBINATION = /\((?:[&|](?:\(\))+|!\(\))\)/;

/** By RFC 4515. Each sound part is folded to `()`, from the inside out. */
export function isWellFormed(filter: string): boolean {
  let rest = filter.replace(COMPARISON, '()');
  while (COMBINATION.test(rest)) rest = rest.replace(COMBINATION, '()');
  return rest === '()' && !filter.includes('()');
}

export const rawFilter = word
  .transform((filter) => filter.trim())
  .transform((filter) => (filter.startsWith('(') ? filter : `(${filter})`).replace(LAYOUT, ''))
  .refine((filter) => filter.split('(').length === filter.split(')').length, 'its brackets do not pair')
  .refine(
    (filter) => !filter.replace(PLACEHOLDER, '').includes('${'),
    'a filter may hold ${user.name}, ${dn} and ${ldap_user_entry.<attribute>}',
  );

/** A filter without the name would find the same entry for everyone. */
export const namesUser = z.refine<string>(
  (filter) => filter.includes('${user.name}'),
  'the filter does not hold the name of the user',
);

/** A filter without a member would give its groups to everyone. */
const namesMember = z.refine<string>(
  (filter) => filter.includes('${'),
  'the filter does not hold the member to look for',
);

const filterBy = (attribute: string, value: string): z.ZodType<string> =>
  section({ by_attribute: attributeName.optional(), raw: rawFilter.optional() })
    .refine((filter) => !(filter.raw && filter.by_attribute), 'give "raw" or "by_attribute", not both')
    .transform((filter) => filter.raw ?? `(${filter.by_attribute ?? attribute}=${value})`);

const groupFilter = filterBy('member', '${dn}').check(namesMember);

const searchShape = {
  scope: lowerCase.pipe(z.enum(['sub', 'one', 'base'])).default('sub'),
  retrieve_attributes: listOf(word).optional(),
};

export const ldapSchema = section({
  idp: section({
    hosts: ldapHosts,
    bind_dn: text.default(''),
    password: text.default(''),
    connection_strategy: lowerCase
      .pipe(z.enum(['roundrobin', 'failover', 'fastest', 'fewest']))
      .default('roundrobin'),
    connect_timeout: timeout.default(LDAP_DEFAULTS.connectMilliseconds),
    response_timeout: timeout.default(LDAP_DEFAULTS.responseMilliseconds),
    connection_pool: section({
      max_size: count.refine((size) => size > 0, 'it must be more than 0').default(LDAP_DEFAULTS.poolSize),
      ...ignored('min_size blocking'),
    }).prefault({}),
    tls: section({ ...tlsShape, start_tls: flag.default(false) })
      .transform((tls, context) => ({ startTls: tls.start_tls, options: readTls(tls, context) }))
      .optional(),
    ...ignored('follow_referrals'),
  }),
  user_search: section({
    base_dn: text.default(''),
    filter: filterBy('sAMAccountName', '${user.name}').check(namesUser).prefault({}),
    ...searchShape,
  }).prefault({}),
  group_search: section({
    base_dn: text,
    filter: groupFilter.prefault({}),
    role_name_attribute: attributeName.default('dn'),
    recursive: section({
      enabled: flag.default(false),
      max_depth: count.default(LDAP_DEFAULTS.depth),
      filter: groupFilter.optional(),
      enabled_for: names.optional(),
    }).prefault({}),
    ...searchShape,
    ...ignored('cache'),
  }).optional(),
  ...ignored('fake_login'),
}).transform(({ idp, user_search, group_search: groups }): LdapBackend => {
  const startTls = idp.tls?.startTls ?? false;
  const search = (given: typeof user_search): LdapBackend['userSearches'] => [
    { base: given.base_dn, scope: given.scope, filter: given.filter, attributes: given.retrieve_attributes },
  ];
  return {
    type: 'ldap',
    servers: {
      urls: idp.hosts.map((host) => ldapUrl(host, idp.tls !== undefined && !startTls)),
      bindDn: idp.bind_dn,
      password: idp.password,
      roundRobin: idp.connection_strategy !== 'failover',
      connectMilliseconds: idp.connect_timeout,
      responseMilliseconds: idp.response_timeout,
      poolSize: idp.connection_pool.max_size,
      startTls,
      tls: idp.tls?.options ?? { trustAll: false, verifyHostnames: true },
    },
    userSearches: search(user_search),
    groups: groups && {
      searches: search(groups),
      listedIn: [],
      nameAttribute: groups.role_name_attribute,
      nested: groups.recursive.enabled
        ? {
            maxDepth: groups.recursive.max_depth,
            filter: groups.recursive.filter,
            follows: groups.recursive.enabled_for,
          }
        : undefined,
    },
  };
});
