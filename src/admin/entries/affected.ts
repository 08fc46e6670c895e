/** Whose access a change to the stored entries can alter, each as sign-in would build them before and after. */
import type { Snapshot } from '../../catalog/model.ts';
import { glob } from '../../common/glob.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { forbidden } from '../../common/refusal.ts';
import type { Config, InternalUser } from '../../formats/model.ts';
import type { Domain } from '../../formats/sign-in/model.ts';
import type { Authenticator } from '../../identity/model.ts';
import type { Change } from '../../policy/delegation.ts';
import { mergeLimits } from '../../policy/holdings.ts';
import { roleResolverOf } from '../../policy/mappings.ts';
import type { Grant, Role, Subject } from '../../policy/model.ts';
import { type Access, STRANGER } from '../../policy/probes.ts';

/** The permissions on one side of the change. */
export interface Side {
  readonly config: Config;
  readonly authenticator: Authenticator;
}

export interface Affected extends Change {
  /** Only by a name that the delegate has given. */
  readonly who: string;
  /** Roles that come with the address, and so would to the delegate. */
  readonly local?: readonly string[];
}

const resolverOf = memoizeWeakly(({ policy }: Config) => roleResolverOf(policy));

/** Without where it is written, which moves when another entry does. */
const contentOf = (entry: object | undefined, ...ignored: string[]): string | undefined =>
  JSON.stringify(entry, (key, value: unknown) =>
    key === 'origin' || ignored.includes(key) ? undefined : value,
  );

export function rolesOf(config: Config, subject: Subject): string[] {
  return resolverOf(config).rolesOf(subject);
}

export function accessOf({ policy }: Config, subject: Subject, names: readonly string[]): Access {
  return {
    source: policy,
    subject,
    roles: [...new Set(names.flatMap((name) => policy.roles.get(name) ?? []))],
  };
}

