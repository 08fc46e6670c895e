/** The role stanzas of `authorize.conf`, checked and layered over the predefined ones. */
import type { Document, Report } from '../../model.ts';
import { looksLikeSetting } from '../../secrets.ts';
import { didYouMean } from '../../validate.ts';
import { reportTwice } from '../entries.ts';
import { parseConf, type Setting, type Stanza } from './conf.ts';

const PREDEFINED = `
[role_user]
search = enabled
srchIndexesAllowed = *
srchIndexesDefault = main
[role_power]
importRoles = user
rtsearch = enabled
schedule_search = enabled
srchJobsQuota = 10
rtSrchJobsQuota = 20
srchDiskQuota = 500
[role_admin]
importRoles = power;user
edit_roles = enabled
edit_user = enabled
indexes_edit = enabled
edit_tokens_settings = enabled
srchIndexesAllowed = *;_*
srchIndexesDefault = main;os
srchFilter = *
srchTimeWin = 0
srchTimeEarliest = 0
srchJobsQuota = 50
rtSrchJobsQuota = 100
srchDiskQuota = 10000
[role_can_delete]
delete_by_keyword = enabled
deleteIndexesAllowed = *
[role_sc_admin]
edit_roles = enabled
edit_user = enabled
[role_tokens_auth]
edit_tokens_settings = enabled
[role_splunk_system_upgrader]
upgrade_splunk_shc = enabled
upgrade_splunk_idxc = enabled
`;

type Form = readonly [fits: RegExp, wanted: string];

const ANY: Form = [/^/, 'text'];
const ROLES: Form = [/^(?![^]*[^\s;]\s+[^\s;])[^,]*$/, 'role names with ";" between them'];
const INDEXES: Form = [/^(?![^]*[^\s;]\s+[^\s;])[\w\s*.;-]*$/, 'index names with ";" between them'];
const SECONDS: Form = [/^(-1|\d{1,15})$/, 'a number of seconds, 0 for no limit, or -1'];
const QUOTA: Form = [/^\d{1,15}$/, 'a whole number, or 0 for no limit'];

const SETTINGS = {
  importRoles: ROLES,
  grantableRoles: ROLES,
  srchFilter: ANY,
  omit: [/\S/, 'a filter'],
  srchFilterSelecting: [/^(true|false|t|f|yes|no|y|n|1|0)$/i, 'true or false'],
  srchIndexesAllowed: INDEXES,
  srchIndexesDefault: INDEXES,
  srchIndexesDisallowed: [/^[\w\s*.;,-]*$/, INDEXES[1]],
  deleteIndexesAllowed: INDEXES,
  srchTimeWin: SECONDS,
  srchTimeEarliest: SECONDS,
  srchJobsQuota: QUOTA,
  rtSrchJobsQuota: QUOTA,
  srchDiskQuota: QUOTA,
  cumulativeSrchJobsQuota: QUOTA,
  cumulativeRTSrchJobsQuota: QUOTA,
  disabled: [/^(false|f|no|n|0)$/i, 'false; remove the role instead'],
} satisfies Record<string, Form>;

export type SettingName = keyof typeof SETTINGS;

/** Splunk saves these settings, which have no counterpart on an engine. */
const INERT_SETTING =
  /^(srchMaxTime|queuedSearchQuota|srchFederatedProviders\w+|federatedProviders|fieldFilterExemption|kvstore_\w+\.\w+)$/;
const INERT_STANZA = /^(capability::.*|tokens_auth)$/;

export interface RoleStanza extends Stanza {
  readonly builtIn: boolean;
}

export function isSetting(key: string): key is SettingName {
  return Object.hasOwn(SETTINGS, key);
}

/** By role name, with `[default]` filled in. */
export function readStanzas(documents: readonly Document[], report: Report): Map<string, RoleStanza> {
  const written = new Map<string, Stanza>();
  for (const document of documents) {
    for (const [name, stanza] of parseConf(document.text, document.originOf([]), report)) {
      if (INERT_STANZA.test(name) || !checkStanza(name, stanza, document.stored)) continue;
      const first = written.get(name);
      if (first === undefined) written.set(name, stanza);
      else reportTwice(name, first.line.origin.file, stanza.line);
    }
  }
  const file = documents.find(({ stored }) => !stored);
  const predefined = parseConf(file ? PREDEFINED : '', { file: 'built-in', line: 1 }, report);
  const roles = new Map<string, RoleStanza>();
  for (const [name, { line }] of new Map([...predefined, ...written])) {
    if (name === 'default') continue;
    const layers = [written.get('default'), predefined.get(name), written.get(name)];
    const settings = new Map(layers.flatMap((layer) => [...(layer?.settings ?? [])]));
    roles.set(name.slice('role_'.length), { line, settings, builtIn: predefined.has(name) });
  }
  return roles;
}

function checkStanza(name: string, { line, settings }: Stanza, stored: boolean): boolean {
  if (!/^role_[^\s\p{Lu}:;/]+$/u.test(name) && (name !== 'default' || stored)) {
    const hint = 'write [role_<name>], without capitals, spaces, ":", ";" or "/"';
    line.error('invalid_stanza', `[${name}] is not a role`, hint);
    return false;
  }
  for (const [key, setting] of settings) if (!checkSetting(key, setting)) settings.delete(key);
  return true;
}

function checkSetting(key: string, { value, line }: Setting): boolean {
  if (isSetting(key)) {
    const [fits, wanted] = SETTINGS[key];
    if (!fits.test(value)) line.error('invalid_value', `"${key}" must be ${wanted}`, 'correct the value');
    return fits.test(value);
  }
  if (/^[\w.-]+$/.test(key) && /^(enabled|disabled)$/.test(value)) return true;
  if (INERT_SETTING.test(key)) return false;
  const advice = /^(en|dis)abled$/i.test(value)
    ? 'write "enabled" or "disabled" in lower case'
    : 'write no quotes, and comments on lines of their own';
  const hint = didYouMean(key, Object.keys(SETTINGS), advice);
  // A secret in Base64 that is pasted here ends in "=", and so reads as a key.
  const subject = looksLikeSetting(key, value.replace(/^=+/, '') || null) ? `"${key}"` : 'this';
  line.error(
    'unknown_key',
    `${subject} is neither a setting nor a capability set to enabled or disabled`,
    hint,
  );
  return false;
}
