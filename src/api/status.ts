import { TENANT_READ, TENANT_WRITE } from '../common/actions.ts';
import type { ApiCall } from '../pipeline/call.ts';
import { jsonReply, type Reply } from '../pipeline/reply.ts';
import type { IncomingRequest } from '../pipeline/request.ts';
import { type ApiRow, type OpenRow, rows } from '../pipeline/route.ts';
import type { ApiServices } from '../pipeline/services.ts';
import type { Principal } from '../pipeline/views/principal.ts';
import { OPEN, OWN } from './bodies.ts';

/** The declared tenants that the user may use, and whether they may write to each. */
export function tenantsOf({ view, permissions }: Principal): Map<string, boolean> {
  const tenants = new Map<string, boolean>();
  for (const tenant of permissions.config.policy.tenants) {
    const writes = view.onTenant(TENANT_WRITE, tenant).kind === 'allow';
    if (writes || view.onTenant(TENANT_READ, tenant).kind === 'allow') tenants.set(tenant, writes);
  }
  return tenants;
}

function searchGuardAuthinfo(call: ApiCall): Reply {
  const { user, view, request, trace } = call;
  return jsonReply({
    user: `User ${user.name} <${user.domain}>`,
    user_name: user.name,
    user_requested_tenant: request.headers.sgtenant ?? request.headers.sg_tenant ?? null,
    remote_address: trace.address ?? request.address,
    backend_roles: user.backendRoles,
    attribute_names: Object.keys(user.attributes),
    sg_roles: view.holder.roles,
    sg_tenants: tenantsOf(call),
    principal: null,
    peer_certificates: request.certificate() ? '1' : '0',
  });
}

function health({ url }: IncomingRequest, { catalog, store }: ApiServices): Reply {
  const mode = /[?&]mode=lenient(&|$)/.test(url) ? 'lenient' : 'strict';
  const isUp = mode === 'lenient' || (catalog.isReady && store.isLoaded);
  const body = { message: isUp ? null : 'Not initialized', mode, status: isUp ? 'UP' : 'DOWN' };
  return jsonReply({ ...body, details: { store: store.status.state } }, isUp ? 200 : 503);
}

export const statusRoutes = [
  ...rows<OpenRow>(OPEN, {
    'GET POST HEAD /_searchguard/health /_plugins/_security/health': {
      summary: '200 once requests can be served; always, with `mode=lenient`',
      answer: health,
    },
  }),
  ...rows<ApiRow>(OWN, {
    'GET POST /_searchguard/authinfo': {
      summary: 'Their name, roles and tenants',
      handle: searchGuardAuthinfo,
    },
  }),
];
