import { hashSync } from '@node-rs/bcrypt';
import { createAuthenticator } from '../../src/identity/authenticator.ts';
import { loadConfig } from '../formats/load.js';

export const hashOf = (password) => hashSync(password, 4);

/** Files by name: text as it is, anything else as JSON, which is YAML too. */
export function load(files) {
  const sources = Object.entries(files).map(([key, content]) => ({
    name: key.replace('stored:', ''),
    stored: key.startsWith('stored:'),
    bytes: Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)),
  }));
  return loadConfig(sources, { env: {}, bcrypt: hashOf });
}

export function authenticatorFor(files, options = {}) {
  const { config, problems } = load(files);
  if (!config) throw new Error(problems.map(({ message }) => message).join('\n'));
  return createAuthenticator(config, { log: { warn() {} }, ...options });
}

export const domains = (...list) => ({ 'sg_authc.yml': { auth_domains: list } });

export function request(headers = {}, more = {}) {
  return { url: '/', address: '10.0.0.1', headers, certificate: () => undefined, ...more };
}

export function basic(name, password) {
  return { authorization: `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}` };
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** The user, or the refusal. */
export async function attempt(authenticator, headers, more) {
  try {
    return (await authenticator.authenticate(request(headers, more))).user;
  } catch (error) {
    if (error.status === undefined) throw error;
    return error;
  }
}

/** The user's name, or the refusal's status. */
export async function outcome(authenticator, headers, more) {
  const result = await attempt(authenticator, headers, more);
  return result.status ?? result.name;
}

/** Runs `body` with the wall clock this far ahead. */
export async function later(milliseconds, body) {
  const { now } = Date;
  Date.now = () => now() + milliseconds;
  try {
    return await body();
  } finally {
    Date.now = now;
  }
}
