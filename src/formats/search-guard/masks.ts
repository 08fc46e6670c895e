/** The three forms of `masked_fields`. For equal settings, hashes equal those of the plugins. */
import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { isRegex } from '../../common/pattern.ts';
import { PatternError } from '../../common/regex.ts';
import type { Mask } from '../../policy/model.ts';
import { regexMask } from '../regexes.ts';
import { didYouMean, type Location } from '../validate.ts';
import { saltedHash } from './salted-hash.ts';

export interface Masking {
  /** 16 bytes each, in hex. */
  readonly salt: string;
  readonly personalisation: string;
  readonly prefix: string;
  /** Where to set a salt, while the vendor's public one is in use. */
  readonly unsetSalt?: string;
}

/** Java's names, and Node's. */
const DIGESTS = new Map([
  ['MD5', 'md5'],
  ['SHA', 'sha1'],
  ...['1', '224', '256', '384', '512'].flatMap((bits) =>
    [`SHA-${bits}`, `SHA${bits}`].map((name) => [name, `sha${bits}`] as const),
  ),
  ...['224', '256'].map((bits) => [`SHA-512/${bits}`, `sha512-${bits}`] as const),
  ...['224', '256', '384', '512'].map((bits) => [`SHA3-${bits}`, `sha3-${bits}`] as const),
]);

/** Roles share a mask, and with it the values that it remembers. */
const masks = new LRUCache<string, Mask>({ max: 1000 });

/** `method` is what follows the field: nothing, a digest, or pairs of regex and replacement. Throws a PatternError. */
export function maskOf(method: readonly string[], masking: Masking, where: Location): Mask {
  const { salt, personalisation, prefix } = masking;
  const name =
    method.length > 0 ? method.join('::') : `BLAKE2b#${hash('sha256', salt + personalisation).slice(0, 12)}`;
  const key = prefix === '' ? name : `${JSON.stringify(prefix)} + ${name}`;
  // Compiled even if the mask is cached, so that every role that uses it gets the warnings.
  const replace = isRegex(method[0] ?? '') ? replacements(method, where) : undefined;
  let mask = masks.get(key);
  if (mask === undefined)
    masks.set(key, (mask = { key, isWhole: !replace, ...maskingBy(method, masking, replace) }));
  return mask;
}

function maskingBy(
  method: readonly string[],
  { salt, personalisation, prefix }: Masking,
  replace?: (value: string) => string,
): Omit<Mask, 'key'> {
  if (method.length === 0)
    return saltedHash(Buffer.from(salt, 'hex'), Buffer.from(personalisation, 'hex'), prefix);
  const change = replace ? remembered(replace) : digest(method.join('::'));
  return { apply: (value) => prefix + change(value) };
}

function digest(name: string): (value: string) => string {
  const algorithm = DIGESTS.get(name.toUpperCase());
  if (algorithm !== undefined) return (value) => hash(algorithm, value);
  throw new PatternError(
    `"${name}" is no digest; ${didYouMean(name, DIGESTS.keys(), 'use SHA-256, or /regex/::replacement')}`,
  );
}

function replacements(method: readonly string[], where: Location): (value: string) => string {
  const pairs: [string, string, Location][] = [];
  for (let at = 0; at < method.length; at += 2) {
    const [pattern = '', replacement] = method.slice(at);
    if (!isRegex(pattern) || replacement === undefined) {
      throw new PatternError(`"${method.join('::')}" must be pairs of /regex/::replacement`);
    }
    pairs.push([pattern.slice(1, -1), replacement, where]);
  }
  return regexMask(pairs);
}

/** For regex masks. Measured: twice as fast when 1,000 values repeat, and a third slower when none does. */
function remembered(change: (value: string) => string): (value: string) => string {
  const memo = new LRUCache<string, string>({
    maxSize: 2_000_000,
    maxEntrySize: 1000,
    sizeCalculation: (masked, value) => 100 + masked.length + value.length,
  });
  return (value) => {
    let masked = memo.get(value);
    if (masked === undefined) memo.set(value, (masked = change(value)));
    return masked;
  };
}
