/** Search Guard's and OpenSearch Security's roles, mappings, users, groups and tenants. */
import { GLOBAL_TENANT } from '../../common/tenants.ts';
import type { PolicySource, Role } from '../../policy/model.ts';
import type { LogsConfig } from '../logs/index.ts';
import type { Document, InternalUser, Problem, Report } from '../model.ts';
import type { Settings } from '../settings.ts';
import { type Location, locationIn } from '../validate.ts';
import { ActionGroups } from './actions.ts';
import { type Dialect, OPENSEARCH, SEARCH_GUARD } from './dialects.ts';
import { type Entry, listEntries, readEntry } from './entries.ts';
import { type OwnRole, withInherited } from './inheritance.ts';
import { compileMapping } from './mappings.ts';
import { openSearchMasking, readResolution, searchGuardMasking } from './options.ts';
import { compileRole, type RoleContext } from './roles.ts';
import { tenantSchema } from './schemas.ts';
import { compileUser } from './users.ts';

/** A role's name, where a user or a mapping gives it. */
export interface Reference {
  readonly role: string;
  readonly where: Location;
}

interface Compiled extends Pick<PolicySource, 'mappings' | 'resolution' | 'tenants'> {
  readonly roles: readonly Role[];
  readonly users: ReadonlyMap<string, InternalUser>;
  readonly references: readonly Reference[];
}

interface Remembered {
  readonly key: string;
  readonly roles: Map<string, { role: OwnRole; problems: Problem[] }>;
}

/** A change to a stored entry recompiles everything, so the roles of an unchanged file are kept. */
const remembered = new WeakMap<Document, Remembered>();

export function compileSearchGuard(
  documents: readonly Document[],
  settings: Settings,
  logs: LogsConfig | undefined,
  logRoles: readonly Role[],
  report: Report,
): Compiled {
  const tenants = new Set([GLOBAL_TENANT]);
  for (const entry of listEntries(documents, 'tenants', report)) {
    readEntry(tenantSchema, entry);
    if (entry.name !== entry.dialect.globalTenant) tenants.add(entry.name);
  }
  const groups = listEntries(documents, 'actiongroups', report);
  const logsFile = documents.find(({ name }) => name === 'logs.yml')?.value;
  const compilerFor = (dialect: Dialect, masking: RoleContext['masking'], liftsNothing: boolean) => {
    const context = {
      dialect,
      masking,
      liftsNothing,
      logs,
      tenants,
      groups: new ActionGroups(groups, dialect),
    };
    const key = JSON.stringify([context.groups.key, masking, liftsNothing, logsFile, [...tenants]]);
    return (entry: Entry) => compileOnce(entry, context, key, report);
  };
  const compilers = {
    'search-guard': compilerFor(SEARCH_GUARD, searchGuardMasking(documents, report), false),
    opensearch: compilerFor(
      OPENSEARCH,
      openSearchMasking(settings),
      !settings.opensearch_security.dfm_empty_overrides_all,
    ),
  };

  const mappings = listEntries(documents, 'rolesmapping', report);
  const references: Reference[] = mappings.map(({ name, where }) => ({ role: name, where }));
  const users = new Map<string, InternalUser>();
  for (const entry of listEntries(documents, 'internalusers', report)) {
    const user = compileUser(entry);
    if (user !== undefined) users.set(user.name, user);
    user?.directRoles.forEach((role, index) =>
      references.push({ role, where: entry.where.at(entry.dialect.directRolesKey, index) }),
    );
  }

  const roles = withInherited(
    listEntries(documents, 'roles', report).map((entry) => ({
      ...compilers[entry.dialect.format](entry),
      where: entry.where,
    })),
  );
  const byName = new Map([
    ...[...roles, ...logRoles].map((role) => [role.name, role] as const),
    ...logRoles.map((role) => [`${role.format}:${role.name}`, role] as const),
  ]);
  return {
    roles,
    mappings: mappings.flatMap((entry) => compileMapping(entry, byName.get(entry.name)) ?? []),
    resolution: readResolution(documents, report),
    tenants: [...tenants],
    users,
    references,
  };
}

function compileOnce(entry: Entry, context: RoleContext, key: string, report: Report): OwnRole {
  const { document, path } = entry.where;
  let memory = remembered.get(document);
  if (memory?.key !== key) remembered.set(document, (memory = { key, roles: new Map() }));
  let compiled = memory.roles.get(entry.name);
  if (compiled === undefined) {
    const problems: Problem[] = [];
    const where = locationIn(document, (problem) => problems.push(problem), path);
    memory.roles.set(entry.name, (compiled = { role: compileRole({ ...entry, where }, context), problems }));
  }
  for (const problem of compiled.problems) report(problem);
  return compiled.role;
}
