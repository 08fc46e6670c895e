/** A few delegates, people who sign in in several ways, and logs that each kind of rule keeps from someone. */
import { createAuthority } from '../sign-in/certificates.js';
import { GROUPS, PEOPLE, SERVICE, startSlapd } from '../sign-in/slapd.js';
import { forgetStored, reader } from '../management/support.js';
import { put } from '../logs/support.js';
import { SEARCHWARDEN, startSidecar, usersFile } from '../support/index.ts';

export const API = '/_searchguard/api';
export const SPLUNK = '/_searchwarden/splunk';
export const RULES = '/_searchwarden/guance/rules';
export const INDEXES = ['web', 'cdn', 'hr'];
export const FILTER = 'NOT host=payroll*';
export const SIGNING_KEY = Buffer.alloc(32, 7);
export const DAY = 86_400;

/** Each delegate holds the roles that they may hand out, so what they can do themselves is their limit. */
const CONF = `
[role_desk]
search = enabled
srchIndexesAllowed = web
srchFilter = ${FILTER}
[role_recent]
search = enabled
rtsearch = enabled
srchIndexesAllowed = web;cdn
srchTimeEarliest = ${10 * DAY}
srchTimeWin = ${DAY}
[role_staff]
search = enabled
srchIndexesAllowed = hr
srchFilter = service=cart
[role_delegate]
edit_user = enabled
edit_roles_grantable = enabled
[role_lead]
importRoles = desk;delegate
grantableRoles = desk
[role_watch]
importRoles = recent;delegate
grantableRoles = recent
[role_chief]
importRoles = user;delegate
grantableRoles = user
srchIndexesDisallowed = hr
`;

const permissions = (...names) => names.map((name) => ({ name: `logs_${name}` }));

/** Named like their roles, but `masked`, who is a lead under Guance's masks. */
export const DELEGATES = ['lead', 'watch', 'chief', 'masked', 'cart', 'indexer'];

function filesOf(prefix, url) {
  const ldap = {
    idp: { hosts: url, ...SERVICE, connect_timeout: '30s', response_timeout: '30s' },
    user_search: { base_dn: PEOPLE, 'filter.by_attribute': 'uid' },
    group_search: { base_dn: GROUPS, role_name_attribute: 'cn' },
  };
  const proxy = {
    type: 'trusted_origin',
    'user_mapping.user_name.from': 'request.headers.x-user',
    'user_mapping.roles.from_comma_separated_string': 'request.headers.x-groups',
  };
  const key = { kty: 'oct', alg: 'HS256', k: SIGNING_KEY.toString('base64url') };
  const tokens = { type: 'jwt', 'jwt.signing.jwks.keys': [key], 'user_mapping.roles.from': 'jwt.groups' };
  const passwords = {
    type: 'basic/internal_users_db',
    additional_user_information: [{ type: 'ldap', ldap }],
  };
  return {
    'logs.yml': { index_prefix: prefix },
    'authorize.conf': CONF,
    'datadog_roles.yml': {
      cart: {
        permissions: permissions('modify_indexes', 'write_pipelines', 'read_data'),
        restrictionQuery: 'service:cart',
      },
      indexer: { permissions: permissions('modify_indexes') },
      piper: { permissions: permissions('write_pipelines') },
    },
    'guance_rules.yml': {
      roles: { support: { logQuery: true } },
      rules: [{ name: 'cdn', indexes: ['cdn'], roles: ['support'], maskFields: 'email' }],
    },
    'sg_roles.yml': {
      keys: { cluster_permissions: ['SGS_CREATE_MANAGE_OWN_AUTH_TOKEN'] },
      auditor: reader(`/${prefix}(hr|cdn)/`, { fls: ['~email'] }),
    },
    'sg_roles_mapping.yml': {
      SGS_OWN_INDEX: { users: ['*'] },
      keys: { users: ['*'] },
      // The directory has Ada in oncall.
      staff: { backend_roles: ['oncall', 'staff'] },
      auditor: { backend_roles: ['audit'] },
    },
    'sg_internal_users.yml': usersFile({
      ...Object.fromEntries(DELEGATES.map((name) => [name, [name]])),
      masked: ['lead', 'support'],
      root: ['SGS_ALL_ACCESS'],
      helpdesk: [],
    }),
    'sg_authc.yml': { auth_domains: [passwords, proxy, tokens], 'network.trusted_proxies': '127.0.0.1' },
    'searchwarden.yml': { impersonation: { helpdesk: ['*', '-root'], deputy: ['root'] } },
  };
}

/** `checkout` is the folder of another version to run. */
export async function startWorld(engine, prefix, { slapd, openssl, checkout }) {
  for (const index of INDEXES) {
    const log = (host, service, days) => ({
      host,
      service,
      email: `${index}@example.com`,
      '@timestamp': new Date(Date.now() - days * DAY * 1000).toISOString(),
    });
    await put(engine, prefix + index, {
      cart: log('web1', 'cart', 0),
      bank: log('web2', 'bank', 0),
      pay: log('payroll', 'cart', 0),
      week: log('web1', 'cart', 7),
      year: log('web1', 'cart', 365),
    });
  }
  const directory = await startSlapd(slapd, createAuthority(openssl));
  const command = checkout && [SEARCHWARDEN[0], `${checkout}/src/cli/main.ts`];
  const sidecar = await startSidecar({ upstream: engine, files: filesOf(prefix, directory.url), command });
  const root = sidecar.as('root');
  const stored = async (type) =>
    Object.entries(await root.must('GET', `${API}/${type}`)).flatMap(([name, { reserved }]) =>
      reserved ? [] : name,
    );
  return {
    sidecar,
    root,
    prefix,
    storedUsers: () => stored('internalusers'),
    /** Deletes every stored entry. */
    async reset() {
      for (const type of ['internalusers', 'rolesmapping', 'roles'])
        for (const name of await stored(type)) await root.must('DELETE', `${API}/${type}/${name}`);
      for (const { id } of (await root.must('GET', '/api/v2/roles?filter=team')).data)
        await root.must('DELETE', `/api/v2/roles/${id}`);
      for (const { uuid, readOnly } of (await root.must('GET', `${RULES}/list`)).content.data)
        if (!readOnly) await root.must('POST', `${RULES}/${uuid}/delete`);
      // One that another imports goes in a later round.
      for (let isLeft = true; isLeft;) {
        const roles = (await root.must('GET', `${SPLUNK}/roles`)).roles.filter(({ settings }) => settings);
        for (const { name } of roles) await root.delete(`${SPLUNK}/roles/${name}`);
        isLeft = roles.length > 0;
      }
    },
    async stop() {
      await sidecar.stop();
      await directory.stop();
      await forgetStored(engine);
      await engine.delete(`/${INDEXES.map((index) => prefix + index)}`);
    },
  };
}
