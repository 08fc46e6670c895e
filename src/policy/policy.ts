import { LRUCache } from 'lru-cache';
import { countCache } from '../common/counters.ts';
import { memoize } from '../common/memo.ts';
import type { FieldRules, Policy, View } from './decision.ts';
import { compileFields } from './fields.ts';
import { digestOf } from './fingerprint.ts';
import { roleResolverOf } from './mappings.ts';
import type { Holder, PolicySource, Subject } from './model.ts';
import type { PolicyContext } from './shares.ts';
import { createView } from './view.ts';

const MAX_VIEWS = 10_000;
const MAX_FIELD_RULES = 1000;
const NO_ROLES = '[]';

const counts = countCache('views');

function holderOf(
  { name, backendRoles, directRoles, attributes }: Subject,
  roles: readonly string[],
): Holder {
  return { name, backendRoles, directRoles, attributes, roles: [...new Set(roles)].sort() };
}

function contextOf({ logs, membersGrantName }: PolicySource): PolicyContext {
  const compiled = new LRUCache<string, FieldRules>({ max: MAX_FIELD_RULES });
  return {
    logs,
    membersGrantName,
    fieldsOf(plan) {
      const rules = compiled.get(plan.key) ?? compileFields(plan);
      compiled.set(plan.key, rules);
      return rules;
    },
  };
}

export function compilePolicy(source: PolicySource): Policy {
  const context = contextOf(source);
  const resolver = roleResolverOf(source);
  const { rolesAt } = resolver;
  // An address counts only through the roles that it maps to, here as JSON, so most addresses share a view.
  const addressRolesOf = rolesAt && memoize((address) => JSON.stringify(rolesAt(address)));
  const bySubject = new WeakMap<Subject, { readonly addressRoles: string; readonly view: View }>();
  const byContent = new LRUCache<string, View>({ max: MAX_VIEWS });

  function viewByContent(subject: Subject, addressRoles: string): View {
    const { name, backendRoles, directRoles, attributes } = subject;
    const key = digestOf([name, backendRoles, directRoles, attributes, addressRoles]);
    let view = byContent.get(key);
    counts[view ? 'hits' : 'misses']++;
    if (!view) {
      const ofAddress = JSON.parse(addressRoles) as string[];
      const holder = holderOf(subject, [...resolver.rolesOf(subject), ...ofAddress]);
      const roles = new Set(holder.roles.flatMap((role) => source.roles.get(role) ?? []));
      view = createView(context, holder, [...roles]);
      byContent.set(key, view);
    }
    return view;
  }

  return {
    viewOf(subject, address) {
      const addressRoles = addressRolesOf && address !== undefined ? addressRolesOf(address) : NO_ROLES;
      const known = bySubject.get(subject);
      if (known?.addressRoles === addressRoles) {
        counts.hits++;
        return known.view;
      }
      const view = viewByContent(subject, addressRoles);
      bySubject.set(subject, { addressRoles, view });
      return view;
    },
    viewWith(subject, roles) {
      const names = roles.map(({ name }) => name);
      return createView(context, holderOf(subject, names), roles);
    },
  };
}
