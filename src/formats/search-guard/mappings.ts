import { compilePattern } from '../../common/pattern.ts';
import type { RoleMapping } from '../../policy/model.ts';
import { addresses } from '../sign-in/values.ts';
import { tryPattern, validate } from '../validate.ts';
import { type Entry, readEntry } from './entries.ts';
import { compileList } from './names.ts';
import { mappingSchema } from './schemas.ts';

export function compileMapping(entry: Entry): RoleMapping | undefined {
  const { name, origin, dialect, place } = entry;
  const mapping = readEntry(mappingSchema, entry);
  if (mapping === undefined) return undefined;
  mapping.hosts.forEach((host, index) => {
    if (!/^[^/:]*[a-z][^/:]*$/i.test(host)) return;
    const message = `"${host}" never matches, since hosts are compared with the client's address`;
    place.at('hosts', index).warn('no_effect', message, 'give the addresses');
  });
  return {
    role: name,
    users: compileList(mapping.users, dialect, place.at('users')),
    backendRoles: compileList(mapping.backend_roles, dialect, place.at('backend_roles')),
    hosts: compileList(mapping.hosts, dialect, place.at('hosts')),
    allBackendRoles: mapping.and_backend_roles.flatMap(
      (pattern, index) =>
        tryPattern(place.at('and_backend_roles', index), () => compilePattern(pattern)) ?? [],
    ),
    inNetwork: mapping.ips.length > 0 ? validate(addresses, mapping.ips, place.at('ips')) : undefined,
    origin,
  };
}
