import { anyPattern, isPlainName } from '../../common/pattern.ts';
import { GLOBAL_TENANT } from '../../common/tenants.ts';
import type { Grant, Level, Names, Role, Scope } from '../../policy/model.ts';
import type { ListKind } from '../typos/lists.ts';
import { inLowerCase } from '../typos/words.ts';
import { didYouMean } from '../validate.ts';
import { type ActionGroups, impliedBy } from './actions.ts';
import { fileOf } from './dialects.ts';
import { type Entry, readEntry, salvage } from './entries.ts';
import type { OwnRole } from './inheritance.ts';
import { compileNames, EVERY_NAME } from './names.ts';
import { compileRules, type RuleContext } from './rules.ts';
import { type NamePatterns, roleSchema, type Rules } from './schemas.ts';

export interface RoleContext extends RuleContext {
  readonly groups: ActionGroups;
  readonly liftsNothing: boolean;
  readonly tenants: ReadonlySet<string>;
}

/** A role that is not valid is reported, and still comes back, so that its name still counts as defined. */
export function compileRole(entry: Entry, context: RoleContext): OwnRole {
  const { name, origin, builtIn, dialect, where } = entry;
  const { groups, tenants } = context;
  const identity = { name, format: dialect.format, origin, builtIn };
  const role = readEntry(roleSchema, entry) ?? salvage(roleSchema, entry.value);
  if (role === undefined) return { role: { ...identity, grants: [] }, inherits: [] };
  const { inherits, limits } = role;
  if ((limits?.window_seconds || limits?.age_seconds) && !context.logs) {
    const hint = 'add logs.yml, with the prefix of those indices and their time field';
    where.at('limits').error('missing_file', 'a time limit needs to know which indices hold logs', hint);
  }

  const onNames = [
    ...role.index_permissions.map((item, index) => grantOn('index', index, item.index_patterns, item)),
    ...role.alias_permissions.map((item, index) => ({
      ...grantOn('alias', index, item.alias_patterns, item),
      withinAlias: item.within_alias,
    })),
    ...role.data_stream_permissions.map((item, index) =>
      grantOn('data_stream', index, item.data_stream_patterns, item),
    ),
  ];
  const onTenants = role.tenant_permissions.map(({ tenant_patterns, allowed_actions }, index) => {
    const scope = scopeOf('tenant', index, tenant_patterns, allowed_actions);
    for (const name of scope.names.patterns) {
      if (!isPlainName(name) || /^-|\$\{/.test(name) || name === dialect.globalTenant || tenants.has(name))
        continue;
      const hint = didYouMean(name, tenants, `add it to ${fileOf('tenants', dialect)}`);
      where.at('tenant_permissions', index).warn('unknown_tenant', `there is no tenant "${name}"`, hint);
    }
    return { ...scope, names: withGlobalTenant(scope.names, dialect.globalTenant) };
  });
  const onCluster = onNames.flatMap((grant): Scope[] => {
    const patterns = impliedBy(grant.actions, dialect.impliedOnCluster);
    if (patterns.length === 0) return [];
    const actions = { patterns, matches: anyPattern(patterns).matches };
    return [{ levels: ['cluster'], actions, names: EVERY_NAME, origin: grant.origin }];
  });
  const compiled: Role = {
    ...identity,
    description: role.description ?? undefined,
    grants: [
      ...clusterScope('cluster_permissions', role.cluster_permissions, 'granted'),
      ...onNames,
      ...onTenants,
      ...onCluster,
    ],
    denies: clusterScope('exclude_cluster_permissions', role.exclude_cluster_permissions, 'excluded'),
    limits: limits && {
      windowSeconds: limits.window_seconds,
      ageSeconds: limits.age_seconds,
      searches: limits.searches,
      tails: limits.tails,
    },
    sharedLimits: limits && { searches: limits.shared_searches, tails: limits.shared_tails },
  };
  return { role: compiled, inherits };

  function clusterScope(key: string, list: readonly string[], as: 'granted' | 'excluded'): Scope[] {
    if (list.every((action) => action === '')) return [];
    const at = where.at(key);
    return [{ levels: ['cluster'], actions: groups[as](list, at), names: EVERY_NAME, origin: at.origin }];
  }

  function scopeOf(level: Level, index: number, patterns: NamePatterns, allowed: readonly string[]): Scope {
    const at = where.at(`${level}_permissions`, index);
    const actions = groups.granted(allowed, at.at('allowed_actions'));
    if (allowed.length === 0) at.warn('no_effect', 'the entry allows no action', 'add "allowed_actions"');
    else if (
      level !== 'tenant' &&
      actions.patterns.length > 0 &&
      actions.patterns.every((action) => action.startsWith('cluster:'))
    ) {
      at.at('allowed_actions').warn(
        'no_effect',
        'cluster actions do nothing here',
        'move them to "cluster_permissions"',
      );
    }
    const kind =
      level === 'tenant' ? tenantNames([...tenants, dialect.globalTenant]) : { inCase: inLowerCase };
    const names = compileNames(patterns, dialect, kind, at.at(`${level}_patterns`));
    return {
      levels: level === 'index' ? dialect.indexLevels : [level],
      actions,
      names,
      origin: at.origin,
    };
  }

  function grantOn(level: Level, index: number, patterns: NamePatterns, rules: Rules): Grant {
    const { filter, fls, masks } = compileRules(rules, context, where.at(`${level}_permissions`, index));
    const { levels, actions, names, origin } = scopeOf(level, index, patterns, rules.allowed_actions);
    return {
      levels,
      actions,
      names,
      origin,
      filter,
      fls,
      masks,
      merge: dialect.merge,
      liftsNothing: context.liftsNothing,
    };
  }
}

function tenantNames(defined: readonly string[]): ListKind {
  return {
    isDefined: (name) => defined.includes(name),
    inCase: (name) => defined.find((tenant) => tenant.toLowerCase() === name.toLowerCase()) ?? name,
  };
}

/** The global tenant has one name in the policy, whatever a dialect calls it. */
function withGlobalTenant(names: Names, ownName: string): Names {
  return {
    patterns: names.patterns,
    bind(holder) {
      const matches = names.bind(holder);
      return (tenant) => matches(tenant === GLOBAL_TENANT ? ownName : tenant);
    },
  };
}
