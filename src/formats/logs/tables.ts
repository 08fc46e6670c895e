/** The log platforms' entries in the management store, each under the name of the file that it stands for. */
import { dump } from 'js-yaml';
import type { Entries, Table } from '../model.ts';

export const DATADOG_FILE = 'datadog_roles.yml';
export const GUANCE_FILE = 'guance_rules.yml';
export const SPLUNK_FILE = 'authorize.conf';

function confOf(roles: Entries): string {
  const stanzas = Array.from(roles, ([name, settings]) => {
    const lines = Object.entries(settings as Record<string, string>).map(
      ([key, value]) => `${key} = ${value}\n`,
    );
    return `[role_${name}]\n${lines.join('')}`;
  });
  return stanzas.join('\n');
}

export const LOG_TABLES: readonly (readonly [string, Table])[] = [
  [DATADOG_FILE, { type: 'datadog_roles' }],
  [
    GUANCE_FILE,
    {
      type: 'guance_rules',
      text: (rules) => dump({ rules: [...rules.values()] }, { skipInvalid: true, noRefs: true }),
    },
  ],
  [SPLUNK_FILE, { type: 'splunk_roles', text: confOf }],
];
