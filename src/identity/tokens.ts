import type { JwtFrontend, SigningKey } from '../formats/sign-in/model.ts';
import type { KeySource } from './key-source.ts';

export type Claims = Readonly<Record<string, unknown>>;

const EXPIRED = 'has expired';
const NOT_SIGNED = 'is not signed by a known key';
const BARE_HEADER = Buffer.from('{"alg":"none"}').toString('base64url');

/** The claims of a valid token, or else what is wrong with it. Throws a Refusal if keys cannot be had. */
export async function verifyToken(
  token: string,
  frontend: JwtFrontend,
  sources: readonly KeySource[],
): Promise<Claims | string> {
  const { compactVerify, decodeProtectedHeader, UnsecuredJWT } = await import('jose');
  const { audiences: audience, issuer, skewSeconds: clockTolerance } = frontend;
  let header, claims;
  try {
    header = decodeProtectedHeader(token);
    // Claims come first, so that a token which is expired or meant for another domain fetches no keys.
    const payload = token.split('.')[1] ?? '';
    UnsecuredJWT.decode(`${BARE_HEADER}.${payload}.`, { audience, issuer, clockTolerance });
    claims = JSON.parse(Buffer.from(payload, 'base64url').toString(), keepDigits) as Claims;
  } catch (error) {
    const { claim } = error as { claim?: string };
    if (claim === 'exp') return EXPIRED;
    return claim === undefined ? 'is malformed' : `has a missing or wrong [${claim}] claim`;
  }
  if (expiryOf(claims) <= Date.now()) return EXPIRED;
  const { kid, alg = 'none', crit } = header;
  // An extension such as `b64` would change what the signature covers.
  if (alg === 'none' || crit !== undefined) return NOT_SIGNED;

  const isSignedBy = async (keys: readonly SigningKey[]): Promise<boolean> => {
    for (const key of keys) {
      if (kid !== undefined && key.kid !== undefined && key.kid !== kid) continue;
      // jose refuses an algorithm that does not fit the key's type, `alg` or `use`.
      if (await compactVerify(token, key).catch(() => false)) return true;
    }
    return false;
  };
  if (await isSignedBy(frontend.keys)) return claims;
  if (String(alg).startsWith('HS')) return NOT_SIGNED;
  const began = performance.now();
  for (const source of sources) if (await isSignedBy(await source.current())) return claims;
  const fetched = await Promise.allSettled(sources.map((source) => source.fetchedSince(began)));
  for (const keys of fetched)
    if (keys.status === 'fulfilled' && (await isSignedBy(keys.value))) return claims;
  for (const keys of fetched) if (keys.status === 'rejected') throw keys.reason;
  return NOT_SIGNED;
}

/** The allowance for clocks that differ applies to `nbf` alone. */
export function expiryOf(claims: Claims): number {
  return claims.exp === undefined ? Infinity : Number(claims.exp) * 1000;
}

/** A rounded id could be someone else's. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? '';
  return typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
    ? BigInt(source)
    : value;
}
