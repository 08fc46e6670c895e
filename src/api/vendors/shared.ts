/** What the vendors' management APIs have in common. */
import { LOG_ACTIONS } from '../../common/actions.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { Refusal } from '../../common/refusal.ts';
import type { Config } from '../../formats/model.ts';
import { DIALECTS, fileOf } from '../../formats/search-guard/dialects.ts';
import type { ApiCall, Caller } from '../../pipeline/call.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Role } from '../../policy/model.ts';
import { requireInPerson } from '../../store/api-keys.ts';
import type { Draft } from '../../store/entries.ts';
import { mayManage } from '../bodies.ts';
import { configOf, type Fields, listingOf } from '../entries/listing.ts';

/** The roles of each internal user, and of each name that a mapping spells out. */
export const rolesByUser = memoizeWeakly(({ policy, users }: Config): Map<string, Role[]> => {
  const resolver = roleResolverOf(policy);
  const names = new Set([...users.keys(), ...policy.mappings.flatMap(({ users }) => users.exact ?? [])]);
  return new Map(
    Array.from(names, (name) => {
      const subject = users.get(name) ?? { name, backendRoles: [], directRoles: [], attributes: {} };
      return [name, resolver.rolesOf(subject).flatMap((role) => policy.roles.get(role) ?? [])];
    }),
  );
});

export function roleNamesIn(format: string, roles: readonly Role[]): string[] {
  return roles.filter((role) => role.format === format).map(({ name }) => name);
}

/** Whether a Search Guard or OpenSearch role has this name, counting built-ins that are not loaded yet. */
function isOtherRole(config: Config, name: string): boolean {
  return DIALECTS.some((dialect) => listingOf(config, 'roles', dialect).has(name));
}

/** Two roles of one name would share their holders. */
export function requireFreeName(call: ApiCall, name: string): void {
  if (configOf(call).policy.roles.has(name) || isOtherRole(configOf(call), name))
    throw new Refusal(409, 'resource_already_exists_exception', `there is a role [${name}] already`);
}

/** Takes a deleted role from the stored users and mappings, or they would hold a new role of that name. */
export function dropHolders(call: ApiCall, draft: Draft, format: string, role: string): void {
  // If a role of another format has the same name, its holders keep the bare name.
  const names = [`${format}:${role}`, ...(isOtherRole(configOf(call), role) ? [] : [role])];
  for (const dialect of DIALECTS) {
    for (const name of names) draft(fileOf('rolesmapping', dialect)).delete(name);
    const users = draft(fileOf('internalusers', dialect));
    for (const [name, user] of users as Map<string, Fields>) {
      const held = [user[dialect.directRolesKey] ?? []].flat();
      const kept = held.filter((each) => !names.includes(each as string));
      if (kept.length < held.length) users.set(name, { ...user, [dialect.directRolesKey]: kept });
    }
  }
}

/** A delegate is judged by the roles that they hold, which say nothing of what their API key may do. */
export function requireDelegate(call: Caller): void {
  if (mayManage(call)) return;
  call.requireCluster(LOG_ACTIONS.delegate);
  requireInPerson(call.user, 'delegate');
}
