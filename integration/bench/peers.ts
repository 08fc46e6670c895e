// Each engine with its own security, holding the same users and roles as the sidecar.
import { execFileSync } from 'node:child_process';
import { cpSync, globSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hashSync } from '@node-rs/bcrypt';
import { unpacked } from '../support/engine-archive.ts';
import { type EngineName, type Settings, VERSIONS } from '../support/engine.ts';
import { PASSWORD, writeFiles } from '../support/index.ts';
import { FILTER, HIDDEN_FIELDS, ROLES } from './data.ts';

/** The newest on Maven Central. It loads once its descriptor names the engine's version. */
const PLUGIN = 'org.opensearch.plugin:opensearch-security:3.4.0.0';
const HASH = hashSync(PASSWORD, 4).replace(/^\$2.\$/, () => '$2a$');

/** Each prepares an unpacked engine, in which `admin` may do anything. */
export const OWN_SECURITY: Record<EngineName, (home: string) => Settings | Promise<Settings>> = {
  async opensearch(home) {
    const [plugin, config] = [join(home, 'plugins', 'opensearch-security'), join(home, 'config')];
    cpSync(await unpacked(PLUGIN, console.error), plugin, { recursive: true });
    const descriptor = readFileSync(join(plugin, 'plugin-descriptor.properties'), 'utf8');
    const relabelled = descriptor.replace(/(?<=^opensearch\.version=).*/m, VERSIONS.opensearch);
    writeFiles({ 'plugin-descriptor.properties': relabelled }, plugin);
    // The engine has its own copies.
    for (const jar of globSync(join(plugin, 'bc*-fips-*.jar'))) rmSync(jar);

    const folder = join(config, 'opensearch-security');
    renameSync(join(plugin, 'config'), folder);
    writeFiles(pluginFiles(), folder);
    // The plugin insists on TLS between nodes, even with one node.
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=bench -keyout key.pem -out cert.pem';
    execFileSync('openssl', request.split(' '), { cwd: config, stdio: 'pipe' });
    return {
      'plugins.security.allow_default_init_securityindex': true,
      'plugins.security.nodes_dn': ['CN=bench'],
      'plugins.security.ssl.transport.pemkey_filepath': 'key.pem',
      'plugins.security.ssl.transport.pemcert_filepath': 'cert.pem',
      'plugins.security.ssl.transport.pemtrustedcas_filepath': 'cert.pem',
    };
  },

  elasticsearch(home) {
    const field_security = { grant: ['*'], except: HIDDEN_FIELDS };
    const roles = {
      reader: {
        indices: [{ names: ['logs', 'day-*'], privileges: ['read'], query: FILTER, field_security }],
      },
      shipper: { indices: [{ names: ['sink'], privileges: ['write'] }] },
    };
    const users = Object.keys(roles);
    const files = {
      'roles.yml': roles,
      users: ['admin', ...users].map((name) => `${name}:${HASH}\n`).join(''),
      users_roles: ['superuser:admin', ...users.map((name) => `${name}:${name}`)].join('\n'),
    };
    writeFiles(files, join(home, 'config'));
    return {
      'xpack.security.enabled': true,
      'xpack.license.self_generated.type': 'trial',
      'xpack.security.authc.realms.file.bench.order': 0,
      'xpack.security.authc.realms.native.unused.order': 1,
      'xpack.security.authc.realms.native.unused.enabled': false,
    };
  },
};

function pluginFiles(): Record<string, object> {
  const file = (type: string, entries: object): object => ({
    _meta: { type, config_version: 2 },
    ...entries,
  });
  const userWith = (role: string): object => ({ hash: HASH, opendistro_security_roles: [role] });
  const users = Object.fromEntries(Object.keys(ROLES).map((name) => [name, userWith(name)]));
  const basic = {
    order: 0,
    http_enabled: true,
    http_authenticator: { type: 'basic', challenge: true },
    authentication_backend: { type: 'internal' },
  };
  return {
    'config.yml': file('config', {
      config: { dynamic: { do_not_fail_on_forbidden: true, authc: { basic } } },
    }),
    'internal_users.yml': file('internalusers', { ...users, admin: userWith('all_access') }),
    'roles.yml': file('roles', ROLES),
  };
}
