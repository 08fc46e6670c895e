import { z } from 'zod';
import { notFound } from '../../common/refusal.ts';
import type { Traits } from '../../engine/traits.ts';
import { isRecord, listOf, text } from '../../formats/validate.ts';
import type { User } from '../../identity/model.ts';
import { type Principal, principalOf } from '../../pipeline/views/principal.ts';
import type { Permissions } from '../../store/permissions.ts';

/** The name of a user who can be looked up, or all that a sign-in would say of one. */
export const subjectSchema = z.union([
  z.string().min(1),
  z.strictObject({
    name: text,
    backend_roles: listOf(text).default([]),
    roles: listOf(text).default([]),
    attributes: z.custom<Record<string, unknown>>(isRecord, 'it must be a map').default({}),
    address: z.string().optional(),
  }),
]);

export type Described = z.infer<typeof subjectSchema>;

export async function principalFor(
  described: Described,
  permissions: Permissions,
  traits: Traits,
): Promise<Principal> {
  if (typeof described === 'string') {
    const user = await permissions.authenticator.lookUp(described);
    if (user) return principalOf(user, undefined, permissions, traits);
    throw notFound(
      `the user [${described}] cannot be looked up; describe them by name, backend roles and attributes`,
    );
  }
  const { name, backend_roles: backendRoles, roles: directRoles, attributes, address } = described;
  const user: User = {
    name,
    backendRoles,
    directRoles,
    attributes,
    domain: 'described',
    canBeLookedUp: false,
  };
  return principalOf(user, address, permissions, traits);
}
