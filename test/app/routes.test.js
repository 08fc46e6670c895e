import { globSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { PAGE, routesPage } from '../../scripts/routes-page.ts';
import { REFUSED } from '../../src/pipeline/refused.ts';
import { Router, segmentsOf } from '../../src/pipeline/router.ts';
import { ROUTE_GROUPS } from '../../src/app/routes.ts';

const MODULES = new URL('../../node_modules/', import.meta.url);

function elasticsearchRoutes() {
  const { endpoints } = JSON.parse(
    readFileSync(new URL('@elastic/request-converter/dist/schema.json', MODULES)),
  );
  return endpoints
    .flatMap(({ urls }) => urls)
    .flatMap(({ path, methods }) => methods.map((method) => `${method} ${path.replace(/\{.*?\}/g, '{}')}`));
}

/** The client has a file for each endpoint, which builds its path and method from the arguments that it was given. */
function opensearchRoutes() {
  const folder = new URL('@opensearch-project/opensearch/api/', MODULES);
  return globSync('*/*.js', { cwd: folder }).flatMap((file) => {
    const text = readFileSync(new URL(file, folder), 'utf8');
    const methods = [...(/const method = (.*)/.exec(text)?.[1] ?? '').matchAll(/'(\w+)'/g)].map(
      ([, name]) => name,
    );
    const paths = [...text.matchAll(/path = (.*);/g)].flatMap(([, code]) => pathsBuiltBy(code, text));
    return paths.flatMap((path) => methods.map((method) => `${method} ${path}`));
  });
}

/** A path is either a sum of texts and variables, or a list from which absent variables are dropped. */
function pathsBuiltBy(code, file) {
  const list = /^\[(.*)\]\.filter/.exec(code)?.[1];
  const textOf = (part) => /^'(.*)'$/.exec(part)?.[1] ?? '{}';
  if (list === undefined) return [code.split(' + ').map(textOf).join('')];
  const isOptional = (part) => !part.startsWith("'") && !file.includes(`params.${part} == null`);
  return list
    .split(', ')
    .reduce(
      (paths, part) => [...paths.map((path) => [...path, textOf(part)]), ...(isOptional(part) ? paths : [])],
      [[]],
    )
    .map((parts) => parts.join('/'));
}

describe('the route table', () => {
  const router = new Router(ROUTE_GROUPS.flatMap(({ routes }) => routes));
  const isBelow = (path, family) => `${path}/`.startsWith(`${family}/`);
  const unhandled = {};

  for (const [product, routesOf] of [
    ['elasticsearch', elasticsearchRoutes],
    ['opensearch', opensearchRoutes],
  ]) {
    const listed = () => [...new Set(routesOf())].map((route) => route.split(' '));
    unhandled[product] = () =>
      listed().filter(([method, path]) => !router.match(method, segmentsOf(path), product));

    it(`handles each route of ${product}, or refuses it on purpose`, () => {
      expect(listed().length).to.be.above(400);
      const families = REFUSED.flatMap(({ paths }) => paths);
      const forgotten = unhandled[product]().filter(
        ([, path]) => !families.some((each) => isBelow(path, each)),
      );
      expect(forgotten.map((route) => route.join(' '))).to.eql([]);
    });
  }

  it('gives reasons only for routes that exist', () => {
    const paths = Object.values(unhandled).flatMap((routes) => routes().map(([, path]) => path));
    const idle = REFUSED.flatMap((family) => family.paths).filter(
      (each) => !paths.some((path) => isBelow(path, each)),
    );
    expect(idle).to.eql([]);
  });

  it('is what docs/reference/routes.md shows (run `node scripts/routes-page.ts`)', () => {
    expect(readFileSync(PAGE, 'utf8')).to.equal(routesPage());
  });
});
