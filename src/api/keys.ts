/** Elasticsearch's API for API keys. */
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { API_KEY_ACTIONS } from '../common/actions.ts';
import { glob } from '../common/glob.ts';
import { asFlag } from '../common/json.ts';
import { malformed } from '../common/refusal.ts';
import { compileDescriptors } from '../formats/elasticsearch/descriptors.ts';
import { flag, isRecord } from '../formats/validate.ts';
import type { User } from '../identity/model.ts';
import type { ApiCall } from '../pipeline/call.ts';
import type { Reply } from '../pipeline/reply.ts';
import { type ApiRow, rows } from '../pipeline/route.ts';
import {
  type ApiKey,
  apiKeyOf,
  apiKeys,
  DAY,
  expirationOf,
  granterTag,
  hashOf,
  KEY_ID,
  ownerOf,
  ownerTag,
  type Person,
  requireInPerson,
  revoke,
} from '../store/api-keys.ts';
import { mayManage, OWN, plainReply, readBodyAs } from './bodies.ts';

const MAX_JSON = 65_536;
const UNITS: Record<string, number> = {
  d: DAY,
  h: 3_600_000,
  m: 60_000,
  s: 1000,
  ms: 1,
  micros: 1e-3,
  nanos: 1e-6,
};

const duration = z
  .string()
  .regex(/^[1-9]\d{0,14}(d|h|m|s|ms|micros|nanos)$/, 'write a time such as 30d or 12h')
  .transform((text) => Math.ceil(parseInt(text) * (UNITS[text.replace(/\d+/, '')] ?? 0)))
  .refine((milliseconds) => milliseconds < 100_000 * DAY, 'it is too long');
const smallObject = z
  .custom<Record<string, unknown>>(isRecord, 'it must be an object')
  .refine((value) => JSON.stringify(value).length <= MAX_JSON, `it is longer than ${MAX_JSON} characters`)
  .nullish();
const keySchema = z.strictObject({
  name: z.string().min(1).max(256),
  expiration: duration.nullish(),
  role_descriptors: smallObject,
  metadata: smallObject,
});
const grantSchema = z.strictObject({
  grant_type: z.literal('password'),
  username: z.string(),
  password: z.string(),
  api_key: keySchema,
});
const choiceSchema = z.strictObject({
  id: z.string().optional(),
  ids: z.array(z.string()).min(1).optional(),
  name: z.string().optional(),
  username: z.string().optional(),
  realm_name: z.string().optional(),
  owner: flag.optional(),
});

