/** Signs in `Authorization: ApiKey`. */
import { timingSafeEqual } from 'node:crypto';
import { memoizeWeakly } from '../../common/memo.ts';
import { compileDescriptors } from '../../formats/elasticsearch/descriptors.ts';
import type { Config } from '../../formats/model.ts';
import { type SignedIn, SignInRefusal, type User } from '../../identity/model.ts';
import { createAddressCheck } from '../../identity/network.ts';
import type { View } from '../../policy/decision.ts';
import { type ApiKey, apiKeys, expirationOf, hashOf, KEY_ID, type KeyUser } from '../../store/api-keys.ts';
import type { Permissions } from '../../store/permissions.ts';
import type { IncomingRequest } from '../request.ts';
import { environmentOf, type Services } from '../services.ts';
import { narrow } from '../views/narrow.ts';

const SCHEME = /^ApiKey +(\S*)/i;

/** What is worked out once for a key, and again when its owner or the policy changes. */
const cacheOf = memoizeWeakly((key: ApiKey) => ({
  roles: Object.keys(key.descriptors).length > 0 ? compileDescriptors(key.descriptors).roles : undefined,
  users: new WeakMap<User, KeyUser>(),
  views: new WeakMap<View, View>(),
}));

const addressCheckOf = memoizeWeakly(({ signIn }: Config) => createAddressCheck(signIn.network, undefined));

export type KeySignIn = SignedIn & { readonly keyView?: View };

/** Undefined for a request that has no key. */
export function signInByApiKey(
  request: IncomingRequest,
  permissions: Permissions,
  services: Services,
): Promise<KeySignIn> | undefined {
  const encoded = SCHEME.exec(request.headers.authorization ?? '')?.[1];
  return encoded === undefined ? undefined : signIn(encoded, request, permissions, services);
}

function refused(why: string, user?: string): SignInRefusal {
  const headers = { 'www-authenticate': 'ApiKey' };
  return new SignInRefusal('FAILED_LOGIN', 401, `the API key ${why}`, { user, headers });
}

async function signIn(
  encoded: string,
  request: IncomingRequest,
  permissions: Permissions,
  services: Services,
): Promise<KeySignIn> {
  const { config, policy, authenticator } = permissions;
  const [id = '', ...secret] = Buffer.from(encoded, 'base64').toString().split(':');
  const key = KEY_ID.test(id) ? await apiKeys(services.store).get(id) : undefined;
  if (!key || !timingSafeEqual(Buffer.from(hashOf(secret.join(':'))), Buffer.from(key.hash)))
    throw refused('was not accepted');
  const { name, domain: domainId } = key.owner;
  if (key.invalidation !== undefined) throw refused('has been revoked', name);
  if ((expirationOf(key, config) ?? Infinity) <= Date.now()) throw refused('has expired', name);

  const cache = cacheOf(key);
  const domain = config.signIn.domains.find(({ id }) => id === domainId);
  const owner = await authenticator.refresh(key.owner);
  if (!domain || !owner) throw refused('belongs to a user who can no longer sign in', name);
  const user = cache.users.get(owner) ?? { ...owner, apiKey: { id, name: key.name } };
  cache.users.set(owner, user);

  const signedIn = authenticator.admit(user, request);
  if (domain.acceptsAddresses?.(addressCheckOf(config)(request)) === false)
    throw refused('belongs to a user who cannot sign in from here', name);
  if (!cache.roles) return signedIn;
  const ownView = policy.viewOf(user, signedIn.address);
  const keyView =
    cache.views.get(ownView) ??
    narrow(ownView, policy.viewWith(user, cache.roles), environmentOf(config.settings, services));
  cache.views.set(ownView, keyView);
  return { ...signedIn, keyView };
}
