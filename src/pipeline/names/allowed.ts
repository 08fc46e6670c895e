/**
 * Names that the policy has allowed. Only this file makes them, and outgoing.ts takes no others, so a handler
 * that forgets to ask does not compile.
 */
import type { Resource } from '../../catalog/model.ts';
import { forbidden } from '../../common/refusal.ts';
import type { Decision } from '../../policy/decision.ts';
import { lineageOf } from '../../policy/user-rules.ts';
import { INDICES } from '../../store/documents.ts';
import type { Caller } from '../call.ts';
import { denial } from './denial.ts';

declare const ALLOWED: unique symbol;

export type AllowedAs<What> = string & { readonly [ALLOWED]: What };
export type AllowedName = AllowedAs<'name'>;
export type Allowed<Kind extends Resource = Resource> = Kind & { readonly name: AllowedName };

/** The outcome of a check: one name, or all that an expression came to. */
export type Decided = Allowed | { readonly names: readonly AllowedName[] };

export function isAllowed<Kind extends Resource>(
  resource: Kind,
  decision: Decision,
): resource is Allowed<Kind> {
  return decision.kind === 'allow';
}

/** Asks the policy, records its decision, and throws a 403 unless it allows. */
export function requireName<Kind extends Resource>(
  call: Caller,
  action: string,
  resource: Kind,
  typed = resource.name,
): Allowed<Kind> {
  const check = { action, resource, typed, decision: call.view.onName(action, resource) };
  call.trace.checks.push([check]);
  if (isAllowed(resource, check.decision)) return resource;
  throw denial(call.user, check);
}

/** A grant on an alias or a stream passes down to its members. */
export function memberOf<Kind extends Resource>(over: Allowed, member: Kind): Allowed<Kind> {
  if (lineageOf(member).some(({ name }) => name === over.name)) return member as Allowed<Kind>;
  throw new Error(`${member.name} does not lie behind ${over.name}`);
}

/** Date math as it was typed, once each name that it could come to is allowed. */
export function asTyped(typed: string, outcomes: readonly Allowed[]): AllowedName {
  if (outcomes.length === 0) throw new Error(`${typed} has not been judged`);
  return typed as AllowedName;
}

/** Our own indices, which no role can grant. */
export function requireStoreIndices({ view }: Caller): Readonly<Record<keyof typeof INDICES, AllowedName>> {
  if (!view.isAdministrator) throw forbidden('only an administrator can repair the store');
  return INDICES as Record<keyof typeof INDICES, AllowedName>;
}
