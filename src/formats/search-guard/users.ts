import type { Document, InternalUser, VariableSources } from '../model.ts';
import { isRecord } from '../validate.ts';
import { DIALECTS, fileOf } from './dialects.ts';
import { type Entry, readEntry } from './entries.ts';
import { userSchema } from './schemas.ts';

/** bcrypt ignores whatever follows. */
export const MAX_PASSWORD_BYTES = 72;

const BCRYPT = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53}$/;

/** Turns each clear `password` in a file of internal users into a `hash`. */
export function hashPasswords(document: Document, sources: VariableSources): Document {
  const holdsUsers = DIALECTS.some((dialect) => document.name === fileOf('internalusers', dialect));
  if (!holdsUsers || !isRecord(document.value)) return document;
  const users = Object.entries(document.value).map(([name, user]): [string, unknown] => {
    const { password, ...rest } = isRecord(user) ? user : {};
    const clear = typeof password === 'string' || typeof password === 'number' ? String(password) : '';
    if (clear === '' || Buffer.byteLength(clear) > MAX_PASSWORD_BYTES) return [name, user];
    return [name, { ...rest, hash: sources.bcrypt(clear) }];
  });
  return { ...document, value: Object.fromEntries(users) };
}

export function compileUser(entry: Entry): InternalUser | undefined {
  const { name, origin, dialect, where } = entry;
  const user = readEntry(userSchema, entry);
  if (user === undefined) return undefined;
  const hash = BCRYPT.exec(user.hash ?? '')?.[0] ?? '';
  if (hash === '') {
    const message = `"${name}" has no bcrypt hash, and cannot sign in with a password`;
    where.at('hash').warn('no_password', message, 'set "hash" to the output of "searchwarden hash"');
  }
  return {
    name,
    hash,
    backendRoles: user.backend_roles,
    directRoles: user[dialect.directRolesKey],
    attributes: user.attributes ?? {},
    origin,
  };
}
