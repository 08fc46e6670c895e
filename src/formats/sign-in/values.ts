/** Schemas for the kinds of value that the sign-in files share. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { compilePatterns, type Matcher } from '../../common/pattern.ts';
import { dotted, flag, listOf, pattern, text } from '../validate.ts';
import type { Tls } from './model.ts';

export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape, z.core.$strict>>> {
  return dotted(z.strictObject(shape));
}

/** Keys that are read and have no effect here. */
export function ignored(keys: string): Record<never, never> {
  return Object.fromEntries(keys.split(/\s+/).map((key) => [key, z.unknown().optional()]));
}

/** For a transform: what `read` throws is reported as `problem`, since it may quote a secret. */
export function orIssue<In, Out>(
  read: (value: In) => Out,
  problem?: string,
): (value: In, context: z.RefinementCtx) => Out {
  return (value, context) => {
    try {
      return read(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: problem ?? (error as Error).message });
      return z.NEVER;
    }
  };
}

export const word = text.refine((value) => value !== '', 'it is empty');

export const lowerCase = text.transform((value) => value.toLowerCase());

export const count = z.preprocess(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  z.int().min(0),
);

export const headerName = text
  .refine((name) => /^[\w!#$%&'*+.^`|~-]+$/.test(name), 'it is not the name of a header')
  .transform((name) => name.toLowerCase());

export const names = listOf(pattern).transform((patterns) => compilePatterns(patterns).matches);

/** Names that are skipped or left out. */
export const excludedNames = listOf(pattern).transform((patterns) => compilePatterns(patterns, true).matches);

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** In milliseconds. */
export const duration = text
  .refine((value) => /^(\d+(ms|[smhd])\s*)+$|^\d+$/.test(value), 'write a time such as 500ms, 5s or 2m')
  .transform((value) =>
    [...value.matchAll(/(\d+)([a-z]*)/g)].reduce(
      (sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS[unit] ?? 1),
      0,
    ),
  );

export const timeout = duration.refine((time) => time > 0, 'it must be more than 0');

const range = text.transform(
  orIssue((value: string) => {
    const [address = '', bits] = value.split('/');
    // ipaddr.js would also take "10.1" and octal parts, which are likely typos here.
    if (!address.includes(':') && !ipaddr.IPv4.isValidFourPartDecimal(address)) throw new Error();
    const [base, length] = ipaddr.parseCIDR(
      bits === undefined ? `${value}/${address.includes(':') ? 128 : 32}` : value,
    );
    const isMapped = base instanceof ipaddr.IPv6 && base.isIPv4MappedAddress() && length >= 96;
    return isMapped ? { base: base.toIPv4Address(), length: length - 96 } : { base, length };
  }, 'write an address, or a range such as 10.0.0.0/8'),
);

export const addresses = listOf(range).transform((ranges): Matcher => (address) => {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges.some(({ base, length }) => base.kind() === parsed.kind() && parsed.match(base, length));
});

export const certificate = text.transform(
  orIssue((pem: string) => {
    new X509Certificate(pem);
    return pem;
  }, 'it is not a PEM certificate; read a file with "#{file:ca.pem}"'),
);

/** Fails on loading, rather than at the first sign-in, if the client's key cannot be used. */
export const checkedTls = orIssue((tls: Tls): Tls => {
  const { cert, key, passphrase } = tls;
  if (cert === undefined && key === undefined) return tls;
  const privateKey = createPrivateKey({ key: key ?? '', passphrase });
  if (!new X509Certificate(cert ?? '').checkPrivateKey(privateKey)) throw new Error();
  return tls;
}, 'the private key cannot be read, or does not belong to the certificate');

export const tlsShape = {
  trusted_cas: listOf(certificate).optional(),
  trust_all: flag.default(false),
  verify_hostnames: flag.default(true),
  client_auth: section({
    certificate,
    private_key: text,
    private_key_password: text.optional(),
  }).optional(),
  ...ignored('enabled_protocols enabled_ciphers'),
};

export function readTls(tls: z.output<z.ZodObject<typeof tlsShape>>, context: z.RefinementCtx): Tls {
  return checkedTls(
    {
      ca: tls.trusted_cas,
      cert: tls.client_auth?.certificate,
      key: tls.client_auth?.private_key,
      passphrase: tls.client_auth?.private_key_password,
      trustAll: tls.trust_all,
      verifyHostnames: tls.verify_hostnames,
    },
    context,
  );
}
