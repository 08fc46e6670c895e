/** Whose access a change to the stored entries can alter, each as sign-in would build them before and after. */
import type { Snapshot } from '../../catalog/model.ts';
import { glob } from '../../common/glob.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { forbidden } from '../../common/refusal.ts';
import type { Config } from '../../formats/model.ts';
import type { Domain } from '../../formats/sign-in/model.ts';
import type { Authenticator, User } from '../../identity/model.ts';
import type { Change } from '../../policy/delegation.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Grant, Role, RoleMapping, Subject } from '../../policy/model.ts';
import { ANY_USER, type Entitlement } from '../../policy/probes.ts';
import { mergeLimits } from '../../policy/user-rules.ts';
import { internalUserOf } from '../../store/api-keys.ts';

/** The permissions on one side of the change. */
interface Side {
  readonly config: Config;
  readonly authenticator: Authenticator;
}

export interface Affected extends Change {
  /** Describes them in a refusal, using only names that the delegate has given. */
  readonly who: string;
  /** Roles that an address gives. The delegate would hold them too at that address. */
  readonly local?: readonly string[];
}

const cachedResolverOf = memoizeWeakly(({ policy }: Config) => roleResolverOf(policy));

/** An entry as text, for comparing. Its origin is left out, as that shifts when another entry changes. */
const contentOf = (entry: object | undefined, ...ignored: string[]): string | undefined =>
  JSON.stringify(entry, (key, value: unknown) =>
    key === 'origin' || ignored.includes(key) ? undefined : value,
  );

export function rolesOf(config: Config, subject: Subject): string[] {
  return cachedResolverOf(config).rolesOf(subject);
}

export function entitlementOf({ policy }: Config, subject: Subject, names: readonly string[]): Entitlement {
  return {
    source: policy,
    subject,
    roles: [...new Set(names.flatMap((name) => policy.roles.get(name) ?? []))],
  };
}

interface Edit {
  readonly old: Side;
  readonly now: Side;
  readonly catalog: Snapshot;
  /** The roles that differ, and those that may hand one of them out. */
  readonly changed: readonly string[];
  /** The roles that someone can hold without an entry of their own. */
  readonly mapped: readonly string[];
}

export async function* affectedBy(
  old: Side,
  now: Side,
  delegate: User,
  catalog: Snapshot,
): AsyncGenerator<Affected> {
  const { roles, mappings, resolution } = now.config.policy;
  const names = [...new Set([...old.config.policy.roles.keys(), ...roles.keys()])];
  const edited = names.filter(
    (name) => contentOf(old.config.policy.roles.get(name)) !== contentOf(roles.get(name)),
  );
  const changed = names.filter((name) =>
    [name, ...(roles.get(name)?.mayGrant ?? [])].some((each) => edited.includes(each)),
  );
  const inMappings = new Set([...old.config.policy.mappings, ...mappings].map(({ role }) => role));
  const mapped = resolution === 'mapping_only' ? [...inMappings] : names;
  const edit = { old, now, catalog, changed, mapped };
  const changedAndMapped = changed.filter((name) => mapped.includes(name));

  // A role counts before anyone holds it, since whoever assigns it later will trust it.
  for (const name of edited.filter((each) => roles.has(each))) {
    const before = entitlementOf(old.config, ANY_USER, [name]);
    const after = entitlementOf(now.config, ANY_USER, [name]);
    yield { who: `the role [${name}]`, before, after };
  }
  if (changed.length > 0) yield* listedUser(edit, 'you', delegate, delegate);
  if (!now.config.signIn.domains.every(takesStoredPasswords)) yield* mappedHolders(edit);

  const ownEntry = internalUserOf(delegate, old.config)?.name;
  for (const name of new Set([...old.config.users.keys(), ...now.config.users.keys()])) {
    const [was, is] = [old.config.users.get(name), now.config.users.get(name)];
    const setsPassword = is !== undefined && is.hash !== was?.hash && name !== ownEntry;
    const mayHold = changedAndMapped.length > 0 || was?.directRoles.some((role) => changed.includes(role));
    if (setsPassword || mayHold || contentOf(was, 'hash') !== contentOf(is, 'hash'))
      yield* usersOfEntry(edit, name, setsPassword);
  }
}

