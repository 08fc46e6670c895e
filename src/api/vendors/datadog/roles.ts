/** Datadog's Roles API. A permission's id is its name. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { forbidden, malformed, notFound, Refusal } from '../../../common/refusal.ts';
import { PERMISSIONS } from '../../../formats/logs/datadog/permissions.ts';
import { compileDatadogRole, datadogMayGrant, PREDEFINED } from '../../../formats/logs/datadog/roles.ts';
import type { DatadogPermission, DatadogRole } from '../../../formats/logs/datadog/schema.ts';
import { scopeSchema } from '../../../formats/logs/datadog/schema.ts';
import { DATADOG_FILE } from '../../../formats/logs/tables.ts';
import { SEARCH_GUARD } from '../../../formats/search-guard/dialects.ts';
import type { ApiCall } from '../../../pipeline/call.ts';
import { type ApiRow, rows } from '../../../pipeline/route.ts';
import type { Role } from '../../../policy/model.ts';
import type { Draft } from '../../../store/entries.ts';
import { MANAGED, mayManage, OWN, readBodyAs } from '../../bodies.ts';
import { changeEntries } from '../../entries/change.ts';
import { readOnly, save } from '../../entries/editor.ts';
import { configOf, fieldsOf, newestConfig } from '../../entries/listing.ts';
import { settingsOf } from '../../logs/criteria.ts';
import { dropHolders, requireDelegate, requireFreeName, roleNamesIn, rolesByUser } from '../shared.ts';
import { changeRole, idOf, inEnvelope, paged, PAGING, readData, reference, roleOf, rolesIn } from './api.ts';

const permissionId = z.enum([...PERMISSIONS.keys()]);
const grantSchema = z.strictObject({
  type: z.literal('permissions').optional(),
  id: permissionId,
  scope: scopeSchema,
});
const roleBody = z.object({
  attributes: z
    .object({
      name: z
        .string()
        .regex(/^(?!_)\P{Cc}{1,255}$/u)
        .optional(),
    })
    .default({}),
  relationships: z.object({ permissions: z.object({ data: z.array(grantSchema) }).optional() }).default({}),
});

function shownPermission({ name, scope }: DatadogPermission): object {
  const isScoped = Object.keys(scope).length > 0;
  return { type: 'permissions', id: name, attributes: { name }, scope: isScoped ? scope : undefined };
}

function usersOf(call: ApiCall, { name }: DatadogRole): string[] {
  const members = [...rolesByUser(configOf(call))];
  return members.filter(([, held]) => roleNamesIn('datadog', held).includes(name)).map(([user]) => user);
}

function shown(call: ApiCall, role: DatadogRole): object {
  return {
    type: 'roles',
    id: idOf(role),
    attributes: { name: role.name, user_count: usersOf(call, role).length },
    relationships: { permissions: { data: role.permissions.map(shownPermission) } },
  };
}

/** Delegates need to see the roles that they may give something to. */
const reading =
  (show: (call: ApiCall) => object) =>
  async (call: ApiCall): Promise<object> => {
    requireDelegate(call);
    await newestConfig(call);
    return show(call);
  };

function listRoles(call: ApiCall): object {
  const filter = call.parameters.get('filter')?.toLowerCase() ?? '';
  const roles = rolesIn(configOf(call)).filter(({ name }) => name.toLowerCase().includes(filter));
  const listed = roles.map((role) => shown(call, role));
  return paged(call, listed);
}

const permissionsOfRole = (call: ApiCall): object => ({
  data: roleOf(call).permissions.map(shownPermission),
});

function usersOfRole(call: ApiCall): object {
  const users = usersOf(call, roleOf(call)).map((id) => ({ type: 'users', id }));
  return paged(call, users);
}

async function writeRole(call: ApiCall): Promise<object> {
  const { attributes, relationships } = await readData(call, roleBody);
  const { name } = attributes;
  const permissions = relationships.permissions?.data.map(({ id, scope }) => ({ name: id, scope }));
  const id = call.variables.get('role') ?? randomUUID();
  await changeEntries(call, (draft) => {
    if (call.variables.has('role')) {
      const role = roleOf(call);
      if ((name ?? role.name) !== role.name)
        throw malformed('users hold a role by its name, so it cannot change');
      return changeRole(draft, role, permissions ? { permissions } : {});
    }
    if (name === undefined) throw malformed('a role needs [data.attributes.name]');
    requireFreeName(call, name);
    draft(DATADOG_FILE).set(name, { id, permissions: permissions ?? [], requiresReadData: true });
  });
  return { data: shown(call, roleOf(call, id)) };
}

async function deleteRole(call: ApiCall): Promise<undefined> {
  await changeEntries(call, (draft) => {
    const role = roleOf(call);
    const { name, where } = role;
    // A predefined role is emptied instead: deleting its entry would restore all its permissions.
    if (Object.hasOwn(PREDEFINED, name)) changeRole(draft, role, { permissions: [] });
    else if (!draft(DATADOG_FILE).delete(name)) throw readOnly(name, where.origin);
    dropHolders(call, draft, 'datadog', name);
  });
}

