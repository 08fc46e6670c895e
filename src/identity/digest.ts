import { hash, randomBytes } from 'node:crypto';
import { memoizeWeakly } from '../common/memo.ts';
import type { User } from './model.ts';

const SALT = randomBytes(24).toString('base64');

/** A salted hash for cache keys, so that no password or token is kept in memory. */
export function digest(...parts: readonly string[]): string {
  let text = SALT;
  for (const part of parts) text += `${part.length}:${part}`;
  return hash('sha256', text, 'base64');
}

export const digestOfUser = memoizeWeakly((user: User) => digest('user', JSON.stringify(user)));
