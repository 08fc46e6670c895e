/** The lists of users and groups in the sign-in files and in `searchwarden.yml`. */
import { isRecord, listOf, type Location, text } from '../validate.ts';
import { itemsOf, readDenied, readGranted, textsOf } from './lists.ts';

/** By the keys that lead to a list, joined by dots. */
const GRANTS = /^impersonation\.|\.(accept\.(users|client_certs)|enabled_for)$/;
const DENIES = /\.(skip\.(users|client_certs)|skip_users|skipped_users|exclude_roles|nested_role_filter)$/;

const list = listOf(text);

/** Rewrites those lists in the sense that shows less. Their schemas could not give a warning its line. */
export function narrowUserLists(value: unknown, where: Location): unknown {
  if (isRecord(value)) {
    const members = Object.entries(value).map(([key, member]) => [
      key,
      narrowUserLists(member, where.at(key)),
    ]);
    return Object.fromEntries(members);
  }
  const keys = where.path.join('.');
  const read = GRANTS.test(keys) ? readGranted : DENIES.test(keys) ? readDenied : undefined;
  const written = read && list.safeParse(value).data;
  if (read && written) return textsOf(read(itemsOf(written, where), { ofPeople: read === readGranted }));
  return Array.isArray(value) ? value.map((item, index) => narrowUserLists(item, where.at(index))) : value;
}
