/** Which tenant a request selects, and the index that holds it. */
import { TENANT_READ, TENANT_WRITE } from '../../common/actions.ts';
import { stringify } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { forbidden, type Refusal, unavailable } from '../../common/refusal.ts';
import { DASHBOARDS_GLOBAL_TENANT, GLOBAL_TENANT } from '../../common/tenants.ts';
import { WouldSend } from '../../engine/model.ts';
import type { Traits } from '../../engine/traits.ts';
import type { Config } from '../../formats/model.ts';
import { apiKeyOf } from '../../store/api-keys.ts';
import { recordsOf } from '../../store/records.ts';
import type { SignedInRequest } from '../authenticate.ts';
import type { IncomingRequest } from '../request.ts';
import type { Services } from '../services.ts';
import type { Principal } from '../views/principal.ts';

const PRIVATE = '__user__';
const SETTINGS = { number_of_shards: 1, auto_expand_replicas: '0-1' };

interface Tenant {
  /** For a private tenant, the user's name. */
  readonly name: string;
  readonly isPrivate: boolean;
  readonly alias: string;
}

/**
 * The tenant that first wrote to each alias. Two names can give one alias, and a directory's users cannot be
 * listed to find that out beforehand.
 */
const owners = recordsOf<Tenant>({ name: 'tenant' });

/** As the plugins name it: Java's hash of the name, and its letters and digits. */
export function aliasOf(index: string, tenant: string): string {
  let hash = 0;
  for (let at = 0; at < tenant.length; at++) hash = (Math.imul(31, hash) + tenant.charCodeAt(at)) | 0;
  return `${index}_${hash}_${tenant.toLowerCase().replace(/[^a-z0-9]/g, '')}`;
}

export const declaredByAlias = memoizeWeakly(({ policy, settings }: Config) =>
  Map.groupBy(
    policy.tenants.filter((name) => name !== GLOBAL_TENANT),
    (name) => aliasOf(settings.kibana.index, name),
  ),
);

export function requestedTenant({ headers }: IncomingRequest): string | undefined {
  const name = headers.securitytenant ?? headers.security_tenant ?? headers.sgtenant ?? headers.sg_tenant;
  return name?.toString();
}

/** The tenant that a header's value stands for, whether or not the user may use it. */
export function tenantNamed({ user, permissions: { config } }: Principal, requested = ''): Tenant {
  const { index } = config.settings.kibana;
  if (['', GLOBAL_TENANT, DASHBOARDS_GLOBAL_TENANT].includes(requested))
    return { name: GLOBAL_TENANT, isPrivate: false, alias: index };
  const name = requested === PRIVATE ? user.name : requested;
  const alias = aliasOf(index, name);
  const isDeclared = declaredByAlias(config).get(alias)?.includes(requested) ?? false;
  return { name, isPrivate: name === user.name && !isDeclared, alias };
}

export const privateTenantOf = (principal: Principal): Tenant => tenantNamed(principal, PRIVATE);

function collision({ name, isPrivate }: Tenant): Refusal {
  const what = isPrivate ? `the private tenant of [${name}]` : `the tenant [${name}]`;
  return forbidden(`${what} would share its index with another tenant; one of them must be renamed`);
}

/** Whether the user may write to the tenant as well as read it, or why they may do neither. */
export function mayWriteTenant(
  { user, view, permissions: { config } }: Principal,
  tenant: Tenant,
): boolean | Refusal {
  const { name, isPrivate, alias } = tenant;
  const declared = declaredByAlias(config).get(alias) ?? [];
  if (isPrivate) {
    if (!config.settings.kibana.private_tenant) return forbidden('private tenants are turned off');
    if (apiKeyOf(user)) return forbidden('an API key has no private tenant');
    return declared.length === 0 || collision(tenant);
  }
  const exists = name === GLOBAL_TENANT || declared.includes(name);
  const writes = view.isAdministrator || view.onTenant(TENANT_WRITE, name).kind === 'allow';
  if (!exists || !(writes || view.onTenant(TENANT_READ, name).kind === 'allow'))
    return forbidden(`no permissions for [${TENANT_READ}] on the tenant [${name}] for user [${user.name}]`);
  return declared.length > 1 ? collision(tenant) : writes;
}

/** Refuses an index that is another tenant's. The first write makes the index, and claims it. */
export async function claimTenantIndex(
  signedIn: SignedInRequest,
  services: Services,
  tenant: Tenant,
  willWrite: boolean,
): Promise<void> {
  const { catalog } = services;
  const { alias } = tenant;
  const records = owners(services.store);
  const exists =
    (await catalog.current([alias])).names.has(alias) || (await catalog.check()).names.has(alias);
  if (!exists && !willWrite) return;
  const isNew = !exists && (await create(signedIn, services, alias));
  if (tenant.name === GLOBAL_TENANT && !tenant.isPrivate) return;
  let owner = isNew ? undefined : await records.get(alias);
  if (!owner && willWrite && !signedIn.dryRun)
    owner = await records.update(signedIn, alias, (old) => (isNew ? tenant : (old ?? tenant)));
  if (owner && (owner.name !== tenant.name || owner.isPrivate !== tenant.isPrivate)) throw collision(tenant);
}

/** Creates a tenant's index. False if another request was first. Dashboards' template gives the mappings. */
async function create(
  { dryRun }: SignedInRequest,
  { engine, catalog }: Services,
  alias: string,
): Promise<boolean> {
  const request = {
    method: 'PUT',
    path: `/${encodeURIComponent(alias)}_1`,
    headers: { 'content-type': 'application/json' },
    body: stringify({ settings: SETTINGS, aliases: { [alias]: {} } }),
  };
  if (dryRun) throw new WouldSend(request);
  const { status } = await engine.fetch(request);
  await catalog.catchUp();
  if (!(await catalog.current([alias])).names.has(alias))
    throw unavailable(`the engine did not create the tenant's index [${alias}] (status ${status})`);
  return status === 200;
}

/** In `pass-through`, saved objects are documents like any other, and index permissions alone decide. */
type Mode = 'login' | 'index-per-tenant' | 'pass-through';

/** Login mode keeps all spaces in one index, which a tenant must not open. So only one mode can hold. */
export function modeOf({ kibana }: Config['settings'], { hasIndexPerTenant }: Traits): Mode {
  const { login, index_per_tenant: perTenant } = kibana;
  if (login ?? (!hasIndexPerTenant && !perTenant)) return 'login';
  return (perTenant ?? hasIndexPerTenant) ? 'index-per-tenant' : 'pass-through';
}
