/** API keys as they are stored, and whose they are. */
import { hash } from 'node:crypto';
import { withoutBigints } from '../common/json.ts';
import { forbidden } from '../common/refusal.ts';
import type { Config, InternalUser } from '../formats/model.ts';
import type { User } from '../identity/model.ts';
import type { AuditLog } from './audit-log.ts';
import type { Author } from './entries.ts';
import { recordsOf, type RecordStore } from './records.ts';

export const DAY = 86_400_000;
export const KEY_ID = /^[\w-]{20}$/;
/** How long a key stays listed after it has stopped working. */
const RETENTION = 7 * DAY;

export type Person = Pick<User, 'name' | 'domain'>;

export interface ApiKey {
  readonly name: string;
  readonly hash: string;
  /** Without roles and attributes if the owner can be looked up, since those are then read afresh. */
  readonly owner: User;
  readonly grantedBy?: Person;
  readonly descriptors: Readonly<Record<string, unknown>>;
  readonly metadata: Readonly<Record<string, unknown>>;
  /** In epoch milliseconds, like the next two. */
  readonly creation: number;
  readonly expiration?: number;
  readonly invalidation?: number;
}

/** A user who signed in with an API key. */
export interface KeyUser extends User {
  readonly apiKey: { readonly id: string; readonly name: string };
}

export const ownerTag = (name: string): string => `owner:${hashOf(name)}`;
export const granterTag = (name: string): string => `granter:${hashOf(name)}`;

export const apiKeys = recordsOf<ApiKey>({
  name: 'api_key',
  tags: ({ owner, grantedBy }) => [
    ownerTag(owner.name),
    ...(owner.loginName === undefined ? [] : [ownerTag(owner.loginName)]),
    ...(grantedBy ? [granterTag(grantedBy.name)] : []),
  ],
  expires({ invalidation, expiration }) {
    const end = invalidation ?? expiration;
    return end && end + RETENTION;
  },
  revoked: ({ invalidation }) => invalidation,
});

/** A secret is 128 random bits, so a fast hash is as safe as a slow one. */
export function hashOf(secret: string): string {
  return hash('sha256', secret, 'base64url');
}

/** What a key keeps of its owner, as plain JSON. */
export function ownerOf(user: User): User {
  if (user.canBeLookedUp) return { ...user, aliases: [], backendRoles: [], directRoles: [], attributes: {} };
  return withoutBigints(user) as User;
}

export function apiKeyOf(user: User): KeyUser['apiKey'] | undefined {
  return (user as Partial<KeyUser>).apiKey;
}

/** Refuses API keys and impersonators, who must not make anything that outlasts their own access. */
export function requireInPerson(user: User, what: string): void {
  if (apiKeyOf(user)) throw forbidden(`an API key cannot ${what}`);
  if (user.impersonator !== undefined) throw forbidden(`you cannot ${what} while impersonating`);
}

/** If the owner cannot be looked up, `max_lifetime_days` applies. Lowering it shortens existing keys. */
export function expirationOf(
  key: Pick<ApiKey, 'owner' | 'creation' | 'expiration'>,
  { settings }: Config,
): number | undefined {
  if (key.owner.canBeLookedUp) return key.expiration;
  return Math.min(
    key.expiration ?? Infinity,
    key.creation + Math.ceil(settings.api_keys.max_lifetime_days * DAY),
  );
}

function isInternal({ domain }: Person, { signIn }: Config): boolean {
  return signIn.domains.some(({ id, backend }) => id === domain && backend?.type === 'internal_users_db');
}

export function internalUserOf(user: User, config: Config): InternalUser | undefined {
  return isInternal(user, config) ? config.users.get(user.loginName ?? user.name) : undefined;
}

type Revoker = Author & { readonly services: { readonly store: RecordStore; readonly audit: AuditLog } };

/** False when the key had been revoked before. */
export async function revoke(call: Revoker, id: string): Promise<boolean> {
  const { services, user, trace } = call;
  let wasActive = false;
  await apiKeys(services.store).update(call, id, (key) => {
    wasActive = key !== undefined && key.invalidation === undefined;
    return key && wasActive ? { ...key, invalidation: Date.now() } : key;
  });
  if (wasActive)
    services.audit.configChange({
      author: user,
      address: trace.address,
      operation: 'DELETE',
      type: 'api_key',
      name: id,
    });
  return wasActive;
}

export async function revokeKeysOfInternalUser(call: Revoker, name: string, config: Config): Promise<void> {
  if (config.users.has(name)) return;
  for (const [id, { owner }] of await apiKeys(call.services.store).list(ownerTag(name)))
    if (isInternal(owner, config) && (owner.loginName ?? owner.name) === name) await revoke(call, id);
}
