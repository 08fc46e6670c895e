/** What the sign-in files of both vendors compile to. Plain data, but for the matchers. */
import type { JsonWebKey } from 'node:crypto';
import type { Matcher } from '../../common/pattern.ts';
import type { UserMapping } from './user-mapping.ts';

export interface SignInConfig {
  /** Tried in order. The first that succeeds wins. */
  readonly domains: readonly Domain[];
  readonly network: Network;
  readonly blocks: {
    readonly user?: BlockTest;
    /** Whether another name that a directory has for a user is disallowed, as written or in lower case. */
    readonly alias: Matcher;
    readonly address?: BlockTest;
  };
  /** A lifetime of 0 caches nothing. */
  readonly cache: { readonly size: number; readonly milliseconds: number };
}

/** Whether a user or client is blocked, given all the names that they go by. */
export type BlockTest = (...names: string[]) => boolean;

/** The two ends of a request: whoever opened the connection, and the client behind any trusted proxies. */
export interface Addresses {
  readonly peer: string;
  readonly client: string;
  readonly peerIsTrusted: boolean;
}

export interface Network {
  readonly isTrustedProxy?: Matcher;
  /** In lower case. */
  readonly clientHeader: string;
  readonly admits?: (addresses: Addresses) => boolean;
}

export interface Domain {
  readonly id: string;
  readonly frontend: Frontend;
  readonly backend?: Backend;
  /** `additional_user_information`: backends that add roles and attributes once the user is known. */
  readonly extras: readonly Backend[];
  readonly mapping: UserMapping;
  readonly acceptsAddresses?: (addresses: Addresses) => boolean;
  readonly acceptsCertificate?: (subject: string | undefined) => boolean;
  readonly acceptsUser?: Matcher;
}

export type Frontend =
  | { readonly type: 'basic'; readonly challenge: boolean }
  | JwtFrontend
  | { readonly type: 'trusted_origin'; readonly attributePrefix?: string }
  | { readonly type: 'clientcert' }
  | { readonly type: 'anonymous' };

export interface JwtFrontend {
  readonly type: 'jwt';
  readonly challenge: boolean;
  /** In lower case. */
  readonly header: string;
  readonly urlParameter?: string;
  readonly keys: readonly SigningKey[];
  readonly keyServers: readonly KeyServer[];
  readonly audiences?: string[];
  readonly issuer?: string;
  /** How far the clocks may differ, for each of the two claims. */
  readonly skewSeconds: { readonly nbf: number; readonly exp: number };
}

export type SigningKey = JsonWebKey & { readonly kid?: string; readonly alg?: string };

export interface KeyServer {
  readonly url: string;
  /** The URL is that of an OpenID configuration, which names the key set. */
  readonly discover: boolean;
  readonly proxy?: string;
  readonly milliseconds?: number;
  readonly tls: Tls;
}

export interface Tls {
  readonly ca?: string[];
  readonly cert?: string;
  readonly key?: string;
  readonly passphrase?: string;
  readonly trustAll: boolean;
  readonly verifyHostnames: boolean;
}

export type Backend = InternalBackend | LdapBackend;

interface AnyBackend {
  /** When the backend is one of a domain's `extras`, it is not asked about these users. */
  readonly skipsUser?: Matcher;
}

interface InternalBackend extends AnyBackend {
  readonly type: 'internal_users_db';
  /** Attributes go by their own names too, without a mapping. */
  readonly ownAttributes: boolean;
}

export interface LdapBackend extends AnyBackend {
  readonly type: 'ldap';
  readonly servers: LdapServers;
  /** Tried in order. */
  readonly userSearches: readonly LdapSearch[];
  readonly groups?: LdapGroups;
}

export interface LdapServers {
  readonly urls: readonly string[];
  readonly bindDn: string;
  readonly password: string;
  /** Otherwise the first server that works takes every connection. */
  readonly roundRobin: boolean;
  readonly connectMilliseconds: number;
  readonly responseMilliseconds: number;
  readonly poolSize: number;
  readonly startTls: boolean;
  readonly tls: Tls;
}

export interface LdapSearch {
  readonly base: string;
  readonly scope: 'base' | 'one' | 'sub';
  /** With `${user.name}`, `${dn}` and `${ldap_user_entry.<attribute>}`. */
  readonly filter: string;
  /** Absent: all of them. */
  readonly attributes?: readonly string[];
}

export interface LdapGroups {
  readonly searches: readonly LdapSearch[];
  /** Attributes of a user or a group that list the groups which it is in, such as `memberOf`. */
  readonly listedIn: readonly string[];
  readonly nameAttribute: string;
  readonly excludes?: Matcher;
  readonly nested?: { readonly maxDepth: number; readonly filter?: string; readonly follows?: Matcher };
}
