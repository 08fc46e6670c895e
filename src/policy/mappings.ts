/** Which roles a user holds. Plain names are looked up, so only mappings with patterns are tried in turn. */
import type { PatternList } from '../common/pattern.ts';
import type { PolicySource, RoleMapping, Subject } from './model.ts';

function indexBy(
  mappings: readonly RoleMapping[],
  listOf: (mapping: RoleMapping) => PatternList,
): (name: string) => string[] {
  const byName = new Map<string, string[]>();
  for (const mapping of mappings) {
    for (const name of listOf(mapping).exact ?? []) {
      const roles = byName.get(name);
      if (roles) roles.push(mapping.role);
      else byName.set(name, [mapping.role]);
    }
  }
  const patterned = mappings.filter((mapping) => !listOf(mapping).exact);
  return (name) => [
    ...(byName.get(name) ?? []),
    ...patterned.filter((mapping) => listOf(mapping).matches(name)).map(({ role }) => role),
  ];
}

interface RoleResolver {
  rolesOf(subject: Subject): string[];
  /** Absent when no mapping looks at addresses. */
  readonly rolesAt: ((address: string) => string[]) | undefined;
}

export function roleResolverOf(source: PolicySource): RoleResolver {
  const mappings = source.resolution === 'backendroles_only' ? [] : source.mappings;
  const ofUser = indexBy(mappings, ({ users }) => users);
  const ofBackendRole = indexBy(mappings, ({ backendRoles }) => backendRoles);
  const ofHost = indexBy(mappings, ({ hosts }) => hosts);
  const conjunctions = mappings.filter(({ allBackendRoles }) => allBackendRoles.length > 0);
  const networks = mappings.flatMap(({ role, inNetwork }) => (inNetwork ? { role, inNetwork } : []));
  const readsAddress = networks.length > 0 || mappings.some(({ hosts }) => hosts.exact?.length !== 0);
  const rolesAt = (address: string): string[] => [
    ...ofHost(address),
    ...networks.filter(({ inNetwork }) => inNetwork(address)).map(({ role }) => role),
  ];
  return {
    rolesOf: ({ name, backendRoles, directRoles }) => [
      ...directRoles,
      ...(source.resolution === 'mapping_only' ? [] : backendRoles),
      ...ofUser(name),
      ...backendRoles.flatMap((role) => ofBackendRole(role)),
      ...conjunctions
        .filter(({ allBackendRoles }) =>
          allBackendRoles.every((matches) => backendRoles.some((role) => matches(role))),
        )
        .map(({ role }) => role),
    ],
    rolesAt: readsAddress ? rolesAt : undefined,
  };
}
