/** The LDAP settings of sg_config.yml and OpenSearch's config.yml. */
import { z } from 'zod';
import { flag, listOf, text } from '../validate.ts';
import { attributeName, LDAP_DEFAULTS, ldapHosts, ldapUrl, namesUser, rawFilter } from './ldap.ts';
import type { LdapBackend, LdapSearch, Tls } from './model.ts';
import { jsonPath } from './user-mapping.ts';
import { certificate, checkedTls, count, excludedNames, ignored, section } from './values.ts';

const filePath = (content: string): z.ZodType =>
  z
    .unknown()
    .refine(() => false, `write ${content}: "#{file:<path>}" in its place`)
    .optional();

export const olderTlsShape = {
  enable_ssl: flag.default(false),
  enable_ssl_client_auth: flag.default(false),
  verify_hostnames: flag.default(true),
  trust_all: flag.default(false),
  pemtrustedcas_content: certificate.optional(),
  pemcert_content: certificate.optional(),
  pemkey_content: text.optional(),
  pemkey_password: text.optional(),
  pemtrustedcas_filepath: filePath('pemtrustedcas_content'),
  pemcert_filepath: filePath('pemcert_content'),
  pemkey_filepath: filePath('pemkey_content'),
  ...ignored('enabled_ssl_ciphers enabled_ssl_protocols'),
};

export function readOlderTls(
  tls: z.output<z.ZodObject<typeof olderTlsShape>>,
  context: z.RefinementCtx,
): Tls {
  const { pemtrustedcas_content: ca, pemcert_content: cert = '', pemkey_content: key } = tls;
  return checkedTls(
    {
      ca: ca === undefined ? undefined : [ca],
      ...(tls.enable_ssl_client_auth && { cert, key, passphrase: tls.pemkey_password }),
      trustAll: tls.trust_all,
      verifyHostnames: tls.verify_hostnames,
    },
    context,
  );
}

const userFilter = text
  .transform((filter): unknown => filter.replaceAll('{0}', '${user.name}'))
  .pipe(rawFilter)
  .check(namesUser)
  .prefault('(sAMAccountName={0})');

const roleFilter = text
  .transform((filter): unknown => filter.replaceAll('{0}', '${dn}').replaceAll('{1}', '${user.name}'))
  .pipe(rawFilter)
  .refine((filter) => /\$\{|\{2\}/.test(filter), 'the filter does not hold the member to look for')
  .prefault('(member={0})');

const searches = (filter: z.ZodType<string>): z.ZodType<{ base: string; search: string }[]> =>
  z
    .record(z.string(), z.strictObject({ base: text.default(''), search: filter, order: count.default(0) }))
    .transform((byName) => Object.values(byName).sort((a, b) => a.order - b.order));

const ldapConfig = section({
  hosts: ldapHosts,
  bind_dn: text.default(''),
  password: text.default(''),
  enable_start_tls: flag.default(false),
  connect_timeout: count.default(0),
  response_timeout: count.default(0),
  pool: z.looseObject({ max_size: count.default(0) }).prefault({}),
  connection_strategy: text.default('active_passive'),
  userbase: text.default(''),
  usersearch: userFilter,
  users: searches(userFilter).optional(),
  username_attribute: attributeName.default('dn'),
  custom_return_attributes: listOf(text).optional(),
  map_ldap_attrs_to_user_attrs: z.record(z.string(), jsonPath).default({}),
  rolebase: text.default(''),
  rolesearch: roleFilter,
  roles: searches(roleFilter).optional(),
  rolesearch_enabled: flag.default(true),
  userroleattribute: attributeName.default('dn'),
  userrolename: text.default('memberOf'),
  rolename: attributeName.default('name'),
  resolve_nested_roles: flag.default(false),
  max_nested_depth: count.default(LDAP_DEFAULTS.depth),
  nested_role_filter: excludedNames.optional(),
  exclude_roles: excludedNames.optional(),
  skip_users: excludedNames.optional(),
  ...olderTlsShape,
  ...ignored(`follow_referrals fakelogin_enabled fakelogin_dn fakelogin_password custom_attr_maxval_len
    custom_attr_whitelist custom_attr_allowlist search_all_bases`),
});

interface OlderLdap {
  /** Its groups count only in the `authz` section. */
  readonly backend: LdapBackend;
  readonly nameAttribute: string;
  readonly attributePaths: Readonly<Record<string, string>>;
}

export const olderLdapSchema = ldapConfig.transform((ldap, context): OlderLdap => {
  const toSearch = ({ base, search }: { base: string; search: string }): LdapSearch => ({
    base,
    scope: 'sub',
    filter: search.replaceAll('{2}', () => `\${ldap_user_entry.${ldap.userroleattribute}}`),
    attributes: ldap.custom_return_attributes,
  });
  const roleSearches = ldap.roles ?? [{ base: ldap.rolebase, search: ldap.rolesearch }];
  const { nested_role_filter: stopsAt } = ldap;
  return {
    nameAttribute: ldap.username_attribute,
    attributePaths: ldap.map_ldap_attrs_to_user_attrs,
    backend: {
      type: 'ldap',
      servers: {
        urls: ldap.hosts.map((host) => ldapUrl(host, ldap.enable_ssl)),
        bindDn: ldap.bind_dn,
        password: ldap.password,
        roundRobin: ldap.connection_strategy.toLowerCase() !== 'active_passive',
        connectMilliseconds: ldap.connect_timeout || LDAP_DEFAULTS.connectMilliseconds,
        responseMilliseconds: ldap.response_timeout || LDAP_DEFAULTS.responseMilliseconds,
        poolSize: ldap.pool.max_size || LDAP_DEFAULTS.poolSize,
        startTls: ldap.enable_start_tls,
        tls: readOlderTls(ldap, context),
      },
      userSearches: (ldap.users ?? [{ base: ldap.userbase, search: ldap.usersearch }]).map(toSearch),
      groups: {
        searches: ldap.rolesearch_enabled ? roleSearches.map(toSearch) : [],
        listedIn: ldap.userrolename
          .split(',')
          .map((name) => name.trim())
          .filter((name) => name !== '' && name !== 'disabled'),
        nameAttribute: ldap.rolename,
        excludes: ldap.exclude_roles,
        nested: ldap.resolve_nested_roles
          ? { maxDepth: ldap.max_nested_depth, follows: stopsAt && ((dn) => !stopsAt(dn)) }
          : undefined,
      },
      skipsUser: ldap.skip_users,
    },
  };
});
