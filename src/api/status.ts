import type { Call } from '../pipeline/call.ts';
import type { Feature } from '../pipeline/feature.ts';
import type { Reply, Services } from '../pipeline/model.ts';
import { jsonReply } from '../pipeline/reply.ts';
import { entryStore } from '../store/entries.ts';

export const TENANT_READ = 'kibana:saved_objects/_/read';
export const TENANT_WRITE = 'kibana:saved_objects/_/write';

/** The declared tenants that the user may use, and whether they may write to each. */
export function tenantsOf({ view, permissions }: Pick<Call, 'view' | 'permissions'>): Map<string, boolean> {
  const tenants = new Map<string, boolean>();
  for (const tenant of permissions.config.policy.tenants) {
    const writes = view.onTenant(TENANT_WRITE, tenant).kind === 'allow';
    if (writes || view.onTenant(TENANT_READ, tenant).kind === 'allow') tenants.set(tenant, writes);
  }
  return tenants;
}

function authinfo(call: Call): Reply {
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

export function statusFeature(isLoaded: (services: Services) => boolean): Feature {
  return {
    title: 'Status',
    routes: [
      {
        methods: ['GET', 'POST', 'HEAD'],
        paths: ['/_searchguard/health', '/_plugins/_security/health'],
        summary: '200 once requests can be served; always, with `mode=lenient`',
        answer(request, services) {
          const mode = /[?&]mode=lenient(&|$)/.test(request.url) ? 'lenient' : 'strict';
          const isUp = mode === 'lenient' || (services.catalog.isReady && isLoaded(services));
          const body = { message: isUp ? null : 'Not initialized', mode, status: isUp ? 'UP' : 'DOWN' };
          const details = { store: entryStore(services).status.state };
          return jsonReply({ ...body, details }, isUp ? 200 : 503);
        },
      },
      {
        methods: ['GET', 'POST'],
        paths: ['/_searchguard/authinfo'],
        summary: 'Their name, roles and tenants',
        forAdministrators: true,
        changes: 'nothing',
        handle: authinfo,
      },
    ],
  };
}
