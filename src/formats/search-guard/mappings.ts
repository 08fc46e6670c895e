import { anyPattern, compilePattern, compilePatterns, type PatternList } from '../../common/pattern.ts';
import type { Role, RoleMapping } from '../../policy/model.ts';
import { addresses } from '../sign-in/values.ts';
import { itemsOf, readDenied, readGranted, textsOf } from '../typos/lists.ts';
import { tryPattern, validate } from '../validate.ts';
import { type Entry, readEntry } from './entries.ts';
import { mappingSchema } from './schemas.ts';

export function compileMapping(entry: Entry, role: Role | undefined): RoleMapping | undefined {
  const { name, origin, dialect, where } = entry;
  const mapping = readEntry(mappingSchema, entry);
  if (mapping === undefined) return undefined;
  mapping.hosts.forEach((host, index) => {
    if (!/^[^/:]*[a-z][^/:]*$/i.test(host)) return;
    const message = `"${host}" never matches, since hosts are compared with the client's address`;
    where.at('hosts', index).warn('no_effect', message, 'give the addresses');
  });
  const compileList = (key: 'users' | 'backend_roles' | 'hosts'): PatternList => {
    const items = itemsOf(mapping[key], where.at(key));
    const compile = (): PatternList =>
      role && onlyTakesAway(role)
        ? (dialect.subtracts ? compilePatterns : anyPattern)(
            textsOf(readDenied(items, { ofPeople: mayWiden(role) })),
            true,
          )
        : compilePatterns(textsOf(readGranted(items, { ofPeople: true, hasNoMinus: !dialect.subtracts })));
    return tryPattern(where.at(key), compile) ?? anyPattern([]);
  };
  return {
    role: name,
    users: compileList('users'),
    backendRoles: compileList('backend_roles'),
    hosts: compileList('hosts'),
    allBackendRoles: mapping.and_backend_roles.flatMap(
      (pattern, index) =>
        tryPattern(where.at('and_backend_roles', index), () => compilePattern(pattern)) ?? [],
    ),
    inNetwork: mapping.ips.length > 0 ? validate(addresses, mapping.ips, where.at('ips')) : undefined,
    origin,
  };
}

const has = (rules: readonly unknown[] | undefined): boolean => Boolean(rules?.length);

/** Whether the role only restricts, so that mapping it to more users is the safe reading of a likely typo. */
function onlyTakesAway(role: Role): boolean {
  const { grants, capabilities, denies, requires } = role;
  return ![grants, capabilities].some(has) && ([denies, requires].some(has) || mayWiden(role));
}

/** A selecting filter or a time limit can widen what another role shows, so it must not reach extra users. */
function mayWiden({ selects, limits }: Role): boolean {
  return has(selects) || Boolean(limits?.ageSeconds) || Boolean(limits?.windowSeconds);
}
