/** Puts the roles of all formats under one set of names. */
import type { Role } from '../policy/model.ts';
import type { Report } from './model.ts';
import type { Reference } from './search-guard/index.ts';
import { nearestName } from './validate.ts';

/** Each suggestion is a search through all roles. */
const MAX_SUGGESTIONS = 100;

const qualified = (role: Role): string => `${role.format}:${role.name}`;

/** A log platform's role also goes by `format:name`, and by that alone when two predefined roles clash. */
export function mergeRoles(
  pluginRoles: readonly Role[],
  logRoles: readonly Role[],
  report: Report,
): Map<string, Role> {
  const builtIns = Map.groupBy(
    [...pluginRoles, ...logRoles].filter(({ builtIn }) => builtIn),
    ({ name }) => name,
  );
  const roles = new Map<string, Role>();
  const add = (name: string, role: Role): void => {
    const other = roles.get(name);
    if (other === undefined) return void roles.set(name, role);
    const [kept, dropped] = other.origin.stored || role.builtIn ? [role, other] : [other, role];
    roles.set(name, kept);
    const holder = kept.builtIn
      ? `is predefined by ${kept.format}`
      : `is also defined at ${kept.origin.file}:${kept.origin.line}`;
    report({
      severity: dropped.origin.stored ? 'warning' : 'error',
      code: 'duplicate_name',
      at: dropped.origin,
      path: [name],
      message: `the role "${name}" ${holder}`,
      hint: 'rename it',
    });
  };
  for (const role of pluginRoles) add(role.name, role);
  for (const role of logRoles) {
    const isAmbiguous = role.builtIn && builtIns.get(role.name)?.length !== 1;
    if (!isAmbiguous) add(role.name, role);
    add(qualified(role), isAmbiguous ? { ...role, name: qualified(role) } : role);
  }
  return roles;
}

/** An unknown role only grants less, so it is a warning, unless the role likely meant restricts access. */
export function checkReferences(references: readonly Reference[], roles: ReadonlyMap<string, Role>): void {
  references
    .filter(({ role }) => !roles.has(role))
    .forEach(({ role, where }, index) => {
      const names = index < MAX_SUGGESTIONS ? [...roles.keys()] : [];
      const clashing = names.filter((name) => name.endsWith(`:${role}`));
      const meant = clashing.length > 0 ? clashing : [nearestName(role, names) ?? []].flat();
      const hint =
        meant.length > 0 ? `did you mean "${meant.join('" or "')}"?` : 'define the role, or remove this';
      // Deleting a role through the API must not make the whole policy invalid.
      const widens = !where.document.stored && meant.some((name) => takesAway(roles.get(name)));
      where[widens ? 'error' : 'warn']('unknown_role', `there is no role "${role}"`, hint);
    });
}

function takesAway(role: Role | undefined): boolean {
  return [role?.denies, role?.requires, role?.selects, role?.masks].some((rules) => rules?.length);
}
