import type { Passage } from '../feature.ts';

/** The cluster action that marks the account of Kibana or Dashboards itself. */
export const KIBANA_SERVER = 'searchwarden:kibana/server';

/** In `pass-through`, saved objects are documents like any other, and index permissions alone decide. */
export type Mode = 'login' | 'index-per-tenant' | 'pass-through';

/** Login mode keeps all spaces in one index, which a tenant must not open. So only one mode can hold. */
export function modeOf({ permissions, services }: Pick<Passage, 'permissions' | 'services'>): Mode {
  const { login, index_per_tenant: perTenant } = permissions.config.settings.kibana;
  const { product } = services.engine;
  if (login ?? (product === 'elasticsearch' && !perTenant)) return 'login';
  return (perTenant ?? product === 'opensearch') ? 'index-per-tenant' : 'pass-through';
}
