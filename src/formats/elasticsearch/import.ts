/** Turns Elasticsearch's `roles.yml`, or the reply of `GET /_security/role`, into files of ours. */
import { dump } from 'js-yaml';
import { compileConfig } from '../config.ts';
import { isError, type Problem } from '../model.ts';
import { parseDocument } from '../yaml.ts';
import { LeftOut, VARIABLE } from './patterns.ts';
import { PRIVILEGES } from './privileges.ts';
import { attempt, convertRole, groupName, type ImportedRole, type Note, writtenRole } from './role.ts';

const ROLES_FILE = 'sg_roles.yml';
const GROUPS_FILE = 'sg_action_groups.yml';

export interface Omission {
  readonly role: string;
  readonly what: string;
  readonly why: string;
}

export interface Imported {
  /** The text of each file, by name. */
  readonly files: ReadonlyMap<string, string>;
  readonly roles: readonly string[];
  readonly omissions: readonly Omission[];
}

export function importRoles(source: Readonly<Record<string, unknown>>): Imported {
  const omissions: Omission[] = [];
  const noteFor =
    (role: string): Note =>
    (what, why) =>
      omissions.push({ role, what, why });
  const converted = Object.entries(source).flatMap(([name, value]) =>
    attempt('the whole role', noteFor(name), () => {
      if (/^(SGS_.*|_sg_meta|_meta)$/.test(name) || VARIABLE.test(name))
        throw new LeftOut('its name is taken here');
      return convertRole(name, value, noteFor(name));
    }),
  );

  // What our own loader rejects is left out too, so the folder always passes `check`.
  const errors = Map.groupBy(errorsIn(filesOf(converted)), ({ path }) => path?.[0]);
  const roles = converted.map((role) => ({
    ...role,
    entries: role.entries.filter(({ at }, position) => {
      const error = errors.get(role.name)?.find(({ path }) => path?.[2] === position);
      if (error) noteFor(role.name)(`indices[${at}]`, error.message);
      return !error;
    }),
  }));
  return { files: filesOf(roles), roles: roles.map(({ name }) => name), omissions };
}

function filesOf(roles: readonly ImportedRole[]): Map<string, string> {
  const used = {
    cluster: new Set(roles.flatMap(({ cluster }) => cluster)),
    index: new Set(roles.flatMap(({ entries }) => entries.flatMap(({ privileges }) => privileges))),
  };
  const groups = (['cluster', 'index'] as const).flatMap((type) =>
    [...PRIVILEGES[type]]
      .filter(([privilege]) => used[type].has(privilege))
      .map(
        ([privilege, actions]) => [groupName(type, privilege), { type, allowed_actions: actions }] as const,
      ),
  );
  return new Map([
    [ROLES_FILE, textOf(roles.map((role) => [role.name, writtenRole(role)]))],
    [GROUPS_FILE, textOf(groups)],
  ]);
}

function textOf(entries: readonly (readonly [string, unknown])[]): string {
  const blocks = entries.map(([name, entry]) => dump({ [name]: entry }, { noRefs: true, lineWidth: -1 }));
  return ['# Imported from Elasticsearch.\n', ...blocks].join('\n');
}

function errorsIn(files: ReadonlyMap<string, string>): Problem[] {
  const problems: Problem[] = [];
  const documents = [...files].map(([name, text]) =>
    parseDocument({ name, bytes: Buffer.from(text) }, (problem) => problems.push(problem)),
  );
  return compileConfig(documents, problems).problems.filter(isError);
}
