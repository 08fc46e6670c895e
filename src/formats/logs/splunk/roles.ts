/** What a Splunk role allows on the engine, and what `grantableRoles` lets its holder hand out. */
import { LOG_ACTIONS, MANAGE } from '../../../common/actions.ts';
import type { Matcher } from '../../../common/pattern.ts';
import type { Grant, Names, Role } from '../../../policy/model.ts';
import { READ, READ_ENVELOPES } from '../actions.ts';
import { anyGlob, indexAdministration, namesOf, onCluster, onIndexes, ownApiKeys } from '../grants.ts';
import { type LogSettings, vendorIndex } from '../settings.ts';
import type { SplunkRole } from './inheritance.ts';

const DELETE = ['indices:data/write/delete*', 'indices:data/write/bulk*'];

/** Capabilities that give cluster actions, some only together with another. All others are inert. */
const CLUSTER: readonly [capability: string, actions: readonly string[], needs?: string][] = [
  ['search', READ_ENVELOPES],
  ['delete_by_keyword', ['indices:data/write/bulk'], 'search'],
  ['edit_roles', [MANAGE], 'edit_user'],
  ['edit_roles_grantable', [LOG_ACTIONS.delegate], 'edit_user'],
  ['edit_tokens_settings', [LOG_ACTIONS.enableTokens]],
  ['upgrade_splunk_shc', [LOG_ACTIONS.rollingUpgrade]],
  ['upgrade_splunk_idxc', [LOG_ACTIONS.rollingUpgrade]],
];

/** Only a pattern that starts with `_` fits an internal index. */
function fitsIndex(patterns: readonly string[]): Matcher {
  const fitsAny = anyGlob(patterns);
  const fitsInternal = anyGlob(patterns.filter((pattern) => pattern.startsWith('_')));
  return (index) => (index.startsWith('_') ? fitsInternal(index) : fitsAny(index));
}

function indexes(patterns: readonly string[], { prefix }: LogSettings): Names {
  const fits = fitsIndex(patterns);
  const written = patterns.map((pattern) => pattern.replace(/^_?/, (mark) => (mark && '.') + prefix));
  return namesOf(written, (name) => {
    const index = vendorIndex(name, prefix);
    return index !== undefined && fits(index);
  });
}

export function compileSplunkRole(
  role: SplunkRole,
  roles: ReadonlyMap<string, SplunkRole>,
  settings: LogSettings,
): Role {
  const { name, origin, capabilities, allowed, disallowed } = role;
  const grants: Grant[] = CLUSTER.filter(([capability]) => capabilities.includes(capability)).map(
    ([, actions, needs]) => ({ ...onCluster(actions, origin), needs: needs ? [needs] : [] }),
  );
  const grant = (actions: readonly string[], names: Names, ...needs: string[]): void => {
    if (names.patterns.length > 0)
      grants.push({ ...onIndexes(actions, names, origin), pools: ['splunk'], needs });
  };
  grant(READ, indexes(allowed, settings), 'search');
  grant([LOG_ACTIONS.tail], indexes(allowed, settings), 'rtsearch');
  grant(DELETE, deletable(role, roles, settings), 'search', 'delete_by_keyword');
  if (capabilities.includes('indexes_edit')) grants.push(...indexAdministration(settings, origin));
  if (capabilities.includes('edit_tokens_settings')) grants.push(ownApiKeys(origin));

  const indices = indexes(['*', '_*'], settings);
  const filters = Object.groupBy(role.filters, ({ selecting }) =>
    selecting && settings.splunkFilters === 'or' ? 'selects' : 'requires',
  );
  const denied = onIndexes([...READ, LOG_ACTIONS.tail, ...DELETE], indexes(disallowed, settings), origin);
  return {
    name,
    format: 'splunk',
    origin,
    builtIn: role.builtIn,
    grants,
    denies: disallowed.length > 0 ? [denied] : [],
    selects: filters.selects?.map(({ filter, origin }) => ({ pool: 'splunk', indices, filter, origin })),
    requires: filters.requires?.map(({ filter, origin }) => ({ indices, filter, origin })),
    capabilities,
    limits: role.limits,
    sharedLimits: role.sharedLimits,
    defaultIndices: indexes(role.defaults, settings),
    mayGrant: role.grantable,
  };
}

/** Splunk deletes what a search finds, so only in indexes that one of the user's roles may search. */
function deletable(role: SplunkRole, roles: ReadonlyMap<string, SplunkRole>, settings: LogSettings): Names {
  const listed = indexes(role.deletable, settings);
  return {
    patterns: listed.patterns,
    bind(holder) {
      const allowed = holder.roles.flatMap((name) => roles.get(name.replace(/^splunk:/, ''))?.allowed ?? []);
      const [isListed, isSearched] = [listed.bind(holder), indexes(allowed, settings).bind(holder)];
      return (name) => isListed(name) && isSearched(name);
    },
  };
}

type Powers = Pick<SplunkRole, 'capabilities' | 'allowed' | 'disallowed'>;

/** Whether a holder of the roles `held` may give this role to a user. */
export function splunkMayAssign(
  held: readonly SplunkRole[],
  role: Pick<Powers, 'capabilities'>,
  roles: ReadonlyMap<string, SplunkRole>,
): boolean {
  const listed = grantableRoles(held, roles);
  if (listed === undefined) return true;
  const ceiling = new Set(listed.flatMap(({ capabilities }) => capabilities));
  return listed.length > 0 && role.capabilities.every((capability) => ceiling.has(capability));
}

/** Whether they may create this role, or change one into it. Its imports must be flattened into it. */
export function splunkMayDefine(
  held: readonly SplunkRole[],
  role: Powers,
  roles: ReadonlyMap<string, SplunkRole>,
): boolean {
  // A pattern that fits another as text, its `*` included, fits every name that the other does.
  const hasIndex = ({ allowed, disallowed }: Powers, pattern: string): boolean =>
    fitsIndex(allowed)(pattern) &&
    (pattern.includes('*') ? disallowed.every(fitsIndex(role.disallowed)) : !fitsIndex(disallowed)(pattern));
  const hasIndexes = (listed: Powers): boolean => role.allowed.every((pattern) => hasIndex(listed, pattern));
  return splunkMayAssign(held, role, roles) && (grantableRoles(held, roles) ?? []).every(hasIndexes);
}

/** The roles that bound what the user may hand out. Undefined when nothing does. */
function grantableRoles(
  held: readonly SplunkRole[],
  roles: ReadonlyMap<string, SplunkRole>,
): SplunkRole[] | undefined {
  const has = (capability: string): boolean => held.some((role) => role.capabilities.includes(capability));
  if (has('edit_user') && has('edit_roles')) return undefined;
  if (!has('edit_user') || !has('edit_roles_grantable')) return [];
  return held.flatMap(({ grantable }) => grantable).flatMap((name) => roles.get(name) ?? []);
}