/** Sets what the role has of one permission. A delegate must be entitled to both the old and the new. */
async function setPermission(
  call: ApiCall,
  name: string,
  scope: DatadogPermission['scope'],
): Promise<object> {
  requireDelegate(call);
  if (!PERMISSIONS.has(name)) throw notFound(`there is no permission [${name}]`);
  const kind = PERMISSIONS.get(name)?.scope;
  if (Object.keys(scope).some((key) => key !== kind))
    throw malformed(kind ? `[${name}] is scoped by [${kind}]` : `[${name}] cannot be scoped`);
  const added = call.request.method === 'DELETE' ? [] : [{ name, scope }];
  const edit = (draft: Draft): void => {
    const role = roleOf(call);
    const own = roleNamesIn('datadog', call.view.roles);
    const held = rolesIn(configOf(call)).filter((each) => own.includes(each.name));
    const touched = [...added, ...role.permissions.filter((old) => old.name === name)];
    if (!mayManage(call) && !touched.every((permission) => datadogMayGrant(held, permission)))
      throw forbidden(`you may not give or take [${name}] with this scope; it needs [user_access_manage]`);
    if (touched.length > 0)
      changeRole(draft, role, {
        permissions: [...role.permissions.filter((old) => old.name !== name), ...added],
      });
  };
  await changeEntries(call, edit, name === 'logs_read_archives' ? archiveReader(call) : []);
  return permissionsOfRole(call);
}

/** Lets a writer of archives choose their readers without being one. Restored logs keep their rules. */
function archiveReader(call: ApiCall): Role[] {
  const permissions = ['logs_read_archives', 'logs_write_historical_views'].map((name) => ({
    name,
    scope: {},
  }));
  return [compileDatadogRole({ ...roleOf(call), permissions, restrictionQuery: '' }, settingsOf(call))];
}

async function grant(call: ApiCall): Promise<object> {
  const { id, scope } = await readData(call, grantSchema);
  return setPermission(call, id, scope);
}

async function grantScoped(call: ApiCall): Promise<object> {
  const isBare = call.request.method === 'DELETE' || !call.request.body.isPresent;
  const { scope } = isBare ? { scope: {} } : await readBodyAs(call, z.strictObject({ scope: scopeSchema }));
  return setPermission(call, call.variable('permission'), scope);
}

/** Members are kept in the role's stored mapping, so they may be users of any sign-in domain. */
async function setMember(call: ApiCall): Promise<object> {
  const { id: user } = await readData(call, reference('users'));
  if (/[*?]|^[/-]|\$\{/.test(user)) throw malformed(`a mapping would read [${user}] as a pattern`);
  const isAdded = call.request.method === 'POST';
  await save(call, 'rolesmapping', SEARCH_GUARD, (listing) => {
    const role = roleOf(call);
    const mapping = fieldsOf(listing.get(role.name));
    const users = [mapping.users ?? []].flat();
    if (users.includes(user) === isAdded) return new Map();
    const others = users.filter((other) => other !== user);
    return new Map([[role.name, { ...mapping, users: isAdded ? [...others, user] : others }]]);
  });
  if (!isAdded && usersOf(call, roleOf(call)).includes(user))
    throw new Refusal(
      409,
      'illegal_state_exception',
      `[${user}] still has the role, by their own entry or a pattern`,
    );
  return usersOfRole(call);
}

const allPermissions = (): object => ({
  data: Array.from(PERMISSIONS.keys(), (name) => shownPermission({ name, scope: {} })),
});
const oneRole = (call: ApiCall): object => ({ data: shown(call, roleOf(call)) });
const ROLE = '/api/v2/roles/{role}';

export const datadogRoleRoutes = [
  ...rows<ApiRow>(OWN, {
    'GET /api/v2/permissions': inEnvelope('The permissions that a role can have', reading(allPermissions)),
    'GET /api/v2/roles': inEnvelope('The Datadog roles', reading(listRoles), ...PAGING, 'filter'),
    [`GET ${ROLE}`]: inEnvelope('One role', reading(oneRole)),
    [`GET ${ROLE}/permissions`]: inEnvelope("A role's permissions", reading(permissionsOfRole)),
    [`POST DELETE ${ROLE}/permissions`]: inEnvelope('Gives or takes what they may delegate', grant),
    'POST DELETE /api/v1/role/{role}/permission/{permission}': inEnvelope(
      'Likewise, with a scope',
      grantScoped,
    ),
  }),
  ...rows<ApiRow>(MANAGED, {
    'POST /api/v2/roles': inEnvelope('Stores a role', writeRole),
    [`PATCH ${ROLE}`]: inEnvelope("Replaces a stored role's permissions", writeRole),
    [`DELETE ${ROLE}`]: inEnvelope('Deletes a stored role', deleteRole),
    [`GET ${ROLE}/users`]: inEnvelope("A role's users", reading(usersOfRole), ...PAGING),
    [`POST DELETE ${ROLE}/users`]: inEnvelope('Adds or removes a user', setMember),
  }),
];
