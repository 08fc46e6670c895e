/** Keeps end users out of Kibana's indices, and leads Dashboards' requests to the selected tenant. */
import { Refusal } from '../../common/refusal.ts';
import type { View } from '../../policy/decision.ts';
import { apiKeyOf } from '../../store/api-keys.ts';
import type { Caller } from '../call.ts';
import type { Pass, Passage } from '../feature.ts';
import type { Reply } from '../model.ts';
import { viewsOf } from '../views/fence.ts';
import { KIBANA_SERVER, modeOf } from './mode.ts';
import { mayNameIndex, redirect } from './redirect.ts';
import { enter, requestedTenant, rightOn, tenantNamed } from './tenants.ts';

/** The view that requests are judged by, for code that gets one from the policy itself. */
export function fencedView(caller: Caller & Pick<Passage, 'services'>): View {
  const { user, view, permissions } = caller;
  if (view.isAdministrator || modeOf(caller) === 'pass-through') return view;
  return viewsOf(view, permissions.config, apiKeyOf(user) !== undefined).fenced;
}

export function intercept(passage: Passage, next: Pass): Promise<Reply> {
  const { request, view, permissions } = passage;
  const fenced = { ...passage, view: fencedView(passage) };
  const mayNameTenant =
    modeOf(passage) === 'index-per-tenant' &&
    mayNameIndex(request, permissions.config.settings.kibana.index) &&
    // Unless it selects a tenant, the server user names each index itself.
    (Boolean(requestedTenant(request)) || view.onCluster(KIBANA_SERVER).kind === 'deny');
  return mayNameTenant ? inTenant(fenced, next) : next(fenced);
}

async function inTenant(passage: Passage, next: Pass): Promise<Reply> {
  const { user, view, permissions } = passage;
  const { config } = permissions;
  const tenant = tenantNamed(passage, requestedTenant(passage.request));
  const { alias } = tenant;
  const { request, ...found } = await redirect(passage, config.settings.kibana.index, alias);
  if (!found.namesTenant) return next({ ...passage, request });

  const writes = rightOn(passage, tenant);
  if (writes instanceof Refusal) throw writes;
  await enter(passage, tenant, writes && found.writes);
  if (view.isAdministrator) return next({ ...passage, request });
  const views = viewsOf(view, config, apiKeyOf(user) !== undefined);
  return next({ ...passage, request, view: views.opened({ alias, writes, isAlone: !found.namesOthers }) });
}
