import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { z } from 'zod';

export const document = load(readFileSync(new URL('../../docs/openapi.yml', import.meta.url), 'utf8'));

export function resolved(node) {
  if (node?.$ref === undefined) return node;
  const steps = decodeURIComponent(node.$ref).split('/').slice(1);
  const target = steps.reduce((parent, step) => parent?.[step.replaceAll('~1', '/')], document);
  expect(target, node.$ref).to.be.an('object');
  return resolved(target);
}

/** A path parameter with a list of values stands for one path for each. */
export const operations = Object.entries(document.paths).flatMap(([template, item]) => {
  const { parameters: shared = [], ...methods } = resolved(item);
  const choice = shared.map(resolved).find(({ schema }) => resolved(schema).enum);
  const paths = resolved(choice?.schema)?.enum.map((value) => template.replace(`{${choice.name}}`, value));
  return (paths ?? [template]).flatMap((path) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
    })),
  );
});

const inlined = (schema) => JSON.parse(JSON.stringify(schema, (_, node) => resolved(node)));

/** The same client, which also holds each exchange on a documented route against the document. */
export function documented(http) {
  async function request(method, path, body, headers) {
    const reply = await http.request(method, path, body, headers);
    const fits = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`).test(path);
    const operation = operations.find((each) => each.method === method && fits(each.path));
    const check = (part, value) => {
      const schema = resolved(part)?.content?.['application/json']?.schema;
      const { error } = schema ? z.fromJSONSchema(inlined(schema)).safeParse(value) : {};
      expect(error?.message, `${method} ${path} and openapi.yml`).to.equal(undefined);
    };
    if (!operation) return reply;
    if (reply.status < 300) expect(operation.responses, `${method} ${path}`).to.have.property(reply.status);
    if (reply.status < 300 && body)
      check(operation.requestBody, typeof body === 'string' ? JSON.parse(body) : body);
    check(operation.responses[reply.status] ?? operation.responses.default, reply.json);
    return reply;
  }
  const verbs = ['get', 'post', 'put', 'patch', 'delete'].map((verb) => [
    verb,
    request.bind(null, verb.toUpperCase()),
  ]);
  return { ...http, ...Object.fromEntries(verbs), request, as: (...user) => documented(http.as(...user)) };
}
