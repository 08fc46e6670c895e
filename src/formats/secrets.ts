/** What a message must not quote. */

const SECRET_KEY = /(^|[._])(password|hash|salt|personalisation|secret|key|k|jwks)$/;

/** A wrong indentation can join `password:abc` to a name, which a message then quotes. */
export function withoutJoinedSecrets(message: string): string {
  return message.replace(/("[^"]*\b(?:password|hash|salt|secret):).*"/s, '$1…"');
}

export function isSecretKey(key: string | number): boolean {
  return SECRET_KEY.test(String(key));
}

/**
 * Whether an unknown key looks like a setting, and so is safe to quote. A typo can turn part of a secret into
 * a key, as in `{password:abc}` and `{password: a,bc}`; such a key is no plain word, or has no value.
 */
export function looksLikeSetting(key: string, value: unknown): boolean {
  const hasValue = (member: unknown): boolean =>
    typeof member === 'object' && member !== null && !Array.isArray(member)
      ? Object.values(member).some(hasValue)
      : member !== null;
  return /^[\w.-]+$/.test(key) && hasValue(value);
}