async function create(
  call: ApiCall,
  asked: z.infer<typeof keySchema>,
  user: User,
  grantedBy?: Person,
): Promise<Reply> {
  const { services, permissions, trace } = call;
  const descriptors = asked.role_descriptors ?? {};
  const { omissions } = compileDescriptors(descriptors);
  const warnings = omissions.map(({ role, what, why }) => `[${role}] ${what} is left out: ${why}`);
  // A privilege for a feature that is not offered here does no harm, but these make a key useless.
  if (omissions.some(({ what }) => /^(the whole role|indices\[)/.test(what)))
    throw malformed(warnings.join('; '));

  const [id, secret] = [randomBytes(15).toString('base64url'), randomBytes(16).toString('base64url')];
  const owner = ownerOf(user);
  const creation = Date.now();
  const wanted = asked.expiration ? creation + asked.expiration : undefined;
  const expiration = expirationOf({ owner, creation, expiration: wanted }, permissions.config);
  const { name } = asked;
  const key = { name, hash: hashOf(secret), owner, grantedBy, descriptors, creation, expiration };
  await apiKeys(services.store).update(call, id, () => ({ ...key, metadata: asked.metadata ?? {} }));
  services.audit.configChange({
    author: call.user,
    address: trace.address,
    operation: 'CREATE',
    type: 'api_key',
    name: id,
  });
  const encoded = Buffer.from(`${id}:${secret}`).toString('base64');
  return plainReply({ id, name, expiration, api_key: secret, encoded, warnings: warnings[0] && warnings });
}

async function createOwn(call: ApiCall): Promise<Reply> {
  requireInPerson(call.user, 'create API keys');
  return create(call, await readBodyAs(call, keySchema), call.user);
}

async function grant(call: ApiCall): Promise<Reply> {
  requireInPerson(call.user, 'grant API keys');
  const { username, password, api_key: asked } = await readBodyAs(call, grantSchema);
  const { user } = await call.permissions.authenticator.checkPassword(username, password, call.request);
  return create(call, asked, user, { name: call.user.name, domain: call.user.domain });
}

/** The keys that fit, among those that the caller may see: their own and those they granted, or a key itself. */
async function chosen(call: ApiCall, choice: z.infer<typeof choiceSchema>): Promise<[string, ApiKey][]> {
  const { user } = call;
  const { name, username, realm_name: realm, owner: onlyOwn } = choice;
  const [records, seesAll, usedKey] = [apiKeys(call.services.store), mayManage(call), apiKeyOf(user)];
  const ids = choice.id === undefined ? choice.ids : [choice.id, ...(choice.ids ?? [])];
  const keys = new Map<string, ApiKey | undefined>();
  if (ids) for (const id of ids) keys.set(id, KEY_ID.test(id) ? await records.get(id) : undefined);
  else {
    for (const tags of seesAll ? [[]] : [[ownerTag(user.name)], [granterTag(user.name)]])
      for (const [id, key] of await records.list(...tags)) keys.set(id, key);
  }
  const isCaller = (person?: Person): boolean => person?.name === user.name && person.domain === user.domain;
  const isVisible = (id: string, { owner, grantedBy }: ApiKey): boolean =>
    seesAll || isCaller(grantedBy) || (usedKey ? usedKey.id === id : isCaller(owner));
  const fitsName = glob(name ?? '*');
  const fits = ({ name, owner }: ApiKey): boolean =>
    fitsName(name) &&
    (username ?? owner.name) === owner.name &&
    (realm ?? owner.domain) === owner.domain &&
    (!onlyOwn || isCaller(owner));
  return [...keys]
    .filter((pair): pair is [string, ApiKey] => !!pair[1] && isVisible(pair[0], pair[1]) && fits(pair[1]))
    .sort(([, a], [, b]) => a.creation - b.creation);
}

async function list(call: ApiCall): Promise<Reply> {
  const { parameters, permissions } = call;
  const isOn = (name: string): boolean => asFlag(parameters.get(name), name);
  const keys = await chosen(call, { ...Object.fromEntries(parameters), owner: isOn('owner') });
  const listed = keys.map(([id, key]) => ({
    id,
    name: key.name,
    type: 'rest',
    creation: key.creation,
    expiration: expirationOf(key, permissions.config),
    invalidated: key.invalidation !== undefined,
    invalidation: key.invalidation,
    username: key.owner.name,
    realm: key.owner.domain,
    metadata: key.metadata,
    role_descriptors: key.descriptors,
  }));
  const active = listed.filter(
    ({ invalidated, expiration = Infinity }) => !invalidated && expiration > Date.now(),
  );
  return plainReply({ api_keys: isOn('active_only') ? active : listed });
}

async function invalidate(call: ApiCall): Promise<Reply> {
  const choice = await readBodyAs(call, choiceSchema);
  if (!Object.values(choice).some(Boolean))
    throw malformed('name the keys by [ids], [name], [username], [realm_name] or [owner]');
  const [now, before]: [string[], string[]] = [[], []];
  for (const [id] of await chosen(call, choice)) ((await revoke(call, id)) ? now : before).push(id);
  return plainReply({ invalidated_api_keys: now, previously_invalidated_api_keys: before, error_count: 0 });
}

export const apiKeyRoutes = rows<ApiRow>(OWN, {
  'POST PUT /_security/api_key': {
    summary: 'A key of their own',
    cluster: [API_KEY_ACTIONS.create],
    parameters: ['refresh'],
    handle: createOwn,
  },
  'POST PUT /_security/api_key/grant': {
    summary: 'A key for the user whose password they hold',
    cluster: [API_KEY_ACTIONS.grant],
    parameters: ['refresh'],
    handle: grant,
  },
  'GET /_security/api_key': {
    summary: 'The keys that they own or granted',
    parameters: ['id name username realm_name owner active_only with_limited_by with_profile_uid'],
    handle: list,
  },
  'DELETE /_security/api_key': { summary: 'Revokes keys that they own or granted', handle: invalidate },
});
