import type { Document, InternalUser, Surroundings } from '../model.ts';
import { isRecord } from '../validate.ts';
import { DIALECTS, fileOf } from './dialects.ts';
import { type Entry, readEntry } from './entries.ts';
import { userSchema } from './schemas.ts';

/** bcrypt ignores whatever follows. */
export const MAX_PASSWORD_BYTES = 72;

/** Turns each clear `password` in a file of internal users into a `hash`. */
export function hashPasswords(document: Document, surroundings: Surroundings): Document {
  const holdsUsers = DIALECTS.some((dialect) => document.name === fileOf('internalusers', dialect));
  if (!holdsUsers || !isRecord(document.value)) return document;
  const users = Object.entries(document.value).map(([name, user]): [string, unknown] => {
    const { password, ...rest } = isRecord(user) ? user : {};
    const clear = typeof password === 'string' || typeof password === 'number' ? String(password) : '';
    if (clear === '' || Buffer.byteLength(clear) > MAX_PASSWORD_BYTES) return [name, user];
    return [name, { ...rest, hash: surroundings.bcrypt(clear) }];
  });
  return { ...document, value: Object.fromEntries(users) };
}

export function compileUser(entry: Entry): InternalUser | undefined {
  const { name, origin, dialect, place } = entry;
  const user = readEntry(userSchema, entry);
  if (user === undefined) return undefined;
  if (user.hash === undefined) {
    place.warn(
      'no_password',
      `"${name}" has no password to sign in with`,
      'add a "hash" from "searchwarden hash"',
    );
  }
  return {
    name,
    hash: user.hash ?? '',
    backendRoles: user.backend_roles,
    directRoles: user[dialect.directRolesKey],
    attributes: user.attributes ?? {},
    origin,
  };
}
