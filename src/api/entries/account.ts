/** A user's own account, and their own password. */
import { verify } from '@node-rs/bcrypt';
import { z } from 'zod';
import { forbidden, malformed, Refusal } from '../../common/refusal.ts';
import { SEARCH_GUARD } from '../../formats/search-guard/dialects.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { requestedTenant } from '../../pipeline/tenants/tenants.ts';
import { internalUserOf, requireInPerson } from '../../store/api-keys.ts';
import { OWN, plainReply, readBodyAs, withErrorFormat } from '../bodies.ts';
import { usableTenants } from '../kibana/dashboards.ts';
import { tenantsOf } from '../status.ts';
import { hashPassword, readOnly, save } from './editor.ts';
import { fieldsOf } from './listing.ts';
import { asPluginError, dialectOf, inBothApis } from './routes.ts';

const changeSchema = z.strictObject({ current_password: z.string(), password: z.string() });
const wrongPassword = (): Refusal => malformed('Could not validate your current password.');

function account(call: ApiCall): Reply {
  const { user, view, request, permissions } = call;
  const internal = internalUserOf(user, permissions.config);
  const tenants = dialectOf(call) === SEARCH_GUARD ? tenantsOf(call) : usableTenants(call);
  return plainReply({
    user_name: user.name,
    is_reserved: internal !== undefined && !internal.origin.stored,
    is_hidden: false,
    is_internal_user: internal !== undefined,
    user_requested_tenant: requestedTenant(request) ?? null,
    backend_roles: user.backendRoles,
    custom_attribute_names: Object.keys(user.attributes),
    tenants: Object.fromEntries(tenants),
    roles: view.holder.roles,
  });
}

async function changePassword(call: ApiCall): Promise<Reply> {
  const { user, request, permissions, trace } = call;
  const { current_password: current, password } = await readBodyAs(call, changeSchema);
  requireInPerson(user, 'change a password');
  const internal = internalUserOf(user, permissions.config);
  if (!internal) throw forbidden('Your password is not kept by Searchwarden.');
  const { name, hash: oldHash, origin } = internal;
  if (!origin.stored) throw readOnly(name, origin);
  // Sign-in throttles and audits guesses. A directory might accept the password, so the hash is checked too.
  await permissions.authenticator.checkPassword(name, current, request).catch((error: unknown) => {
    if (!(error instanceof Refusal) || error.status !== 401) throw error;
    trace.refusals.push(error);
    throw wrongPassword();
  });
  if (oldHash === '' || !(await verify(current, oldHash))) throw wrongPassword();
  const hash = await hashPassword(password);
  await save(call, 'internalusers', dialectOf(call), (listing) => {
    const entry = fieldsOf(listing.get(name));
    if (entry.hash !== oldHash) throw wrongPassword();
    return new Map([[name, { ...entry, hash }]]);
  });
  return plainReply({ status: 'OK', message: `'${name}' updated.` });
}

export const accountRoutes = rows<ApiRow>(OWN, {
  [`GET ${inBothApis('account')}`]: { summary: 'Their name, roles and tenants', handle: account },
  [`PUT ${inBothApis('account')}`]: {
    summary: 'Changes their own password',
    handle: withErrorFormat(changePassword, asPluginError),
  },
});
