import type { SignInConfig } from '../formats/sign-in/model.ts';
import type { User } from './model.ts';

/** An alias can shut a user out, but cannot get them past a list of allowed names. */
export function isBlocked(
  { name, loginName = name, aliases = [] }: User,
  blocks: SignInConfig['blocks'],
): boolean {
  return blocks.user?.(name, loginName) || aliases.some(blocks.alias);
}
