/** The `http`, `authc` and `authz` sections of sg_config.yml and OpenSearch's config.yml. */
import { z } from 'zod';
import { compileRegexOrNone } from '../../common/regex.ts';
import { flag, isRecord, type Location, nearestName, text, validate } from '../validate.ts';
import type { Backend, Domain, Network, SignInConfig } from './model.ts';
import { OLDER_FRONTENDS, pathOf, under } from './older-frontends.ts';
import { olderLdapSchema } from './older-ldap.ts';
import { isSelective, reportDisabled, reportUnserved, reviewDomain } from './review.ts';
import { jsonPath, userMappingSchema } from './user-mapping.ts';
import { addresses, excludedNames, headerName, ignored, orIssue, section, word } from './values.ts';

const PRIVATE = addresses.parse([
  '10.0.0.0/8',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.168.0.0/16',
]);
const INTERNAL = ['intern', 'internal'];
const BACKENDS = [...INTERNAL, 'ldap', 'noop'];

/** In these files `null` stands for a setting's default. */
const settings = z
  .record(z.string(), z.unknown())
  .nullish()
  .transform((given) =>
    Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== null)),
  );

const switches = {
  http_enabled: flag.default(true),
  enabled: flag.default(true),
  order: z.coerce.number().default(0),
  ...ignored('description transport_enabled'),
};

const backendSchema = section({
  // The newer LDAP backend is chosen by its class name.
  type: word.transform((type) => (/^ldap2$|\.LDAPAuth\w+Backend2?$/.test(type) ? 'ldap' : type)),
  config: settings,
});

const domainSchema = section({
  ...switches,
  http_authenticator: section({ type: word, challenge: flag.default(true), config: settings }).optional(),
  authentication_backend: backendSchema.prefault({ type: 'internal' }),
  skip_users: excludedNames.optional(),
  enabled_only_for_ips: addresses.optional(),
});

const authorizerSchema = section({
  ...switches,
  authorization_backend: backendSchema,
  skipped_users: excludedNames.optional(),
});

const internalSchema = section({ map_db_attrs_to_user_attrs: z.record(z.string(), jsonPath).default({}) });

// The other keys of `dynamic` are not about sign-in.
const dynamicSchema = z.looseObject({
  http: section({
    anonymous_auth_enabled: flag.default(false),
    xff: section({
      enabled: flag.default(false),
      internalProxies: text.transform(orIssue(compileRegexOrNone)).optional(),
      remoteIpHeader: headerName.default('x-forwarded-for'),
      ...ignored('proxiesHeader trustedProxies'),
    }).prefault({}),
  }).prefault({}),
  authc: z.record(z.string(), domainSchema).optional(),
  authz: z.record(z.string(), authorizerSchema).nullish(),
});

/** `domains` is absent when the file does not list any. */
export function compileOlder(file: Location): Partial<Pick<SignInConfig, 'domains' | 'network'>> {
  const { name, value } = file.document;
  const root = name === 'config.yml' ? 'config' : 'sg_config';
  const where = file.at(root, 'dynamic');
  if (value == null) return {};
  const body = validate(z.looseObject({ [root]: z.looseObject({ dynamic: z.unknown() }) }), value, file);
  const dynamic = body && validate(dynamicSchema, body[root]?.dynamic ?? {}, where);
  if (dynamic === undefined) return { domains: [] };
  reportStrayKeys(dynamic, where);

  const { xff, anonymous_auth_enabled: anonymous } = dynamic.http;
  const network: Network = {
    isTrustedProxy: xff.enabled ? (xff.internalProxies?.matches ?? PRIVATE) : undefined,
    clientHeader: xff.remoteIpHeader,
  };
  if (dynamic.authc === undefined && !anonymous) return { network };
  const extras = Object.entries(dynamic.authz ?? {}).flatMap(
    ([id, entry]) => compileAuthorizer(id, entry, where.at('authz', id)) ?? [],
  );
  const domains = Object.entries(dynamic.authc ?? {})
    .sort(([, a], [, b]) => a.order - b.order)
    .flatMap(([id, entry]) => {
      const domain = compileDomain(id, entry, extras, where.at('authc', id));
      if (domain)
        reviewDomain(domain, network, isSelective(entry.enabled_only_for_ips), where.at('authc', id));
      return domain ?? [];
    });
  if (anonymous) {
    const user = root === 'config' ? 'opendistro_security_anonymous' : 'sg_anonymous';
    const mapping = userMappingSchema.parse({
      'user_name.static': user,
      'roles.static': `${user}_backendrole`,
    });
    domains.push({ id: 'anonymous', frontend: { type: 'anonymous' }, extras: [], mapping });
  }
  return { domains, network };
}

