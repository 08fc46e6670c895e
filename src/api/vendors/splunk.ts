/** Stored Splunk roles and their users. These are the only routes open to a holder of `grantableRoles`. */
import { z } from 'zod';
import { forbidden, malformed, notFound } from '../../common/refusal.ts';
import type { SplunkRole } from '../../formats/logs/splunk/inheritance.ts';
import { splunkMayAssign, splunkMayDefine } from '../../formats/logs/splunk/roles.ts';
import { SPLUNK_FILE } from '../../formats/logs/tables.ts';
import type { Config } from '../../formats/model.ts';
import { SEARCH_GUARD } from '../../formats/search-guard/dialects.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Subject } from '../../policy/model.ts';
import { ANY_USER } from '../../policy/probes.ts';
import type { Draft } from '../../store/entries.ts';
import { mayManage, OWN, plainReply, readBodyAs } from '../bodies.ts';
import { changeEntries } from '../entries/change.ts';
import { readOnly, save } from '../entries/editor.ts';
import { configOf, fieldsOf, newestConfig } from '../entries/listing.ts';
import { dropHolders, requireDelegate, requireFreeName, roleNamesIn } from './shared.ts';

/** Nothing that would start another line or stanza of the file. */
const settingsSchema = z.record(
  z.string().regex(/^\w[\w.-]*$/),
  z
    .union([z.string(), z.number(), z.boolean(), z.array(z.string())])
    .transform((value) => [value].flat().join(';').trim())
    .pipe(z.string().regex(/^\P{Cc}*(?<!\\)$/u, 'it must be one line, and not end in "\\"')),
);
const userSchema = z.strictObject({ roles: z.array(z.string()), password: z.string().min(1).optional() });

const rolesOf = ({ logs }: Config): ReadonlyMap<string, SplunkRole> => logs?.splunk ?? new Map();

function heldBy(call: ApiCall): SplunkRole[] {
  return roleNamesIn('splunk', call.view.roles).flatMap((name) => rolesOf(configOf(call)).get(name) ?? []);
}

/** Splunk's own limits on what a delegate may ask for. `changeEntries` judges what it would give to whom. */
function mayDefine(call: ApiCall, role: SplunkRole): boolean {
  return mayManage(call) || splunkMayDefine(heldBy(call), role, rolesOf(configOf(call)));
}

function mayAssign(call: ApiCall, role: SplunkRole | undefined): boolean {
  return (
    mayManage(call) || (role !== undefined && splunkMayAssign(heldBy(call), role, rolesOf(configOf(call))))
  );
}

const beyond = (what: string): Error => forbidden(`${what} lies beyond your [grantableRoles]`);

async function listRoles(call: ApiCall): Promise<Reply> {
  requireDelegate(call);
  const roles = [...rolesOf(await newestConfig(call)).values()].filter((role) => mayAssign(call, role));
  const stored = call.services.store.entries(SPLUNK_FILE);
  return plainReply({
    roles: roles.map(({ name, capabilities }) => ({ name, capabilities, settings: stored.get(name) })),
  });
}

async function writeRole(call: ApiCall): Promise<Reply> {
  requireDelegate(call);
  const name = call.variable('name');
  if (!/^[\p{Ll}\p{Lo}\p{N}][\p{Ll}\p{Lo}\p{N}_.-]{0,99}$/u.test(name))
    throw malformed("a role's name holds small letters, digits, `_`, `.` and `-`");
  const settings = call.request.method === 'PUT' ? await readBodyAs(call, settingsSchema) : undefined;
  const store = call.services.store;
  const edit = (draft: Draft): void => {
    if (settings) return void draft(SPLUNK_FILE).set(name, settings);
    draft(SPLUNK_FILE).delete(name);
    dropHolders(call, draft, 'splunk', name);
  };
  const { result: existed } = await changeEntries(call, (draft) => {
    const before = rolesOf(configOf(call));
    const old = before.get(name);
    if (old && !old.origin.stored) throw readOnly(name, old.origin, old.builtIn);
    if (!old && !settings) throw notFound(`there is no role [${name}]`);
    if (!old) requireFreeName(call, name);
    const { config } = store.preview(edit);
    const after = config && rolesOf(config);
    // The roles that import this one change with it.
    const touched = [...(after ?? [])].filter(
      ([other, role]) => other === name || role.imports.includes(name),
    );
    for (const role of [old, ...touched.flatMap(([other, role]) => [before.get(other), role])])
      if (role && !mayDefine(call, role)) throw beyond(`the role [${role.name}]`);
    edit(draft);
    return old !== undefined;
  });
  return plainReply({ acknowledged: true }, existed ? 200 : 201);
}

function requireAssignable(call: ApiCall, user: Subject): void {
  const config = configOf(call);
  const { policy } = config;
  const resolver = roleResolverOf(policy);
  const everyones = resolver.rolesOf(ANY_USER);
  for (const name of resolver.rolesOf(user).filter((name) => !everyones.includes(name))) {
    const role = policy.roles.get(name);
    if (!mayAssign(call, role?.format === 'splunk' ? rolesOf(config).get(role.name) : undefined))
      throw beyond(`the user [${user.name}], with the role [${name}],`);
  }
}

async function writeUser(call: ApiCall): Promise<Reply> {
  requireDelegate(call);
  const name = call.variable('name');
  const body = call.request.method === 'PUT' ? await readBodyAs(call, userSchema) : undefined;
  const { existed } = await save(call, 'internalusers', SEARCH_GUARD, (listing) => {
    const { users, policy } = configOf(call);
    const old = users.get(name);
    if (old) requireAssignable(call, old);
    else if (!body) throw notFound(`there is no user [${name}]`);
    if (!body) return new Map([[name, undefined]]);
    const unknown = body.roles.find((role) => policy.roles.get(role)?.format !== 'splunk');
    if (unknown !== undefined) throw malformed(`there is no Splunk role [${unknown}]`);
    requireAssignable(call, { name, backendRoles: [], attributes: {}, ...old, directRoles: body.roles });
    const { description, backend_roles, attributes } = fieldsOf(listing.get(name));
    const kept = Object.entries({ description, backend_roles, attributes, password: body.password });
    const entry = Object.fromEntries(kept.filter(([, value]) => value !== undefined));
    return new Map([[name, { ...entry, [SEARCH_GUARD.directRolesKey]: body.roles }]]);
  });
  return plainReply({ acknowledged: true }, existed.has(name) ? 200 : 201);
}

export const splunkRoutes = rows<ApiRow>(OWN, {
  'GET /_searchwarden/splunk/roles': {
    summary: 'The Splunk roles whose capabilities they may assign',
    handle: listRoles,
  },
  'PUT DELETE /_searchwarden/splunk/roles/{name}': {
    summary: 'A stored role, within their `grantableRoles`',
    handle: writeRole,
  },
  'PUT DELETE /_searchwarden/splunk/users/{name}': {
    summary: 'A stored user, within their `grantableRoles`',
    handle: writeUser,
  },
});
