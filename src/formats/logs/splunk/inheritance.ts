/** Splunk's roles with their imports flattened. */
import type { Filter, Limits, Origin } from '../../../policy/model.ts';
import type { Item } from '../../typos/lists.ts';
import { didYouMean } from '../../validate.ts';
import { readFilter } from '../filter/filter.ts';
import type { LogSettings } from '../settings.ts';
import { deniedIndexes, subtractedIndexes } from '../typos.ts';
import { splunkGrammar } from './grammar.ts';
import { isSetting, type RoleStanza, type SettingName } from './stanzas.ts';

interface SplunkFilter {
  readonly filter: Filter;
  readonly selecting: boolean;
  readonly origin: Origin;
}

export interface SplunkRole {
  readonly name: string;
  readonly origin: Origin;
  readonly builtIn: boolean;
  /** Direct and indirect. */
  readonly imports: readonly string[];
  readonly capabilities: readonly string[];
  readonly allowed: readonly string[];
  readonly defaults: readonly string[];
  readonly disallowed: readonly string[];
  readonly deletable: readonly string[];
  readonly grantable: readonly string[];
  readonly filters: readonly SplunkFilter[];
  readonly limits: Limits;
  /** Never imported. */
  readonly sharedLimits: Pick<Limits, 'searches' | 'tails'>;
}

export function flattenRoles(
  stanzas: ReadonlyMap<string, RoleStanza>,
  settings: LogSettings,
): Map<string, SplunkRole> {
  const roles = new Map<string, SplunkRole>();

  function flatten(name: string, stanza: RoleStanza, importers: readonly string[]): SplunkRole {
    const chain = [...importers, name];
    const { line } = stanza.settings.get('importRoles') ?? stanza;
    const imports = listIn(stanza, 'importRoles').flatMap((other) => {
      const imported = stanzas.get(other);
      if (imported === undefined) {
        const hint = didYouMean(other, stanzas.keys(), `add a [role_${other}] stanza`);
        line.error('unknown_role', `"${name}" imports "${other}", which is not defined`, hint);
      } else if (chain.includes(other)) {
        const circle = [...chain.slice(chain.indexOf(other)), other].join(' → ');
        line.error('import_cycle', `roles import each other: ${circle}`, 'remove one of these imports');
      } else return roles.get(other) ?? flatten(other, imported, chain);
      return [];
    });
    for (const other of listIn(stanza, 'grantableRoles').filter((listed) => !stanzas.has(listed))) {
      const hint = didYouMean(other, stanzas.keys(), 'remove it');
      stanza.settings.get('grantableRoles')?.line.warn('unknown_role', `"${other}" is not defined`, hint);
    }
    const role = merge(name, stanza, imports, settings);
    roles.set(name, role);
    return role;
  }

  for (const [name, stanza] of stanzas) if (!roles.has(name)) flatten(name, stanza, []);
  return roles;
}

function listIn({ settings }: RoleStanza, key: SettingName): string[] {
  return settings.get(key)?.value.match(/[^\s;]+/g) ?? [];
}

function merge(name: string, stanza: RoleStanza, imports: SplunkRole[], settings: LogSettings): SplunkRole {
  const union = <T>(own: readonly T[], of: (role: SplunkRole) => readonly T[]): T[] => [
    ...new Set([...own, ...imports.flatMap(of)]),
  ];
  const indexes = (key: SettingName): string[] => listIn(stanza, key).map((index) => index.toLowerCase());
  const number = (key: SettingName, absent = -1): number => Number(stanza.settings.get(key)?.value ?? absent);
  const limit = (key: keyof Limits, own: number): number | undefined =>
    loosest([own, ...imports.map((role) => role.limits[key] ?? -1)]);
  const shared = (key: SettingName, shipped: number): number | undefined =>
    settings.cumulativeQuotas === false
      ? undefined
      : loosest([number(key, settings.cumulativeQuotas ? shipped : -1)]);

  const enabled = [...stanza.settings].filter(([key, { value }]) => !isSetting(key) && value === 'enabled');
  const filters = ownFilters(stanza, settings);
  return {
    name,
    origin: stanza.line.origin,
    builtIn: stanza.builtIn,
    imports: union(listIn(stanza, 'importRoles'), (role) => role.imports),
    capabilities: union(
      enabled.map(([key]) => key),
      (role) => role.capabilities,
    ),
    allowed: union(indexes('srchIndexesAllowed'), (role) => role.allowed),
    defaults: union(indexes('srchIndexesDefault'), (role) => role.defaults),
    disallowed: union(disallowedBy(stanza, settings), (role) => role.disallowed),
    deletable: union(indexes('deleteIndexesAllowed'), (role) => role.deletable),
    grantable: union(listIn(stanza, 'grantableRoles'), (role) => role.grantable),
    filters:
      stanza.settings.get('srchFilter')?.value === '*' ? filters : union(filters, (role) => role.filters),
    limits: {
      windowSeconds: limit('windowSeconds', number('srchTimeWin')),
      ageSeconds: limit('ageSeconds', number('srchTimeEarliest')),
      searches: limit('searches', number('srchJobsQuota', 3)),
      tails: limit('tails', number('rtSrchJobsQuota', 6)),
      diskMegabytes: limit('diskMegabytes', number('srchDiskQuota', 100)),
    },
    sharedLimits: {
      searches: shared('cumulativeSrchJobsQuota', 50),
      tails: shared('cumulativeRTSrchJobsQuota', 100),
    },
  };
}

function disallowedBy(stanza: RoleStanza, { prefix }: LogSettings): string[] {
  const items = (key: SettingName): Item[] => {
    const { value = '', line = stanza.line } = stanza.settings.get(key) ?? {};
    return (value.toLowerCase().match(/[^\s;]([^;]*[^\s;])?/g) ?? []).map((text) => ({ text, where: line }));
  };
  return [
    ...deniedIndexes(items('srchIndexesDisallowed'), prefix),
    ...subtractedIndexes([...items('srchIndexesAllowed'), ...items('deleteIndexesAllowed')], prefix),
  ];
}

/** -1 is unset, and 0 is unlimited. */
function loosest(values: readonly number[]): number | undefined {
  const largest = values.includes(0) ? 0 : Math.max(...values);
  return largest < 0 ? undefined : largest;
}

function ownFilters(stanza: RoleStanza, settings: LogSettings): SplunkFilter[] {
  const eliminates = /^[fn0]/i.test(stanza.settings.get('srchFilterSelecting')?.value ?? '');
  return ['srchFilter', 'omit'].flatMap((key) => {
    const setting = stanza.settings.get(key);
    if (!setting?.value) return [];
    const { value, line } = setting;
    const omits = key === 'omit';
    const filter = readFilter(value, splunkGrammar(settings), line, settings, { negated: omits });
    return { filter, selecting: !omits && !eliminates, origin: line.origin };
  });
}
