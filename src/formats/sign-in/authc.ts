/** sg_authc.yml. */
import { z } from 'zod';
import type { Matcher } from '../../common/pattern.ts';
import { bodyOf, didYouMean, flag, isRecord, listOf, type Location, text, validate } from '../validate.ts';
import { jwtSchema } from './jwt.ts';
import { ldapSchema } from './ldap.ts';
import type { Addresses, Backend, Domain, Frontend, Network, SignInConfig } from './model.ts';
import { isSelective, reportDisabled, reportUnserved, reviewDomain } from './review.ts';
import { userMappingSchema } from './user-mapping.ts';
import {
  addresses,
  count,
  duration,
  excludedNames,
  headerName,
  ignored,
  names,
  section,
  word,
} from './values.ts';

export const DEFAULT_CACHE = { size: 10_000, milliseconds: 120_000 };

const FRONTENDS = ['basic', 'jwt', 'trusted_origin', 'clientcert', 'anonymous'] as const;
const BACKENDS = ['internal_users_db', 'ldap'] as const;
const TYPES = FRONTENDS.flatMap((frontend) => [frontend, ...BACKENDS.map((name) => `${frontend}/${name}`)]);

const addressShape = { ips: addresses.optional(), originating_ips: addresses.optional() };
const ruleShape = { ...addressShape, users: names.optional(), client_certs: names.optional() };
const skipShape = {
  ...addressShape,
  users: excludedNames.optional(),
  client_certs: excludedNames.optional(),
};
type AddressRule = z.output<z.ZodObject<typeof addressShape>> & { trusted_ips?: boolean };

const fileSchema = section({
  auth_domains: listOf(z.unknown()).optional(),
  network: section({
    trusted_proxies: addresses.optional(),
    http: section({ remote_ip_header: headerName.default('x-forwarded-for') }).prefault({}),
    accept: section(addressShape).prefault({}),
    deny: section(addressShape).prefault({}),
  }).prefault({}),
  user_cache: section({
    enabled: flag.default(true),
    max_size: count.default(DEFAULT_CACHE.size),
    expire_after_write: duration.default(DEFAULT_CACHE.milliseconds),
    expire_after_access: duration.default(Infinity),
  }).prefault({}),
  ...ignored('debug metrics'),
});

const headSchema = z.looseObject({ type: word, id: word.optional(), enabled: flag.default(true) });

const domainSchema = section({
  basic: section({ challenge: flag.default(true) }).prefault({}),
  jwt: jwtSchema.optional(),
  ldap: ldapSchema.optional(),
  trusted_origin: section({ attr_header_prefix: headerName.optional() }).prefault({}),
  user_mapping: userMappingSchema.prefault({}),
  additional_user_information: listOf(
    section({ type: z.enum(BACKENDS), ldap: ldapSchema.optional(), ...ignored('description') }),
  ).default([]),
  accept: section({ ...ruleShape, trusted_ips: flag.default(false) }).prefault({}),
  skip: section(skipShape).prefault({}),
  description: text.optional(),
  ...ignored('type id enabled order'),
});

/** `domains` is absent when the file does not list any. */
export function compileAuthc(top: Location): Partial<Omit<SignInConfig, 'blocks'>> {
  const body = bodyOf(top, 'authc');
  // The plugin stores the settings under this one key, and some exports keep it.
  const isWrapped = Object.keys(body).join() === 'default';
  const where = isWrapped ? top.at('default') : top;
  const file = validate(fileSchema, isWrapped ? body.default : body, where);
  if (file === undefined) return { domains: [] };
  const { user_cache: cache } = file;
  const network: Network = {
    isTrustedProxy: file.network.trusted_proxies,
    clientHeader: file.network.http.remote_ip_header,
    admits: addressTest(file.network.accept, file.network.deny),
  };
  const taken = new Set<string>();
  const domains = file.auth_domains?.flatMap(
    (entry, index) => compileDomain(entry, network, taken, where.at('auth_domains', index)) ?? [],
  );
  const lifetime = Math.min(cache.expire_after_write, cache.expire_after_access);
  return {
    domains,
    network,
    cache: { size: cache.max_size || 1, milliseconds: cache.enabled && cache.max_size > 0 ? lifetime : 0 },
  };
}

