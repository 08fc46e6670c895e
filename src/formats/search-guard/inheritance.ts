import type { Limits, Role } from '../../policy/model.ts';
import { didYouMean, type Location } from '../validate.ts';

/** A role as it is written, before it has what it inherits. */
export interface OwnRole {
  readonly role: Role;
  readonly inherits: readonly string[];
}

/** Gives each role the grants, exclusions and limits of those that it inherits, however far up. */
export function withInherited(written: readonly (OwnRole & { readonly where: Location })[]): Role[] {
  const byName = new Map(written.map((each) => [each.role.name, each]));
  return written.map(({ role, inherits, where }) => {
    if (inherits.length === 0) return role;
    inherits.forEach((name, at) => {
      if (byName.has(name)) return;
      // An error, since the missing role may be what excludes or limits something.
      const hint = didYouMean(name, byName.keys(), 'define it among the roles, or stop inheriting it');
      where
        .at('inherits', at)
        .error('unknown_role', `"${role.name}" inherits "${name}", which is no role`, hint);
    });
    const names = new Set(inherits);
    for (const name of names) for (const next of byName.get(name)?.inherits ?? []) names.add(next);
    if (names.delete(role.name))
      where
        .at('inherits')
        .error('circular_inheritance', `"${role.name}" inherits itself`, 'break the circle');

    const ancestors = [...names].flatMap((name) => byName.get(name)?.role ?? []);
    const family = [role, ...ancestors];
    return {
      ...role,
      grants: family.flatMap(({ grants }) => grants),
      denies: family.flatMap(({ denies = [] }) => denies),
      limits: inheritedLimits(family.map(({ limits }) => limits)),
    };
  });
}

/** Each limit comes from the first role that sets it. */
function inheritedLimits(all: readonly (Limits | undefined)[]): Limits {
  const pairs = all.flatMap((limits) => Object.entries({ ...limits }));
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined).reverse());
}
