/** The one way in which a route changes the stored entries. */
import { setImmediate as pause } from 'node:timers/promises';
import type { Snapshot } from '../../catalog/model.ts';
import { compilePatterns } from '../../common/pattern.ts';
import { forbidden } from '../../common/refusal.ts';
import { GLOBAL_TENANT } from '../../common/tenants.ts';
import { READ } from '../../formats/logs/actions.ts';
import { spellingsOf } from '../../formats/logs/settings.ts';
import type { Config, Problem } from '../../formats/model.ts';
import { createAuthenticator } from '../../identity/authenticator.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { excessOf } from '../../policy/delegation.ts';
import { digestOf } from '../../policy/fingerprint.ts';
import type { Role } from '../../policy/model.ts';
import { ANY_USER, type DelegationContext } from '../../policy/probes.ts';
import { lineageOf } from '../../policy/user-rules.ts';
import { DESTROYING, mayBeUnderRule } from '../../proxy/cluster/bounds.ts';
import { hasWriteFilter } from '../../proxy/write/rights.ts';
import { untilWritten } from '../../store/documents.ts';
import type { Draft } from '../../store/entries.ts';
import { mayManage } from '../bodies.ts';
import { type Affected, affectedBy, entitlementOf, rolesOf } from './affected.ts';

const isReading = compilePatterns(READ).matches;

/**
 * As `EntryStore.change`. Unless the caller manages roles, and so could give themselves anything, nobody may gain
 * what the caller lacks. `entrusted` are roles that the caller may hand out without holding them.
 */
export function changeEntries<Result>(
  call: ApiCall,
  edit: (draft: Draft) => Result,
  entrusted: readonly Role[] = [],
): Promise<{ result: Result; warnings: Problem[] }> {
  const { permissions, store } = call.services;
  if (mayManage(call)) return store.change(call, edit);
  // Judging may wait for a directory, so it is done first, and again if the entries have changed meanwhile.
  return untilWritten(async () => {
    await store.refresh();
    const judged = permissions.current;
    const { config } = store.preview(edit);
    if (config) await requireNoExcess(call, judged, config, entrusted);
    const { result, warnings } = await store.change(call, (draft) =>
      permissions.current === judged ? { made: edit(draft) } : undefined,
    );
    return result && { result: result.made, warnings };
  });
}

async function requireNoExcess(
  { user, trace, services }: ApiCall,
  old: ApiCall['permissions'],
  config: Config,
  entrusted: readonly Role[],
): Promise<void> {
  // It shares the connections of the authenticator in force, so it must not be closed.
  const authenticator = createAuthenticator(config, { log: services.log, previous: old.authenticator });
  const catalog = await services.catalog.check();
  const around = surroundingsOf(old.config, catalog);
  const held = old.policy.viewOf(user, trace.address).holder.roles;
  const judged = new Set<string>();
  for await (const affected of affectedBy(old, { config, authenticator }, user, catalog)) {
    const { who, local = [] } = affected;
    const key = keyOf(affected);
    if (judged.has(key)) continue;
    judged.add(key);
    const own = entitlementOf(old.config, user, [...held, ...local]);
    const excess = excessOf(affected, { ...own, roles: [...own.roles, ...entrusted] }, around);
    if (excess) throw forbidden(`you cannot hand out more than you hold: ${who} would gain ${excess}`);
    await pause();
  }
}

/** Users with equal roles are judged once, unless a variable tells them apart. */
function keyOf({ before, after, local }: Affected): string {
  const roles = JSON.stringify([before.roles, after.roles, local, after.source === before.source]);
  return digestOf([roles, roles.includes('${') && [before.subject, after.subject]]);
}

function surroundingsOf(config: Config, { names }: Snapshot): DelegationContext {
  const { logs } = config;
  return {
    common: rolesOf(config, ANY_USER),
    members: [...names.values()].flatMap((each) =>
      each.kind === 'index' && lineageOf(each).length > 1 ? each : [],
    ),
    hasRules: (view) => mayBeUnderRule(view, '*'),
    isBlockedByWriteFilter: (view, action, index) =>
      !action.includes(':data/') && !isReading(action) && hasWriteFilter(view, index, DESTROYING),
    spellingsOf: (pattern) => [GLOBAL_TENANT, pattern, ...(logs ? spellingsOf(pattern, logs.prefix) : [])],
  };
}
