/** The `jwt` section of a domain in sg_authc.yml. */
import { createPublicKey } from 'node:crypto';
import { z } from 'zod';
import { flag, listOf, text } from '../validate.ts';
import type { JwtFrontend, KeyServer, SigningKey } from './model.ts';
import { count, headerName, ignored, orIssue, readTls, section, timeout, tlsShape, word } from './values.ts';

export const httpUrl = z.url({ protocol: /^https?$/, error: 'write an http or https URL' });

/** From a PEM certificate or public key, or the Base64 between its first and last lines. */
export function publicKeyOf(written: string): SigningKey {
  const key = written.includes('-----BEGIN')
    ? createPublicKey(written)
    : createPublicKey({ key: Buffer.from(written, 'base64'), format: 'der', type: 'spki' });
  return key.export({ format: 'jwk' });
}

const pemKey = section({
  certificate: text.optional(),
  public_key: text.optional(),
  kid: word.optional(),
  algorithm: word.refine((name) => /^[REP]S(256|384|512)$/.test(name), 'write one such as RS256').optional(),
  ...ignored('curve'),
}).transform(
  orIssue(
    ({ certificate, public_key, kid, algorithm }): SigningKey => ({
      ...publicKeyOf(certificate ?? public_key ?? ''),
      kid,
      alg: algorithm,
    }),
    'it needs a PEM "certificate" or "public_key"',
  ),
);

const webKey = z.looseObject({ kty: word, kid: word.optional(), alg: word.optional() }).transform(
  orIssue((key): SigningKey => {
    const { kid, alg, use } = key;
    if (key.kty !== 'oct') {
      return { ...createPublicKey({ key, format: 'jwk' }).export({ format: 'jwk' }), kid, alg, use };
    }
    if (typeof key.k !== 'string' || !/^[\w+/-]{2,}=*$/.test(key.k)) throw new Error();
    return { kty: 'oct', k: Buffer.from(key.k, 'base64').toString('base64url'), kid, alg, use };
  }, 'it is not a JSON Web Key'),
);

const keySet = z.preprocess(
  orIssue((value): unknown => (typeof value === 'string' ? JSON.parse(value) : value), 'it is not JSON'),
  z.looseObject({ keys: listOf(webKey) }),
);

const keyServer = (discover: boolean): z.ZodType<KeyServer> =>
  section({
    url: httpUrl,
    proxy: httpUrl.optional(),
    timeout: timeout.optional(),
    tls: section(tlsShape).transform(readTls).prefault({}),
    ...ignored('cache_jwks_endpoint'),
  }).transform(({ url, proxy, tls, timeout }) => ({ url, proxy, tls, discover, milliseconds: timeout }));

export const jwtSchema = section({
  signing: section({
    jwks: keySet.optional(),
    rsa: pemKey.optional(),
    ec: pemKey.optional(),
    jwks_endpoint: keyServer(false).optional(),
    jwks_from_openid_configuration: keyServer(true).optional(),
  }).refine((signing) => Object.keys(signing).length > 0, 'it names no key'),
  header: headerName.default('authorization'),
  url_parameter: word.optional(),
  required_audience: listOf(word).optional(),
  required_issuer: word.optional(),
  max_clock_skew_seconds: count.default(10),
  challenge: flag.default(true),
}).transform(({ signing, ...jwt }): JwtFrontend => ({
  type: 'jwt',
  challenge: jwt.challenge,
  header: jwt.header,
  urlParameter: jwt.url_parameter,
  keys: [...(signing.jwks?.keys ?? []), signing.rsa, signing.ec].filter((key) => key !== undefined),
  keyServers: [signing.jwks_endpoint, signing.jwks_from_openid_configuration].filter(
    (server) => server !== undefined,
  ),
  audiences: jwt.required_audience,
  issuer: jwt.required_issuer,
  skewSeconds: jwt.max_clock_skew_seconds,
}));