/** `caller` is the delegate, and `ownEntry` their own internal user. */
export async function* affectedBy(
  [old, now]: readonly [Side, Side],
  caller: Subject,
  ownEntry: string | undefined,
  catalog: Snapshot,
): AsyncGenerator<Affected> {
  const { roles, mappings, resolution } = now.config.policy;
  const edited = [...new Set([...old.config.policy.roles.keys(), ...roles.keys()])].filter(
    (name) => contentOf(old.config.policy.roles.get(name)) !== contentOf(roles.get(name)),
  );
  const handOut = [...roles].filter(([, { mayGrant }]) => mayGrant?.some((name) => edited.includes(name)));
  const changed = [...edited, ...handOut.map(([name]) => name)];
  const mapped = [...old.config.policy.mappings, ...mappings].map(({ role }) => role);
  const open = [...new Set(resolution === 'mapping_only' ? mapped : [...changed, ...roles.keys()])];
  const openChanged = open.filter((name) => changed.includes(name));
  const { domains } = now.config.signIn;
  const local = mappings.filter(({ hosts, inNetwork }) => inNetwork ?? hosts.exact?.length !== 0);

  function* known(who: string, was: Subject | undefined, is: Subject): Generator<Affected> {
    for (const place of [[], ...local.map(({ role }) => [role])]) {
      const after = accessOf(now.config, is, [...rolesOf(now.config, is), ...place]);
      const before = was
        ? accessOf(old.config, was, [...rolesOf(old.config, was), ...place])
        : ownIndices(after, now.config, catalog);
      yield { who, before, after, local: place };
    }
  }

  /** People whom we cannot list hold `was`, then `is`, and beside them any roles that a mapping can give. */
  function* strangers(who: string, was: readonly string[], is: readonly string[]): Generator<Affected> {
    const others = open.filter((name) => !changed.includes(name));
    for (const company of companiesOf(accessOf(now.config, STRANGER, others).roles)) {
      for (const other of [[], ...open.map((name) => [name])]) {
        const holding = ({ config }: Side, held: readonly string[]): Access => {
          const access = accessOf(config, STRANGER, [...rolesOf(config, STRANGER), ...held, ...other]);
          return { ...access, roles: [...access.roles, ...company] };
        };
        yield { who, before: holding(old, was), after: holding(now, is) };
      }
    }
  }

  // A role counts before anyone holds it, since whoever assigns it later will trust it.
  for (const name of edited.filter((each) => roles.has(each))) {
    const [before, after] = [accessOf(old.config, STRANGER, [name]), accessOf(now.config, STRANGER, [name])];
    yield { who: `the role [${name}]`, before, after };
  }
  if (changed.length > 0) yield* known('you', caller, caller);
  if (!domains.every(takesStoredPasswords))
    for (const name of openChanged)
      yield* strangers('someone who holds the role by a mapping', [name], [name]);

  for (const name of new Set([...old.config.users.keys(), ...now.config.users.keys()])) {
    const [was, is] = [old.config.users.get(name), now.config.users.get(name)];
    // Whoever sets a password can use the account, with all that it had before.
    const isTaken = is !== undefined && is.hash !== was?.hash && name !== ownEntry;
    const isEdited = isTaken || contentOf(was, 'hash') !== contentOf(is, 'hash');
    if (!isEdited && openChanged.length === 0 && !was?.directRoles.some((role) => changed.includes(role)))
      continue;
    const who = isTaken ? `the user [${name}]` : 'a user';
    if (isTaken && Object.hasOwn(now.config.settings.impersonation, name))
      throw forbidden(
        `${who} may impersonate others, so only someone who manages users can set their password`,
      );

    const spellings: [Subject | undefined, Subject | undefined][] = [[was, is]];
    let isLent = false;
    for (const domain of domains.filter((each) => readsEntry(each, name))) {
      const find = (side: Side, entry?: InternalUser): Promise<Subject | undefined> | undefined =>
        entry && takesStoredPasswords(domain) ? side.authenticator.lookUp(name, domain.id) : undefined;
      const found = await find(now, is);
      if (found) spellings.push([await find(old, was), found]);
      else if (isTaken && takesStoredPasswords(domain))
        throw forbidden(
          `what ${who} would get on signing in cannot be known beforehand, so it may be more than you hold`,
        );
      else isLent ||= is !== undefined || !takesStoredPasswords(domain);
    }
    for (const [before, after] of spellings) {
      if (after) yield* known(who, isTaken ? undefined : before, after);
      if (before && isTaken) {
        const account = accessOf(old.config, before, rolesOf(old.config, before));
        yield { who: `you, as ${who},`, before: ownIndices(account, old.config, catalog), after: account };
      }
    }
    const bare = { ...STRANGER, name };
    if (isLent)
      yield* strangers(
        'someone who signs in elsewhere by that name',
        rolesOf(old.config, was ?? bare),
        rolesOf(now.config, is ?? bare),
      );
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
 * Capabilities, selecting filters and time limits act on the grants of other roles. These stand for all the ways
 * in which some of the roles could: not at all, by capabilities alone, at their widest, and at their narrowest.
 */
function companiesOf(roles: readonly Role[]): Role[][] {
  const origin = { file: '', line: 0 };
  const able = {
    name: '',
    format: '',
    origin,
    grants: [],
    capabilities: roles.flatMap((r) => r.capabilities ?? []),
  };
  const selects = roles.flatMap((role) => role.selects ?? []);
  const times = roles.map(({ limits }) => ({
    ageSeconds: limits?.ageSeconds,
    windowSeconds: limits?.windowSeconds,
  }));
  const nothing = { text: '', bind: () => false };
  return [
    [],
    [able],
    [{ ...able, selects, limits: mergeLimits(times, (a, b) => a && b && Math.max(a, b)) }],
    [{ ...able, selects: selects.map((select) => ({ ...select, filter: nothing })) }],
    [{ ...able, limits: mergeLimits(times, (a, b) => Math.min(a, b) || Math.max(a, b)) }],
  ];
}

/** What everyone gets under their own name is taken from nobody, if nothing else has or claims that name. */
function ownIndices(access: Access, config: Config, catalog: Snapshot): Access {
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
  const common = accessOf(config, access.subject, rolesOf(config, STRANGER));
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
