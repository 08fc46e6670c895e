import type { JwtFrontend, SigningKey } from '../formats/sign-in/model.ts';
import { isRecord } from '../formats/validate.ts';
import type { KeySet, KeySource } from './key-source.ts';

type Claims = Readonly<Record<string, unknown>>;

const EXPIRED = 'has expired';
const NOT_SIGNED = 'is not signed by a known key';
const FOREIGN = "has an [iss] claim that is not its provider's";
/** A provider signs logout tokens and the like with the same keys, and types them so (RFC 8725, section 3.11). */
const OTHER_TYPE = /(?<!\b(at|access|id)([_-]token)?)\+jwt$/i;
const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';
const BARE_HEADER = Buffer.from('{"alg":"none"}').toString('base64url');

/** The claims of a valid token, or else what is wrong with it. Throws a Refusal if keys cannot be had. */
export async function verifyToken(
  token: string,
  frontend: JwtFrontend,
  sources: readonly KeySource[],
): Promise<Claims | string> {
  const { compactVerify, decodeProtectedHeader, UnsecuredJWT } = await import('jose');
  const { audiences: audience, issuer, skewSeconds } = frontend;
  let header, claims: Claims;
  try {
    header = decodeProtectedHeader(token);
    // Claims come first, so that a token which is expired or meant for another domain fetches no keys.
    const payload = token.split('.')[1] ?? '';
    UnsecuredJWT.decode(`${BARE_HEADER}.${payload}.`, { audience, issuer, clockTolerance: skewSeconds.nbf });
    claims = JSON.parse(Buffer.from(payload, 'base64url').toString(), keepDigits) as Claims;
  } catch (error) {
    const { claim } = error as { claim?: string };
    if (claim === 'exp') return EXPIRED;
    return claim === undefined ? 'is malformed' : `has a missing or wrong [${claim}] claim`;
  }
  if (expiryOf(claims, frontend) <= Date.now()) return EXPIRED;
  const { kid, alg, crit, typ } = header;
  // The type is optional in a logout token, but the event is not.
  const isLogout = isRecord(claims.events) && LOGOUT_EVENT in claims.events;
  if (isLogout || (typeof typ === 'string' && OTHER_TYPE.test(typ)))
    return 'is of a type that is not for signing in';
  // An extension such as `b64` would change what the signature covers.
  if (typeof alg !== 'string' || alg === 'none' || crit !== undefined) return NOT_SIGNED;

  const isSignedBy = async (keys: readonly SigningKey[]): Promise<boolean> => {
    for (const key of keys) {
      if (kid !== undefined && key.kid !== undefined && key.kid !== kid) continue;
      // jose refuses an algorithm that does not fit the key's type, `alg` or `use`.
      if (await compactVerify(token, key).catch(() => false)) return true;
    }
    return false;
  };
  if (await isSignedBy(frontend.keys)) return claims;
  if (alg.startsWith('HS')) return NOT_SIGNED;

  const verdictOf = async ({ keys, issuers }: KeySet): Promise<Claims | string | undefined> => {
    if (!(await isSignedBy(keys))) return undefined;
    // Entra ID's multi-tenant issuer holds `{tenantid}`, which stands for the token's `tid`.
    const names = issuers.map((name) => name.replace('{tenantid}', () => String(claims.tid)));
    return issuer !== undefined || names.length === 0 || names.some((name) => name === claims.iss)
      ? claims
      : FOREIGN;
  };
  const began = performance.now();
  let verdict;
  for (const source of sources) verdict ??= await verdictOf(await source.current());
  if (verdict !== undefined) return verdict;
  const fetched = await Promise.allSettled(sources.map((source) => source.fetchedSince(began)));
  for (const set of fetched) if (set.status === 'fulfilled') verdict ??= await verdictOf(set.value);
  if (verdict !== undefined) return verdict;
  for (const set of fetched) if (set.status === 'rejected') throw set.reason;
  return NOT_SIGNED;
}

export function expiryOf(claims: Claims, { skewSeconds }: JwtFrontend): number {
  return claims.exp === undefined ? Infinity : (Number(claims.exp) + skewSeconds.exp) * 1000;
}

/** Keeps large integers exact, since a rounded id could be someone else's. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? '';
  return typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
    ? BigInt(source)
    : value;
}
