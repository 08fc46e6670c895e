/** Datadog's roles, and who may hand out which permission. */
import type { Grant, Names, Role } from '../../../policy/model.ts';
import { itemsOf } from '../../typos/lists.ts';
import { didYouMean, type Location } from '../../validate.ts';
import { byName, fileAmong, isListing, readMap } from '../entries.ts';
import { readFilter } from '../filter/filter.ts';
import { logIndexes, namesOf, onCluster, without } from '../grants.ts';
import type { LogSettings } from '../settings.ts';
import { subtractedIndexes } from '../typos.ts';
import { datadogGrammar } from './grammar.ts';
import { readListing } from './listing.ts';
import { PERMISSIONS, VIEW_CONFIGURATION } from './permissions.ts';
import { type DatadogPermission, type DatadogRole, roleSchema } from './schema.ts';

const STANDARD = ['logs_modify_indexes', 'logs_live_tail', 'logs_write_pipelines', 'logs_generate_metrics'];
const ADMIN = [...STANDARD, 'logs_write_archives', 'logs_public_config_api', 'user_access_manage'];
const holding = (names: string[]): Omit<DatadogRole, 'name' | 'where'> =>
  roleSchema.parse({ permissions: names.map((name) => ({ name })) });

export const PREDEFINED = {
  'Datadog Read Only Role': holding(['logs_read_index_data', 'logs_live_tail']),
  'Datadog Standard Role': holding(STANDARD),
  // The vendor spells it both ways.
  'Datadog Admin': holding(ADMIN),
  'Datadog Admin Role': holding(ADMIN),
};

export function readDatadogRoles(locations: readonly Location[]): Map<string, DatadogRole> {
  const written = locations.flatMap((where) =>
    isListing(where) ? readListing(where) : readMap(roleSchema, where.document.value ?? undefined, where),
  );
  written.forEach(check);
  return byName(written, PREDEFINED, fileAmong(locations));
}

function check({ name, permissions, restrictionQuery, where }: DatadogRole): void {
  if (/^Datadog Admin( Role)?$/.test(name) && !isListing(where)) {
    where.error('fixed_role', `"${name}" cannot be changed`, 'give this role another name');
  }
  permissions.forEach((permission, at) => checkPermission(permission, where.at('permissions', at)));
  if (restrictionQuery.trim() !== '' && !permissions.some(({ name }) => name === 'logs_read_data')) {
    const message = `the restriction query of "${name}" restricts nothing without "logs_read_data"`;
    where.at('restrictionQuery').warn('inert_filter', message, 'add that permission to the role');
  }
}

function checkPermission(permission: DatadogPermission, where: Location): void {
  const { name, scope } = permission;
  const meaning = PERMISSIONS.get(name);
  // A misspelt or scoped `logs_read_data` is an error, since the role would lose its restriction query.
  if (meaning === undefined) {
    const hint = didYouMean(name, PERMISSIONS.keys(), 'remove it');
    const report = hint.includes('"logs_read_data"') ? 'error' : 'warn';
    where[report]('unknown_permission', `"${name}" allows nothing here`, hint);
  } else if (meaning.scope === undefined && Object.keys(scope).length > 0) {
    where.error('invalid_scope', `"${name}" cannot be scoped`, 'remove the scope');
  } else if (namesIn(permission).length === 0) {
    where.warn('invalid_scope', `this scope gives "${name}" on nothing`, `list its "${meaning.scope}"`);
  }
}

/** The names in a permission's scope: all if it has no scope, and none if the scope is of the wrong kind. */
function namesIn({ name, scope }: DatadogPermission): readonly string[] {
  if (Object.keys(scope).length === 0) return ['*'];
  const kind = PERMISSIONS.get(name)?.scope;
  return (kind && scope[kind]) ?? [];
}

/** The role's permissions that allow something, with those that they imply. */
function effective({ permissions }: DatadogRole): DatadogPermission[] {
  const held = permissions.filter((held) => PERMISSIONS.has(held.name) && namesIn(held).length > 0);
  const implied = held.flatMap(({ name }) => PERMISSIONS.get(name)?.implies ?? []);
  return [...held, ...implied.map((name) => ({ name, scope: {} }))];
}

function subtractedBy(permission: DatadogPermission, role: DatadogRole, settings: LogSettings): Names {
  const kind = PERMISSIONS.get(permission.name)?.scope ?? 'indexes';
  const where = role.where.at('permissions', role.permissions.indexOf(permission), 'scope', kind);
  const items = itemsOf(namesIn(permission), where);
  if (kind !== 'indexes') return namesOf(subtractedIndexes(items, ''));
  return logIndexes(subtractedIndexes(items, settings.prefix), settings);
}

export function compileDatadogRole(role: DatadogRole, settings: LogSettings): Role {
  const { name, description, restrictionQuery, where } = role;
  const origin = where.origin;
  const permissions = effective(role);
  const capabilities = [...new Set(permissions.map((permission) => permission.name))];
  const queryAt = where.at('restrictionQuery');
  const needsReadData = role.requiresReadData || restrictionQuery.trim() !== '' || queryAt.lostNegation;
  const restrictions = { pools: ['datadog'], needs: needsReadData ? ['logs_read_data'] : [] };

  const grants = permissions.flatMap((permission): Grant[] => {
    const context = { names: namesIn(permission), restrictions, origin, settings };
    const others = subtractedBy(permission, role, settings);
    const given = PERMISSIONS.get(permission.name)?.grants?.(context) ?? [];
    return given.map((grant) => ({ ...grant, names: without(grant.names, others) }));
  });
  const cluster = capabilities.flatMap((held) => PERMISSIONS.get(held)?.cluster ?? []);
  if (capabilities.length > 0)
    grants.push(onCluster([...new Set([...VIEW_CONFIGURATION, ...cluster])], origin));

  const filter = readFilter(
    restrictionQuery.trim() ? restrictionQuery : '*',
    datadogGrammar(settings, true),
    queryAt,
    settings,
  );
  const select = {
    pool: 'datadog',
    indices: logIndexes(['*'], settings),
    filter,
    origin: queryAt.origin,
  };
  return {
    name,
    description,
    format: 'datadog',
    origin,
    builtIn: Object.hasOwn(PREDEFINED, name),
    grants,
    selects: capabilities.includes('logs_read_data') ? [select] : [],
    capabilities,
    jobsFillNewIndices: capabilities.includes('logs_generate_metrics'),
  };
}

/** Whether a holder of these roles may give the permission to a role, or take it away. */
export function datadogMayGrant(held: readonly DatadogRole[], permission: DatadogPermission): boolean {
  const own = held.flatMap(effective).map(({ name }) => name);
  if (own.includes('user_access_manage')) return true;
  const names = namesIn(permission);
  const isNamed = names.length > 0 && !names.some((name) => /[*?]/.test(name));
  return isNamed && own.some((name) => PERMISSIONS.get(name)?.delegates?.includes(permission.name));
}
