/** What a form for roles needs: every role of every format, the names of actions, and a check of a draft. */
import { z } from 'zod';
import { LOG_ACTIONS } from '../../common/actions.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { notFound } from '../../common/refusal.ts';
import type { Loaded } from '../../formats/config.ts';
import { type Config, isError } from '../../formats/model.ts';
import { DIALECTS, SEARCH_GUARD } from '../../formats/search-guard/dialects.ts';
import { isRecord } from '../../formats/validate.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Role } from '../../policy/model.ts';
import { fileOfEntry } from '../../store/tables.ts';
import { MANAGED, plainReply, readBodyAs } from '../bodies.ts';
import { rulesOf } from '../explain/render.ts';
import { EntryEditor } from './editor.ts';
import { exportFiles, yamlOf } from './export.ts';
import { fieldsOf, listingOf, newestConfig, type Type, TYPES } from './listing.ts';
import { problemOf } from './routes.ts';

/** Stands for any password, since checking a draft need not pay for a hash. */
const SOME_HASH = `$2b$12$${'.'.repeat(53)}`;

const draftSchema = z.strictObject({ type: z.enum(TYPES), name: z.string(), entry: z.unknown() });

export function distinctRoles({ policy }: Config): Role[] {
  return [...new Set(policy.roles.values())].sort((a, b) => a.name.localeCompare(b.name));
}

/** Users who sign in elsewhere are known only by the names that mappings spell out. */
const summariesOf = memoizeWeakly((config: Config) => {
  const { policy, users } = config;
  const holders = new Map(
    distinctRoles(config).map((role) => [role, { users: new Set<string>(), groups: new Set<string>() }]),
  );
  const of = (name: string): Record<'users' | 'groups', Set<string>> | undefined =>
    holders.get(policy.roles.get(name) as Role);
  const resolver = roleResolverOf(policy);
  for (const user of users.values())
    for (const role of resolver.rolesOf(user)) of(role)?.users.add(user.name);
  for (const { role, users, backendRoles } of policy.mappings) {
    for (const name of users.exact ?? []) of(role)?.users.add(name);
    for (const name of backendRoles.exact ?? []) of(role)?.groups.add(name);
  }
  const summaries = Array.from(holders, ([role, { users, groups }]) => {
    const { name, format, description = '', builtIn, origin } = role;
    const source = builtIn ? 'built_in' : origin.stored ? 'api' : 'file';
    const summary = { name, format, description, source, origin: { file: origin.file, line: origin.line } };
    return [role, { ...summary, members: users.size, backend_roles: [...groups] }] as const;
  });
  return new Map(summaries);
});

/** The role as its own format writes it. A predefined role of a log platform is written nowhere. */
function writtenForm({ name, format, origin }: Role, config: Config): unknown {
  const dialect = DIALECTS.find((each) => each.format === format);
  if (dialect) return listingOf(config, 'roles', dialect).get(name)?.value;
  const value = config.documents.find((document) => document.originOf([name]).file === origin.file)?.value;
  return isRecord(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

async function describeRole(call: ApiCall): Promise<Reply> {
  const config = await newestConfig(call);
  const role = config.policy.roles.get(call.variable('name'));
  if (!role) throw notFound(`there is no role [${call.variable('name')}]`);
  const [entry, rules] = [writtenForm(role, config), rulesOf(role)];
  const yaml = yamlOf({ [role.name]: entry ?? rules });
  return plainReply({ ...summariesOf(config).get(role), entry, rules, yaml });
}

/** What the permissions would be with this entry, and the problems that it brings. */
export function tryDraft(call: ApiCall, type: Type, name: string, entry: unknown): Loaded {
  const hash = isRecord(entry) && entry.password ? SOME_HASH : undefined;
  const { config, problems } = call.services.store.preview((draft) =>
    new EntryEditor(call, type, SEARCH_GUARD).put(draft, name, entry, hash),
  );
  const file = fileOfEntry(type, name);
  return { config, problems: problems.filter((problem) => isError(problem) || problem.at.file === file) };
}

async function validate(call: ApiCall): Promise<Reply> {
  const { type, name, entry } = await readBodyAs(call, draftSchema);
  const { config, problems } = tryDraft(call, type, name, entry);
  return plainReply({ valid: config !== undefined, problems: problems.map(problemOf) });
}

async function listActions(call: ApiCall): Promise<Reply> {
  const routes = call.services.router.routes.filter((route) => 'handle' in route);
  const sorted = (actions: string[]): string[] => [...new Set(actions)].sort();
  const listing = listingOf(await newestConfig(call), 'actiongroups', SEARCH_GUARD);
  const groups = Array.from(listing.values(), (entry) => {
    const { type, description } = fieldsOf(entry);
    return { name: entry.name, format: entry.dialect.format, type, description };
  });
  return plainReply({
    groups,
    cluster: sorted(routes.flatMap(({ cluster = [] }) => cluster)),
    index: sorted([LOG_ACTIONS.tail, ...routes.flatMap(({ action }) => action ?? [])]),
  });
}

async function exportStored({ services: { store } }: ApiCall): Promise<Reply> {
  await store.refresh();
  return plainReply({ files: Object.fromEntries(exportFiles((file) => store.entries(file), false)) });
}

export const catalogueRoutes = rows<ApiRow>(MANAGED, {
  'GET /_searchwarden/roles': {
    summary: 'The roles of every format, with their members',
    handle: async (call) => plainReply({ roles: [...summariesOf(await newestConfig(call)).values()] }),
  },
  'GET /_searchwarden/roles/{_name}': {
    summary: 'One role of any format, also as YAML',
    handle: describeRole,
  },
  'GET /_searchwarden/actions': { summary: 'The names of actions and action groups', handle: listActions },
  'POST /_searchwarden/validate': { summary: 'The problems of an entry that is not saved', handle: validate },
  'GET /_searchwarden/export': {
    summary: 'The stored entries as files, without hashes',
    handle: exportStored,
  },
});
