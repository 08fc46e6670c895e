/** Which names in a permissions folder mean something. */
import { distance } from 'fastest-levenshtein';
import { LOG_FILES } from './logs/index.ts';
import type { Problem } from './model.ts';
import { ROLE_FILES } from './search-guard/dialects.ts';
import { SIGN_IN_FILES } from './sign-in/index.ts';
import { documentName } from './yaml.ts';

export const SETTINGS_FILE = 'searchwarden.yml';
export const VARS_FILE = 'sg_config_vars.yml';

const KNOWN: readonly string[] = [SETTINGS_FILE, VARS_FILE, ...ROLE_FILES, ...SIGN_IN_FILES, ...LOG_FILES];

/** Files of the plugins that do nothing here, and what to use instead. */
const REPLACED = new Map([
  ['audit.yml', 'use "serve --audit-log"'],
  ['allowlist.yml', 'no endpoint is closed by it; grant only the actions that users need'],
  ['whitelist.yml', 'no endpoint is closed by it; grant only the actions that users need'],
  ['sg_frontend_multi_tenancy.yml', `use "kibana" in ${SETTINGS_FILE}`],
  ['sg_auth_token_service.yml', `use "api_keys" in ${SETTINGS_FILE}`],
]);

export function isKnownFile(file: string): boolean {
  return KNOWN.includes(documentName(file));
}

/** Hidden files, which include a ConfigMap's `..data`, and policy tests. */
export function isIgnoredFile(file: string): boolean {
  return file.startsWith('.') || documentName(file).endsWith('.test.yml');
}

/** A misspelt name is an error, since the rules in that file would silently not apply. */
export function unusedFile(file: string, present: ReadonlySet<string>): Problem {
  const at = { file, line: 1 };
  const meant = KNOWN.filter(
    (name) => distance(stem(name), stem(file)) <= (stem(name).length > 5 ? 2 : 1),
  ).sort((a, b) => distance(a, file) - distance(b, file))[0];
  if (meant !== undefined && !present.has(meant)) {
    const message = `${file} is not read, and its name is close to ${meant}`;
    return {
      severity: 'error',
      code: 'misnamed_file',
      at,
      message,
      hint: `rename it to ${meant}, or remove it`,
    };
  }
  const hint = REPLACED.get(documentName(file)) ?? 'nothing in it has any effect; it can be removed';
  return { severity: 'warning', code: 'unused_file', at, message: `${file} is not used`, hint };
}

function stem(file: string): string {
  return file.toLowerCase().replace(/^sg[_-]|(\.(ya?ml|json|conf|txt))+$/g, '');
}
