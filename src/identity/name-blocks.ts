import type { SignInConfig } from '../formats/sign-in/model.ts';
import type { User } from './model.ts';

/** An alias can shut a user out, but cannot get them past a list of allowed names. */
export function isBlocked(
  { name, loginName = name, aliases = [] }: User,
  blocks: SignInConfig['blocks'],
): boolean {
  if (blocks.alias && aliases.some(blocks.alias)) return true;
  return !!blocks.user && (blocks.user(name, loginName) || blocks.user(name, loginName, ...aliases));
}
