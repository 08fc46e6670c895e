/** Who can read what: one user's own access, the readers of one name, and the grid of all. */
import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { z } from 'zod';
import { NO_MAPPING } from '../../catalog/mapping.ts';
import { hypothetical, type IndexInfo, indicesOf, type Mapping, type Resource } from '../../catalog/model.ts';
import { MANAGE, SEARCH } from '../../common/actions.ts';
import { glob } from '../../common/glob.ts';
import { commaList } from '../../common/lists.ts';
import { Refusal } from '../../common/refusal.ts';
import { isReserved } from '../../common/system-names.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import type { ApiServices } from '../../pipeline/services.ts';
import type { Share, View } from '../../policy/decision.ts';
import { ANY_USER } from '../../policy/probes.ts';
import { isRestricted } from '../../policy/shares.ts';
import type { Permissions } from '../../store/permissions.ts';
import { mayManage, OWN, plainReply, validated } from '../bodies.ts';
import { distinctRoles } from '../entries/catalogue.ts';
import { tenantsOf } from '../status.ts';
import { type FieldState, fieldStateOf, showGrant, type ShownGrant } from './render.ts';
import { principalFor } from './subject.ts';

interface RoleOrUser {
  readonly name: string;
  /** A role whose patterns hold variables reaches different names for each user. */
  readonly varies?: boolean;
  view(): View | Promise<View>;
}

interface Cell {
  readonly access: 'full' | 'filtered';
  /** The aliases and streams whose grants are the only way to the name. */
  readonly through?: readonly string[];
}

interface Reader extends Cell {
  readonly name: string;
  readonly field?: FieldState;
  readonly granted_by: readonly ShownGrant[];
}

export interface Readers {
  readonly name: string;
  readonly kind: string;
  readonly exists: boolean;
  readonly roles: readonly Reader[];
  readonly users: readonly Reader[];
  readonly varying_roles: readonly string[];
}

const count = (most: number): z.ZodType<number> => z.coerce.number().int().min(0).max(most);
const mapSchema = z.object({
  by: z.enum(['roles', 'users']).default('roles'),
  rows: z.string().default('*'),
  names: z.string().default('*'),
  from: count(Infinity).default(0),
  size: count(1000).default(50),
  max_names: count(10_000).default(200),
});
const readersSchema = z.object({ index: z.string().min(1), field: z.string().min(1).optional() });

function rolesOrUsers({ config, policy, authenticator }: Permissions, by: 'roles' | 'users'): RoleOrUser[] {
  if (by === 'users') {
    return [...config.users.values()]
      .sort((a, b) => a.name.localeCompare(b.name))
      .map((user) => ({
        name: user.name,
        view: async () => policy.viewOf((await authenticator.lookUp(user.name)) ?? user),
      }));
  }
  return distinctRoles(config).map((role) => ({
    name: role.name,
    varies:
      role.grants.some(({ names }) => names.patterns.some((pattern) => pattern.includes('${'))) || undefined,
    view: () => policy.viewWith(ANY_USER, [role]),
  }));
}

