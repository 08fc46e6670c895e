/** Where a user gets their view. The files beside this one hold every way in which it is then changed. */
import type { Traits } from '../../engine/traits.ts';
import type { User } from '../../identity/model.ts';
import type { View } from '../../policy/decision.ts';
import { apiKeyOf } from '../../store/api-keys.ts';
import type { Permissions } from '../../store/permissions.ts';
import { modeOf } from '../tenants/tenants.ts';
import { viewsOf } from './fence.ts';

/** A user, with what they may do under the permissions that were in force when they signed in. */
export interface Principal {
  readonly user: User;
  readonly view: View;
  readonly permissions: Permissions;
}

/** `keyView` is the narrower view of an API key that has roles of its own. */
export function principalOf(
  user: User,
  address: string | undefined,
  permissions: Permissions,
  traits: Traits,
  keyView?: View,
): Principal {
  const view = keyView ?? permissions.policy.viewOf(user, address);
  return { user, view: fencedView({ user, view, permissions }, traits), permissions };
}

/** The view with Kibana's indices closed. Fencing it twice changes nothing. */
export function fencedView({ user, view, permissions: { config } }: Principal, traits: Traits): View {
  if (view.isAdministrator || modeOf(config.settings, traits) === 'pass-through') return view;
  return viewsOf(view, config, apiKeyOf(user) !== undefined).fenced;
}
