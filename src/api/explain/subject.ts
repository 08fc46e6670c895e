import { z } from 'zod';
import { isRecord, listOf, text } from '../../formats/validate.ts';
import type { User } from '../../identity/model.ts';
import type { Caller } from '../../pipeline/call.ts';
import type { Permissions } from '../../pipeline/model.ts';
import { notFound } from '../bodies.ts';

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

export async function callerFor(described: Described, permissions: Permissions): Promise<Caller> {
  const { authenticator, policy } = permissions;
  if (typeof described === 'string') {
    const user = await authenticator.lookUp(described);
    if (user) return { user, view: policy.viewOf(user), permissions };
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
  return { user, view: policy.viewOf(user, address), permissions };
}
