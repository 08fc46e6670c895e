import { readFileSync } from 'node:fs';
import { dump } from 'js-yaml';
import { hypothetical } from '../../../src/catalog/model.ts';
import { formatProblem } from '../../../src/formats/model.ts';
import { compilePolicy } from '../../../src/policy/policy.ts';
import { loadConfig } from '../load.js';

export const { cases } = JSON.parse(
  readFileSync(new URL('../../fixtures/log-role-cases.json', import.meta.url)),
);

export const SEARCH = 'indices:data/read/search';

/** Files by name, as text or as data. `logs.yml` has the prefix `logs-` unless it is given. */
export function load(files, stored = {}) {
  const sources = (group, isStored) =>
    Object.entries(group)
      .filter(([, content]) => content !== undefined)
      .map(([name, content]) => {
        const write = name.endsWith('.json') ? JSON.stringify : (data) => dump(data, { skipInvalid: true });
        return {
          name,
          stored: isStored,
          bytes: Buffer.from(typeof content === 'string' ? content : write(content)),
        };
      });
  const all = [
    ...sources({ 'logs.yml': { index_prefix: 'logs-' }, ...files }, false),
    ...sources(stored, true),
  ];
  return loadConfig(all, { env: {} });
}

/** The view of a user with these roles, with the files' `logs` and a short way to ask about a name. */
export function viewOf(files, roles, stored) {
  const { config, problems } = load(files, stored);
  if (!config) throw new Error(problems.map(formatProblem).join('\n'));
  const subject = { name: 'ann', backendRoles: [], directRoles: roles, attributes: {} };
  const view = compilePolicy(config.policy).viewOf(subject);
  const may = (action, name, kind) =>
    (name === undefined ? view.onCluster(action) : view.onName(action, hypothetical(name, kind))).kind ===
    'allow';
  return {
    view,
    may,
    logs: config.logs,
    share: (name, action = SEARCH) => view.shareOf(action, hypothetical(name)),
  };
}

/** No document can have a field `_source`, so the cases' is stored as `origin`. */
export function settingsFor(prefix) {
  return { index_prefix: prefix, fields: { _source: 'origin' } };
}

export function engineName(index, prefix) {
  return index.startsWith('_') ? `.${prefix}${index.slice(1)}` : prefix + index;
}

export function filesOf({ model, given: { roles, rules, conf } }) {
  if (model === 'guance') return { 'guance_rules.yml': { roles, rules } };
  if (model !== 'splunk') return { [`${model}_roles.yml`]: roles };
  const omitting = Object.entries(roles ?? {}).map(([name, { omit }]) => `[role_${name}]\nomit = ${omit}\n`);
  return { 'authorize.conf': conf + omitting.join('') };
}
