import { hash, randomBytes } from 'node:crypto';

const SALT = randomBytes(24).toString('base64');

/** Stands for secrets in the keys of caches, so that no password or token is kept. */
export function digest(...parts: readonly string[]): string {
  let text = SALT;
  for (const part of parts) text += `${part.length}:${part}`;
  return hash('sha256', text, 'base64');
}
