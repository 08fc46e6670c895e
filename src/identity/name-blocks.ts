import type { SignInConfig } from '../formats/sign-in/model.ts';
import type { User } from './model.ts';

/** An alias, which is another name that a directory has for the user, can block them but never admit them. */
export function isBlocked(
  { name, loginName = name, aliases = [] }: User,
  blocks: SignInConfig['blocks'],
): boolean {
  return blocks.user?.(name, loginName) || aliases.some(blocks.alias);
}
