import type { Traits } from '../../engine/traits.ts';
import type { Settings } from '../../formats/settings.ts';

/** In `pass-through`, saved objects are documents like any other, and index permissions alone decide. */
type Mode = 'login' | 'index-per-tenant' | 'pass-through';

/** Login mode keeps all spaces in one index, which a tenant must not open. So only one mode can hold. */
export function modeOf({ kibana }: Settings, { hasIndexPerTenant }: Traits): Mode {
  const { login, index_per_tenant: perTenant } = kibana;
  if (login ?? (!hasIndexPerTenant && !perTenant)) return 'login';
  return (perTenant ?? hasIndexPerTenant) ? 'index-per-tenant' : 'pass-through';
}
