/** The `http_authenticator` types of sg_config.yml and OpenSearch's config.yml. */
import { z } from 'zod';
import type { Matcher } from '../../common/pattern.ts';
import { listOf, text } from '../validate.ts';
import { httpUrl, publicKeyOf } from './jwt.ts';
import type { Frontend, SigningKey } from './model.ts';
import { olderTlsShape, readOlderTls } from './older-ldap.ts';
import { jsonPath } from './user-mapping.ts';
import { count, excludedNames, headerName, ignored, orIssue, section, timeout, word } from './values.ts';

/** A frontend, and the parts of a `user_mapping` that its settings stand for. */
interface OlderFrontend {
  readonly frontend: Frontend;
  readonly name?: string;
  readonly roles?: { json_path: string; split?: string };
  readonly attributes?: Readonly<Record<string, string>>;
  readonly skipsCertificate?: Matcher;
}

/** The path of these keys, each taken as it is written. */
export function pathOf(...keys: string[]): string {
  return `$${keys.map((key) => `['${key}']`).join('')}`;
}

/** Moves paths, which start with `$`, under `root`. */
export function under(root: string, paths: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, `$.${root}${path.slice(1)}`]));
}

/** A PEM key, or Base64 that holds a public key or else a shared secret. */
const signingKey = word.transform(
  orIssue((written: string): SigningKey => {
    const base64 = written.replace(/-----[A-Z ]+-----|\s/g, '');
    try {
      return publicKeyOf(written.includes('CERTIFICATE') ? written : base64);
    } catch (error) {
      // A damaged public key must not become a secret that everyone knows.
      if (written.includes('-----') || /^(MII|MFkw|MHYw|MIG)/.test(base64)) throw error;
      if (!/^[\w+/-]{2,}=*$/.test(written.trim())) throw error;
      return { kty: 'oct', k: Buffer.from(base64, 'base64').toString('base64url') };
    }
  }, 'it must be a PEM public key, or a secret in Base64'),
);

const commaList = listOf(word).transform((items) => items.flatMap((item) => item.split(/\s*,\s*/)));
const claim = listOf(word).transform((keys) => pathOf('jwt', ...keys));
const claimPath = jsonPath.transform((path) => `$.jwt${path.slice(1)}`);

const jwt = section({
  signing_key: commaList
    .transform((keys): unknown => keys)
    .pipe(z.array(signingKey))
    .default([]),
  jwks_uri: httpUrl.optional(),
  openid_connect_url: httpUrl.optional(),
  openid_connect_idp: section(olderTlsShape).transform(readOlderTls).prefault({}),
  jwks_request_timeout_ms: timeout.optional(),
  idp_request_timeout_ms: timeout.optional(),
  jwt_header: headerName.default('authorization'),
  jwt_url_parameter: word.optional(),
  jwt_clock_skew_tolerance_seconds: count.default(30),
  required_audience: commaList.optional(),
  required_issuer: word.optional(),
  subject_key: claim.optional(),
  subject_path: claimPath.optional(),
  roles_key: claim.optional(),
  roles_path: claimPath.optional(),
  map_claims_to_user_attrs: z.record(z.string(), jsonPath).default({}),
  ...ignored(`cache_jwks_endpoint jwks_queued_thread_timeout_ms max_jwks_keys
    max_jwks_response_size_bytes refresh_rate_limit_count refresh_rate_limit_time_window_ms
    idp_queued_thread_timeout_ms`),
})
  .refine(
    (given) => given.signing_key.length > 0 || given.jwks_uri || given.openid_connect_url,
    'it needs "signing_key", "jwks_uri" or "openid_connect_url"',
  )
  .transform((given): OlderFrontend => {
    const url = given.jwks_uri ?? given.openid_connect_url;
    const milliseconds = given.jwks_request_timeout_ms ?? given.idp_request_timeout_ms;
    const roles = given.roles_path ?? given.roles_key;
    const skew = given.jwt_clock_skew_tolerance_seconds;
    return {
      frontend: {
        type: 'jwt',
        challenge: true,
        header: given.jwt_header,
        urlParameter: given.jwt_url_parameter,
        keys: given.signing_key,
        keyServers:
          url === undefined
            ? []
            : [{ url, discover: !given.jwks_uri, tls: given.openid_connect_idp, milliseconds }],
        audiences: given.required_audience,
        issuer: given.required_issuer,
        skewSeconds: { nbf: skew, exp: skew },
      },
      name: given.subject_path ?? given.subject_key,
      roles: roles === undefined ? undefined : { json_path: roles, split: ',' },
      attributes: under('jwt', given.map_claims_to_user_attrs),
    };
  });

const headerPath = headerName.transform((name) => pathOf('request', 'headers', name));

const proxy = section({
  user_header: headerPath,
  roles_header: headerPath.optional(),
  roles_separator: word.default(','),
  attr_header_prefix: headerName.optional(),
  map_headers_to_user_attrs: z.record(z.string(), headerPath).default({}),
}).transform((given): OlderFrontend => ({
  frontend: { type: 'trusted_origin', attributePrefix: given.attr_header_prefix },
  name: given.user_header,
  roles: given.roles_header ? { json_path: given.roles_header, split: given.roles_separator } : undefined,
  attributes: given.map_headers_to_user_attrs,
}));

const subjectPath = text.transform((name) => pathOf('clientcert', 'subject', name.toLowerCase()));

const clientcert = section({
  username_attribute: subjectPath.optional(),
  roles_attribute: subjectPath.optional(),
  skip_users: excludedNames.optional(),
}).transform((given): OlderFrontend => ({
  frontend: { type: 'clientcert' },
  name: given.username_attribute,
  roles: given.roles_attribute ? { json_path: given.roles_attribute } : undefined,
  skipsCertificate: given.skip_users,
}));

const basic = section({}).transform((): OlderFrontend => ({ frontend: { type: 'basic', challenge: true } }));

export const OLDER_FRONTENDS = new Map<string, z.ZodType<OlderFrontend>>([
  ['basic', basic],
  ['jwt', jwt],
  ['jwt-key-by-jwks', jwt],
  ['openid', jwt],
  ['proxy', proxy],
  ['extended-proxy', proxy],
  ['clientcert', clientcert],
]);
