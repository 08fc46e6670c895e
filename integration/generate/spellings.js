// Other ways to put the same request on the wire. Each must be judged as the plain one is.
import { deflateRawSync } from 'node:zlib';
import { dump } from 'js-yaml';
import { encode } from '../support/client.ts';

const SPELLINGS = {
  yaml: (request, { body }) =>
    body?.constructor === Object && {
      headers: { 'content-type': 'application/yaml', accept: 'application/json' },
      body: dump(body, { noRefs: true }),
    },
  'raw deflate': ({ headers, body }) =>
    body && { headers: { ...headers, 'content-encoding': 'deflate' }, body: deflateRawSync(body) },
  'two slashes': ({ path }) => /^\/_(bulk|mget|msearch)\?/.test(path) && { path: `/${path}` },
  // The earlier value, which must not count, would reach every field.
  'repeated parameters': ({ path }, { parameters = {} }) => {
    const earlier = Object.keys(parameters).map((name) => `${name}=*&`);
    return { path: path.replace('?', `?${earlier.join('')}`) };
  },
};

export const respelled = (dice, step) =>
  dice.chance(0.15) ? { ...step, spelling: dice.pick(Object.keys(SPELLINGS)) } : step;

/** The method, path, headers and body that a step is sent with. */
export function spelledOut(step) {
  const { method, path, parameters = {}, body, spelling } = step;
  const { payload, type } = encode(Array.isArray(body) ? body.flat() : body);
  const plain = {
    method,
    path: `${encodeURI(path).replaceAll('#', '%23')}?${new URLSearchParams(parameters)}`,
    headers: { 'content-type': type },
    body: payload,
  };
  return { ...plain, ...SPELLINGS[spelling]?.(plain, step) };
}