/** Who holds a changed role by a mapping. Those whom a mapping names are judged with their other roles. */
function* mappedHolders(edit: Edit): Generator<Affected> {
  const { old, now, changed } = edit;
  const who = 'someone who holds the role by a mapping';
  const mappings = [old, now].flatMap(({ config }) => config.policy.mappings);
  const isOpen = (role: string): boolean =>
    now.config.policy.resolution !== 'mapping_only' ||
    mappings.some((mapping) => mapping.role === role && !listsItsHolders(mapping));
  const open = { ...edit, mapped: edit.mapped.filter(isOpen) };
  const names = new Set(mappings.flatMap(({ users }) => users.exact ?? []));
  const holdings = [...names, ANY_USER.name].map((name) => ({
    was: rolesOf(old.config, { ...ANY_USER, name }),
    is: rolesOf(now.config, { ...ANY_USER, name }),
  }));
  for (const { was, is } of new Map(holdings.map((each) => [JSON.stringify(each), each])).values()) {
    if ([...was, ...is].some((role) => changed.includes(role))) yield* unlistedUsers(open, who, was, is);
    for (const role of open.mapped.filter((each) => changed.includes(each)))
      yield* unlistedUsers(open, who, [...was, role], [...is, role]);
  }
}

function listsItsHolders({ users, backendRoles, hosts, allBackendRoles, inNetwork }: RoleMapping): boolean {
  const others = [backendRoles.exact, hosts.exact, allBackendRoles];
  return users.exact !== undefined && others.every((list) => list?.length === 0) && !inNetwork;
}

/** Whoever gets an internal user's roles, in any domain. `setsPassword`: the delegate sets the password. */
async function* usersOfEntry(edit: Edit, name: string, setsPassword: boolean): AsyncGenerator<Affected> {
  const { old, now, catalog } = edit;
  const [was, is] = [old.config.users.get(name), now.config.users.get(name)];
  const who = setsPassword ? `the user [${name}]` : 'a user';
  const refusal = (why: string): Error =>
    forbidden(`${who} ${why}, so only someone who manages users can set the password`);
  if (setsPassword && Object.hasOwn(now.config.settings.impersonation, name))
    throw refusal('may impersonate others');

  const forms: [Subject | undefined, Subject | undefined][] = [[was, is]];
  for (const domain of now.config.signIn.domains.filter((each) => readsEntry(each, name))) {
    const hasPassword = takesStoredPasswords(domain);
    if (hasPassword && !is) continue;
    const found = hasPassword ? await now.authenticator.lookUp(name, domain.id) : undefined;
    if (found) forms.push([await old.authenticator.lookUp(name, domain.id), found]);
    else if (hasPassword && setsPassword)
      throw refusal('gets a name or roles that are known only on signing in');
    else {
      const held = ({ config }: Side): string[] =>
        rolesOf(config, config.users.get(name) ?? { ...ANY_USER, name });
      yield* unlistedUsers(edit, 'someone who signs in elsewhere by that name', held(old), held(now));
    }
  }
  // Whoever sets the password gains all that the account will have, and the data that it had before.
  for (const [before, after] of forms) {
    if (after) yield* listedUser(edit, who, setsPassword ? undefined : before, after);
    if (!before || !setsPassword) continue;
    const account = entitlementOf(old.config, before, rolesOf(old.config, before));
    yield { who: `you, as ${who},`, before: ownIndices(account, old.config, catalog), after: account };
  }
}

