/** Who a user is to Kibana, and the preferences that it keeps for them. */
import { hash } from 'node:crypto';
import { z } from 'zod';
import { asMap, isMap, type Json, type JsonOut, RawJson, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { commaList } from '../../common/lists.ts';
import { malformed, notFound } from '../../common/refusal.ts';
import type { User } from '../../identity/model.ts';
import { userFields } from '../../observe/audit-events.ts';
import type { ApiCall, Caller } from '../../pipeline/call.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { filterPath } from '../../rewrite/languages/filter-path.ts';
import { apiKeyOf } from '../../store/api-keys.ts';
import { recordsOf } from '../../store/records.ts';
import { readBodyAs } from '../bodies.ts';

const UID = /^u_[\w-]{43}_0$/;
const MAX_PROFILE_BYTES = 1 << 20;

type Person = Readonly<Record<'username', string> & Record<'full_name' | 'email', string | null>>;

interface Profile {
  readonly user: Person & { readonly roles: readonly string[]; readonly realm_name: string };
  readonly activated: number;
  /** JSON objects, as text. */
  readonly labels: string;
  readonly data: string;
}

const profiles = recordsOf<Profile>({ name: 'profile' });
const grantSchema = z.object({
  grant_type: z.literal('password'),
  username: z.string(),
  password: z.string(),
});

function personOf({ name, attributes }: User): Person {
  const text = (key: string): string | null => {
    const [value] = [attributes[key]].flat();
    return typeof value === 'string' ? value : null;
  };
  return { username: name, full_name: text('full_name'), email: text('email') };
}

export function currentUser({ user, view }: Caller): Reply {
  const key = apiKeyOf(user);
  // Kibana offers to change the passwords of the types `native` and `reserved`, through a route that we lack.
  const realm = { name: user.domain, type: 'searchwarden' };
  return jsonReply({
    ...personOf(user),
    roles: view.holder.roles,
    metadata: {},
    enabled: true,
    authentication_realm: realm,
    lookup_realm: realm,
    authentication_type: key ? 'api_key' : 'realm',
    api_key: key && { id: key.id, name: key.name },
  });
}

/** A profile, with only those paths of its data that were asked for. */
function shown(uid: string, { user, activated, labels, data }: Profile, paths?: string): JsonOut {
  const kept = paths ? filterPath(parseJson(data), paths, true) : undefined;
  return {
    uid,
    enabled: true,
    last_synchronized: activated,
    user,
    labels: new RawJson(labels),
    data: kept ?? {},
  };
}

/** Kibana does this once for each sign-in through its form. */
export async function activateProfile(call: ApiCall): Promise<Reply> {
  const { permissions, services, request } = call;
  const { username, password } = await readBodyAs(call, grantSchema);
  const { user, address } = await permissions.authenticator.checkPassword(username, password, request);
  const uid = `u_${hash('sha256', JSON.stringify([user.domain, user.name]), 'base64url')}_0`;
  const { roles } = permissions.policy.viewOf(user, address).holder;
  const now = { user: { ...personOf(user), roles, realm_name: user.domain }, activated: Date.now() };
  const blank = { labels: '{}', data: '{}' };
  const profile = await profiles(services.store).update(call, uid, (old) => ({ ...blank, ...old, ...now }));
  services.audit.write({
    audit_category: 'KIBANA_LOGIN',
    ...userFields(user),
    audit_request_remote_address: address,
  });
  return jsonReply(shown(uid, { ...blank, ...now, ...profile }));
}

export async function getProfiles(call: ApiCall): Promise<Reply> {
  const found: JsonOut[] = [];
  for (const uid of new Set(commaList(call.variable('uids')))) {
    const profile = UID.test(uid) ? await profiles(call.services.store).get(uid) : undefined;
    if (profile) found.push(shown(uid, profile, call.parameters.get('data')));
  }
  return jsonReply({ profiles: found });
}

/** Objects are merged, and anything else is replaced. */
function merged(old: Json | undefined, change: Json): Json {
  if (!isMap(old) || !isMap(change)) return change;
  for (const [key, value] of change) old.set(key, merged(old.get(key), value));
  return old;
}

export async function updateProfile(call: ApiCall): Promise<Reply> {
  const uid = call.variable('uid');
  const body = await call.json();
  const missing = notFound(`profile [${uid}] does not exist`);
  if (!UID.test(uid)) throw missing;
  await profiles(call.services.store).update(call, uid, (old) => {
    if (!old) throw missing;
    const next = (key: 'labels' | 'data'): string => {
      const text = stringify(merged(parseJson(old[key]), asMap(body.get(key) ?? new Map(), key)));
      if (text.length > MAX_PROFILE_BYTES) throw malformed(`a profile's [${key}] may take at most 1 MB`);
      return text;
    };
    return { ...old, labels: next('labels'), data: next('data') };
  });
  return jsonReply({ acknowledged: true });
}
