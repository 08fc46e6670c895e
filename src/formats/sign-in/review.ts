/** What makes a domain unsafe, whichever file it is written in. */
import type { Matcher } from '../../common/pattern.ts';
import type { Location } from '../validate.ts';
import { whyUnusable } from './jwt.ts';
import { isWellFormed } from './ldap.ts';
import type { Domain, JwtFrontend, LdapBackend, Network, Tls } from './model.ts';

/** `restrictsPeers` is true when only listed addresses or certificates can use the domain. */
export function reviewDomain(
  domain: Domain,
  network: Network,
  restrictsPeers: boolean,
  where: Location,
): void {
  const { id, frontend, backend, extras, mapping } = domain;
  const restrict = 'or restrict the domain with "accept.trusted_ips" or "accept.ips"';
  if (frontend.type === 'trusted_origin') {
    if (network.isTrustedProxy === undefined) {
      const hint = 'list them in "network.trusted_proxies" (in the older files, "http.xff")';
      where.error(
        'no_trusted_proxies',
        `domain "${id}" takes the word of trusted proxies, but there are none`,
        hint,
      );
    }
    if (network.isTrustedProxy !== undefined && !isSelective(network.isTrustedProxy)) {
      const message = `domain "${id}" trusts every address, so whoever can connect can sign in as anyone`;
      where.warn('trusts_everyone', message, 'list only the addresses of your proxies');
    }
    if (mapping.name.from.length === 0 && mapping.name.static === undefined) {
      where.error(
        'missing_key',
        `domain "${id}" gives its users no name`,
        'add "user_mapping.user_name.from"',
      );
    }
  } else if (frontend.type === 'basic' && backend === undefined && !restrictsPeers) {
    const message = `domain "${id}" checks no password, so anyone could sign in as anyone`;
    where.error('unchecked_password', message, `add a backend, as in "basic/internal_users_db", ${restrict}`);
  } else if (mapping.headers.length > 0 && !restrictsPeers) {
    const message = `domain "${id}" maps the header "${mapping.headers[0]}", which any client can set`;
    where.error('untrusted_header', message, `use a "trusted_origin" domain, ${restrict}`);
  }
  if (frontend.type === 'jwt') reviewJwt(frontend, id, where);
  for (const each of [backend, ...extras]) if (each?.type === 'ldap') reviewLdap(each, id, where);
}

export function reportUnserved(what: string, enabled: boolean, where: Location): void {
  const served = 'Basic, JWT, LDAP, proxy headers, client certificates and anonymous sign-in are';
  if (enabled) where.error('unsupported_domain', `${what} is not supported`, `disable the domain; ${served}`);
  else where.warn('disabled_domain', `${what} is disabled, and is not supported`, 'remove the domain');
}

export function reportDisabled(id: string, where: Location): void {
  where.warn(
    'disabled_domain',
    `domain "${id}" is disabled, so it is not checked`,
    'remove it, or enable it',
  );
}

function reviewJwt({ keys, keyServers, audiences }: JwtFrontend, id: string, where: Location): void {
  if (keys.some(({ k }) => k !== undefined && Buffer.from(k, 'base64url').length < 32)) {
    where.warn('weak_key', `domain "${id}" has a secret that can be guessed`, 'use 32 random bytes or more');
  }
  keys.forEach((key, index) => {
    const flaw = whyUnusable(key);
    if (flaw === undefined) return;
    const message = `key ${index + 1} of domain "${id}" ${flaw}, so it verifies no token`;
    where.warn('unusable_key', message, 'use RSA of 2048 bits or more, P-256, P-384, P-521 or Ed25519');
  });
  if (keyServers.length > 0 && audiences === undefined) {
    const message = `domain "${id}" accepts tokens that its provider made for any other application`;
    where.warn('any_audience', message, 'set "required_audience"');
  }
  for (const { url, tls } of keyServers) reviewConnection(url, /^https:/i.test(url), tls, where);
}

function reviewLdap({ servers, userSearches, groups }: LdapBackend, id: string, where: Location): void {
  if (servers.bindDn !== '' && servers.password === '') {
    where.error('missing_key', `domain "${id}" has a "bind_dn" without a password`, 'add "password"');
  }
  const filters = [...userSearches, ...(groups?.searches ?? []), groups?.nested].map((each) => each?.filter);
  if (filters.some((filter) => filter !== undefined && !isWellFormed(filter))) {
    const message = `domain "${id}" has a malformed filter, which fails every sign-in that needs it`;
    where.warn('invalid_filter', message, 'in a value, write ( as \\28, ) as \\29 and \\ as \\5c');
  }
  for (const url of servers.urls) {
    reviewConnection(url, servers.startTls || /^ldaps:/i.test(url), servers.tls, where);
  }
}

function reviewConnection(url: string, encrypted: boolean, tls: Tls, where: Location): void {
  const { host, hostname } = new URL(url);
  if (encrypted && !tls.trustAll && tls.verifyHostnames) return;
  if (/^(localhost|127\.[\d.]+|\[::1\])$/.test(hostname)) return;
  const message = `the connection to ${host} is not ${encrypted ? 'verified' : 'encrypted'}`;
  where.warn('insecure_connection', message, 'use TLS, and name the authority that signed its certificate');
}

/** A list such as 0.0.0.0/0 restricts nothing. The probes are addresses reserved for documentation. */
export function isSelective(peers: Matcher | undefined): boolean {
  if (peers === undefined) return false;
  return !(peers('192.0.2.1') && peers('203.0.113.1')) && !(peers('2001:db8::1') && peers('3fff::1'));
}