/** Undefined where a filter needs an attribute, as it does when a role is judged without a user. */
function shareOf(view: View, index: IndexInfo): Share | undefined {
  try {
    return view.shareOf(SEARCH, index);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function cellOf(view: View, resource: Resource): Cell | undefined {
  const decision = view.onName(SEARCH, resource);
  if (decision.kind === 'deny') return undefined;
  const shares = indicesOf(resource).map((index) => shareOf(view, index));
  const through = decision.grantedBy.flatMap((granted) => granted.through?.name ?? []);
  return {
    access: shares.every((share) => share && !isRestricted(share)) ? 'full' : 'filtered',
    through: through.length === decision.grantedBy.length ? [...new Set(through)] : undefined,
  };
}

/** The most that any index behind the name shows of the field. */
function fieldOf(
  view: View,
  field: string,
  mappings: Iterable<[IndexInfo, Mapping]>,
  { policy }: Permissions,
): FieldState {
  // A filter that cannot be bound makes no difference to the fields.
  const unfiltered = (): View =>
    policy.viewWith(
      view.holder,
      view.roles.map((role) => ({
        ...role,
        grants: role.grants.map((grant) => ({ ...grant, filter: undefined })),
      })),
    );
  const states = Array.from(mappings, ([index, mapping]) => {
    const share = shareOf(view, index);
    return fieldStateOf(field, share ?? unfiltered().shareOf(SEARCH, index), mapping);
  });
  return (['clear', 'masked'] as const).find((state) => states.includes(state)) ?? 'hidden';
}

export async function readersOf(
  { catalog }: ApiServices,
  permissions: Permissions,
  name: string,
  field?: string,
): Promise<Readers> {
  const known = (await catalog.check()).names.get(name);
  const resource = known ?? hypothetical(name);
  const indices = field === undefined ? [] : indicesOf(resource);
  const found = await catalog.mappingsOf(indices);
  const mappings = indices.map((index): [IndexInfo, Mapping] => [index, found.get(index) ?? NO_MAPPING]);
  const readers = async (by: 'roles' | 'users'): Promise<Reader[]> => {
    const all: Reader[] = [];
    for (const holder of rolesOrUsers(permissions, by)) {
      await yieldToRequests();
      const view = await holder.view();
      const [cell, decision] = [cellOf(view, resource), view.onName(SEARCH, resource)];
      if (!cell || decision.kind === 'deny') continue;
      const state = field === undefined ? undefined : fieldOf(view, field, mappings, permissions);
      if (state === 'hidden') continue;
      all.push({ name: holder.name, ...cell, field: state, granted_by: decision.grantedBy.map(showGrant) });
    }
    return all;
  };
  const varying = rolesOrUsers(permissions, 'roles').flatMap(({ name, varies }) => (varies ? name : []));
  const [roles, users] = [await readers('roles'), await readers('users')];
  return { name, kind: resource.kind, exists: known !== undefined, roles, users, varying_roles: varying };
}

/** As in a search, hidden names need a pattern that starts with a dot. */
async function resourcesOf({ catalog }: ApiServices, patterns: string): Promise<Resource[]> {
  const tests = commaList(patterns).map((pattern) => ({
    fits: glob(pattern),
    dotted: pattern.startsWith('.'),
  }));
  return [...(await catalog.current()).names.values()]
    .filter(
      ({ name, hidden }) =>
        !isReserved(name) && tests.some(({ fits, dotted }) => fits(name) && (dotted || !hidden)),
    )
    .sort((a, b) => a.name.localeCompare(b.name));
}

async function accessMap({ parameters, permissions, services }: ApiCall): Promise<Reply> {
  const asked = validated(mapSchema, Object.fromEntries(parameters));
  const resources = await resourcesOf(services, asked.names);
  const columns = resources.slice(0, asked.max_names);
  const fits = glob(asked.rows);
  const holders = rolesOrUsers(permissions, asked.by).filter(({ name }) => fits(name));
  const rows = [];
  for (const holder of holders.slice(asked.from, asked.from + asked.size)) {
    await yieldToRequests();
    const view = await holder.view();
    const cells = columns.map((resource) => cellOf(view, resource) ?? { access: 'none' });
    rows.push({ name: holder.name, varies: holder.varies, cells });
  }
  const names = columns.map(({ name, kind }) => ({ name, kind }));
  return plainReply({ names, total_names: resources.length, rows, total_rows: holders.length });
}

async function access(call: ApiCall): Promise<Reply> {
  const name = call.parameters.get('user') ?? call.user.name;
  if (name !== call.user.name) call.requireCluster(MANAGE);
  const caller =
    name === call.user.name ? call : await principalFor(name, call.permissions, call.engine.traits);
  const { user, view } = caller;
  const seesRules = mayManage(call);
  const names = (await resourcesOf(call.services, '*')).flatMap((resource) => {
    const cell = cellOf(view, resource);
    if (!cell) return [];
    const through = seesRules ? cell.through : undefined;
    return { name: resource.name, kind: resource.kind, access: cell.access, through };
  });
  return plainReply({
    user: {
      name: user.name,
      domain: user.domain,
      backend_roles: user.backendRoles,
      roles: view.holder.roles,
    },
    may_manage: mayManage(caller),
    unrestricted: view.isAdministrator,
    tenants: Object.fromEntries(tenantsOf(caller)),
    limits: view.limits,
    names,
  });
}

export const accessRoutes = rows<ApiRow>(OWN, {
  'GET /_searchwarden/access': {
    summary: 'Their roles, and the names that they can search',
    parameters: ['user'],
    handle: access,
  },
  'GET /_searchwarden/access_map': {
    summary: 'Roles or users against indices, aliases and streams',
    cluster: [MANAGE],
    parameters: Object.keys(mapSchema.shape),
    handle: accessMap,
  },
  'GET /_searchwarden/readers': {
    summary: 'Who can read a name, or one field of it',
    cluster: [MANAGE],
    parameters: Object.keys(readersSchema.shape),
    async handle({ parameters, services, permissions }) {
      const { index, field } = validated(readersSchema, Object.fromEntries(parameters));
      return plainReply(await readersOf(services, permissions, index, field));
    },
  },
});
