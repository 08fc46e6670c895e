/** The `jwt` section of a domain in sg_authc.yml. */
import { createPublicKey } from 'node:crypto';
import { z } from 'zod';
import { flag, listOf, text } from '../validate.ts';
import type { JwtFrontend, KeyServer, SigningKey } from './model.ts';
import { count, headerName, ignored, orIssue, readTls, section, timeout, tlsShape, word } from './values.ts';

export const httpUrl = z.url({ protocol: /^https?$/, error: 'write an http or https URL' });

const CURVES = ['P-256', 'P-384', 'P-521', 'Ed25519'];

/** From a PEM certificate or public key, or the Base64 between its first and last lines. */
export function publicKeyOf(written: string): SigningKey {
  const key = written.includes('-----BEGIN')
    ? createPublicKey(written)
    : createPublicKey({ key: Buffer.from(written, 'base64'), format: 'der', type: 'spki' });
  return key.export({ format: 'jwk' });
}

/** Why no signature could ever be verified with a key. */
export function whyUnusable({ kty, crv = '', n }: SigningKey): string | undefined {
  if (kty === 'oct') return undefined;
  if (kty === 'EC' || kty === 'OKP') return CURVES.includes(crv) ? undefined : 'has an unsupported curve';
  if (kty !== 'RSA' || typeof n !== 'string') return 'is not a JSON Web Key';
  const modulus = BigInt(`0x0${Buffer.from(n, 'base64url').toString('hex')}`);
  return modulus.toString(2).length < 2048 ? 'is shorter than 2048 bits' : undefined;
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
  z.looseObject({
    // One bad key spoils no other (RFC 7517, section 5). It becomes `{}`, which `reviewDomain` warns of.
    keys: listOf(webKey.catch({})).refine(
      (keys) => keys.length === 0 || keys.some(({ kty }) => kty !== undefined),
      'it holds no JSON Web Key',
    ),
  }),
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
  skewSeconds: { nbf: jwt.max_clock_skew_seconds, exp: 0 },
}));
