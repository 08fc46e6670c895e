import { expect } from 'chai';
import { compileConfig } from '../../src/formats/config.ts';
import { readDocuments } from '../../src/formats/documents.ts';
import { formatProblem } from '../../src/formats/model.ts';

export const HASH = `$2b$04$${'a'.repeat(53)}`;

function bytesOf(content) {
  if (content instanceof Uint8Array) return content;
  return Buffer.from(typeof content === 'string' ? content : JSON.stringify(content, null, 2));
}

export function loadConfig(files, variableSources) {
  const problems = [];
  const documents = readDocuments(files, variableSources, (problem) => problems.push(problem));
  return compileConfig(documents, problems);
}

/** Loads a folder given as `{name: text, bytes or data}`. */
export function load(files, { env = {}, stored = {} } = {}) {
  const sources = [
    ...Object.entries(stored).map(([name, content]) => ({ name, bytes: bytesOf(content), stored: true })),
    ...Object.entries(files).map(([name, content]) => ({ name, bytes: bytesOf(content) })),
  ];
  const readFile = (path) => bytesOf(files[path]);
  return loadConfig(sources, {
    env,
    readFile,
    bcrypt: (password) => HASH.slice(0, -password.length) + password,
  });
}

export function configOf(files, options) {
  const { config, problems } = load(files, options);
  expect(config, problems.map(formatProblem).join('\n')).to.not.equal(undefined);
  return config;
}

/** A file with one role, `r`, which has one index entry. */
export function roleWith(entry, file = 'sg_roles.yml') {
  return {
    [file]: { r: { index_permissions: [{ index_patterns: ['*'], allowed_actions: ['*'], ...entry }] } },
  };
}

export function grantOf(files, options) {
  return configOf(files, options).policy.roles.get('r').grants[0];
}

export function holder(attributes = {}, rest = {}) {
  return { name: 'ann', backendRoles: ['dev', 'ops'], directRoles: [], roles: ['r'], attributes, ...rest };
}
