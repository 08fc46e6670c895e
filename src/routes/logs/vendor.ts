/** What the vendors' management APIs have in common. */
import { requireInPerson } from '../../admin/keys/records.ts';
import { mayManage } from '../../admin/manage.ts';
import { entryStore } from '../../admin/store/entries.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { Refusal } from '../../common/refusal.ts';
import { LOG_ACTIONS } from '../../formats/logs/actions.ts';
import type { Config } from '../../formats/model.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Role } from '../../policy/model.ts';
import type { Call } from '../call.ts';
import type { Reply } from '../model.ts';

/** Inside a change of the store, this has the newest entries. */
export function configOf({ services }: Call): Config {
  return services.permissions.current.config;
}

export async function newestConfig(call: Call): Promise<Config> {
  await entryStore(call.services).refresh();
  return configOf(call);
}

/** The roles of each internal user, and of each name that a mapping spells out. */
export const membersOf = memoizeWeakly(({ policy, users }: Config): Map<string, Role[]> => {
  const resolver = roleResolverOf(policy);
  const names = new Set([...users.keys(), ...policy.mappings.flatMap(({ users }) => users.exact ?? [])]);
  return new Map(
    Array.from(names, (name) => {
      const subject = users.get(name) ?? { name, backendRoles: [], directRoles: [], attributes: {} };
      return [name, resolver.rolesOf(subject).flatMap((role) => policy.roles.get(role) ?? [])];
    }),
  );
});

export function namesIn(format: string, roles: readonly Role[]): string[] {
  return roles.filter((role) => role.format === format).map(({ name }) => name);
}

/** A delegate is judged by the roles that they hold, which say nothing of what their API key may do. */
export function requireDelegate(call: Call): void {
  if (mayManage(call)) return;
  call.requireCluster(LOG_ACTIONS.delegate);
  requireInPerson(call.user, 'delegate');
}

/** Gives a handler's refusals the vendor's shape. */
export function worded(
  handle: (call: Call) => Promise<Reply>,
  word: (refusal: Refusal) => Reply,
): (call: Call) => Promise<Reply> {
  return (call) =>
    handle(call).catch((error: unknown) => {
      if (!(error instanceof Refusal) || call.dryRun) throw error;
      call.trace.refusals.push(error);
      return word(error);
    });
}
