/** One Elasticsearch role as an entry of `sg_roles.yml`. */
import { z } from 'zod';
import { anyPattern } from '../../common/pattern.ts';
import { flag, isRecord, listOf, text } from '../validate.ts';
import { convertFields, convertName, isSystemName, LeftOut, withoutSystemIndices } from './patterns.ts';
import { ACTION, ADD_FIELDS, AUTO_PUT, ENVELOPES, type PrivilegeLevel, PRIVILEGES } from './privileges.ts';
import { convertQuery } from './query.ts';

export interface IndexEntry {
  /** Its position in the role's `indices`. */
  readonly at: number;
  readonly names: readonly string[];
  readonly privileges: readonly string[];
  readonly dls: string | undefined;
  readonly fls: readonly string[];
}

export interface ImportedRole {
  readonly name: string;
  readonly description: string | undefined;
  /** Privileges by name, and actions. */
  readonly cluster: readonly string[];
  readonly entries: readonly IndexEntry[];
}

/** Records that something is not carried over. */
export type Note = (what: string, why: string) => void;

const roleSchema = z.looseObject({
  description: text.nullish(),
  cluster: listOf(text).nullish(),
  indices: z.array(z.unknown()).nullish(),
  index: z.array(z.unknown()).nullish(),
  metadata: z.unknown().optional(),
  transient_metadata: z.looseObject({ enabled: flag.optional() }).nullish(),
});

/** Strict, since a misspelt `query` must not pass for none. */
const entrySchema = z.strictObject({
  names: listOf(text),
  privileges: listOf(text),
  query: z.union([z.string(), z.custom<Record<string, unknown>>(isRecord)]).optional(),
  field_security: z.strictObject({ grant: listOf(text), except: listOf(text).default([]) }).optional(),
  allow_restricted_indices: flag.default(false),
});

const NO_REMOTES = 'remote clusters are for administrators only';
const OTHER_KEYS = new Map([
  ['run_as', 'list who may act as whom under "impersonation" in searchwarden.yml'],
  ['applications', 'there are no application privileges; for Kibana, grant SGS_KIBANA_USER and a tenant'],
  ['global', 'there are no global privileges'],
  ['remote_indices', NO_REMOTES],
  ['remote_cluster', NO_REMOTES],
]);

function read<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (error === undefined) return data;
  const faults = error.issues.map(({ path, message }) => [...path.map(String), message].join(': '));
  throw new LeftOut(faults.join('; '));
}

/** The converted value as a list of one, or an empty list and a note. */
export function attempt<T>(what: string, note: Note, convert: () => T): T[] {
  try {
    return [convert()];
  } catch (error) {
    if (!(error instanceof LeftOut)) throw error;
    note(what, error.message);
    return [];
  }
}

export function convertRole(name: string, value: unknown, note: Note): ImportedRole {
  const role = read(roleSchema, value);
  if (role.transient_metadata?.enabled === false) throw new LeftOut('Elasticsearch has disabled it');
  if (role.restriction !== undefined) throw new LeftOut('it is restricted to certain workflows');
  for (const [key, member] of Object.entries(role)) {
    const isEmpty = member === null || (typeof member === 'object' && Object.keys(member).length === 0);
    if (!Object.hasOwn(roleSchema.shape, key) && !isEmpty)
      note(key, OTHER_KEYS.get(key) ?? 'the key is unknown');
  }
  const entries = [...(role.indices ?? []), ...(role.index ?? [])]
    .flatMap((entry, at) => attempt(`indices[${at}]`, note, () => convertEntry(entry, at, note)))
    .filter(({ names, privileges }) => names.length > 0 && privileges.length > 0);
  const cluster = convertPrivileges('cluster', role.cluster ?? [], note);
  if (cluster.includes('all') && entries.some(({ names }) => names[0] === '*' && names.length > 1)) {
    note(
      'the standing of an administrator',
      'the role leaves out system indices; give SGS_ALL_ACCESS instead',
    );
  }
  return { name, description: role.description?.replace(/([$#])\{/g, '$1 {'), cluster, entries };
}

function convertEntry(value: unknown, at: number, note: Note): IndexEntry {
  const entry = read(entrySchema, value);
  const dls = entry.query === undefined ? undefined : convertQuery(entry.query);
  const fls = entry.field_security
    ? convertFields(entry.field_security.grant, entry.field_security.except)
    : [];
  const names = entry.names.flatMap((name) =>
    attempt(`the name "${name}"`, note, () => {
      if (entry.allow_restricted_indices || !isSystemName(name)) return convertName(name);
      throw new LeftOut('Elasticsearch grants a system index only with "allow_restricted_indices"');
    }),
  );
  return {
    at,
    names: entry.allow_restricted_indices ? names : withoutSystemIndices(names),
    privileges: convertPrivileges('index', entry.privileges, note),
    dls,
    fls,
  };
}

function convertPrivileges(level: PrivilegeLevel, written: readonly string[], note: Note): string[] {
  const privileges = new Set(written.map((privilege) => privilege.toLowerCase()));
  privileges.delete('none');
  return [...privileges].flatMap((privilege) => {
    if (PRIVILEGES[level].has(privilege)) return [privilege];
    if (ACTION[level].test(privilege)) return [privilege.replace(/\*?$/, '*')];
    note(`the ${level} privilege "${privilege}"`, 'it has no equal here');
    return [];
  });
}

export function groupName(level: PrivilegeLevel, privilege: string): string {
  return PRIVILEGES[level].has(privilege) ? `ES_${level}_${privilege}`.toUpperCase() : privilege;
}

/** Elasticsearch has one list for all kinds of name, so each entry goes into all three of ours. */
export function writtenRole({ description, cluster, entries }: ImportedRole): Record<string, unknown> {
  const listFor = (kind: string): unknown[] =>
    entries.map(({ names, privileges, dls, fls }) => {
      const addsFields = kind !== 'data_stream' && privileges.some((name) => ADD_FIELDS.includes(name));
      return {
        [`${kind}_patterns`]: names,
        // Elasticsearch grants an alias's name, and not its members.
        ...(kind === 'alias' && { within_alias: true }),
        allowed_actions: [
          ...privileges.map((name) => groupName('index', name)),
          ...(addsFields ? [AUTO_PUT] : []),
        ],
        ...(dls !== undefined && { dls }),
        ...(fls.length > 0 && { fls }),
      };
    });
  const actions = entries.flatMap(({ privileges }) =>
    privileges.flatMap((name) => PRIVILEGES.index.get(name) ?? name),
  );
  const members = {
    description: description ?? '',
    cluster_permissions: [
      ...cluster.map((name) => groupName('cluster', name)),
      ...ENVELOPES.filter(anyPattern(actions).matches),
    ],
    index_permissions: listFor('index'),
    alias_permissions: listFor('alias'),
    data_stream_permissions: listFor('data_stream'),
  };
  return Object.fromEntries(Object.entries(members).filter(([, member]) => member.length > 0));
}
