/** What the security plugin of OpenSearch Dashboards asks of the engine's. */
import { KIBANA_SERVER } from '../../common/actions.ts';
import { Refusal } from '../../common/refusal.ts';
import { DASHBOARDS_GLOBAL_TENANT, GLOBAL_TENANT } from '../../common/tenants.ts';
import type { ApiCall, Call } from '../../pipeline/call.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import {
  declaredByAlias,
  mayWriteTenant,
  modeOf,
  privateTenantOf,
  requestedTenant,
  tenantNamed,
} from '../../pipeline/tenants/tenants.ts';
import { OWN } from '../bodies.ts';

/** By the name that Dashboards shows, whether the user may write there. */
export function usableTenants(call: ApiCall): Map<string, boolean> {
  const declared = call.permissions.config.policy.tenants.map((name) => tenantNamed(call, name));
  const usable = new Map<string, boolean>();
  for (const tenant of [...declared, privateTenantOf(call)]) {
    const writes = mayWriteTenant(call, tenant);
    const name = tenant.name === GLOBAL_TENANT ? DASHBOARDS_GLOBAL_TENANT : tenant.name;
    if (!(writes instanceof Refusal)) usable.set(name, writes);
  }
  return usable;
}

function described({ user, request }: Call): string {
  const tenant = requestedTenant(request) ?? null;
  return `User [name=${user.name}, backend_roles=[${user.backendRoles.join(', ')}], requestedTenant=${tenant}]`;
}

function openSearchAuthinfo(call: ApiCall): Reply {
  const { user, view, request, trace } = call;
  return jsonReply({
    user: described(call),
    user_name: user.name,
    user_requested_tenant: requestedTenant(request) ?? null,
    remote_address: trace.address ?? request.address,
    backend_roles: user.backendRoles,
    custom_attribute_names: Object.keys(user.attributes),
    roles: view.holder.roles,
    tenants: usableTenants(call),
    principal: null,
    peer_certificates: request.certificate() ? '1' : '0',
    sso_logout_url: null,
  });
}

function dashboardsinfo(call: ApiCall): Reply {
  const { kibana } = call.permissions.config.settings;
  const hasTenants = modeOf(call.settings, call.engine.traits) === 'index-per-tenant';
  return jsonReply({
    user_name: call.user.name,
    not_fail_on_forbidden_enabled: true,
    opensearch_dashboards_mt_enabled: hasTenants,
    opensearch_dashboards_index: kibana.index,
    opensearch_dashboards_server_user: kibana.server_user,
    multitenancy_enabled: hasTenants,
    private_tenant_enabled: hasTenants && kibana.private_tenant,
    default_tenant: '',
    preferred_tenants: [],
    sign_in_options: [],
    password_validation_error_message: '',
    password_validation_regex: '',
    resource_sharing_enabled: false,
  });
}

/** Dashboards migrates each of these when it starts. */
async function tenantinfo({ services, permissions: { config } }: ApiCall): Promise<Reply> {
  const prefix = `${config.settings.kibana.index}_`;
  const aliases = [...(await services.catalog.check()).names.values()].filter(
    ({ kind, name }) =>
      kind === 'alias' && name.startsWith(prefix) && /^-?\d+_[a-z0-9]*$/.test(name.slice(prefix.length)),
  );
  const declared = declaredByAlias(config);
  return jsonReply(new Map(aliases.map(({ name }) => [name, declared.get(name)?.[0] ?? '__private__'])));
}

const permissionsinfo = (call: Call): Reply =>
  jsonReply({
    user: described(call),
    user_name: call.user.name,
    has_api_access: false,
    disabled_endpoints: {},
  });

export const dashboardsRoutes = rows<ApiRow>(OWN, {
  'GET /_plugins/_security/authinfo': {
    summary: 'Their name, roles and tenants',
    parameters: ['verbose auth_type'],
    handle: openSearchAuthinfo,
  },
  'GET /_plugins/_security/dashboardsinfo': { summary: 'Whether there are tenants', handle: dashboardsinfo },
  'GET /_plugins/_security/tenantinfo': {
    summary: 'The tenants that have an index',
    cluster: [KIBANA_SERVER],
    handle: tenantinfo,
  },
  'GET /_plugins/_security/api/permissionsinfo': {
    summary: "No access, which hides the plugin's own administration pages",
    handle: permissionsinfo,
  },
});
