import { anyPattern, compilePattern, compilePatterns } from '../../common/pattern.ts';
import type { PatternList, Role, RoleMapping } from '../../policy/model.ts';
import { addresses } from '../sign-in/values.ts';
import { itemsOf, readDenied, readGranted, textsOf } from '../slips/lists.ts';
import { tryPattern, validate } from '../validate.ts';
import { type Entry, readEntry } from './entries.ts';
import { mappingSchema } from './schemas.ts';

export function compileMapping(entry: Entry, role: Role | undefined): RoleMapping | undefined {
  const { name, origin, dialect, place } = entry;
  const mapping = readEntry(mappingSchema, entry);
  if (mapping === undefined) return undefined;
  mapping.hosts.forEach((host, index) => {
    if (!/^[^/:]*[a-z][^/:]*$/i.test(host)) return;
    const message = `"${host}" never matches, since hosts are compared with the client's address`;
    place.at('hosts', index).warn('no_effect', message, 'give the addresses');
  });
  const compileList = (key: 'users' | 'backend_roles' | 'hosts'): PatternList => {
    const items = itemsOf(mapping[key], place.at(key));
    const compile = (): PatternList =>
      role && onlyTakesAway(role)
        ? (dialect.subtracts ? compilePatterns : anyPattern)(textsOf(readDenied(items)), true)
        : compilePatterns(textsOf(readGranted(items, { hasNoMinus: !dialect.subtracts })));
    return tryPattern(place.at(key), compile) ?? anyPattern([]);
  };
  return {
    role: name,
    users: compileList('users'),
    backendRoles: compileList('backend_roles'),
    hosts: compileList('hosts'),
    allBackendRoles: mapping.and_backend_roles.flatMap(
      (pattern, index) =>
        tryPattern(place.at('and_backend_roles', index), () => compilePattern(pattern)) ?? [],
    ),
    inNetwork: mapping.ips.length > 0 ? validate(addresses, mapping.ips, place.at('ips')) : undefined,
    origin,
  };
}

/** More holders of such a role means less access. */
function onlyTakesAway({ grants, selects, capabilities, denies, requires }: Role): boolean {
  const has = (rules: readonly unknown[] | undefined): boolean => Boolean(rules?.length);
  return ![grants, selects, capabilities].some(has) && [denies, requires].some(has);
}