/** One user: first without the roles that addresses give, and then with each of them. */
function* listedUser(
  { old, now, catalog }: Edit,
  who: string,
  was: Subject | undefined,
  is: Subject,
): Generator<Affected> {
  const byAddress = now.config.policy.mappings.filter(
    ({ hosts, inNetwork }) => inNetwork ?? hosts.exact?.length !== 0,
  );
  for (const local of [[], ...byAddress.map(({ role }) => [role])]) {
    const after = entitlementOf(now.config, is, [...rolesOf(now.config, is), ...local]);
    const before = was
      ? entitlementOf(old.config, was, [...rolesOf(old.config, was), ...local])
      : ownIndices(after, now.config, catalog);
    yield { who, before, after, local };
  }
}

/** People whom we cannot list hold `was`, then `is`, and beside them any roles that a mapping can give. */
function* unlistedUsers(
  { old, now, changed, mapped }: Edit,
  who: string,
  was: readonly string[],
  is: readonly string[],
): Generator<Affected> {
  const unchanged = mapped.filter((name) => !changed.includes(name));
  for (const otherRoles of otherRoleSets(entitlementOf(now.config, ANY_USER, unchanged).roles)) {
    for (const other of [[], ...mapped.map((name) => [name])]) {
      const holding = ({ config }: Side, held: readonly string[]): Entitlement => {
        const access = entitlementOf(config, ANY_USER, [...rolesOf(config, ANY_USER), ...held, ...other]);
        return { ...access, roles: [...access.roles, ...otherRoles] };
      };
      yield { who, before: holding(old, was), after: holding(now, is) };
    }
  }
}

function takesStoredPasswords({ frontend, backend }: Domain): boolean {
  return frontend.type === 'basic' && backend?.type === 'internal_users_db';
}

function readsEntry({ backend, extras, acceptsUser }: Domain, name: string): boolean {
  return (
    acceptsUser?.(name) !== false && [backend, ...extras].some((each) => each?.type === 'internal_users_db')
  );
}

/**
 * Capabilities, selecting filters and time limits act on the grants of other roles. These sets stand for any
 * mix of `roles` that a user could also hold: none, capabilities alone, the widest, and the narrowest.
 */
function otherRoleSets(roles: readonly Role[]): Role[][] {
  const origin = { file: '', line: 0 };
  const withCapabilities = {
    name: '',
    format: '',
    origin,
    grants: [],
    capabilities: roles.flatMap((role) => role.capabilities ?? []),
    selects: [],
    limits: {},
  };
  const selects = roles.flatMap((role) => role.selects ?? []);
  const times = roles.map(({ limits }) => ({
    ageSeconds: limits?.ageSeconds,
    windowSeconds: limits?.windowSeconds,
  }));
  const nothing = { text: '', bind: () => false };
  return [
    [],
    [withCapabilities],
    [{ ...withCapabilities, selects, limits: mergeLimits(times, (a, b) => a && b && Math.max(a, b)) }],
    [{ ...withCapabilities, selects: selects.map((select) => ({ ...select, filter: nothing })) }],
    [{ ...withCapabilities, limits: mergeLimits(times, (a, b) => Math.min(a, b) || Math.max(a, b)) }],
  ];
}

/** The indices that any user gets under their own name: no gain, if nothing has or claims that name. */
function ownIndices(access: Entitlement, config: Config, catalog: Snapshot): Entitlement {
  const { roles, logs } = config.policy;
  const isFree = (name: string): boolean =>
    !/^[./]|[*?]/.test(name) &&
    !catalog.names.has(name) &&
    !catalog.becomesStream(name) &&
    !logs?.indices(name) &&
    ![...roles.values()].some(({ grants }) =>
      grants.some(({ names }) => names.patterns.some((pattern) => pattern !== '*' && glob(pattern)(name))),
    );
  const isOwn = ({ names }: Grant): boolean =>
    names.patternsFor?.({ ...access.subject, roles: [] }).every(isFree) ?? false;
  const common = entitlementOf(config, access.subject, rolesOf(config, ANY_USER));
  return {
    ...common,
    roles: common.roles.map(({ name, format, origin, grants }) => ({
      name,
      format,
      origin,
      grants: grants.filter(isOwn),
    })),
  };
}