function reportStrayKeys(dynamic: Record<string, unknown>, where: Location): void {
  const ours = Object.keys(dynamicSchema.shape);
  for (const [key, value] of Object.entries(dynamic)) {
    const meant = ours.includes(key) ? undefined : nearestName(key.replace(/\..*/, ''), ours);
    if (meant) where.at(key).error('unknown_key', `there is no setting "${key}"`, `nest it under "${meant}"`);
    if (key === 'auth_failure_listeners' && isRecord(value) && Object.keys(value).length > 0) {
      where.at(key).warn('unused_setting', `"${key}" has no effect`, 'failed sign-ins are always throttled');
    }
  }
}

function compileDomain(
  id: string,
  entry: z.output<typeof domainSchema>,
  extras: readonly Backend[],
  where: Location,
): Domain | undefined {
  const { http_authenticator: http, authentication_backend: back, skip_users, enabled_only_for_ips } = entry;
  // Without an authenticator, a domain is for the engine's transport port alone.
  const enabled = entry.enabled && entry.http_enabled && http !== undefined;
  const frontendSchema = OLDER_FRONTENDS.get(http?.type ?? 'basic');
  if (frontendSchema === undefined || !BACKENDS.includes(back.type)) {
    const type = frontendSchema === undefined ? http?.type : back.type;
    return void reportUnserved(`the type "${type}" of domain "${id}"`, enabled, where);
  }
  if (!enabled) return void reportDisabled(id, where);

  const front = validate(frontendSchema, http.config, where.at('http_authenticator', 'config'));
  const backendAt = where.at('authentication_backend', 'config');
  const ldap = back.type === 'ldap' ? validate(olderLdapSchema, back.config, backendAt) : null;
  const internal = INTERNAL.includes(back.type) ? validate(internalSchema, back.config, backendAt) : null;
  if (front === undefined || ldap === undefined || internal === undefined) return;

  const mapping = userMappingSchema.parse({
    user_name: {
      from: front.name,
      from_backend: ldap ? pathOf('ldap_user_entry', ldap.nameAttribute.toLowerCase()) : [],
    },
    roles: { from: front.roles },
    attrs: {
      from: {
        ...front.attributes,
        ...under('ldap_user_entry', ldap?.attributePaths ?? {}),
        ...under('user_entry.attributes', internal?.map_db_attrs_to_user_attrs ?? {}),
      },
    },
  });
  const { frontend, skipsCertificate } = front;
  const directory = ldap && { ...ldap.backend, groups: undefined };
  return {
    id,
    frontend: 'challenge' in frontend ? { ...frontend, challenge: http.challenge } : frontend,
    backend: directory ?? (internal ? { type: 'internal_users_db', ownAttributes: true } : undefined),
    extras,
    mapping,
    acceptsAddresses: enabled_only_for_ips && (({ peer }) => enabled_only_for_ips(peer)),
    acceptsCertificate: skipsCertificate && ((subject) => !skipsCertificate(subject ?? '')),
    acceptsUser: skip_users && ((name) => !skip_users(name)),
  };
}

function compileAuthorizer(
  id: string,
  entry: z.output<typeof authorizerSchema>,
  where: Location,
): Backend | undefined {
  const { type, config } = entry.authorization_backend;
  const enabled = entry.enabled && entry.http_enabled;
  if (!BACKENDS.includes(type)) return void reportUnserved(`the type "${type}" of "${id}"`, enabled, where);
  if (!enabled) return void reportDisabled(id, where);
  if (type === 'noop') return undefined;
  if (INTERNAL.includes(type))
    return { type: 'internal_users_db', ownAttributes: false, skipsUser: entry.skipped_users };
  const backend = validate(olderLdapSchema, config, where.at('authorization_backend', 'config'))?.backend;
  const skips = [backend?.skipsUser, entry.skipped_users];
  return backend && { ...backend, skipsUser: (name) => skips.some((matches) => matches?.(name)) };
}
