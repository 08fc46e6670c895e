import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'ldapts';
import { freePort, startProcess, tempFolder, untilReady, writeFiles } from '../support/index.ts';

export const BASE = 'dc=example,dc=com';
export const SERVICE = { bind_dn: `cn=service,${BASE}`, password: 'service-pw' };
export const PEOPLE = `ou=people,${BASE}`;
export const GROUPS = `ou=groups,${BASE}`;
/** Names under it are referred to another server. */
export const ELSEWHERE = 'dc=other,dc=com';

const person = (cn, uid, more) => [
  `cn=${cn},${PEOPLE}`,
  { objectClass: 'inetOrgPerson', sn: uid, uid, userPassword: `${uid}-pw`, ...more },
];
const group = (cn, ...member) => [`cn=${cn},${GROUPS}`, { objectClass: 'groupOfNames', member }];

const ENTRIES = [
  [BASE, { objectClass: ['dcObject', 'organization'], o: 'Example' }],
  [PEOPLE, { objectClass: 'organizationalUnit' }],
  [GROUPS, { objectClass: 'organizationalUnit' }],
  person('Ada', 'ada', {
    departmentNumber: 'ops',
    mail: 'Lovelace@example.com',
    seeAlso: [`cn=far,${ELSEWHERE}`, `cn=auditors,${GROUPS}`],
  }),
  person('Ruiz\\, José (*)', 'josé(*)'),
  person('Twin 1', 'twin'),
  person('Twin 2', 'twin'),
  // Ada is in oncall, oncall in engineers, and engineers and staff are in each other.
  group('oncall', `cn=Ada,${PEOPLE}`),
  group('engineers', `cn=oncall,${GROUPS}`, `cn=staff,${GROUPS}`),
  group('staff', `cn=engineers,${GROUPS}`),
  group('auditors', `cn=Ruiz\\, José (*),${PEOPLE}`),
];

/** A directory that, like Active Directory, takes a bind without a password for an anonymous one. */
export async function startSlapd(slapd, authority) {
  const folder = tempFolder();
  const { certFile, keyFile } = authority.issue('/CN=directory');
  const schemas = ['/etc/ldap/schema', '/etc/openldap/schema'].find(existsSync);
  const modules = ['/usr/lib/ldap', '/usr/lib/openldap'].find((path) => existsSync(`${path}/back_mdb.so`));
  const settings = `
${['core', 'cosine', 'inetorgperson'].map((name) => `include ${schemas}/${name}.schema`).join('\n')}
${modules ? `moduleload ${modules}/back_mdb.so` : ''}
allow bind_anon_dn
referral ldap://127.0.0.1:${await freePort()}
TLSCertificateFile ${certFile}
TLSCertificateKeyFile ${keyFile}
database mdb
dbnosync
directory ${folder}
suffix ${BASE}
rootdn ${SERVICE.bind_dn}
rootpw ${SERVICE.password}
access to * by anonymous auth
`;
  writeFiles({ 'slapd.conf': settings }, folder);
  const url = `ldap://127.0.0.1:${await freePort()}`;
  const secureUrl = `ldaps://127.0.0.1:${await freePort()}`;

  async function asService(work) {
    const client = new Client({ url });
    await client.bind(SERVICE.bind_dn, SERVICE.password);
    await work?.(client);
    await client.unbind();
  }
  let server;
  async function start() {
    server = await startProcess(slapd, [
      '-d',
      'stats',
      '-f',
      join(folder, 'slapd.conf'),
      '-h',
      `${url} ${secureUrl}`,
    ]);
    await untilReady('slapd', server, () => asService().then(() => true), 60_000);
  }
  await start();
  await asService(async (client) => {
    for (const [dn, attributes] of ENTRIES) await client.add(dn, attributes);
  });
  /** Gives the way to remove them again. */
  async function addPerson(uid) {
    const [dn, attributes] = person(uid, uid, { mail: `${uid}@example.com` });
    await asService((client) => client.add(dn, attributes));
    return () => asService((client) => client.del(dn));
  }
  return {
    url,
    secureUrl,
    addPerson,
    start,
    stop: () => server.stop('SIGTERM'),
    output: () => server.output(),
  };
}
