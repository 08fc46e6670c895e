/** Keeps end users out of Kibana's indices, and leads Dashboards' requests to the selected tenant. */
import { KIBANA_SERVER } from '../../common/actions.ts';
import { Refusal } from '../../common/refusal.ts';
import { traitsOf } from '../../engine/traits.ts';
import { apiKeyOf } from '../../store/api-keys.ts';
import type { SignedInRequest } from '../authenticate.ts';
import type { Services } from '../services.ts';
import { viewsOf } from '../views/fence.ts';
import { fencedView } from '../views/principal.ts';
import { mayNameIndex, redirect } from './redirect.ts';
import { claimTenantIndex, mayWriteTenant, modeOf, requestedTenant, tenantNamed } from './tenants.ts';

export function selectTenant(
  signedIn: SignedInRequest,
  services: Services,
): SignedInRequest | Promise<SignedInRequest> {
  const { request, view, permissions } = signedIn;
  const [{ settings }, traits] = [permissions.config, traitsOf(services.engine.product)];
  // Fenced again, since a request of our own may bring a view that did not come from sign-in.
  const fenced = { ...signedIn, view: fencedView(signedIn, traits) };
  const mayNameTenant =
    modeOf(settings, traits) === 'index-per-tenant' &&
    mayNameIndex(request, settings.kibana.index) &&
    // Unless it selects a tenant, the server user names each index itself.
    (Boolean(requestedTenant(request)) || view.onCluster(KIBANA_SERVER).kind === 'deny');
  return mayNameTenant ? inTenant(fenced, services) : fenced;
}

async function inTenant(signedIn: SignedInRequest, services: Services): Promise<SignedInRequest> {
  const { user, view, permissions } = signedIn;
  const { config } = permissions;
  const tenant = tenantNamed(signedIn, requestedTenant(signedIn.request));
  const { alias } = tenant;
  const { index } = config.settings.kibana;
  const { request, ...found } = await redirect(signedIn.request, services, index, alias);
  if (!found.namesTenant) return { ...signedIn, request };

  const writes = mayWriteTenant(signedIn, tenant);
  if (writes instanceof Refusal) throw writes;
  await claimTenantIndex(signedIn, services, tenant, writes && found.writes);
  if (view.isAdministrator) return { ...signedIn, request };
  const views = viewsOf(view, config, apiKeyOf(user) !== undefined);
  return { ...signedIn, request, view: views.opened({ alias, writes, isAlone: !found.namesOthers }) };
}