function compileDomain(
  entry: unknown,
  network: Network,
  taken: Set<string>,
  where: Location,
): Domain | undefined {
  const head = validate(headSchema, entry, where);
  if (head === undefined || !isRecord(entry)) return;
  const id = head.id ?? freeId(head.type, taken);
  if (taken.has(id))
    where.at('id').error('duplicate_domain', `two domains have the id "${id}"`, 'rename one');
  taken.add(id);

  const type = head.type.replace(/\/noop$/, '');
  if (!TYPES.includes(type)) {
    const hint = didYouMean(type, TYPES, '');
    if (hint === '' || !head.enabled) reportUnserved(`the type "${type}"`, head.enabled, where.at('type'));
    else where.at('type').error('unsupported_domain', `there is no domain type "${type}"`, hint);
    return;
  }
  if (!head.enabled) return void reportDisabled(id, where);
  const given = validate(domainSchema, entry, where);
  if (given === undefined) return;

  const [frontendType, backendType] = type.split('/') as [Frontend['type'], Backend['type']?];
  for (const key of ['jwt', 'ldap'] as const) {
    const isUsed = key === frontendType || key === backendType;
    if (isUsed === (given[key] !== undefined)) continue;
    if (isUsed) where.error('missing_key', `domain "${id}" has no "${key}" section`, `add "${key}"`);
    else where.at(key).error('unknown_key', `a "${type}" domain does not use "${key}"`, 'correct the type');
    return;
  }
  const internal: Backend = { type: 'internal_users_db', ownAttributes: false };
  const extras = given.additional_user_information.flatMap(({ type, ldap }, index) => {
    if (type === 'ldap' && ldap === undefined) {
      where.at('additional_user_information', index).error('missing_key', '"ldap" is missing', 'add "ldap"');
    }
    return (type === 'ldap' ? ldap : internal) ?? [];
  });
  const frontends = {
    basic: { type: 'basic', challenge: given.basic.challenge },
    jwt: given.jwt,
    trusted_origin: { type: 'trusted_origin', attributePrefix: given.trusted_origin.attr_header_prefix },
    clientcert: { type: 'clientcert' },
    anonymous: { type: 'anonymous' },
  } as const;
  const { accept, skip } = given;
  const domain: Domain = {
    id,
    // The loop above has made sure of the section.
    frontend: frontends[frontendType] as Frontend,
    backend: backendType && (given.ldap ?? internal),
    extras,
    mapping: given.user_mapping,
    acceptsAddresses: addressTest(accept, skip),
    acceptsCertificate: nameTest(accept.client_certs, skip.client_certs),
    acceptsUser: nameTest(accept.users, skip.users),
  };
  const peers = accept.trusted_ips ? network.isTrustedProxy : accept.ips;
  reviewDomain(domain, network, isSelective(peers) || accept.client_certs !== undefined, where);
  return domain;
}

function freeId(type: string, taken: ReadonlySet<string>): string {
  let id = type;
  for (let number = 2; taken.has(id); number++) id = `${type}#${number}`;
  return id;
}

function addressTest(accept: AddressRule, skip: AddressRule): ((from: Addresses) => boolean) | undefined {
  const peers = nameTest(accept.ips, skip.ips);
  const clients = nameTest(accept.originating_ips, skip.originating_ips);
  if (!peers && !clients && !accept.trusted_ips) return undefined;
  return ({ peer, client, peerIsTrusted }) =>
    (peerIsTrusted || !accept.trusted_ips) && peers?.(peer) !== false && clients?.(client) !== false;
}

function nameTest(accept?: Matcher, skip?: Matcher): ((name: string | undefined) => boolean) | undefined {
  if (!accept && !skip) return undefined;
  return (name) => (name === undefined ? !accept : accept?.(name) !== false && !skip?.(name));
}
